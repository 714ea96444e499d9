package tiled

import (
	"maps"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// ghosts is the columns of tiles of other ranks that a Space has met. A rank numbers only those and its own, so that
// none of its arrays grows with the system. Ghosts of lower ranks come before the own columns, and those of higher
// ranks after them; that is all the order that the triangle of a symmetric matrix needs. As fill-in reaches further,
// new ghosts join at the two ends.
type ghosts struct {
	// rowStarts[r] and firstColumns[r] are the first global orbital and column of rank r.
	rowStarts, firstColumns []int
	// global has the global number of each column, and local that of each ghost here.
	global []int32
	local  map[int32]int32
	// used is the columns that stand for something. The others are room.
	used span
	// numbering has the orbitals of the own columns, and of the ghosts whose orbitals are known.
	numbering rows.Numbering
}

func newGhosts(rowStarts []int, rank int) ghosts {
	g := ghosts{rowStarts: rowStarts, firstColumns: []int{0}, local: map[int32]int32{}}
	for r, end := range rowStarts[1:] {
		g.firstColumns = append(g.firstColumns, g.firstColumns[r]+(end-rowStarts[r]+size-1)/size)
	}
	for column := g.firstColumns[rank]; column < g.firstColumns[rank+1]; column++ {
		g.global = append(g.global, int32(column))
	}
	g.used.End = len(g.global)
	return g
}

func (s *Space) ownerOf(global int32) int { return group.Owner(s.firstColumns, int(global)) }

// localColumn returns the number of a global column here, or -1 if it has none.
func (s *Space) localColumn(global int32) int32 {
	if within := int(global) - s.firstColumns[s.group.Rank()]; 0 <= within && within < s.ownColumns() {
		return int32(s.own.Begin + within)
	}
	if column, known := s.local[global]; known {
		return column
	}
	return -1
}

// admit gives numbers to those of some global columns that have none. That may move all the others.
func (s *Space) admit(columns []int32) {
	unknown := map[int32]bool{}
	for _, global := range columns {
		if s.localColumn(global) < 0 {
			unknown[global] = true
		}
	}
	joining := slices.Sorted(maps.Keys(unknown))
	lower, _ := slices.BinarySearch(joining, int32(s.firstColumns[s.group.Rank()]))
	// A little more than is needed spares most later moves.
	room := func(needed, free int) int {
		if needed <= free {
			return 0
		}
		return needed - free + s.side/16
	}
	s.widen(room(lower, s.used.Begin), room(len(joining)-lower, s.side-s.used.End))
	s.used.Begin -= lower
	for k, global := range joining {
		column := s.used.Begin + k
		if k >= lower {
			column = s.used.End + k - lower
		}
		s.global[column], s.local[global] = global, int32(column)
	}
	s.used.End += len(joining) - lower
}

// widen adds empty columns before and after all others, in every matrix.
func (s *Space) widen(before, after int) {
	if before+after == 0 {
		return
	}
	bytesBefore := s.bytes(len(s.workers))
	s.side += before + after
	must(s.team.Budget.Reserve(s.bytes(len(s.workers))-bytesBefore, purpose))
	s.own, s.used = moved(s.own, before), moved(s.used, before)
	s.global, s.columnMoments = padded(s.global, before, after), padded(s.columnMoments, before, after)
	for global := range s.local {
		s.local[global] += int32(before)
	}
	unknown := slices.Repeat([]int32{-1}, max(before, after)*size)
	s.original = slices.Concat(unknown[:before*size], s.original, unknown[:after*size])
	for orbital := range s.numbering.Count() {
		s.place[orbital] += int32(before * size)
	}
	s.fitWorkers()

	stores := map[*store]bool{s.next: true} // a transpose shares its store
	for _, m := range s.matrices {
		stores[m.current] = true
		m.index.widen(before, after)
	}
	for store := range stores {
		store.columns = padded(store.columns, before, after)
		for slot := range store.labels {
			store.labels[slot].row += int32(before)
		}
	}
}

func (x *index) widen(before, after int) {
	x.lists = padded(x.lists, before, after)
	x.starts = slices.Concat(make([]int, before), x.starts, slices.Repeat(x.starts[len(x.starts)-1:], after))
	for k := range x.neighbours {
		x.neighbours[k].Key += 2 * uint32(before)
	}
}

func moved(s span, by int) span { return span{Begin: s.Begin + by, End: s.End + by} }

func padded[T any](list []T, before, after int) []T {
	return slices.Concat(make([]T, before), list, make([]T, after))
}

// numberOrbitals replaces the global numbers in original with local ones, and makes place.
func (s *Space) numberOrbitals() {
	s.numbering = rows.NewNumbering(s.firstRow, s.rows, s.original)
	s.numbering.Localise(s.original, s.original)
	none := s.numbering.Count()
	s.place = make([]int32, none+1)
	for i, orbital := range s.original {
		if s.place[orbital] = int32(i); int(orbital) == none {
			s.original[i] = -1
		}
	}
	s.place[none] = -1
}

// learnColumnsOf finds the tiles of the higher ranks' orbitals in which h has elements that are not negligible.
func (s *Space) learnColumnsOf(h *sparse.Matrix, negligible float64) {
	if s.group == nil {
		return
	}
	unknown, none := map[int32]bool{}, int32(s.numbering.Count())
	var numbers []int32
	for i := range h.Rows {
		columns, values := h.Row(i)
		higher, _ := slices.BinarySearch(columns, int32(s.firstRow+s.rows))
		numbers = append(numbers[:0], columns[higher:]...)
		s.numbering.Localise(numbers, numbers)
		for k, number := range numbers {
			if number == none && math.Abs(values[higher+k]) >= negligible {
				unknown[columns[higher+k]] = true
			}
		}
	}
	s.ask(unknown, s.rowStarts, func(orbital int32) int {
		return int(s.place[int(orbital)-s.firstRow+s.numbering.FirstOwn()]) / size
	})
}

// learnOrbitals finds those of the ghosts in whose rows the matrix has tiles.
func (m *Matrix) learnOrbitals() {
	if m.group == nil {
		return
	}
	unknown := map[int32]bool{}
	for column := m.own.Begin; column < m.own.End; column++ {
		for _, e := range m.index.list(column) {
			if row := e.Key >> 1; m.original[row*size] < 0 {
				unknown[m.global[row]] = true
			}
		}
	}
	m.ask(unknown, m.firstColumns, func(global int32) int { return int(m.localColumn(global)) })
}

// namedColumn is a column of tiles with its orbitals, all by their global numbers.
type namedColumn struct {
	column   int32
	orbitals [size]int32
}

// ask sends questions to the ranks whose ranges have them, and learns the columns that those answer with.
func (s *Space) ask(questions map[int32]bool, starts []int, columnFor func(question int32) int) {
	if !s.group.Any(len(questions) > 0) {
		return
	}
	messages := s.team.Phase()
	defer messages.Close()
	out, answers := make([][]int32, s.group.Size()), make([][]namedColumn, s.group.Size())
	for _, question := range slices.Sorted(maps.Keys(questions)) {
		group.Post(messages, &out[group.Owner(starts, int(question))], question)
	}
	answered := parallel.Make[int32](messages, s.side, purpose) // to which rank, plus 1
	for peer, asked := range group.Exchange(s.group, messages, out) {
		for _, question := range asked {
			if column := columnFor(question); answered[column] != int32(peer+1) {
				answered[column] = int32(peer + 1)
				answer := namedColumn{s.global[column], [size]int32(s.original[column*size:])}
				s.makeGlobal(answer.orbitals[:])
				group.Post(messages, &answers[peer], answer)
			}
		}
	}
	learnt := slices.Concat(group.Exchange(s.group, messages, answers)...)
	columns := make([]int32, len(learnt))
	for k, c := range learnt {
		columns[k] = c.column
	}
	s.admit(columns)
	s.makeGlobal(s.original)
	for _, c := range learnt {
		copy(s.original[s.localColumn(c.column)*size:], c.orbitals[:])
	}
	s.numberOrbitals()
}

func (s *Space) makeGlobal(orbitals []int32) {
	for k, orbital := range orbitals {
		if orbital >= 0 {
			orbitals[k] = s.numbering.Global(orbital)
		}
	}
}
