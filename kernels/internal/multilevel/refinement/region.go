package refinement

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// region moves vertices among some blocks, on a private copy of the layout.
//
// Each vertex that it has met has a row, which lists the other blocks that it
// touches; a vertex gets one when a neighbour first moves. Its methods name a
// vertex by its row.
type region struct {
	level.Layout
	shared *Refiner
	team   *parallel.Team
	poll   func() error
	g      *level.Graph
	random level.Random
	// members lists the blocks, and open marks them.
	members []int32
	open    []bool
	// seam says that the old boundary beyond the seeds has been annealed already.
	seam bool
	// cost is the change so far.
	cost int64

	rowOf []int32 // by vertex: 1 + its row, or 0
	rows  []row
	seeds int // the first rows
	links []link
	tally level.Tally
	queue level.Heap
	guard guard
	hops  []int32 // by block, while load is passed through full blocks

	// For the searches.
	mark uint32
	undo []step
	_    [64]byte
}

type row struct {
	span
	vertex, block int32
	// own is the cost of the edges within the block.
	own int32
	// mark is that of the last search that moved the vertex.
	mark uint32
}

// step is a move of a vertex, or of a row.
type step struct{ vertex, block int32 }

// region returns a worker's region, set to some blocks, with a row for each seed. Its user calls reset or finish.
func (r *Refiner) region(worker int, team *parallel.Team, blocks, seeds []int32, random level.Random) *region {
	s, l := r.regions[worker], r.layout
	if s == nil {
		s = &region{shared: r, team: r.team, poll: team.Poller(worker), open: level.Make[bool](r.team, l.Parts)}
		s.Blocks, s.rowOf = level.Make[int32](r.team, r.most), level.Make[int32](r.team, r.most)
		s.Loads, s.Upper = level.Clone(r.team, l.Loads), level.Clone(r.team, l.Upper)
		s.tally.Prepare(r.team, l.Parts)
		r.regions[worker] = s
	}
	s.g, s.Vertices, s.Parts, s.Target, s.Lower = r.g, l.Vertices, l.Parts, l.Target, l.Lower
	s.Blocks = append(s.Blocks[:0], l.Blocks...)
	copy(s.Loads, l.Loads)
	copy(s.Upper, l.Upper)
	s.members, s.random, s.cost, s.seam, s.seeds = blocks, random, 0, false, len(seeds)
	for _, b := range blocks {
		s.open[b] = true
	}
	parallel.Grow(s.team, &s.rows, len(seeds)+len(seeds)/2, level.Purpose)
	for i, v := range seeds {
		if s.check(i); i%batchSize == 0 {
			s.g.Warm(&s.tally.Warmer, seeds[i:min(i+batchSize, len(seeds))], s.Blocks)
		}
		s.addRow(v)
	}
	return s
}

// finish returns the moves of the region, and marks the new boundary.
func (s *region) finish(team *parallel.Team) (moves []step) {
	before, near := s.shared.layout.Blocks, s.shared.near
	for i := range s.rows {
		r := &s.rows[i]
		if r.size > 0 || r.block != before[r.vertex] {
			near[r.vertex] = true
		}
		if r.block != before[r.vertex] {
			moves = level.Append(team, moves, step{r.vertex, r.block})
		}
	}
	s.reset()
	return moves
}

func (s *region) reset() {
	for i := range s.rows {
		s.rowOf[s.rows[i].vertex] = 0
	}
	for _, b := range s.members {
		s.open[b] = false
	}
	s.rows, s.links, s.queue.Place = s.rows[:0], s.links[:0], s.queue.Place[:0]
}

// check looks for cancellation once in 4,096 turns of a loop.
func (s *region) check(turn int) {
	if turn&4095 == 0 {
		parallel.Must(s.poll())
	}
}

