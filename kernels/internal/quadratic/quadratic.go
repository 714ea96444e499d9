// Package quadratic holds what the dense and the tile-sparse matrices have in
// common: both start as a linear function of H and advance by quadratic steps.
package quadratic

import "github.com/qmdgraph/qmdgraph/internal/group"

// Start is the map X = (Zero*I - H) / Width.
type Start struct{ Zero, Width float64 }

// InUnit is the Start that gives H / unit.
func InUnit(unit float64) Start { return Start{Width: -unit} }

// Step is the map X <- Square*X*X + Linear*X + Constant*I.
type Step struct{ Square, Linear, Constant float64 }

// Screening says what a sparse product may leave out. A dense one ignores it.
type Screening struct {
	// Skip is SpAMM's threshold: two tiles are not multiplied if the product of
	// their Frobenius norms is under it.
	Skip float64
	// Drop is the norm up to which a tile of the result is dropped.
	Drop float64
	// Light, unless it is 0, is the norm of a tile of the result up to which Skip holds. For heavier
	// tiles, Skip falls in proportion. A Step with Light leaves the light tiles as they are.
	Light float64
}

// Screen skips and drops at one tolerance.
func Screen(tolerance float64) Screening { return Screening{Skip: tolerance, Drop: tolerance} }

// Moments describes a matrix X and the step that made it.
type Moments struct {
	// Trace is Tr X, and NormSquared is Tr X*X.
	Trace, NormSquared float64
	// ErrorSquared is the square of the idempotency error of Y, the matrix before
	// the step: the Frobenius norm of Y*Y - Y. Only tiles measure it.
	ErrorSquared float64
	// LocalErrorSquared is the largest part of that in one column of tiles. It shows
	// one localised level that has not converged, however large the system.
	LocalErrorSquared float64
	// Stored counts the elements kept, in one triangle of blocks, and Flops the
	// operations in the step's products.
	Stored, Flops int64
}

// TraceError is the idempotency error by the trace, Tr(X - X*X). It is at least half
// the distance of all eigenvalues together from 0 and 1.
func (m Moments) TraceError() float64 { return m.Trace - m.NormSquared }

// Sum adds up the moments of the parts of a matrix, in order and with
// compensation, so that the sum does not depend on who computed which.
func Sum(parts []Moments) Moments {
	var total Moments
	var trace, norm Accumulator
	for _, part := range parts {
		trace.Add(part.Trace)
		norm.Add(part.NormSquared)
		total.ErrorSquared += part.ErrorSquared
		total.LocalErrorSquared = max(total.LocalErrorSquared, part.LocalErrorSquared)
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
	g.SumAndMax([]*float64{&m.Trace, &m.NormSquared, &m.ErrorSquared, &stored, &flops}, &m.LocalErrorSquared)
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
