package refinement

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// Halos is a partition under refinement for the core-halo cost: the sum of the
// cubes of the blocks' extents, core and halo together. It ignores the bounds.
type Halos struct {
	pinCounts
	team     *parallel.Team
	g        *level.Graph
	random   *level.Random
	mayEmpty bool
	extents  []int64
	counts   []int32 // of the vertices in each block
	sums     netSums
	// bits, if not nil, has taken over from the pin counts, which are then out of date.
	bits *netBits
}

// NewHalos starts on a level, given as a graph and as its level.HaloNets. It changes blocks in place.
func NewHalos(
	team *parallel.Team, g *level.Graph, nets *level.Hypergraph, blocks []int32, parts int,
	mayEmpty bool, random *level.Random,
) *Halos {
	l := level.NewLayout(team, &g.Vertices, level.EvenBounds(team, parts, g.Total, g.Total), blocks)
	h := &Halos{
		pinCounts: newPinCounts(team, nets, l), team: team, g: g, random: random, mayEmpty: mayEmpty,
		extents: level.Make[int64](team, parts), counts: level.Make[int32](team, parts),
	}
	h.sums.prepare(team, parts)
	for v, b := range blocks {
		h.counts[b]++
		h.extents[b] += nets.Private[v]
	}
	for e, r := range h.rows {
		for _, l := range r.in(h.links) {
			h.extents[l.block] += nets.NetWeights[e]
		}
	}
	return h
}

func (h *Halos) move(v, to int32) {
	from := h.Blocks[v]
	var lost, won int64
	if h.bits != nil {
		lost, won = h.bits.move(v, from, to)
	} else {
		for _, e := range h.h.Nets.At(v) {
			r, weight := &h.rows[e], h.h.NetWeights[e]
			lost += weight * int64(level.Bit(r.subtract(h.links, from, 1) == 0))
			won += weight * int64(level.Bit(r.increase(h.links, to, 1) == 1))
		}
	}
	h.counts[from]--
	h.counts[to]++
	h.extents[from] -= lost + h.h.Private[v]
	h.extents[to] += won + h.h.Private[v]
	h.Assign(v, to)
}

// growth returns what it costs to add to the extent of a block.
func (h *Halos) growth(block int32, by int64) float64 {
	x, d := float64(h.extents[block]), float64(by)
	return d * (3*x*(x+d) + d*d)
}

// Cost returns Σ (core + halo)³.
func (h *Halos) Cost() (sum float64) {
	for b, extent := range h.extents {
		sum -= h.growth(int32(b), -extent)
	}
	return sum
}

func (h *Halos) mayLeave(v int32) bool { return h.mayEmpty || h.counts[h.Blocks[v]] > 1 }

// candidates is pinCounts.sum, with one more block. Where there are bits, it takes only the blocks of a sample
// of the neighbours: one that has few of them shares few nets.
func (h *Halos) candidates(v, extra int32) (count int, all, alone int64) {
	const sampled = 24
	shared, touched := h.sums.shared, h.sums.touched
	if h.bits == nil {
		count, all, alone = h.sum(&h.sums, v)
		touched[count] = extra
		return count + level.Bit(shared[extra] == 0), all, alone
	}
	from, neighbours := h.Blocks[v], h.g.Neighbours(v)
	list := func(b int32) {
		touched[count] = b
		count, shared[b] = count+level.Bit(shared[b] == 0), 1
	}
	shared[from] = 1 // so that it is never listed
	list(extra)
	stride := len(neighbours)/sampled + 1
	for k := h.random.Below(stride); k < len(neighbours); k += stride {
		list(h.Blocks[neighbours[k]])
	}
	shared[from] = 0
	for _, b := range touched[:count] {
		shared[b] = h.bits.weigh(v, h.bits.present, b)
	}
	return count, h.bits.all[v], h.bits.weigh(v, h.bits.single, from)
}

// best returns the block that v moves to most cheaply, or none, and the exact
// change in cost.
func (h *Halos) best(v int32) (to int32, change float64) {
	if !h.mayLeave(v) {
		return none, math.Inf(1)
	}
	from, shared, touched := h.Blocks[v], h.sums.shared, h.sums.touched
	// A block that is no neighbour may still be cheaper, by being small.
	count, all, alone := h.candidates(v, int32(h.random.Below(h.Parts)))
	all, alone = all+h.h.Private[v], alone+h.h.Private[v]
	to, change = none, math.Inf(1)
	for _, b := range touched[:count] {
		if b != from {
			if cost := h.growth(b, all-shared[b]); cost < change || cost == change && h.random.Below(2) == 0 {
				to, change = b, cost
			}
		}
		shared[b] = 0
	}
	return to, change + h.growth(from, -alone)
}

// Anneal cools from heat times the cost of a typical bad move, for the work of
// some sweeps of the boundary. It never leaves the partition worse.
//
// Where halos are wide, most of the boundary is far too costly to move. Such a
// vertex rests for some sweeps, so the others get many more.
func (h *Halos) Anneal(sweeps int, heat float64) {
	const lastHeat, mostRest, unlisted = 0.03, 60, 0
	if h.bits == nil {
		h.bits = newNetBits(h.team, &h.pinCounts)
	}
	due, boundary := level.Make[int32](h.team, h.g.Size()), level.Make[int32](h.team, h.g.Size())[:0]
	list := func(v int32) {
		if due[v] == unlisted {
			due[v], boundary = 1, append(boundary, v)
		}
	}
	for v := range int32(h.g.Size()) {
		if h.g.Degree(v) == 0 || h.g.OnBoundary(v, h.Blocks) {
			list(v)
		}
	}
	h.random.Shuffle(boundary)
	hottest, least, kept := heat*h.typicalLoss(boundary), h.Cost(), level.Clone(h.team, h.Blocks)
	for sweep, spent, work := int32(1), 0, sweeps*len(boundary); spent < work; sweep++ {
		temperature := hottest * math.Pow(lastHeat, float64(spent)/float64(work))
		for _, v := range boundary {
			if due[v] > sweep {
				continue
			}
			spent++
			level.Poll(h.team, spent<<3)
			to, change := h.best(v)
			if to == none || change > temperature*h.random.Exponential() {
				due[v] = sweep + 1 + int32(h.random.Below(int(min(change/(2*temperature+0.5), mostRest))+2))
				continue
			}
			h.move(v, to)
			for _, u := range h.g.Neighbours(v) {
				list(u)
			}
		}
		if cost := h.Cost(); cost <= least {
			least = cost
			for _, v := range boundary {
				kept[v] = h.Blocks[v]
			}
		}
	}
	for v, b := range kept {
		if h.Blocks[v] != b {
			h.move(int32(v), b)
		}
	}
}

func (h *Halos) typicalLoss(boundary []int32) float64 {
	var losses []float64
	for i := 0; i < len(boundary); i += len(boundary)/128 + 1 {
		if to, change := h.best(boundary[i]); to != none && change > 0 {
			losses = append(losses, change)
		}
	}
	return median(losses)
}
