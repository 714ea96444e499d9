package multilevel

// propagate is one sweep of label propagation: each vertex of the boundary
// moves to its best block within limit, unless that costs more than chance
// allows at a temperature. Moves that cost nothing let the boundary drift.
func (s *kWay) propagate(temperature float64, limit int64) {
	// A stride from a random start keeps the order local, but not always the same.
	listed := s.listed
	const stride = 4
	turn := s.random.below(stride)
	for phase := range stride {
		for i := (phase + turn) % stride; i < len(listed); i += stride {
			poll(s.team, i/stride)
			v := listed[i]
			r := &s.rows[v]
			if r.size == 0 {
				continue
			}
			allowed := int64(0)
			if temperature > 0 {
				allowed = int64(temperature * s.random.exponential())
			}
			if s.machine == nil && int64(r.own-s.strongestLink(r)) > allowed {
				continue
			}
			// A hub is slow to move, and seldom does so for nothing.
			const hub = 64
			if to, gain := s.best(v, limit); to != none && gain >= -allowed && (gain > 0 || s.g.degree(v) < hub || s.random.below(s.g.degree(v)) < hub) {
				s.move(v, to, gain)
			}
		}
	}
}

// typicalEdge returns the mean cost of a cut edge.
func (s *kWay) typicalEdge() float64 {
	var cost, count int64
	for i := 0; i < len(s.listed); i += len(s.listed)/512 + 1 {
		v := s.listed[i]
		ends, costs := s.g.edges(v)
		for k, u := range ends {
			if s.blocks[u] != s.blocks[v] {
				cost, count = cost+int64(costs[k])*s.machine.Distance(s.blocks[u], s.blocks[v]), count+1
			}
		}
	}
	return float64(cost) / float64(max(count, 1))
}

// anneal cools from a temperature to zero in some sweeps. Blocks may overfill
// in each, and then shed the vertices that they miss least: that is the only
// way into a full block. It never leaves the partition worse.
func (s *kWay) anneal(sweeps int, heat float64) {
	before, kept := s.quality(), clone(s.team, s.blocks)
	temperature := heat * s.typicalEdge()
	for sweep := range sweeps {
		left := 1 - float64(sweep+1)/float64(sweeps)
		s.propagate(temperature*(left*0.7+0.3), s.limit+int64(overfill*left*float64(s.limit)))
		s.rebalance()
	}
	s.propagate(0, s.limit)
	if before.beats(s.quality()) {
		for _, v := range s.listed {
			if kept[v] != s.blocks[v] {
				s.move(v, kept[v], 0)
			}
		}
		s.cost = before.cost
	}
}
