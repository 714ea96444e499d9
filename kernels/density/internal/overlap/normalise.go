package overlap

import (
	"math"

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

// normalisers returns this rank's factors that give an overlap a diagonal of ones, or nil if it nearly has one.
func normalisers(s *operator.Matrix) []float64 {
	scales, needed := make([]float64, len(s.Summaries)), false
	for i, row := range s.Summaries {
		scales[i] = 1 / math.Sqrt(row.Diagonal)
		needed = needed || math.Abs(row.Diagonal-1) > 0.2
	}
	if !s.Group.Any(needed) {
		return nil
	}
	return scales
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
	shift, _ := h.Median(func(i int) (float64, bool) { return h.Summaries[i].Diagonal / s.Summaries[i].Diagonal, true })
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
	rescale(m.Layout, &scaled, m.Rows.Values, scales)
	return m.Like(&scaled)
}

// rescale sets the values of m to those of DMD.
func rescale(layout *rows.Layout, m *sparse.Matrix, values, scales []float64) {
	if scales == nil {
		return
	}
	work := layout.Team.Phase()
	defer work.Close()
	local, ghosts := layout.Localised(work, m)
	ofColumn := rows.WithGhosts(ghosts, work, scales)
	for i, scale := range scales {
		for k := m.Offsets[i]; k < m.Offsets[i+1]; k++ {
			m.Values[k] = values[k] * (scale * ofColumn[local.Indices[k]])
		}
	}
}
