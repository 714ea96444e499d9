package overlap

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Check returns the canonical rows of an overlap as a matrix, or says what is plainly wrong with it.
func Check(layout *rows.Layout, canonical *sparse.Matrix, copies int) (*operator.Matrix, error) {
	s, err := operator.Check(layout, Name, canonical, copies)
	if err != nil {
		return nil, err
	}
	for i, row := range s.Summaries {
		if row.Diagonal <= 0 {
			return nil, fault.Invalid("%s is not positive definite: it has %v on the diagonal, in row %d (counting from 1)",
				Name, row.Diagonal, (s.First+i)/copies+1)
		}
	}
	if s.Exponent != 0 {
		return nil, fault.Invalid("%s has elements near 2^%d; normalise the basis", Name, s.Exponent)
	}
	return s, nil
}

// normalisers returns the factors that give an overlap a diagonal of ones, or nil if it nearly has one.
func normalisers(s *operator.Matrix) []float64 {
	scales, needed := make([]float64, len(s.Summaries)), false
	for i, row := range s.Summaries {
		scales[i] = 1 / math.Sqrt(row.Diagonal)
		needed = needed || math.Abs(row.Diagonal-1) > 0.2
	}
	if !s.Group.Any(needed) {
		return nil
	}
	return s.Whole(scales)
}

func leastDiagonal(s *operator.Matrix) float64 {
	negated := math.Inf(-1)
	for _, row := range s.Summaries {
		negated = max(negated, -row.Diagonal)
	}
	s.Group.Max(&negated)
	return -negated
}

// centred returns H − cS, where c is a typical level. The errors of a change of basis are in
// proportion to the elements, and so would otherwise depend on the caller's zero of energy.
func centred(h, s *operator.Matrix) *operator.Matrix {
	const samples = 255
	var levels []float64
	for i := 0; i < len(h.Summaries); i += 1 + len(levels)*7919%(2*h.N/samples+1) {
		levels = append(levels, h.Summaries[i].Diagonal/s.Summaries[i].Diagonal)
	}
	levels = h.Whole(levels)
	slices.Sort(levels)
	shift := levels[len(levels)/2]
	m := h.Like(operator.Sum(h.Team, 1, h.Rows, -shift, s.Rows))
	m.Shift += shift
	return m
}

// rescaled returns DMD, for a diagonal D; nil is the identity.
func rescaled(m *operator.Matrix, scales []float64) *operator.Matrix {
	if scales == nil {
		return m
	}
	scaled := *m.Rows
	scaled.Values = parallel.Make[float64](m.Team, scaled.NNZ(), m.Name)
	rescale(&scaled, m.Rows.Values, scales, m.First)
	return m.Like(&scaled)
}

// rescale sets the values of m, whose rows begin at first, to those of DMD.
func rescale(m *sparse.Matrix, values, scales []float64, first int) {
	if scales == nil {
		return
	}
	for i, scale := range scales[first:][:m.Rows] {
		for k := m.Offsets[i]; k < m.Offsets[i+1]; k++ {
			m.Values[k] = values[k] * (scale * scales[m.Indices[k]])
		}
	}
}
