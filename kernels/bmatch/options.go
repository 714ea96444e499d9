package bmatch

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels"
)

// Algorithm names a way to find Greedy's matching. With Epsilon 1, all find the same.
type Algorithm string

// The algorithms.
const (
	// Greedy adds the edge of the largest gain, found by looking at all. It is
	// the definition, and takes time of edges × matched edges.
	Greedy Algorithm = "greedy"
	// Lazy keeps all edges in one heap of old gains.
	Lazy Algorithm = "lazy"
	// Local adds, in parallel rounds, edges that beat all those that they touch. It is the fastest.
	Local Algorithm = "local"
)

// Options says how to match. Start from [DefaultOptions].
type Options struct {
	// B is the most edges at a vertex, unless Capacities has a number for each.
	B          int
	Capacities []int32
	// Alpha, over 0 and at most 1, is the exponent of a vertex's load.
	Alpha float64
	// Concave, if not nil, replaces load^Alpha. It is 0 at 0, never falls, and is
	// called from several goroutines at once.
	Concave func(load float64) float64
	// Objective, if not nil, replaces the whole sum over vertices. It goes with neither Concave, Refine nor Bound.
	Objective Submodular
	Algorithm Algorithm
	// Epsilon, over 0 and at most 1, lets an edge in that has that share of its
	// best rival's gain. The objective is at least ε/(2+ε) of the optimum.
	Epsilon float64
	// Refine raises the objective by local search.
	Refine bool
	// Bound tightens Result.UpperBound by the dual of the fractional problem.
	Bound bool

	kernels.Resources
}

// DefaultOptions returns the defaults of every language.
func DefaultOptions() Options { return Options{B: 1, Alpha: 0.5, Algorithm: Local, Epsilon: 1} }

func (o *Options) check(n int, heaviest float64) error {
	_, err := fault.OneOf("algorithm", o.Algorithm, Greedy, Lazy, Local)
	negative := slices.IndexFunc(o.Capacities, func(b int32) bool { return b < 0 })
	switch {
	case err != nil:
		return err
	case o.B < 0:
		return fault.Invalid("b is %d; it must be 0 or more", o.B)
	case o.Capacities != nil && len(o.Capacities) != n:
		return fault.Invalid("there are %d capacities, but the graph has %d vertices", len(o.Capacities), n)
	case negative >= 0:
		return fault.Invalid("the capacity of vertex %d (counting from 1) is %d; it must be 0 or more",
			negative+1, o.Capacities[negative])
	case !(o.Alpha > 0 && o.Alpha <= 1):
		return fault.Invalid("alpha is %v; it must be over 0 and at most 1", o.Alpha)
	case !(o.Epsilon > 0 && o.Epsilon <= 1):
		return fault.Invalid("epsilon is %v; it must be over 0 and at most 1", o.Epsilon)
	case o.Objective != nil && (o.Concave != nil || o.Refine || o.Bound):
		return fault.Invalid("an objective given by its gain goes with neither a concave function, refine nor bound")
	case o.Concave == nil:
		return nil
	case o.Bound:
		return fault.Invalid("bound is for load^alpha; it cannot be had for another concave function")
	}
	return checkConcave(o.Concave, heaviest)
}

// checkConcave tries a function at a few loads, which catches the usual mistakes.
func checkConcave(f func(float64) float64, step float64) error {
	if f(0) != 0 {
		return fault.Invalid("the concave function is %v at 0; it must be 0", f(0))
	}
	for k, lastRise := 1.0, math.MaxFloat64; k <= 8; k++ {
		value := f(k * step)
		rise, rounding := value-f((k-1)*step), 1e-9*value
		if !(rise >= -rounding && rise-lastRise <= rounding) || math.IsInf(value, 0) {
			return fault.Invalid("the concave function is %v at %v; it must be finite and concave, and never fall",
				value, k*step)
		}
		lastRise = rise
	}
	return nil
}

// capacity returns the most edges that a vertex of some degree can have.
func (o *Options) capacity(v int, degree int64) int32 {
	if o.Capacities != nil {
		return int32(min(int64(o.Capacities[v]), degree))
	}
	return int32(min(int64(o.B), degree))
}
