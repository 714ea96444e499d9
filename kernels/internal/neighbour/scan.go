package neighbour

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// layer holds points sorted by row, and then by bin. Two empty rows lie on each side.
type layer struct {
	points             []point
	starts             []int32
	rows, bins         int
	u0, v0             float64
	binScale, rowScale float64
}

func (l *layer) bin(u float64) int { return min(max(int((u-l.u0)*l.binScale), 0), l.bins-1) }
func (l *layer) row(v float64) int { return min(max(int((v-l.v0)*l.rowScale+2), 1), l.rows+2) }

func (l *layer) sort(team *parallel.Team, points []point) {
	const binsForPoint, binsInReach = 4, 4
	parallel.Must(memory.Fit(team.Budget, &l.points, len(points), purpose))
	u0, u1, v0, v1 := math.Inf(1), 0.0, math.Inf(1), 0.0
	for k := range points {
		// Branches, since min and max are slowed by their care for NaN.
		if p := &points[k]; p.u < u0 || p.u > u1 || p.v < v0 || p.v > v1 {
			u0, u1, v0, v1 = min(u0, p.u), max(u1, p.u), min(v0, p.v), max(v1, p.v)
		}
	}
	l.u0, l.v0 = min(u0, u1), min(v0, v1)
	room := float64(binsForPoint*len(points) + 1)
	l.rowScale = min(1, room/(v1-l.v0+1))
	l.rows = int((v1-l.v0)*l.rowScale) + 2
	l.binScale = min(binsInReach, room/float64(l.rows)/(u1-l.u0+1))
	l.bins = int((u1-l.u0)*l.binScale) + 1
	parallel.Must(memory.Fit(team.Budget, &l.starts, (l.rows+4)*l.bins+2, purpose))
	clear(l.starts)
	counts, next := l.starts[2:], l.starts[1:]
	for k := range points {
		counts[l.row(points[k].v)*l.bins+l.bin(points[k].u)]++
	}
	var sum int32
	for cell, count := range counts {
		sum += count
		counts[cell] = sum
	}
	for k := range points {
		p := &points[k]
		at := &next[l.row(p.v)*l.bins+l.bin(p.u)]
		l.points[*at] = *p
		*at++
	}
}

// candidates is a list of pairs of places in two layers. Listing them first,
// and testing them in one flat loop, avoids a mispredicted branch for each row.
type candidates struct {
	list  [batch + 4]uint64
	count int
}

const batch = 512

// scanner is one worker's search.
type scanner struct {
	team       *parallel.Team
	poll       func() error
	squares    []float64
	kinds      int
	unsorted   []point
	own, above layer
	waiting    candidates
	pairs      [][2]int32
	tested     int
}

// scan finds the pairs within the own layer, and between it and the one above.
func (s *scanner) scan() {
	own, above, before := &s.own, &s.above, len(s.pairs)
	for i := range own.points {
		p := &own.points[i]
		row := own.row(p.v) * own.bins
		low, high := row+own.bin(p.u-1), row+own.bin(p.u+1)+1
		s.offer(own, i, int32(i+1), own.starts[high], before)
		s.offer(own, i, own.starts[low+own.bins], own.starts[high+own.bins], before)
	}
	s.test(own, before)
	for i := range own.points {
		p := &own.points[i]
		row := above.row(p.v) * above.bins
		low, high := row+above.bin(p.u-1), row+above.bin(p.u+1)+1
		s.offer(above, i, above.starts[low-above.bins], above.starts[high-above.bins], before)
		s.offer(above, i, above.starts[low], above.starts[high], before)
		s.offer(above, i, above.starts[low+above.bins], above.starts[high+above.bins], before)
	}
	s.test(above, before)
}

func (s *scanner) offer(other *layer, i int, begin, end int32, before int) {
	w := &s.waiting
	for pair := uint64(i)<<32 | uint64(begin); ; pair, begin = pair+4, begin+4 {
		if w.count > batch-4 {
			s.test(other, before)
		}
		four := w.list[w.count : w.count+4]
		four[0], four[1], four[2], four[3] = pair, pair+1, pair+2, pair+3
		if w.count += int(min(end-begin, 4)); end-begin <= 4 {
			return
		}
	}
}

func (s *scanner) test(other *layer, before int) {
	const mostBonds = 1000
	own, others, list, kept := s.own.points, other.points, s.waiting.list[:s.waiting.count], 0
	squares, kinds := s.squares, s.kinds
	for _, pair := range list {
		p, q := &own[pair>>32], &others[uint32(pair)]
		x, y, z := p.at[0]-q.at[0], p.at[1]-q.at[1], p.at[2]-q.at[2]
		list[kept] = pair
		// The sign bit stands in for a branch.
		kept += int(^math.Float64bits(squares[int(p.kind)*kinds+int(q.kind)]-(x*x+y*y+z*z)) >> 63)
	}
	parallel.Grow(s.team, &s.pairs, kept, purpose)
	for _, pair := range list[:kept] {
		if p, q := &own[pair>>32], &others[uint32(pair)]; p.ghosts&q.ghosts == 0 {
			s.pairs = append(s.pairs, [2]int32{min(p.atom, q.atom), max(p.atom, q.atom)})
		}
	}
	if kept > 0 && len(s.pairs)-before > mostBonds*(int(list[0]>>32)+batch) {
		p := &own[list[0]>>32]
		parallel.Must(fault.Invalid("atoms near (%.6g, %.6g, %.6g) have over %d bonds each: they overlap, or lengths are not in ångströms",
			p.at[0], p.at[1], p.at[2], mostBonds))
	}
	if s.tested++; s.tested%1024 == 0 {
		parallel.Must(s.poll())
	}
	s.waiting.count = 0
}
