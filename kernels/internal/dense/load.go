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
