package multilevel

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

const haloHeat = 0.2

// haloCycle anneals a partition for volume or core-halo cost on every level,
// from the coarsest. It works in place, and returns the cost.
func (p *partitioner) haloCycle(parent *parallel.Team, finest *nets, blocks []int32, random *random) float64 {
	team := parent.Phase()
	defer team.Close()
	levels := coarsen(team, p.g, 4*p.Parts, scheme{size: 3}, blocks, random)
	allNets, current := []*nets{finest}, blocks
	for i, l := range levels[:len(levels)-1] {
		count := levels[i+1].size()
		allNets, current = append(allNets, allNets[i].contract(team, l.coarseOf, count)), restrict(team, current, l.coarseOf, count)
	}
	limit := p.Limit
	if p.Objective == CoreHalo {
		limit = math.MaxInt64
	}
	for i := len(levels) - 1; ; i-- {
		phase := team.Phase()
		h := p.newHalos(newLayout(phase, levels[i].graph, current, p.Parts, limit, random), allNets[i])
		// Coarse levels are cheap, and their moves go further.
		work := max(float64(len(finest.byVertex.items)), 2e5)
		sweeps := int(math.Ceil(float64(p.plan.haloSweeps) * min(work/float64(len(allNets[i].byVertex.items)+1), 10)))
		h.anneal(sweeps, haloHeat)
		phase.Close()
		if i == 0 {
			copy(blocks, current)
			return h.cost()
		}
		current = project(team, current, levels[i-1].coarseOf)
	}
}

func (p *partitioner) haloCycles(team *parallel.Team, finest *nets, blocks []int32, random *random) (cost float64) {
	for range p.plan.haloCycles {
		cost = p.haloCycle(team, finest, blocks, random)
	}
	return cost
}

// coreHalo partitions for the sum of cubes. Where halos are wide, fewer blocks
// cost less, and no series of small moves leads there; so it starts from
// several numbers of blocks.
func (p *partitioner) coreHalo(team *parallel.Team, source *random) []int32 {
	finest, n := finestNets(team, p.g, nil), float64(p.g.size())
	type candidate struct {
		blocks []int32
		cost   float64
	}
	best := [2]candidate{{cost: math.Inf(1)}, {cost: math.Inf(1)}}
	// try starts from even blocks, and reports whether they are the best so far.
	try := func(parts int, imbalance float64, split func(*partitioner, *parallel.Team) []int32) bool {
		work, even := team.Phase(), *p
		defer work.Close()
		even.Parts, even.Limit, even.plan = parts, int64((1+imbalance)*math.Ceil(n/float64(parts))), plans[Fast]
		l := newLayout(work, p.g, split(&even, work), p.Parts, 0, source)
		if !p.MayEmpty {
			l.fillEmptyBlocks()
		}
		c := candidate{l.blocks, p.newHalos(l, finest).cost()}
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
		try(bestParts, 0, func(even *partitioner, work *parallel.Team) []int32 { return even.initialPartition(work, p.g, source) })
	}
	if best[1].cost > 1.5*best[0].cost {
		best[1] = candidate{blocks: clone(team, best[0].blocks)}
	}
	return bestOf(team, min(p.plan.haloCycles, 2), source, func(team *parallel.Team, try int, random *random) ([]int32, quality) {
		// Small moves first keep even blocks even, which suits a chain.
		p.newHalos(newLayout(team, p.g, best[try].blocks, p.Parts, math.MaxInt64, random), finest).anneal(4*p.plan.haloSweeps, haloHeat/2)
		cost := p.haloCycles(team, finest, best[try].blocks, random)
		return best[try].blocks, quality{cost: int64(math.Float64bits(cost))}
	})
}

// annealAsPublished is the annealing of Djidjev, Hahn, Mniszewski, Negre and
// Niklasson (Algorithms 12, 187, 2019). Proposal i draws a block and one of its
// core-halo edges, and moves the halo vertex into the core with probability
// exp(−Δ/t), t = 1/i. It leaves the best partition that it met.
func (p *partitioner) annealAsPublished(team *parallel.Team, blocks []int32, random *random) {
	h := p.newHalos(newLayout(team, p.g, blocks, p.Parts, 0, random), finestNets(team, p.g, nil))
	outward := ints(team, len(blocks)) // each vertex's edges to other blocks
	count := func(v int32, sign int32) {
		ends, _ := p.g.edges(v)
		for _, u := range ends {
			if blocks[u] != blocks[v] {
				outward[u] += sign
				outward[v] += sign
			}
		}
	}
	for v := range blocks {
		count(int32(v), 1)
	}
	for v := range outward {
		outward[v] /= 2
	}
	now, kept := h.cost(), clone(team, blocks)
	least := now
	for i := 1; i <= p.Proposals; i++ {
		parallel.Must(team.Poll())
		block := int32(random.below(p.Parts))
		v := h.randomHaloVertex(block, outward)
		if v == none || !h.mayLeave(v) {
			continue
		}
		from := blocks[v]
		count(v, -1)
		if h.move(v, block); h.cost()-now > random.exponential()/float64(i) {
			h.move(v, from)
		}
		count(v, 1)
		if now = h.cost(); now < least {
			least = now
			copy(kept, blocks)
		}
	}
	copy(blocks, kept)
}

// randomHaloVertex returns the far end of a random edge out of a block, or none.
func (h *halos) randomHaloVertex(block int32, outward []int32) int32 {
	edges := 0
	for v, b := range h.blocks {
		edges += int(outward[v]) * bit(b == block)
	}
	if edges == 0 {
		return none
	}
	skip, v := h.random.below(edges), int32(0)
	for ; h.blocks[v] != block || skip >= int(outward[v]); v++ {
		skip -= int(outward[v]) * bit(h.blocks[v] == block)
	}
	ends, _ := h.g.edges(v)
	for _, u := range ends {
		if skip -= bit(h.blocks[u] != block); skip < 0 {
			return u
		}
	}
	return none
}
