package bondorder

import (
	"cmp"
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
	slotGraph                *sparse.Graph
	lacksHydrogens           bool

	// These are made if they are needed.
	molecules, conjugated *groups
	forest                *blossom.Forest
	costs                 []costs
	weighed               []bool
}

func newLewis(s *skeleton) *lewis {
	l := &lewis{skeleton: s, atoms: parallel.Make[atom](s.team, len(s.Elements), purpose)}
	s.team.Each(len(l.atoms), grain, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			l.atoms[i] = l.newAtom(int32(i))
		}
	})
	if l.lacksHydrogens = s.Hydrogens == nil && !slices.Contains(s.Elements, hydrogen); l.lacksHydrogens {
		l.leaveRimsOpen()
	}
	l.firstSlot = parallel.Make[int32](s.team, len(l.atoms)+1, purpose)
	for i, a := range l.atoms {
		l.firstSlot[i+1] = l.firstSlot[i] + int32(a.slots)
	}
	l.linkSlots()
	return l
}

func (l *lewis) newAtom(i int32) atom {
	e, degree := l.Elements[i], int8(l.degree(i))
	c := &covalent[e]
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

// linkSlots joins each slot to all those of the atom's neighbours.
func (l *lewis) linkSlots() {
	slots := int(l.firstSlot[len(l.atoms)])
	g := &sparse.Graph{Offsets: parallel.Make[int64](l.team, slots+1, purpose)}
	l.owners, l.mates, l.slotGraph = parallel.Make[int32](l.team, slots, purpose), parallel.Make[int32](l.team, slots, purpose), g
	l.eachSlot(func(i, slot int32) {
		for _, to := range l.around(i) {
			g.Offsets[slot+1] += int64(l.atoms[to.atom].slots)
		}
		if l.owners[slot], l.mates[slot] = i, blossom.Absent; l.isRequired(slot) {
			l.mates[slot] = blossom.Exposed
		}
	})
	for slot := range slots {
		g.Offsets[slot+1] += g.Offsets[slot]
	}
	g.Indices = parallel.Make[int32](l.team, int(g.Offsets[slots]), purpose)
	l.eachSlot(func(i, slot int32) {
		at := g.Offsets[slot]
		for _, to := range l.around(i) {
			for other := l.firstSlot[to.atom]; other < l.firstSlot[to.atom+1]; other++ {
				g.Indices[at], at = other, at+1
			}
		}
	})
}

func (l *lewis) eachSlot(body func(i, slot int32)) {
	l.team.Each(len(l.atoms), grain, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			for slot := l.firstSlot[i]; slot < l.firstSlot[i+1]; slot++ {
				body(int32(i), slot)
			}
		}
	})
}

func (l *lewis) isRequired(slot int32) bool {
	return slot-l.firstSlot[l.owners[slot]] < int32(l.atoms[l.owners[slot]].required)
}

// match finds the cheapest structure in which every atom has a full shell, whatever its charge.
func (l *lewis) match() {
	l.matchShortest()
	blossom.Maximum(l.team, l.slotGraph, l.mates)
	var wanting []int32
	for slot, mate := range l.mates {
		if l.mates[slot] = max(mate, blossom.Exposed); mate == blossom.Exposed && len(l.slotGraph.Neighbours(slot)) > 0 {
			parallel.Grow(l.team, &wanting, 1, purpose)
			wanting = append(wanting, int32(slot))
		}
	}
	if wanting != nil {
		l.improve(wanting)
	}
}

// matchShortest starts the matching from the geometry. In a large system it takes only bonds
// that are clearly multiple, since a start from noise leaves much for the search to mend.
func (l *lewis) matchShortest() {
	const small, clearlyMultiple, bothSp, inSquare = 1 << 13, 0.895, 0.11, 0.02
	type candidate struct {
		rank float32
		bond int32
	}
	var candidates []candidate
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
			candidates = append(candidates, candidate{rank, int32(k)})
		}
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.rank, b.rank), int(a.bond-b.bond)) })
	for _, c := range candidates {
		for a, b := l.freeSlot(l.pairs[c.bond][0]), l.freeSlot(l.pairs[c.bond][1]); min(a, b) >= 0; {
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

func (l *lewis) findMolecules() *groups {
	if l.molecules == nil {
		l.molecules = l.group(l.pairs)
	}
	return l.molecules
}
