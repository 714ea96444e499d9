// Package partition splits a graph or a hypergraph into blocks, and scores partitions.
//
// For a graph it minimises the edge cut, the communication volume, the cost of the
// cut on a machine, or the core-halo cost Σ (core + halo)³ of running dense SP2 on
// each block (Djidjev, Hahn, Mniszewski, Negre and Niklasson, Algorithms 12, 187,
// 2019). For a hypergraph it minimises the cut nets or their connectivity. The
// method is multilevel, and takes time about linear in the edges or the pins.
package partition

import (
	"context"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Solve partitions a graph, which is neither changed nor kept. The imbalance,
// the fixed vertices and contiguity are kept, or the error says which cannot be.
func Solve(ctx context.Context, graph *sparse.Graph, options Options) (result *Result, err error) {
	if options.Comm != nil {
		return options.solveAcrossRanks(ctx, graph)
	}
	return options.run(ctx, func(team *parallel.Team) *Result {
		if options.Symmetrise {
			return options.solveGraph(team, must(csr.Symmetrised(team, graph)))
		}
		return options.solveGraph(team, must(csr.Simple(team, graph)))
	})
}

// SolveHypergraph is [Solve] for a hypergraph, where [Cut] means [CutNet] and [Volume] means [Connectivity].
func SolveHypergraph(ctx context.Context, hypergraph *sparse.Hypergraph, options Options) (*Result, error) {
	return options.run(ctx, func(team *parallel.Team) *Result {
		return options.solveHypergraph(team, must(csr.SimpleHypergraph(team, hypergraph)))
	})
}

// SolveMatrix partitions the rows of a matrix, by its elements that are larger in size
// than threshold. Under [CutNet] and [Connectivity] each column is a net, of the rows
// that have such an element in it. Otherwise each is an edge, with no weight.
func SolveMatrix(ctx context.Context, matrix *sparse.Matrix, threshold float64, options Options) (*Result, error) {
	return options.run(ctx, func(team *parallel.Team) *Result {
		m := must(csr.CanonicalComplex(team, matrix))
		if options.Symmetrise {
			m, options.Symmetrise = must(csr.SumWithTranspose(team, m)), false
		}
		if options.Objective.IsForHypergraphs() {
			return options.solveHypergraph(team, must(csr.ColumnNets(team, m, threshold)))
		}
		return options.solveGraph(team, must(csr.GraphOf(team, m, threshold)))
	})
}

func must[T any](value T, err error) T {
	parallel.Must(err)
	return value
}

func (o *Options) run(ctx context.Context, solve func(*parallel.Team) *Result) (result *Result, err error) {
	if o.Comm != nil {
		return nil, o.refuseRanks()
	}
	defer parallel.Recover(&err)
	began := time.Now()
	team := must(parallel.NewTeam(ctx, o.Resources))
	team.SetStage("checking", 0)
	result = solve(team)
	result.Seconds = time.Since(began).Seconds()
	return result, nil
}

func (o *Options) solveGraph(team *parallel.Team, g *sparse.Graph) *Result {
	problem := must(o.problem(team, g.Vertices(), false))
	shares := must(newShares(team, g.Vertices(), g.VertexWeights, g.Constraints, problem.Parts, o.Targets))
	blocks := o.Initial
	switch first := problem; {
	case o.Method == Score:
		blocks = parallel.Clone(team, blocks, scoring)
	case o.Method == Multilevel || blocks == nil:
		if o.Method == Anneal {
			first.Objective, first.MayEmpty = multilevel.Volume, false
		}
		if first.Objective != multilevel.CoreHalo {
			first.Bounds = must(shares.bounds(team, o))
		}
		balanced := *g
		balanced.VertexWeights = shares.weights
		blocks = multilevel.Partition(team, &balanced, blocks, first)
	}
	if o.Method == Anneal {
		blocks = multilevel.Anneal(team, g, blocks, problem)
	}
	team.SetStage("scoring", 1)
	r := scoreGraph(team, g, blocks, problem.Parts, o.distance(problem))
	r.weigh(team, shares, o)
	if o.Contiguous && o.Method == Score {
		r.checkContiguous(team, g)
	}
	return r
}

func (o *Options) solveHypergraph(team *parallel.Team, h *sparse.Hypergraph) *Result {
	problem := must(o.problem(team, h.Vertices, true))
	shares := must(newShares(team, h.Vertices, h.VertexWeights, h.Constraints, problem.Parts, o.Targets))
	var blocks []int32
	if o.Method == Score {
		blocks = parallel.Clone(team, o.Initial, scoring)
	} else {
		balanced := *h
		balanced.VertexWeights, problem.Bounds = shares.weights, must(shares.bounds(team, o))
		blocks = multilevel.PartitionHypergraph(team, &balanced, o.Initial, problem)
	}
	team.SetStage("scoring", 1)
	r := scoreHypergraph(team, h, blocks, problem.Parts)
	r.weigh(team, shares, o)
	return r
}

// distance returns the caller's own distances between blocks.
func (o *Options) distance(p multilevel.Problem) func(a, b int32) float64 {
	if len(o.DistanceMatrix) > 0 {
		return func(a, b int32) float64 { return o.DistanceMatrix[int(a)*p.Parts+int(b)] }
	}
	return func(a, b int32) float64 { return float64(p.Machine.Distance(a, b)) }
}
