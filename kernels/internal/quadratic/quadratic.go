// Package quadratic holds what the dense and the tile-sparse matrices have in
// common: both start as a linear function of H and advance by quadratic steps.
package quadratic

import "github.com/qmdgraph/qmdgraph/internal/group"

// Start is the map X = (Zero*I - H) / Width.
type Start struct{ Zero, Width float64 }

// Step is the map X <- Square*X*X + Linear*X + Constant*I.
type Step struct{ Square, Linear, Constant float64 }

// Moments describes a matrix X and the step that made it.
type Moments struct {
	// Trace is Tr X, and NormSquared is Tr X*X.
	Trace, NormSquared float64
	// DefectSquared is the squared Frobenius norm of Y*Y - Y, where Y is the
	// matrix before the step.
	DefectSquared float64
	// Stored counts the elements kept, in one triangle of blocks, and Flops the
	// operations in the step's products.
	Stored, Flops int64
}

// Sum adds up the moments of the parts of a matrix, in order and with
// compensation, so that the sum does not depend on who computed which.
func Sum(parts []Moments) Moments {
	var total Moments
	var trace, norm Accumulator
	for _, part := range parts {
		trace.Add(part.Trace)
		norm.Add(part.NormSquared)
		total.DefectSquared += part.DefectSquared
		total.Stored += part.Stored
		total.Flops += part.Flops
	}
	total.Trace, total.NormSquared = trace.Sum(), norm.Sum()
	return total
}

// Over returns the sum of the moments of all ranks.
func (m Moments) Over(g *group.Group) Moments {
	if g == nil {
		return m
	}
	stored, flops := float64(m.Stored), float64(m.Flops)
	g.Sum(&m.Trace, &m.NormSquared, &m.DefectSquared, &stored, &flops)
	m.Stored, m.Flops = int64(stored), int64(flops)
	return m
}

// Accumulator is a sum whose rounding error does not grow with its length.
type Accumulator struct{ sum, lost float64 }

// Add adds a term, by Knuth's two-sum.
func (a *Accumulator) Add(x float64) {
	sum := a.sum + x
	kept := sum - a.sum
	a.lost += (a.sum - (sum - kept)) + (x - kept)
	a.sum = sum
}

// Sum returns the total.
func (a *Accumulator) Sum() float64 { return a.sum + a.lost }
