package bondorder

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/blossom"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// atom is as it would be with single bonds alone and a full shell. Each
// matched slot turns a lone pair into a bond, and so raises the charge by 1.
type atom struct {
	charge, lonePairs int8
	// The first slots are required: the atom is better off with them matched.
	slots, required int8
	// removed counts the electrons that have been taken from its lone pairs.
	removed int8
	// variable marks an ion or a hypervalent centre, which has no slots and a choice of charges.
	variable bool
}

// lewis is a structure in the making.
type lewis struct {
	*skeleton
	atoms []atom
	// firstSlot has an element for each atom and one more.
	firstSlot, owners, mates []int32
	slotGraph                sparse.Graph
	// natural is the charge with every shell full, and charged counts the atoms that have any of it.
	natural, charged int
	// total is the charge to be met.
	total int
	// doubts are those that arise in meeting it.
	doubts  []doubt
	doubted [reasons]int
	// metals counts those atoms, once that is needed.
	metals int
	// filled is the result, while it is being filled in.
	filled *Result

	// These are made if they are needed.
	conjugated *groups
	forest     *blossom.Forest
	costs      []costs
	weighed    []bool
}

func newLewis(s *skeleton) *lewis {
	l := &s.workspace.first
	if l.skeleton != nil {
		l = new(lewis)
	}
	l.skeleton, l.atoms, l.firstSlot = s, scratch[atom](s, len(s.Elements)), scratch[int32](s, len(s.Elements)+1)
	inRanges(s.team, len(l.atoms), l, (*lewis).newAtoms)
	l.leaveRimsOpen()
	for i, a := range l.atoms {
		l.firstSlot[i+1] = l.firstSlot[i] + int32(a.slots)
	}
	slots := int(l.firstSlot[len(l.atoms)])
	l.owners, l.mates = scratch[int32](s, slots), scratch[int32](s, slots)
	inRanges(s.team, len(l.atoms), l, (*lewis).newSlots)
	return l
}

func (l *lewis) newAtoms(begin, end int) {
	for i := begin; i < end; i++ {
		if l.Elements[i] != hydrogen || l.degree(int32(i)) != 1 { // which is all zeros
			l.atoms[i] = l.newAtom(int32(i))
		}
	}
}

func (l *lewis) newSlots(begin, end int) {
	for i := begin; i < end; i++ {
		for k := range l.atoms[i].slots {
			slot := l.firstSlot[i] + int32(k)
			if l.owners[slot], l.mates[slot] = int32(i), blossom.Absent; k < l.atoms[i].required {
				l.mates[slot] = blossom.Exposed
			}
		}
	}
}

func (l *lewis) newAtom(i int32) atom {
	e, degree := l.Elements[i], int8(l.degree(i))
	c := &covalent[e]
	if e == carbon && degree == 4 {
		return atom{}
	}
	if isIon(e) || expands(e) && (degree >= 4 || c.electrons == 7 && degree >= 2) {
		return atom{variable: true, charge: int8(cheapest(l.choices(i), 0).charge)}
	}
	a := atom{lonePairs: max(c.shell-degree, 0)}
	a.charge = c.electrons - degree - 2*a.lonePairs
	highest := int8(1)
	if expands(e) && degree == 3 {
		highest = 2
	}
	if c.electrons < 7 && len(l.around(i)) > 0 {
		a.slots = min(a.lonePairs, highest-a.charge, 2)
	}
	if a.required = min(a.slots, max(-a.charge, 0)); l.isNitro(i) {
		a.required = 1
	}
	return a
}

func (l *lewis) isNitro(i int32) bool {
	return l.Elements[i] == nitrogen && l.degree(i) == 3 && l.count(i, l.isOxo) >= 2
}

// linkedSlots returns the graph that joins each slot to all those of the atom's neighbours.
func (l *lewis) linkedSlots() *sparse.Graph {
	g := &l.slotGraph
	if g.Offsets != nil {
		return g
	}
	g.Offsets = scratch[int64](l.skeleton, len(l.mates)+1)
	inRanges(l.team, len(l.mates), l, (*lewis).countLinks)
	for slot := range l.mates {
		g.Offsets[slot+1] += g.Offsets[slot]
	}
	g.Indices = scratch[int32](l.skeleton, int(g.Offsets[len(l.mates)]))
	inRanges(l.team, len(l.mates), l, (*lewis).listLinks)
	return g
}

