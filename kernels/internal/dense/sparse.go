package dense

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Load sets the lower triangle of m to that of the Hermitian part of DAD/unit, where D is the diagonal matrix of
// scales; nil is the identity. It returns the unit, a power of two that makes the largest element about 1.
// If a is complex, m must be.
func (e *Engine) Load(m Complex, a *sparse.Matrix, scales []float64) (unit float64) {
	n := m.Re.Rows
	largest := make([]float64, (n+band-1)/band)
	e.EachRow(n, func(i int) {
		columns, values := a.Row(i)
		for part := range m.Parts {
			row := part.from(i, 0)[:part.Stride]
			clear(row)
			largest[i/band] = max(largest[i/band], scatter(row, columns[:len(values)], values, scales, i))
			values = csr.ImaginaryRow(a, i)
		}
	})
	size := slices.Max(largest)
	if !(size <= math.MaxFloat64/2) {
		parallel.Must(fault.Invalid("a matrix overflows once the basis is normalised; normalise the basis"))
	}
	unit = PowerOfTwo(size)
	if e.addTranspose(m.Re, 1, 0.5/unit); a.Imaginary != nil {
		e.addTranspose(m.Im, -1, 0.5/unit)
	}
	return unit
}

// addTranspose sets the lower triangle of m to that of factor·(M + sign·Mᵀ).
func (e *Engine) addTranspose(m Matrix, sign, factor float64) {
	n := m.Rows
	e.each((n+band-1)/band, func(solo *Engine, task int) {
		top := task * band
		rows := min(band, n-top)
		widest := min(len(solo.double.packed)/band-line, 8*band) / band * band
		for left := 0; left < top+rows; left += widest {
			cols := min(widest, top+rows-left)
			mirrored := Shaped(solo.double.packed, rows, cols)
			for j := 0; j < cols; j += band {
				width := min(band, cols-j)
				transposeBlock(&e.Loops.Double, mirrored.Block(0, j, rows, width), m.Block(left+j, top, width, rows))
			}
			for i := range rows {
				row := m.from(top+i, left)[:whole(cols)]
				clear(mirrored.Padded(i)[cols:])
				solo.add(row, sign, mirrored.Padded(i))
				solo.Loops.Scale(row, row, factor)
			}
		}
	})
}

// scatter fills row i, which has zeros, and returns the size of its largest element.
func scatter(row []float64, columns []int32, values, scales []float64, i int) float64 {
	switch values = values[:len(columns)]; {
	case scales != nil:
		for k, j := range columns {
			row[j] = values[k] * scales[i] * scales[j]
		}
		return csr.Largest(row)
	case len(columns) > 0 && int(columns[len(columns)-1]) == len(columns)-1:
		copy(row, values)
	default:
		for k, j := range columns {
			row[j] = values[k]
		}
	}
	return csr.Largest(values)
}

// Export returns unit·DMD, within the team's budget, without the elements where no part of M is over floor in size.
// M is the Hermitian matrix of m's lower triangle, which it mirrors, and D is as in Load.
func (e *Engine) Export(team *parallel.Team, m Complex, scales []float64, unit, floor float64) *sparse.Matrix {
	n := m.Re.Rows
	e.MirrorHermitian(m)
	out, err := csr.New(team.Budget, n, n, Purpose)
	parallel.Must(err)
	// Sizes compare as their bits do, and a difference of bits needs no branch.
	limit := math.Float64bits(math.Abs(floor))
	above := func(x float64) int { return int((limit - math.Float64bits(x)&^(1<<63)) >> 63) }
	e.EachRow(n, func(i int) {
		clear(m.Re.Padded(i)[n:])
		count := e.Loops.Count(m.Re.Padded(i), floor)
		if count < n && m.IsComplex() {
			re := m.Re.Row(i)
			for j, im := range m.Im.Row(i) {
				count += above(im) &^ above(re[j])
			}
		}
		out.Offsets[i+1] = int64(count)
	})
	if parallel.Must(csr.Allocate(team.Budget, out, Purpose)); m.IsComplex() {
		out.Imaginary = parallel.Make[float64](team, out.NNZ(), Purpose)
	}
	all := make([]int32, n)
	for j := range all {
		all[j] = int32(j)
	}
	e.EachRow(n, func(i int) {
		columns, values := out.Row(i)
		re, im := m.Re.Row(i), m.Re.Row(i)
		if m.IsComplex() {
			im = m.Im.Row(i)
		}
		if len(columns) == n {
			copy(columns, all)
		} else {
			for j, k := 0, 0; k < len(columns); j++ {
				columns[k] = int32(j)
				k += above(re[j]) | above(im[j])
			}
		}
		if gather(values, columns, re, scales, i, unit); m.IsComplex() {
			gather(csr.ImaginaryRow(out, i), columns, im, scales, i, unit)
		}
	})
	return out
}

// gather takes some columns from row i, and scales them.
func gather(values []float64, columns []int32, row, scales []float64, i int, unit float64) {
	if len(columns) == len(row) {
		copy(values, row)
	} else {
		for k, j := range columns {
			values[k] = row[j]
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
}
