package refinement

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

const (
	// overfill is the share by which annealing may overload a block at first.
	overfill = 0.2
	// Under several constraints an excess is costly to take back, since most blocks are full under one of them.
	constrainedOverfill = 0.02
	// shedPeriod is the sweeps of a mesh between two sheddings, which cost more than a sweep does.
	shedPeriod = 3
	// hubDegree is the degree from which a vertex is slow to move, and seldom does so for nothing.
	hubDegree = 64
)

// cooling returns the share of the first temperature for a sweep, and that by which blocks may overfill in it.
func cooling(sweep, sweeps, constraints int) (heat, over float64) {
	left := 1 - float64(sweep+1)/float64(sweeps)
	if heat = 0.15 + 0.85*left; constraints > 1 {
		return heat, constrainedOverfill * left
	}
	return heat, overfill * left
}

// anneal cools from a temperature to zero in some sweeps. Blocks may overfill
// for a while, and then shed the vertices that they miss least: that is the only
// way into a full block. It never leaves the partition worse.
func (s *region) anneal(sweeps int, heat float64) {
	work := s.team.Phase()
	defer work.Close()
	before, kept := s.quality(), level.Make[int32](work, len(s.rows))
	for i := range kept {
		kept[i] = s.rows[i].block
	}
	// The more edges a vertex has, the more it takes to shake it loose.
	temperature := heat * s.typicalEdge() * math.Sqrt(min(max(float64(len(s.g.Ends))/float64(6*s.g.Size()), 2), 3))
	for sweep := range sweeps {
		heat, over := cooling(sweep, sweeps, s.Constraints)
		s.widen(over)
		s.propagate(temperature * heat)
		s.widen(0)
		switch {
		case sweep >= sweeps-2 || !s.shared.Mesh:
			s.rebalance()
		case sweep%shedPeriod == 0:
			s.shed(false) // some excess may stay for now, where a jump would start an island
		}
	}
	s.propagate(0)
	if !before.Beats(s.quality()) {
		return
	}
	for i := range s.rows {
		block := s.shared.layout.Blocks[s.rows[i].vertex]
		if i < len(kept) {
			block = kept[i]
		}
		if block != s.rows[i].block {
			s.move(int32(i), block, 0)
		}
	}
	s.cost = before.Cost
}

// widen sets the upper bounds to a share more than they should be.
func (s *region) widen(share float64) {
	upper := s.shared.layout.Upper
	for _, b := range s.members {
		for at := int(b) * s.Constraints; at < int(b+1)*s.Constraints; at++ {
			s.Upper[at] = upper[at] + int64(math.Ceil(share*float64(upper[at])))
		}
	}
}

// propagate is one sweep of label propagation: each vertex of the boundary
// moves to its best block with room, unless that costs more than chance
// allows at a temperature. Moves that cost nothing let the boundary drift.
func (s *region) propagate(temperature float64) {
	// A stride from a random start keeps the order local, but not always the same.
	const stride = 4
	count, turn, plain := len(s.rows), s.random.Below(stride), s.shared.Machine == nil
	for phase := range stride {
		for i := (phase + turn) % stride; i < count; i += stride {
			s.check(i / stride)
			r := &s.rows[i]
			if r.size == 0 {
				continue
			}
			allowed := int64(temperature * s.random.Exponential())
			if plain && int64(r.own-s.strongestLink(r)) > allowed || s.seam && i >= s.seeds && s.shared.near[r.vertex] {
				continue
			}
			to, gain := s.best(r)
			if to == none || gain < -allowed || !s.MayLeave(r.vertex) {
				continue
			}
			degree := s.g.Degree(r.vertex)
			if (gain > 0 || degree < hubDegree || s.random.Below(degree) < hubDegree) && s.staysWhole(r.vertex) {
				s.move(int32(i), to, gain)
			}
		}
	}
}

// typicalEdge returns the mean cost of a cut edge.
func (s *region) typicalEdge() float64 {
	var sample edgeSample
	for i := 0; i < len(s.rows); i += len(s.rows)/256 + 1 {
		sample.add(s.g, s.Blocks, s.shared.Machine, s.rows[i].vertex)
	}
	return sample.mean()
}

// edgeSample adds up the cut edges of some vertices.
type edgeSample struct{ cost, count float64 }

func (e *edgeSample) add(g *level.Graph, blocks []int32, machine *level.Machine, v int32) {
	ends, costs := g.Edges(v)
	for k, u := range ends[:min(len(ends), hubDegree)] {
		if blocks[u] != blocks[v] {
			e.cost += float64(costs[k]) * float64(machine.Distance(blocks[u], blocks[v]))
			e.count++
		}
	}
}

func (e *edgeSample) mean() float64 { return e.cost / max(e.count, 1) }