func (l *lewis) countLinks(begin, end int) {
	for slot := begin; slot < end; slot++ {
		for _, to := range l.around(l.owners[slot]) {
			l.slotGraph.Offsets[slot+1] += int64(l.atoms[to.atom].slots)
		}
	}
}

func (l *lewis) listLinks(begin, end int) {
	at := l.slotGraph.Offsets[begin]
	for slot := begin; slot < end; slot++ {
		for _, to := range l.around(l.owners[slot]) {
			for other := l.firstSlot[to.atom]; other < l.firstSlot[to.atom+1]; other++ {
				l.slotGraph.Indices[at], at = other, at+1
			}
		}
	}
}

// match finds the cheapest structure in which every atom has a full shell, whatever its charge.
func (l *lewis) match() {
	l.matchShortest()
	// An augmenting path joins two exposed slots, and the shortest bonds seldom leave so many.
	if first := slices.Index(l.mates, blossom.Exposed); first >= 0 &&
		slices.Contains(l.mates[first+1:], blossom.Exposed) {
		blossom.Maximum(l.team, l.linkedSlots(), l.mates)
	}
	wanting := scratch[int32](l.skeleton, min(len(l.mates), fewAtoms))[:0]
	for slot, mate := range l.mates {
		l.mates[slot] = max(mate, blossom.Exposed)
		if mate == blossom.Exposed && len(l.linkedSlots().Neighbours(slot)) > 0 {
			parallel.Grow(l.team, &wanting, 1, purpose)
			wanting = append(wanting, int32(slot))
		}
	}
	if len(wanting) > 0 {
		l.improve(wanting)
	}
}

// matchShortest starts the matching from the geometry. In a large system it takes only bonds
// that are clearly multiple, since a start from noise leaves much for the search to mend.
func (l *lewis) matchShortest() {
	const small, clearlyMultiple, bothSp, inSquare = 1 << 13, 0.895, 0.11, 0.02
	// A candidate is a rank, which sorts as its bits do since it is positive, above a bond.
	candidates := scratch[uint64](l.skeleton, min(len(l.pairs), fewAtoms))[:0]
	for k, pair := range l.pairs {
		shared, rank := min(l.atoms[pair[0]].required, l.atoms[pair[1]].required), l.stretch[k]
		if shared == 2 {
			rank -= bothSp
		}
		if shared > 0 && (rank < clearlyMultiple || len(l.mates) <= small) {
			if l.Positions == nil && l.closesRing(pair[0], pair[1], pair[0], 2, 2) {
				rank += inSquare
			}
			parallel.Grow(l.team, &candidates, 1, purpose)
			candidates = append(candidates, uint64(math.Float32bits(max(rank, 0)))<<32|uint64(k))
		}
	}
	slices.Sort(candidates)
	for _, c := range candidates {
		for a, b := l.freeSlot(l.pairs[uint32(c)][0]), l.freeSlot(l.pairs[uint32(c)][1]); min(a, b) >= 0; {
			l.mates[a], l.mates[b] = b, a
			a, b = l.freeSlot(l.owners[a]), l.freeSlot(l.owners[b])
		}
	}
}

func (l *lewis) slotMates(i int32) []int32 { return l.mates[l.firstSlot[i]:l.firstSlot[i+1]] }

// freeSlot returns an exposed slot of an atom, or -1.
func (l *lewis) freeSlot(i int32) int32 {
	if k := slices.Index(l.slotMates(i), blossom.Exposed); k >= 0 {
		return l.firstSlot[i] + int32(k)
	}
	return -1
}

// matched counts an atom's bonds beyond the single ones.
func (l *lewis) matched(i int32) (count int) {
	for _, mate := range l.slotMates(i) {
		if mate >= 0 {
			count++
		}
	}
	return count
}

// electrons returns the charge and the unpaired electrons that an atom would have.
// By Hund's rule, each lone pair loses one electron before any loses both.
func (l *lewis) electrons(i int32, matched, removed int) (charge, unpaired int) {
	a := &l.atoms[i]
	return int(a.charge) + matched + removed, min(removed, 2*(int(a.lonePairs)-matched)-removed)
}

func (l *lewis) state(i int32) (charge, unpaired int) {
	return l.electrons(i, l.matched(i), int(l.atoms[i].removed))
}
