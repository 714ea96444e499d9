// Package bmatch chooses edges, at most b(v) at each vertex, to maximise
// Σ over vertices of (the weight chosen there)^α, or any other monotone [Submodular] function.
//
// The problem is NP-hard. Greedy reaches at least a third of the optimum
// (Ferdous, Pothen, Khan, Panyala and Halappanavar, ACDA 2021).
package bmatch

import (
	"context"
	"math"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Solve matches the graph of a symmetric matrix, which is neither changed nor
// kept. Each element off the diagonal that is not 0 is the weight of an edge.
func Solve(ctx context.Context, graph *sparse.Matrix, options Options) (result *Result, err error) {
	defer parallel.Recover(&err)
	began := time.Now()
	team, err := parallel.NewTeam(ctx, options.Resources)
	if err != nil {
		return nil, err
	}
	team.SetStage("checking", 0)
	g, heaviest, err := checked(team, graph)
	if err != nil {
		return nil, err
	}
	if err := options.check(g.Rows, heaviest); err != nil {
		return nil, err
	}
	m := newMatching(team, g, &options)
	var rounds int
	switch {
	case options.Algorithm == Greedy:
		rounds = m.greedy()
	case options.Algorithm == Lazy, m.custom != nil && !m.custom.IsLocal():
		rounds = m.lazy(options.Epsilon)
	default:
		rounds = m.local(options.Epsilon, heaviest)
	}
	result = m.result()
	bound := min(result.Objective+2*result.Objective/options.Epsilon, math.MaxFloat64)
	if options.Refine {
		m.refine(result.Objective)
		result = m.result()
	}
	if options.Bound && len(result.U) > 0 {
		bound = min(bound, m.dualBound(&options, result))
	}
	if math.IsNaN(result.Objective) || math.IsInf(result.Objective, 0) {
		return nil, fault.Invalid("the objective is %v; the concave function must be finite", result.Objective)
	}
	result.UpperBound, result.Rounds, result.Seconds = bound, rounds, time.Since(began).Seconds()
	return result, nil
}

// local has two ways to find the same edges. Sifting reads memory in order, and is the faster until
// ties make it repeat itself. Climbing is near-linear whatever the weights, and needs no formula for the gain.
func (m *matching) local(epsilon, heaviest float64) (rounds int) {
	complete := heaviest == 0
	if !complete && m.custom == nil {
		rounds, complete = m.siftBands(epsilon, heaviest)
	}
	if !complete {
		rounds += m.climbInRounds(epsilon)
	}
	return rounds
}

// mostWeight keeps every sum of weights finite.
const mostWeight = 1e280

// checked returns the canonical form of a graph, and its largest weight.
func checked(team *parallel.Team, graph *sparse.Matrix) (g *sparse.Matrix, heaviest float64, err error) {
	if g, err = csr.Canonical(team, graph); err != nil {
		return nil, 0, err
	}
	if g.Rows != g.Cols {
		return nil, 0, fault.Invalid("the matrix is %d by %d; that of a graph is square, "+
			"so give a bipartite B as [0 B; Bᵀ 0]", g.Rows, g.Cols)
	}
	if heaviest, err = csr.CheckRange(team, g, "weight", mostWeight); err != nil {
		return nil, 0, err
	}
	return g, heaviest, csr.CheckSymmetric(team, g, 0, func(i, j int) error {
		return fault.Invalid("the graph is not symmetric: (%d, %d) weighs %v but (%d, %d) weighs %v, counting from 1",
			i+1, j+1, g.At(i, j), j+1, i+1, g.At(j, i))
	})
}
