package multilevel

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// kWay is a partition under refinement for its cut, or its cost on a machine.
// Each vertex near the boundary has a row that lists the other blocks that it
// touches; the rest get one when a neighbour first moves.
type kWay struct {
	layout
	mesh     bool // the finest graph is regular
	machine  *Machine
	cost     int64
	linkRows         // a vertex has no row while its at is 0
	listed   []int32 // the vertices that have a row
	tallies  []tally
	queue    heap

	// For the searches.
	marks []uint32
	mark  uint32
	undo  []step
}

type step struct{ vertex, block int32 }

// newKWay starts on a layout. Only the vertices marked near may be on the
// boundary; nil means any.
func (p *partitioner) newKWay(l layout, near []bool) *kWay {
	n, parts := l.g.size(), len(l.loads)
	s := &kWay{layout: l, mesh: !p.irregular, machine: p.Machine, tallies: make([]tally, l.team.Threads())}
	s.rows = parallel.Make[row](l.team, n, purpose)
	s.queue.place, s.marks, s.listed = ints(l.team, n), parallel.Make[uint32](l.team, n, purpose), ints(l.team, n)[:0]
	used, work := 1, 0
	for v := range int32(n) {
		if near == nil || near[v] {
			s.rows[v].at, s.listed = int64(used), append(s.listed, v)
			used, work = used+min(l.g.degree(v), parts-1), work+l.g.degree(v)
		}
	}
	s.links = parallel.Make[link](l.team, min(used+used/4, len(l.g.ends)+1), purpose)[:used]
	grain := max(1, verticesFor(len(s.listed), work+1, 1<<15))
	costs := make([]int64, len(s.listed)/grain+1)
	l.team.Each(len(s.listed), grain, func(worker, begin, end int) {
		var cost int64
		for _, v := range s.listed[begin:end] {
			s.fillRow(worker, v)
			cost += s.costIn(v, s.blocks[v])
		}
		costs[begin/grain] = cost
	})
	for _, cost := range costs {
		s.cost += cost
	}
	s.cost /= 2
	return s
}

func (s *kWay) fillRow(worker int, v int32) {
	t := &s.tallies[worker]
	if t.sums == nil {
		t.sums, t.keys = ints(s.team, len(s.loads)+16), ints(s.team, len(s.loads)+16)
	}
	ends, costs := s.g.edges(v)
	count, r, own := t.add(0, ends, costs, s.blocks), &s.rows[v], s.blocks[v]
	r.own, r.size = t.sums[own], 0
	for _, block := range t.keys[:count] {
		if block != own {
			s.links[r.at+int64(r.size)] = link{block, t.sums[block]}
			r.size++
		}
		t.sums[block] = 0
	}
}

func (s *kWay) addRow(v int32) {
	size := min(s.g.degree(v), len(s.loads)-1)
	parallel.Grow(s.team, &s.links, size, purpose)
	s.rows[v].at, s.links, s.listed = int64(len(s.links)), s.links[:len(s.links)+size], append(s.listed, v)
	s.fillRow(0, v)
}

// costIn returns what the edges of v would cost if it were in a block.
func (s *kWay) costIn(v, block int32) int64 {
	r := &s.rows[v]
	cost := int64(r.own) * s.machine.Distance(block, s.blocks[v])
	for _, l := range s.linksOf(r) {
		cost += int64(l.cost) * s.machine.Distance(block, l.block)
	}
	return cost
}

// best returns the neighbouring block that v gains most by moving to, among
// those that stay within limit, or none.
func (s *kWay) best(v int32, limit int64) (to int32, gain int64) {
	r, room := &s.rows[v], limit-s.g.weights[v]
	to, gain = none, math.MinInt64
	if s.machine != nil {
		now := s.costIn(v, s.blocks[v])
		for _, l := range s.linksOf(r) {
			if s.loads[l.block] <= room {
				if g := now - s.costIn(v, l.block); g > gain {
					to, gain = l.block, g
				}
			}
		}
		return to, gain
	}
	for _, l := range s.linksOf(r) {
		if g := int64(l.cost - r.own); g >= gain && s.loads[l.block] <= room && (g > gain || s.loads[l.block] < s.loads[to]) {
			to, gain = l.block, g
		}
	}
	return to, gain
}

// move puts v, which has a row, in another block.
func (s *kWay) move(v, to int32, gain int64) {
	from, r := s.blocks[v], &s.rows[v]
	s.assign(v, to)
	s.cost -= gain
	own := r.own
	r.own = 0
	for _, l := range s.linksOf(r) {
		if l.block == to {
			r.own = l.cost
			s.subtract(r, to, l.cost)
			break
		}
	}
	if own > 0 {
		s.increase(r, from, own)
	}
	ends, costs := s.g.edges(v)
	for k, u := range ends {
		r, cost := &s.rows[u], costs[k]
		switch block := s.blocks[u]; {
		case r.at == 0:
			s.addRow(u)
		case block == from:
			r.own -= cost
			s.increase(r, to, cost)
		case block == to:
			r.own += cost
			s.subtract(r, from, cost)
		default:
			s.subtract(r, from, cost)
			s.increase(r, to, cost)
		}
	}
}

func (s *kWay) quality() quality { return quality{s.excess(), s.cost} }

// boundary marks the vertices that touch another block.
func (s *kWay) boundary(team *parallel.Team) []bool {
	marks := parallel.Make[bool](team, s.g.size(), purpose)
	for _, v := range s.listed {
		marks[v] = s.rows[v].size > 0
	}
	return marks
}
