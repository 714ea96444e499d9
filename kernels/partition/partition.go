// Package partition splits a graph into blocks, and scores partitions.
//
// It minimises the edge cut, the communication volume, the cost of the cut on a
// machine hierarchy, or the core-halo cost Σ (core + halo)³ of running dense SP2
// on each block (Djidjev, Hahn, Mniszewski, Negre and Niklasson, Algorithms 12,
// 187, 2019). The method is multilevel, and takes time about linear in the edges.
package partition

import (
	"context"
	"slices"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/balance"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Solve partitions a graph, which is neither changed nor kept. The imbalance
// asked for is kept, or the error says why it cannot be.
func Solve(ctx context.Context, graph *sparse.Graph, options Options) (result *Result, err error) {
	defer parallel.Recover(&err)
	began := time.Now()
	team, err := parallel.NewTeam(ctx, options.Resources)
	if err != nil {
		return nil, err
	}
	team.SetStage("checking", 0)
	g, err := csr.Simple(team, graph)
	if err != nil {
		return nil, err
	}
	problem, err := options.problem(team, g.Vertices())
	if err != nil {
		return nil, err
	}
	blocks, err := find(team, g, &options, problem)
	if err != nil {
		return nil, err
	}
	team.SetStage("scoring", 1)
	if result, err = score(team, g, blocks, problem.Parts, problem.Machine); err != nil {
		return nil, err
	}
	result.Seconds = time.Since(began).Seconds()
	return result, nil
}

func find(team *parallel.Team, g *sparse.Graph, options *Options, problem multilevel.Problem) (blocks []int32, err error) {
	blocks = options.Initial
	if options.Method == Score {
		return append(parallel.Make[int32](team, len(blocks), scoring)[:0], blocks...), nil
	}
	if options.Method == Multilevel || blocks == nil {
		first, balanced := problem, *g
		if options.Method == Anneal {
			first.Objective, first.MayEmpty = multilevel.Volume, false
		}
		if first.Objective != multilevel.CoreHalo {
			if first.Limit, err = weightLimit(&balanced, problem.Parts, options.Imbalance); err != nil {
				return nil, err
			}
		}
		blocks = multilevel.Partition(team, &balanced, blocks, first)
	}
	if options.Method == Anneal {
		blocks = multilevel.Anneal(team, g, blocks, problem)
	}
	return blocks, nil
}

// weightLimit returns the most that a block may weigh. If no vertex weighs
// anything, it drops the weights, so that the blocks get equal numbers.
func weightLimit(g *sparse.Graph, parts int, imbalance float64) (int64, error) {
	total, heaviest := int64(0), int64(0)
	for _, weight := range g.VertexWeights {
		total, heaviest = total+weight, max(heaviest, weight)
	}
	if total == 0 {
		total, g.VertexWeights = int64(g.Vertices()), nil
	}
	limit := balance.Limit(total, parts, imbalance)
	if heaviest > limit {
		return 0, fault.Invalid("the imbalance cannot be kept: vertex %d (counting from 1) alone weighs %d, and a block may weigh %d; raise the imbalance to %.3g, or use fewer parts",
			slices.Index(g.VertexWeights, heaviest)+1, heaviest, limit, 1.01*balance.Of(heaviest, balance.Ideal(total, parts)))
	}
	return limit, nil
}
