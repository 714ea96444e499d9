package dense

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Export returns unit·DMD, within the team's budget, without the elements where no part of M is over floor in size.
// M is the Hermitian matrix of m's lower triangle, which it mirrors, and D is as in Load.
func (e *Engine) Export(team *parallel.Team, m Complex, scales []float64, unit, floor float64) *sparse.Matrix {
	n := m.Re.Rows
	e.MirrorHermitian(m)
	out, err := csr.New(team.Budget, n, n, Purpose)
	parallel.Must(err)
	limit := math.Float64bits(math.Abs(floor))
	e.EachRow(n, func(i int) {
		clear(m.Re.Padded(i)[n:])
		count := e.Loops.Count(m.Re.Padded(i), floor)
		if count < n && m.IsComplex() {
			re := m.Re.Row(i)
			for j, im := range m.Im.Row(i) {
				count += above(im, limit) &^ above(re[j], limit)
			}
		}
		out.Offsets[i+1] = int64(count)
	})
	if parallel.Must(csr.Allocate(team.Budget, out, Purpose)); m.IsComplex() {
		parallel.Must(csr.MakeComplex(team.Budget, out, Purpose))
	}
	all := make([]int32, n)
	for j := range all {
		all[j] = int32(j)
	}
	e.EachRow(n, func(i int) {
		columns, values := out.Row(i)
		imaginary := csr.ImaginaryRow(out, i)
		switch {
		case len(columns) == n:
			copy(columns, all)
			if copy(values, m.Re.Row(i)); m.IsComplex() {
				copy(imaginary, m.Im.Row(i))
			}
		case m.IsComplex():
			gatherComplex(columns, Array{values, imaginary}, m.row(i, n), limit)
		default:
			gather(columns, values, m.Re.Row(i), limit)
		}
		rescale(values, columns, scales, i, unit)
		rescale(imaginary, columns, scales, i, unit)
	})
	return out
}

// above is 1 if x is larger in size than the number whose bits are limit, and else 0. It needs no branch.
func above(x float64, limit uint64) int { return int((limit - math.Float64bits(x)&^(1<<63)) >> 63) }

// gather lists the elements of a row that are above a limit, for which columns and values have just the room.
func gather(columns []int32, values, row []float64, limit uint64) {
	values = values[:len(columns)]
	for j, k := 0, 0; uint(k) < uint(len(columns)); j++ {
		x := row[j]
		columns[k], values[k] = int32(j), x
		k += above(x, limit)
	}
}

func gatherComplex(columns []int32, values, row Array, limit uint64) {
	for j, k := 0, 0; k < len(columns); j++ {
		columns[k], values.Re[k], values.Im[k] = int32(j), row.Re[j], row.Im[j]
		k += above(row.Re[j], limit) | above(row.Im[j], limit)
	}
}

// rescale turns the values of row i of M into those of unit·DMD.
func rescale(values []float64, columns []int32, scales []float64, i int, unit float64) {
	for k := 0; k < len(values) && scales != nil; k++ {
		values[k] *= scales[i] * scales[columns[k]]
	}
	for k := 0; k < len(values) && unit != 1; k++ {
		values[k] *= unit
	}
}