func (s *region) addRow(v int32) {
	ends, costs := s.g.Edges(v)
	// An edge to a block of another region stays cut, so only a machine makes it matter.
	all, size := s.shared.Machine != nil, min(len(ends), len(s.members)-1)
	if all {
		size = min(len(ends), s.Parts-1)
	}
	parallel.Grow(s.team, &s.links, size, level.Purpose)
	t, own := &s.tally, s.Blocks[v]
	count := t.Add(0, ends, costs, s.Blocks)
	r := row{span: span{at: uint32(len(s.links))}, vertex: v, block: own, own: t.Sums[own]}
	s.links = s.links[:len(s.links)+size]
	for _, block := range t.Keys[:count] {
		if block != own && (all || s.open[block]) {
			s.links[int(r.at)+int(r.size)] = link{block, t.Sums[block]}
			r.size++
		}
		t.Sums[block] = 0
	}
	s.rows, s.queue.Place = level.Append(s.team, s.rows, r), level.Append(s.team, s.queue.Place, 0)
	s.rowOf[v] = int32(len(s.rows))
}

// gain returns how much the cost falls if a vertex moves to a block.
func (s *region) gain(r *row, to int32) int64 {
	machine := s.shared.Machine
	if machine == nil {
		return int64(r.costOf(s.links, to) - r.own)
	}
	gain := -int64(r.own) * machine.Distance(r.block, to)
	for _, l := range r.in(s.links) {
		gain += int64(l.cost) * (machine.Distance(r.block, l.block) - machine.Distance(to, l.block))
	}
	return gain
}

// best returns the neighbouring block with room that a vertex gains most by moving to, or none.
func (s *region) best(r *row) (to int32, gain int64) {
	to, gain = none, math.MinInt64
	if s.shared.Machine != nil || s.Constraints > 1 {
		for _, l := range r.in(s.links) {
			if s.open[l.block] && s.Fits(r.vertex, l.block) {
				if g := s.gain(r, l.block); g > gain {
					to, gain = l.block, g
				}
			}
		}
		return to, gain
	}
	weight, most := s.Weights[r.vertex], int64(0)
	for _, l := range r.in(s.links) {
		if g := int64(l.cost - r.own); g >= gain {
			if room := s.Upper[l.block] - s.Loads[l.block]; room >= weight && (g > gain || room > most) {
				to, gain, most = l.block, g, room
			}
		}
	}
	return to, gain
}

// staysWhole reports whether a vertex can leave without breaking a block that must be contiguous.
func (s *region) staysWhole(v int32) bool {
	return !s.shared.Contiguous || s.guard.canSpare(s.team, s.g, s.Blocks, v)
}

// move puts the vertex of row i in another block.
func (s *region) move(i, to int32, gain int64) {
	r := &s.rows[i]
	v, from, own := r.vertex, r.block, r.own
	s.Assign(v, to)
	s.cost -= gain
	r.block, r.own = to, r.costOf(s.links, to)
	r.subtract(s.links, to, r.own)
	if own > 0 {
		r.increase(s.links, from, own)
	}
	ends, costs := s.g.Edges(v)
	for k, u := range ends {
		j := s.rowOf[u]
		if j == 0 {
			if s.open[s.Blocks[u]] {
				s.addRow(u)
			}
			continue
		}
		switch r, cost := &s.rows[j-1], costs[k]; r.block {
		case from:
			r.own -= cost
			r.increase(s.links, to, cost)
		case to:
			r.own += cost
			r.subtract(s.links, from, cost)
		default:
			r.subtract(s.links, from, cost)
			r.increase(s.links, to, cost)
		}
	}
}

func (s *region) quality() level.Quality {
	q := level.Quality{Cost: s.cost}
	for _, b := range s.members {
		excess, shortage := s.Violation(b)
		q.Excess, q.Shortage = q.Excess+excess, q.Shortage+shortage
	}
	return q
}

func (s *region) strongestLink(r *row) (cost int32) {
	for _, l := range r.in(s.links) {
		cost = max(cost, l.cost)
	}
	return cost
}
