package multilevel

import "math"

// rebalance moves vertices out of overloaded blocks, those first that lose
// least for their weight.
//
// On a mesh, a vertex that jumps to a far block starts an island that stays.
// So the load is first passed on from neighbour to neighbour.
func (s *kWay) rebalance() {
	const mostRelays = 16
	for range mostRelays {
		if !s.mesh || !s.shed(false) {
			break
		}
	}
	if s.shed(true); s.excess() == 0 {
		return
	}
	for v, b := range s.blocks {
		if s.loads[b] > s.limit && s.rows[v].at == 0 {
			s.addRow(int32(v))
		}
	}
	s.shed(true)
}

// shed reports whether it moved any vertex.
func (s *kWay) shed(mayJump bool) (moved bool) {
	if s.excess() == 0 {
		return false
	}
	far := int32(none)
	if mayJump {
		far = s.lightest()
	}
	s.offerExits(s.listed, far)
	for turn := 1; !s.queue.empty(); turn++ {
		poll(s.team, turn)
		top := s.queue.pop()
		v := top.vertex
		if !s.mustLeave(v) {
			continue
		}
		if mayJump && s.loads[far]+s.g.weights[v] > s.limit {
			far = s.lightest()
		}
		switch to, gain, key := s.exit(v, far); {
		case to == none:
		case key < top.key:
			s.queue.set(v, key)
		default:
			from := s.blocks[v]
			s.move(v, to, gain)
			if moved = true; s.loads[from] <= s.limit && s.excess() == 0 {
				s.queue.clear()
			}
			ends, _ := s.g.edges(v)
			s.offerExits(ends, far)
		}
	}
	return moved
}

func (s *kWay) mustLeave(v int32) bool { return s.loads[s.blocks[v]] > s.limit && s.g.weights[v] > 0 }

func (s *kWay) offerExits(vertices []int32, far int32) {
	for _, v := range vertices {
		if s.mustLeave(v) {
			if to, _, key := s.exit(v, far); to != none {
				s.queue.set(v, key)
			}
		}
	}
}

// exit returns where v can go: to a neighbouring block with room, or else to
// the far one or, if that is none, to a neighbour that is less overloaded.
func (s *kWay) exit(v, far int32) (to int32, gain, key int64) {
	weight := s.g.weights[v]
	switch to, gain = s.best(v, s.limit); {
	case to != none:
	case far == none:
		to, gain = s.best(v, s.loads[s.blocks[v]]-1)
	case s.loads[far]+weight <= s.limit:
		to, gain = far, s.costIn(v, s.blocks[v])-s.costIn(v, far)
	}
	if to == none || gain >= 0 {
		return to, gain, gain
	}
	return to, gain, -int64(math.Float64bits(float64(-gain) / float64(weight)))
}
