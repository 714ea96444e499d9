package dense

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Load sets the lower triangle of m to that of the symmetric part of DAD/unit, where D is the diagonal matrix of
// scales; nil is the identity. It returns the unit, a power of two that makes the largest element about 1.
func (e *Engine) Load(m Matrix, a *sparse.Matrix, scales []float64) (unit float64) {
	n := m.Rows
	largest := make([]uint64, (n+band-1)/band)
	e.EachRow(n, func(i int) {
		row := m.Data[i*m.Stride:][:m.Stride]
		clear(row)
		columns, values := a.Row(i)
		most := scatter(row, columns, values, scales, i)
		largest[i/band] = max(largest[i/band], most)
	})
	size := math.Float64frombits(slices.Max(largest) >> 1)
	if !(size <= math.MaxFloat64/2) {
		parallel.Must(fault.Invalid("a matrix overflows once the basis is normalised; normalise the basis"))
	}
	unit = PowerOfTwo(size)
	half := 0.5 / unit
	e.each(len(largest), func(solo *Engine, task int) {
		top := task * band
		rows := min(band, n-top)
		for left := 0; left <= top; left += band {
			cols := min(band, n-left)
			mirrored := Shaped(solo.double.packed, rows, cols)
			transposeBlock(&e.Loops.Double, mirrored, m.Block(left, top, cols, rows))
			for i := range rows {
				row := m.from(top+i, left)[:whole(cols)]
				clear(mirrored.Padded(i)[cols:])
				solo.add(row, 1, mirrored.Padded(i))
				solo.Loops.Scale(row, row, half)
			}
		}
	})
	return unit
}

// scatter fills row i, and returns the bits of its largest element, shifted to lose the sign.
func scatter(row []float64, columns []int32, values, scales []float64, i int) (most uint64) {
	if scales != nil {
		for k, value := range values[:len(columns)] {
			value = value * scales[i] * scales[columns[k]]
			row[columns[k]], most = value, max(most, math.Float64bits(value)<<1)
		}
		return most
	}
	for k, value := range values[:len(columns)] {
		row[columns[k]], most = value, max(most, math.Float64bits(value)<<1)
	}
	return most
}

// Export returns unit·DMD, within the team's budget, without the elements where M is at most floor in size. M is the
// symmetric matrix of m's lower triangle, which it mirrors, and D is as in Load.
func (e *Engine) Export(team *parallel.Team, m Matrix, scales []float64, unit, floor float64) *sparse.Matrix {
	n := m.Rows
	e.Mirror(m)
	out, err := csr.New(team.Budget, n, n, Purpose)
	parallel.Must(err)
	// Sizes compare as their bits do, and a difference of bits needs no branch.
	limit := math.Float64bits(math.Abs(floor))
	above := func(x float64) int { return int((limit - math.Float64bits(x)&^(1<<63)) >> 63) }
	e.EachRow(n, func(i int) {
		clear(m.Padded(i)[n:])
		out.Offsets[i+1] = int64(e.Loops.Count(m.Padded(i), floor))
	})
	parallel.Must(csr.Allocate(team.Budget, out, Purpose))
	all := make([]int32, n)
	for j := range all {
		all[j] = int32(j)
	}
	e.EachRow(n, func(i int) {
		row := m.Row(i)
		columns, values := out.Row(i)
		if len(columns) == n {
			copy(columns, all)
			copy(values, row)
		} else {
			for j, k := 0, 0; k < len(columns); j++ {
				columns[k], values[k] = int32(j), row[j]
				k += above(row[j])
			}
		}
		if scales != nil {
			for k, j := range columns {
				values[k] *= scales[i] * scales[j]
			}
		}
		for k := 0; k < len(values) && unit != 1; k++ {
			values[k] *= unit
		}
	})
	return out
}
