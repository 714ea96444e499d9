package refinement

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// LocalSearch bounds the searches of FM. With no Patience there are none.
type LocalSearch struct {
	// Patience is the moves of typical vertices that a search makes in vain.
	Patience int
	// Reach is the share of its own block's pull that a seed may lose by moving.
	Reach float64
	// Depth is how far a search may fall behind its best, in the same unit.
	Depth float64
}

// searchLocally runs a round of small FM searches, each from one vertex of the
// boundary that no earlier one has moved. Unlike one search of the whole
// boundary, each can climb out of a minimum of its own and be undone alone.
// It returns the moves that it kept, with a move of no vertex after each search.
func (s *region) searchLocally(bounds LocalSearch) (kept []step) {
	if bounds.Patience == 0 {
		return nil
	}
	var seeds []int32
	for i := range s.rows {
		r := &s.rows[i]
		if r.size > 0 && float64(s.strongestLink(r)) >= (1-bounds.Reach)*float64(r.own) {
			if !s.seam || i < s.seeds || !s.shared.near[r.vertex] {
				seeds = append(seeds, int32(i))
			}
		}
	}
	s.random.Shuffle(seeds)
	round := s.mark
	work := bounds.Patience * (len(s.g.Ends)/s.g.Size() + 1)
	for turn, i := range seeds {
		s.check(turn << 6)
		if before := len(kept); s.rows[i].mark <= round {
			if kept = s.search(i, work, bounds.Depth, kept); len(kept) > before {
				kept = append(kept, step{vertex: none})
			}
		}
	}
	return kept
}

// search is the method of Fiduccia and Mattheyses, from one row. It appends the moves that it keeps.
func (s *region) search(seed int32, patience int, depth float64, kept []step) []step {
	s.mark++
	best, undo, left := s.cost, s.undo[:0], patience
	s.offer(seed)
	for !s.queue.Empty() {
		top := s.queue.Pop()
		r := &s.rows[top.Vertex]
		v := r.vertex
		to, gain := s.best(r)
		if to == none || !s.MayLeave(v) {
			continue
		}
		if gain < top.Key {
			s.queue.Set(top.Vertex, gain)
			continue
		}
		if left -= s.g.Degree(v); s.cost-gain >= best && left < 0 {
			break
		}
		if float64(s.cost-gain-best) > depth*float64(r.own)*float64(s.shared.Machine.Distance(r.block, to)) {
			break
		}
		if !s.staysWhole(v) {
			continue
		}
		undo, r.mark = append(undo, step{top.Vertex, r.block}), s.mark
		if s.move(top.Vertex, to, gain); s.cost <= best {
			if s.cost < best {
				left = patience
			}
			for _, m := range undo {
				kept = append(kept, step{s.rows[m.vertex].vertex, s.rows[m.vertex].block})
			}
			best, undo = s.cost, undo[:0]
		}
		for _, u := range s.g.Neighbours(v) {
			// The gain of a neighbour in the new block has only fallen.
			if j := s.rowOf[u] - 1; j >= 0 && s.rows[j].block != to && s.rows[j].mark != s.mark {
				s.offer(j)
			}
		}
	}
	s.queue.Clear()
	s.rollBack(undo, best)
	s.undo = undo
	return kept
}

func (s *region) offer(i int32) {
	if to, gain := s.best(&s.rows[i]); to != none {
		s.queue.Set(i, gain)
	}
}

// rollBack undoes moves of rows, back to a state of a known cost.
func (s *region) rollBack(undo []step, cost int64) {
	for _, m := range slices.Backward(undo) {
		s.move(m.vertex, m.block, 0)
	}
	s.cost = cost
}

// searchSpeculatively shares the seeds among tasks, each of which searches as
// if it were alone. What they kept is then replayed, search by search.
func (r *Refiner) searchSpeculatively(team *parallel.Team, seeds []int32) {
	const mostTasks = 4
	grain := max(len(seeds)/mostTasks+1, leastForRegions)
	kept, seed := make([][]step, len(seeds)/grain+1), level.Random(r.random.Next())
	team.Each(len(seeds), grain, func(worker, begin, end int) {
		s := r.region(worker, team, r.split.Blocks, seeds[begin:end], seed.Fork(begin))
		kept[begin/grain] = s.searchLocally(r.Search)
		s.reset()
	})
	gains, spare := newEdgeGains(team, r.g, r.layout, r.Machine, r.near, nil), new(guard)
	var undo []step
	var gain float64
	for turn, m := range slices.Concat(kept...) {
		level.Poll(team, turn)
		l, v := r.layout, m.vertex
		switch {
		case v == none:
			for i := len(undo) - 1; i >= 0 && gain < 0; i-- {
				gains.move(undo[i].vertex, undo[i].block)
			}
			undo, gain = undo[:0], 0
		case l.Blocks[v] == m.block || !l.Fits(v, m.block) || !l.MayLeave(v):
		case !r.Contiguous || spare.canMove(team, r.g, l.Blocks, v, m.block):
			undo, gain = append(undo, step{v, l.Blocks[v]}), gain+gains.gain(v, m.block)
			gains.move(v, m.block)
		}
	}
}
