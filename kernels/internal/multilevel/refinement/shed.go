package refinement

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// rebalance moves vertices out of overloaded blocks, those first that lose
// least for their weight.
//
// On a mesh, a vertex that jumps to a far block starts an island that stays.
// So the load is first passed on from neighbour to neighbour: to those that are
// less overloaded, and then through full ones, by the shortest way to some room.
func (s *region) rebalance() {
	const mostRelays = 8
	if s.shared.Mesh || s.shared.Contiguous {
		for relay := 0; relay < mostRelays && s.shed(false); {
			relay++
		}
		for relay := 0; relay < mostRelays && slices.ContainsFunc(s.members, s.overloaded); relay++ {
			s.findHops(mostRelays - relay)
			moved := s.shed(false)
			if s.hops = s.hops[:0]; !moved {
				break
			}
		}
	}
	if !s.shared.Contiguous {
		s.shed(true)
	}
}

// findHops counts the steps, up to most, from each block to one with room for a typical vertex.
func (s *region) findHops(most int) {
	parallel.Grow(s.team, &s.hops, s.Parts, level.Purpose)
	s.hops = s.hops[:s.Parts]
	typical, lost := max(s.Total/int64(s.Size()*s.Constraints), 1), 0
	for _, b := range s.members {
		s.hops[b] = int32(level.Bit(s.Room(b) < typical) * (most + 1))
		lost += level.Bit(s.overloaded(b))
	}
	for hop := range int32(most) {
		for i := 0; i < len(s.rows) && lost > 0; i++ {
			r := &s.rows[i]
			for _, l := range r.in(s.links) {
				if s.hops[r.block] > hop+1 && s.open[l.block] && s.hops[l.block] == hop {
					s.hops[r.block] = hop + 1
					lost -= level.Bit(s.overloaded(r.block))
				}
			}
		}
	}
}

func (s *region) overloaded(block int32) bool {
	for at := int(block) * s.Constraints; at < int(block+1)*s.Constraints; at++ {
		if s.Loads[at] > s.Upper[at] {
			return true
		}
	}
	return false
}

// shed reports whether it moved any vertex.
func (s *region) shed(mayJump bool) (moved bool) {
	overloaded := 0
	for _, b := range s.members {
		overloaded += level.Bit(s.overloaded(b))
	}
	if overloaded == 0 {
		return false
	}
	far := int32(none)
	if mayJump {
		far = s.roomiest()
	}
	for i := range s.rows {
		if r := &s.rows[i]; (r.size > 0 || mayJump) && s.overloaded(r.block) {
			s.offerExit(int32(i), far)
		}
	}
	for turn := 1; overloaded > 0 && !s.queue.Empty(); turn++ {
		s.check(turn)
		top := s.queue.Pop()
		r := &s.rows[top.Vertex]
		v, from := r.vertex, r.block
		if !s.overloaded(from) || !s.Relieves(v) {
			continue
		}
		if mayJump && !s.Fits(v, far) {
			far = s.roomiest()
		}
		switch to, gain, key := s.exit(r, far); {
		case to == none:
		case key < top.Key:
			s.queue.Set(top.Vertex, key)
		case s.staysWhole(v):
			overloaded -= 1 + level.Bit(s.overloaded(to))
			s.move(top.Vertex, to, gain)
			overloaded += level.Bit(s.overloaded(from)) + level.Bit(s.overloaded(to))
			moved = true
			for _, u := range s.g.Neighbours(v) {
				if j := s.rowOf[u] - 1; j >= 0 && s.overloaded(s.rows[j].block) {
					s.offerExit(j, far)
				}
			}
		}
	}
	s.queue.Clear()
	return moved
}

func (s *region) roomiest() int32 {
	return slices.MaxFunc(s.members, func(a, b int32) int { return cmp.Compare(s.Room(a), s.Room(b)) })
}

func (s *region) offerExit(i, far int32) {
	if to, _, key := s.exit(&s.rows[i], far); to != none {
		s.queue.Set(i, key)
	}
}

// exit returns where a vertex can go: to a neighbouring block with room, or else
// to the far one or, if that is none, to a neighbour that is less overloaded.
func (s *region) exit(r *row, far int32) (to int32, gain, key int64) {
	switch to, gain = s.best(r); {
	case to != none:
	case far == none:
		for _, l := range r.in(s.links) {
			if s.open[l.block] && s.evens(r, l.block) {
				if g := s.gain(r, l.block); g > gain {
					to, gain = l.block, g
				}
			}
		}
	case s.Fits(r.vertex, far):
		to, gain = far, s.gain(r, far)
	}
	if to == none || gain >= 0 {
		return to, gain, gain
	}
	return to, gain, -int64(math.Float64bits(float64(-gain) / float64(s.Weights[r.vertex])))
}

// evens reports whether a move leaves the two blocks less overloaded than they were or,
// if hops have been found, whether it leads towards room.
func (s *region) evens(r *row, to int32) bool {
	if len(s.hops) > 0 {
		return s.hops[to] == s.hops[r.block]-1
	}
	if s.Constraints == 1 {
		return s.Room(to)-s.Weights[r.vertex] > s.Room(r.block)
	}
	// The margin keeps rounding from letting a vertex go back and forth.
	weight := float64(s.Weights[r.vertex])
	return s.Strain(s.WeightsOf(r.vertex), r.block, to) < -1e-3*weight*weight
}
