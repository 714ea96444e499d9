package multilevel

// localSearch bounds the searches of FM.
type localSearch struct {
	// patience is the moves of typical vertices that a search makes in vain.
	patience int
	// reach is the share of its own block's pull that a seed may lose by moving.
	reach float64
	// depth is how far a search may fall behind its best, in the same unit.
	depth float64
}

// searchLocally runs a round of small FM searches, each from one vertex of the
// boundary that no earlier one has moved. Unlike one search of the whole
// boundary, each can climb out of a minimum of its own and be undone alone.
func (s *kWay) searchLocally(bounds localSearch) {
	var seeds []int32
	for _, v := range s.listed {
		if r := &s.rows[v]; r.size > 0 && float64(s.strongestLink(r)) >= (1-bounds.reach)*float64(r.own) {
			seeds = append(seeds, v)
		}
	}
	s.random.shuffle(seeds)
	round := s.mark
	work := bounds.patience * (len(s.g.ends)/s.g.size() + 1)
	for i, v := range seeds {
		poll(s.team, i<<6)
		if s.marks[v] <= round {
			s.search(v, work, bounds.depth)
		}
	}
}

func (s *kWay) strongestLink(r *row) (cost int32) {
	for _, l := range s.linksOf(r) {
		cost = max(cost, l.cost)
	}
	return cost
}

func (s *kWay) search(seed int32, patience int, depth float64) {
	s.mark++
	best, undo, left := s.cost, s.undo[:0], patience
	s.offer(seed)
	for !s.queue.empty() {
		top := s.queue.pop()
		v := top.vertex
		to, gain := s.best(v, s.limit)
		if to == none {
			continue
		}
		if gain < top.key {
			s.queue.set(v, gain)
			continue
		}
		if left -= s.g.degree(v); s.cost-gain >= best && left < 0 {
			break
		}
		if float64(s.cost-gain-best) > depth*float64(s.rows[v].own)*float64(s.machine.Distance(s.blocks[v], to)) {
			break
		}
		undo, s.marks[v] = append(undo, step{v, s.blocks[v]}), s.mark
		s.move(v, to, gain)
		if s.cost <= best {
			if s.cost < best {
				left = patience
			}
			best, undo = s.cost, undo[:0]
		}
		ends, _ := s.g.edges(v)
		for _, u := range ends {
			// The gain of a neighbour in the new block has only fallen.
			if s.blocks[u] != to && s.marks[u] != s.mark {
				s.offer(u)
			}
		}
	}
	s.queue.clear()
	s.rollBack(undo, best)
	s.undo = undo
}

func (s *kWay) offer(v int32) {
	if to, gain := s.best(v, s.limit); to != none {
		s.queue.set(v, gain)
	}
}

// rollBack undoes moves, back to a state of a known cost.
func (s *kWay) rollBack(undo []step, cost int64) {
	for i := len(undo) - 1; i >= 0; i-- {
		s.move(undo[i].vertex, undo[i].block, 0)
	}
	s.cost = cost
}
