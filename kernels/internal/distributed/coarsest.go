package distributed

import (
	"errors"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// partitionCoarsest lets every rank partition the whole of a level, with a seed of its own, and keeps the best.
// Rank 0 has the caller's seed, so a graph that needed no coarsening does as well as in one process.
func (p *partitioner) partitionCoarsest(g *graph, sizes []int64, blocks []int32) {
	team := g.Team.Phase()
	defer team.Close()
	whole := g.gather(team)
	problem := multilevel.Problem{
		Parts: p.Bounds.Parts, Bounds: p.boundsOn(team, g), Effort: p.Effort,
		Seed: p.Seed + uint64(g.Group.Rank())*0x9e3779b97f4a7c15,
	}
	if g == p.finest && p.Objective == multilevel.Volume {
		if sizes == nil {
			sizes = level.Filled[int64](team, int(g.own), 1)
		}
		problem.Objective, whole.VertexSizes = multilevel.Volume, gatherAll(g.Group, team, sizes)
	}
	var found []int32
	err := group.Run(nil, func(*group.Group) error {
		found = multilevel.Partition(team, whole, nil, problem)
		return nil
	})
	// Another seed may pack the weights where this one could not.
	cost := int64(math.MaxInt64)
	if !errors.Is(err, kernels.ErrInvalidInput) {
		parallel.Must(err)
		cost = int64(math.Float64bits(costOf(team, whole, found, problem)))
	}
	costs, out := g.Group.Each(cost), make([][]int32, g.Group.Size())
	best := slices.Index(costs, slices.Min(costs))
	if costs[best] == math.MaxInt64 {
		parallel.Must(err)
	}
	for rank := 0; rank < len(out) && g.Group.Rank() == best; rank++ {
		out[rank] = found[g.RowStarts()[rank]:g.RowStarts()[rank+1]]
	}
	copy(blocks, group.Route(g.Group, team, out)[best])
	share(g.halo, blocks)
}

// gatherAll returns the lists of all ranks as one.
func gatherAll[T any](g *group.Group, team *parallel.Team, own []T) []T {
	messages := team.Phase()
	defer messages.Close()
	var all []T
	for _, list := range group.Gather(g, messages, own) {
		parallel.Grow(team, &all, len(list), level.Purpose)
		all = append(all, list...)
	}
	return all
}

// gather returns the whole graph. Each edge is taken from the row of its lower end, since the two may differ.
func (g *graph) gather(team *parallel.Team) *sparse.Graph {
	work := team.Phase()
	defer work.Close()
	type half struct {
		lower, upper int32
		cost         float32
	}
	var own []half
	for v := range g.own {
		ends, costs := g.edges(v)
		for k, u := range ends {
			if g.global(v) < g.global(u) {
				own = level.Append(work, own, half{g.global(v), g.global(u), costs[k]})
			}
		}
	}
	halves, next := gatherAll(g.Group, work, own), level.Make[int64](team, g.allVertices+2)
	for _, h := range halves {
		next[h.lower+2]++
		next[h.upper+2]++
	}
	for v := range g.allVertices {
		next[v+2] += next[v+1]
	}
	whole := &sparse.Graph{
		Offsets: next[:g.allVertices+1], VertexWeights: gatherAll(g.Group, team, g.weights),
		Indices: level.Make[int32](team, 2*len(halves)), EdgeWeights: level.Make[int64](team, 2*len(halves)),
	}
	add := func(v, u int32, cost float32) {
		whole.Indices[next[v+1]], whole.EdgeWeights[next[v+1]] = u, int64(cost)
		next[v+1]++
	}
	for _, h := range halves {
		add(h.lower, h.upper, h.cost)
		add(h.upper, h.lower, h.cost)
	}
	return whole
}

// costOf returns twice the cut, or the volume.
func costOf(team *parallel.Team, g *sparse.Graph, blocks []int32, problem multilevel.Problem) (cost float64) {
	lastSeen := level.Filled(team, problem.Parts, none)
	for v, own := range blocks {
		for k := g.Offsets[v]; k < g.Offsets[v+1]; k++ {
			switch other := blocks[g.Indices[k]]; {
			case other == own:
			case problem.Objective == multilevel.Cut:
				cost += float64(g.EdgeWeights[k])
			case lastSeen[other] != v:
				cost, lastSeen[other] = cost+float64(csr.WeightAt(g.VertexSizes, v)), v
			}
		}
	}
	return cost
}
