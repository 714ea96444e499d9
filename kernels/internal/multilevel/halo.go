package multilevel

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// halos is a partition under refinement for the extents of its blocks, core
// and halo together: their sum, which is the communication volume but for a
// constant, or the sum of their cubes.
type halos struct {
	layout
	*nets
	cubic, mayEmpty bool

	// The row of a net lists the blocks that hold its members, and how many.
	linkRows
	extents []int64
	counts  []int32 // of the vertices in each block

	shared  []int64 // by block; all zero between uses
	touched []int32
}

func (p *partitioner) newHalos(l layout, nets *nets) *halos {
	team, parts := l.team, len(l.loads)
	h := &halos{
		layout: l, nets: nets, cubic: p.Objective == CoreHalo, mayEmpty: p.MayEmpty,
		extents: parallel.Make[int64](team, parts, purpose), counts: ints(team, parts),
		shared: parallel.Make[int64](team, parts, purpose), touched: ints(team, parts+1),
	}
	h.rows = parallel.Make[row](team, len(nets.weights), purpose)
	used := 0
	for e := range h.rows {
		h.rows[e].at = int64(used)
		used += min(len(nets.members.at(int32(e))), parts)
	}
	h.links = parallel.Make[link](team, used, purpose)
	for v, b := range l.blocks {
		poll(team, v)
		h.enter(int32(v), b)
	}
	return h
}

func (h *halos) enter(v, block int32) {
	h.counts[block]++
	h.extents[block] += h.private[v]
	for _, e := range h.byVertex.at(v) {
		r := &h.rows[e]
		before := r.size
		h.increase(r, block, 1)
		h.extents[block] += h.weights[e] * int64(r.size-before)
	}
}

func (h *halos) move(v, to int32) {
	from := h.blocks[v]
	h.counts[from]--
	h.extents[from] -= h.private[v]
	for _, e := range h.byVertex.at(v) {
		r := &h.rows[e]
		before := r.size
		h.subtract(r, from, 1)
		h.extents[from] -= h.weights[e] * int64(before-r.size)
	}
	h.enter(v, to)
	h.assign(v, to)
}

// growth returns what it costs to add to the extent of a block.
func (h *halos) growth(block int32, by int64) float64 {
	x, d := float64(h.extents[block]), float64(by)
	if h.cubic {
		return d * (3*x*(x+d) + d*d)
	}
	return d
}

func (h *halos) cost() (sum float64) {
	for b, extent := range h.extents {
		sum -= h.growth(int32(b), -extent)
	}
	return sum
}

func (h *halos) mayLeave(v int32) bool { return h.mayEmpty || h.counts[h.blocks[v]] > 1 }

// best returns the block that v moves to most cheaply, or none, and the exact
// change in cost.
func (h *halos) best(v int32) (to int32, change float64) {
	if !h.mayLeave(v) {
		return none, math.Inf(1)
	}
	from, shared, touched, count := h.blocks[v], h.shared, h.touched, 0
	all, alone := h.private[v], h.private[v]
	for _, e := range h.byVertex.at(v) {
		weight := h.weights[e]
		if weight == 0 {
			continue
		}
		all += weight
		for _, l := range h.linksOf(&h.rows[e]) {
			alone += weight & -int64(bit(l == link{from, 1}))
			touched[count] = l.block
			count += bit(shared[l.block] == 0)
			shared[l.block] += weight
		}
	}
	// A block that is no neighbour may still be cheaper, by being small.
	if stranger := int32(h.random.below(len(shared))); h.cubic && shared[stranger] == 0 {
		touched[count], count = stranger, count+1
	}
	to, change = none, math.Inf(1)
	for _, b := range touched[:count] {
		if b != from && h.loads[b]+h.g.weights[v] <= h.limit {
			if cost := h.growth(b, all-shared[b]); cost < change || cost == change && h.random.below(2) == 0 {
				to, change = b, cost
			}
		}
		shared[b] = 0
	}
	return to, change + h.growth(from, -alone)
}

// anneal cools from heat times the cost of a typical bad move, for the work of
// some sweeps of the boundary. It never leaves the partition worse.
//
// Where halos are wide, most of the boundary is far too costly to move. Such a
// vertex rests for some sweeps, so the others get many more.
func (h *halos) anneal(sweeps int, heat float64) {
	const cooling, mostRest, unlisted = 0.03, 60, 0
	due, boundary := ints(h.team, h.g.size()), ints(h.team, h.g.size())[:0]
	list := func(v int32) {
		if due[v] == unlisted {
			due[v], boundary = 1, append(boundary, v)
		}
	}
	for v := range int32(h.g.size()) {
		if h.cubic && h.g.degree(v) == 0 || h.onBoundary(v) {
			list(v)
		}
	}
	h.random.shuffle(boundary)
	hottest, least, kept := heat*h.typicalLoss(boundary), h.cost(), clone(h.team, h.blocks)
	for sweep, spent, work := int32(1), 0, sweeps*len(boundary); spent < work; sweep++ {
		temperature := hottest * math.Pow(cooling, float64(spent)/float64(work))
		for _, v := range boundary {
			if due[v] > sweep {
				continue
			}
			spent++
			poll(h.team, spent<<3)
			to, change := h.best(v)
			if to == none || change > temperature*h.random.exponential() {
				due[v] = sweep + 1 + int32(h.random.below(int(min(change/(2*temperature+0.5), mostRest))+2))
				continue
			}
			h.move(v, to)
			ends, _ := h.g.edges(v)
			for _, u := range ends {
				list(u)
			}
		}
		if cost := h.cost(); cost <= least {
			least = cost
			for _, v := range boundary {
				kept[v] = h.blocks[v]
			}
		}
	}
	h.restore(kept)
}

func (h *halos) restore(blocks []int32) {
	for v, b := range blocks {
		if h.blocks[v] != b {
			h.move(int32(v), b)
		}
	}
}

func (h *halos) typicalLoss(boundary []int32) float64 {
	var losses []float64
	for i := 0; i < len(boundary); i += len(boundary)/128 + 1 {
		if to, change := h.best(boundary[i]); to != none && change > 0 {
			losses = append(losses, change)
		}
	}
	if len(losses) == 0 {
		return 0
	}
	slices.Sort(losses)
	return losses[len(losses)/2]
}
