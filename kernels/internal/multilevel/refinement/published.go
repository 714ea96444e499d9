package refinement

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// AnnealAsPublished is the annealing of Djidjev, Hahn, Mniszewski, Negre and
// Niklasson (Algorithms 12, 187, 2019). Proposal i draws a block and one of its
// core-halo edges, and moves the halo vertex into the core with probability
// exp(−Δ/t), t = 1/i. It leaves the best partition that it met.
func (h *Halos) AnnealAsPublished(proposals int) {
	team, blocks, random := h.team, h.Blocks, h.random
	outward := level.Make[int32](team, len(blocks)) // each vertex's edges to other blocks
	count := func(v int32, sign int32) {
		for _, u := range h.g.Neighbours(v) {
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
	now, kept := h.Cost(), level.Clone(team, blocks)
	least := now
	for i := 1; i <= proposals; i++ {
		parallel.Must(team.Poll())
		block := int32(random.Below(h.Parts))
		v := h.randomHaloVertex(block, outward)
		if v == none || !h.mayLeave(v) {
			continue
		}
		from := blocks[v]
		count(v, -1)
		if h.move(v, block); h.Cost()-now > random.Exponential()/float64(i) {
			h.move(v, from)
		}
		count(v, 1)
		if now = h.Cost(); now < least {
			least = now
			copy(kept, blocks)
		}
	}
	copy(blocks, kept)
}

// randomHaloVertex returns the far end of a random edge out of a block, or none.
func (h *Halos) randomHaloVertex(block int32, outward []int32) int32 {
	edges := 0
	for v, b := range h.Blocks {
		edges += int(outward[v]) * level.Bit(b == block)
	}
	if edges == 0 {
		return none
	}
	skip, v := h.random.Below(edges), int32(0)
	for ; h.Blocks[v] != block || skip >= int(outward[v]); v++ {
		skip -= int(outward[v]) * level.Bit(h.Blocks[v] == block)
	}
	for _, u := range h.g.Neighbours(v) {
		if skip -= level.Bit(h.Blocks[u] != block); skip < 0 {
			return u
		}
	}
	return none
}
