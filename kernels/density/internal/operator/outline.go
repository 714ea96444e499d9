package operator

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Outline returns what Check would make of the real embedding of a whole canonical matrix, but without Rows and
// Summaries, and the least element of its diagonal. It returns nil unless Check would plainly accept it as it is.
func Outline(layout *rows.Layout, name string, m *sparse.Matrix) (outline *Matrix, leastDiagonal float64) {
	outline, leastDiagonal = &Matrix{Layout: layout, Name: name, N: 2 * m.Cols, Copies: 2}, math.Inf(1)
	var imaginaryDiagonal float64
	for i := range m.Rows {
		columns, values := m.Row(i)
		re, im := summariseRow(int32(i), columns, values), Summary{}
		if m.Imaginary != nil {
			im = summariseRow(int32(i), columns, csr.ImaginaryRow(m, i))
		}
		leastDiagonal, imaginaryDiagonal = min(leastDiagonal, re.Diagonal), max(imaginaryDiagonal, math.Abs(im.Diagonal))
		outline.LargestDiagonal = max(outline.LargestDiagonal, math.Abs(re.Diagonal))
		outline.LargestCoupling = max(outline.LargestCoupling, re.Largest, im.Largest)
	}
	tolerance := outline.asymmetryAllowed()
	if !isFinite(tolerance) || !outline.isInRange() || !(2*imaginaryDiagonal <= tolerance) {
		return nil, 0
	}
	isHermitian, err := csr.LooksHermitian(layout.Team, m, tolerance)
	if parallel.Must(err); !isHermitian {
		return nil, 0
	}
	return outline, leastDiagonal
}
