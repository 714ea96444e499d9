package multilevel

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/coarsening"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/initial"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/refinement"
)

const haloHeat = 0.2

func (p *partitioner) halos(
	team *parallel.Team, g *level.Graph, nets *level.Hypergraph, blocks []int32, random *level.Random,
) *refinement.Halos {
	return refinement.NewHalos(team, g, nets, blocks, p.Parts, p.MayEmpty, random)
}

// haloStep refines the blocks of one level in place, with the work of some sweeps.
type haloStep func(team *parallel.Team, g *level.Graph, nets *level.Hypergraph, blocks []int32, sweeps int)

// haloCycle coarsens within the blocks, and refines them on every level, from the coarsest. It works in place.
func (p *partitioner) haloCycle(
	parent *parallel.Team, finest *level.Hypergraph, blocks []int32, random *level.Random, refine haloStep,
) {
	team := parent.Phase()
	defer team.Close()
	levels := coarsening.Coarsen(team, p.g, coarsening.Scheme{Least: 4 * p.Parts, Size: 3, Regions: blocks}, random)
	allNets, current := []*level.Hypergraph{finest}, blocks
	for i, l := range levels[:len(levels)-1] {
		allNets = append(allNets, coarsening.ContractNets(team, allNets[i], levels[i+1].Vertices, l.CoarseOf))
		current = level.Restrict(team, current, l.CoarseOf, levels[i+1].Size())
	}
	for i := len(levels) - 1; ; i-- {
		// Coarse levels are cheap, and their moves go further.
		work := max(float64(len(finest.Nets.Items)), 2e5)
		sweeps := math.Ceil(float64(p.plan.haloSweeps) * min(work/float64(len(allNets[i].Nets.Items)+1), 10))
		phase := team.Phase()
		refine(phase, levels[i].Graph, allNets[i], current, int(sweeps))
		if phase.Close(); i == 0 {
			copy(blocks, current)
			return
		}
		current = level.Gather(team, current, levels[i-1].CoarseOf)
	}
}

// lowerVolume refines for the volume, which is the connectivity of the halo nets. It works in place.
func (p *partitioner) lowerVolume(team *parallel.Team, finest *level.Hypergraph, blocks []int32, random *level.Random) {
	how := refinement.NetSettings{Sweeps: 4 * p.plan.haloSweeps, Heat: haloHeat}
	if p.Contiguous {
		// Only the finest level can tell whether a move breaks a block.
		how.Contiguous = p.g
		refinement.RefineNets(team, finest, p.layout(team, blocks), how, random)
	}
	for cycle := 0; cycle < p.plan.haloCycles && !p.Contiguous; cycle++ {
		p.haloCycle(team, finest, blocks, random,
			func(team *parallel.Team, g *level.Graph, nets *level.Hypergraph, blocks []int32, sweeps int) {
				// The nets of hubs make each move slow.
				how.Sweeps = sweeps * (2 - level.Bit(p.irregular))
				refinement.RefineNets(team, nets, level.NewLayout(team, &g.Vertices, p.Bounds, blocks), how, random)
			})
	}
	p.repair(team, blocks, random)
}

// haloCycles refines for the core-halo cost, and returns it. It works in place.
func (p *partitioner) haloCycles(
	team *parallel.Team, finest *level.Hypergraph, blocks []int32, random *level.Random,
) (cost float64) {
	for range p.plan.haloCycles {
		p.haloCycle(team, finest, blocks, random,
			func(team *parallel.Team, g *level.Graph, nets *level.Hypergraph, blocks []int32, sweeps int) {
				h := p.halos(team, g, nets, blocks, random)
				h.Anneal(sweeps, haloHeat)
				cost = h.Cost()
			})
	}
	return cost
}

// coreHalo partitions for the sum of cubes. Where halos are wide, fewer blocks
// cost less, and no series of small moves leads there; so it starts from
// several numbers of blocks.
func (p *partitioner) coreHalo(team *parallel.Team, source *level.Random) []int32 {
	finest, n := level.HaloNets(team, p.g, nil), float64(p.g.Size())
	type candidate struct {
		blocks []int32
		cost   float64
	}
	best := [2]candidate{{cost: math.Inf(1)}, {cost: math.Inf(1)}}
	// try starts from even blocks, and reports whether they are the best so far.
	try := func(parts int, imbalance float64, split func(*partitioner, *parallel.Team) []int32) bool {
		work, even := team.Phase(), *p
		defer work.Close()
		even.Parts, even.plan, even.split = parts, plans[Fast], level.NewSplit(work, parts, nil)
		even.Bounds = level.EvenBounds(work, parts, p.g.Total, int64((1+imbalance)*math.Ceil(n/float64(parts))))
		blocks := split(&even, work)
		p.repair(work, blocks, source)
		c := candidate{blocks, p.halos(work, p.g, finest, blocks, source).Cost()}
		if c.cost < best[0].cost {
			best[0], best[1] = c, best[0]
			return true
		}
		if c.cost < best[1].cost {
			best[1] = c
		}
		return false
	}
	bestParts := p.Parts
	// The bound is the cost of so few blocks with no halos.
	for parts := p.Parts; parts > 0 && n*n*n/float64(parts*parts) < best[0].cost; parts = parts * 2 / 3 {
		if parts*3 < bestParts {
			parts = 1 // past a minimum, only one block may cost less
		}
		if try(parts, 0.03, func(even *partitioner, work *parallel.Team) []int32 { return even.cut(work, nil, source) }) {
			bestParts = parts
		}
	}
	// Bisecting the graph itself is slower, but cuts chains and tubes more evenly, unless it leaves a block in pieces.
	for tries := 0; tries < 3 && bestParts > 1 && p.Effort != Fast; tries++ {
		try(bestParts, 0, func(even *partitioner, work *parallel.Team) []int32 {
			return even.initialPartition(work, p.g, even.Bounds, source)
		})
	}
	if best[1].cost > 1.5*best[0].cost {
		best[1] = candidate{blocks: level.Clone(team, best[0].blocks)}
	}
	finish := func(team *parallel.Team, try int, random *level.Random) ([]int32, level.Quality) {
		// Small moves first keep even blocks even, which suits a chain.
		p.halos(team, p.g, finest, best[try].blocks, random).Anneal(4*p.plan.haloSweeps, haloHeat/2)
		cost := p.haloCycles(team, finest, best[try].blocks, random)
		return best[try].blocks, level.Quality{Cost: int64(math.Float64bits(cost))}
	}
	return initial.BestOf(team, min(p.plan.haloCycles, 2), source, finish)
}
