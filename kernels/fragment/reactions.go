package fragment

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/components"
)

// Reaction is a change of fragments between two frames, and how often it happened.
type Reaction struct {
	// Equation has the heaviest first on each side, as in "C3H6N6O6 → C3H6N4O2 + 2 NO2".
	Equation string
	Count    int
}

const arrow = " → "

// change is the events of one equation between two frames.
type change struct {
	// sides has the reactants and the products, and texts their sums.
	sides [2][]Species
	texts [2]string
	// events has, for each, a hash of the ids of the atoms that take part.
	events []uint64
}

// descent says what became of the atoms of an old fragment.
type descent struct {
	hash uint64
	// followed counts those that are still there, and heir is the new fragment of the last of them, from 1.
	followed, heir int32
}

func hashOf(id uint64) uint64 {
	id = (id + 1) * 0x9e3779b97f4a7c15
	return id ^ id>>29
}

// descend returns the descent of each old fragment, and the edges from those to the new ones, which are numbered
// after them. An edge that joins an unchanged molecule to itself is left out.
func (s *step) descend(last, now *molecules) (descents []descent, edges [][2]int32) {
	olds := int32(len(last.speciesOf))
	descents = parallel.Make[descent](s.team, int(olds), purpose)
	// parents has an old fragment of each new one, from 1.
	parents, ids := parallel.Make[int32](s.team, len(now.speciesOf), purpose), s.last.ids
	for i, place := range s.places {
		if place < 0 {
			continue
		}
		old, heir, id := last.labels[i], now.labels[place], uint64(i)
		if ids != nil {
			id = uint64(ids[i])
		}
		d, parent := &descents[old], parents[heir]
		if d.heir != heir+1 && d.heir|parent != 0 { // it splits, or merges
			parallel.Grow(s.team, &edges, 3, purpose)
			if edges = append(edges, [2]int32{old, olds + heir}); d.heir != 0 {
				edges = append(edges, [2]int32{old, olds + d.heir - 1})
			}
			if parent != 0 {
				edges = append(edges, [2]int32{parent - 1, olds + heir})
			}
		}
		d.hash, d.followed, d.heir, parents[heir] = d.hash+hashOf(id), d.followed+1, heir+1, old+1
	}
	for old := int32(0); last.isomers != nil && now.isomers != nil && old < olds; old++ {
		if heir := descents[old].heir - 1; heir >= 0 && last.isomers[old] != now.isomers[heir] {
			parallel.Grow(s.team, &edges, 1, purpose)
			edges = append(edges, [2]int32{old, olds + heir})
		}
	}
	return descents, edges
}

// findChanges links each old fragment that has changed to the new ones that have its atoms.
// A component of that graph is a reaction if it is balanced.
func (s *step) findChanges(last, now *molecules) []*change {
	descents, edges := s.descend(last, now)
	return s.balanced(last, now, descents, edges)
}

func (s *step) balanced(last, now *molecules, descents []descent, edges [][2]int32) (changes []*change) {
	if edges == nil {
		return nil
	}
	olds := int32(len(descents))
	groups := components.Find(s.team, int(olds)+len(now.speciesOf), edges)
	// Each group's fragments, as a list: heads has its first and next each one's successor, from 1.
	heads := parallel.Make[int32](s.team, groups.Count, purpose)
	next := parallel.Make[int32](s.team, len(groups.Labels), purpose)
	for f, group := range groups.Labels {
		heads[group], next[f] = int32(f+1), heads[group]
	}
	parallel.Must(s.team.Budget.Check(160*float64(len(edges)), "the reactions"))
	byKey := map[string]*change{}
	var kinds []int32 // the species of the products, and as ^species those of the reactants
	for _, head := range heads {
		if next[head-1] == 0 {
			continue
		}
		kinds = kinds[:0]
		hash, strays := uint64(0), 0 // atoms that came or went
		for f := head - 1; f >= 0; f = next[f] - 1 {
			if f < olds {
				kinds, hash = append(kinds, ^last.speciesOf[f]), hash+descents[f].hash
				strays += last.species[last.speciesOf[f]].Atoms - 2*int(descents[f].followed)
			} else {
				kinds, strays = append(kinds, now.speciesOf[f-olds]), strays+now.species[now.speciesOf[f-olds]].Atoms
			}
		}
		if strays != 0 {
			continue
		}
		slices.Sort(kinds)
		key := unsafe.String((*byte)(unsafe.Pointer(&kinds[0])), 4*len(kinds))
		c := byKey[key]
		if c == nil {
			c = newChange(kinds, last.species, now.species)
			byKey[strings.Clone(key)], changes = c, append(changes, c)
		}
		c.events = append(c.events, hash)
	}
	return changes
}

func newChange(kinds []int32, before, after []Species) *change {
	c := new(change)
	for _, kind := range kinds {
		if kind < 0 {
			c.sides[0] = append(c.sides[0], before[^kind])
		} else {
			c.sides[1] = append(c.sides[1], after[kind])
		}
	}
	c.texts = [2]string{sum(c.sides[0]), sum(c.sides[1])}
	return c
}

// tally returns the reactions of some changes, the commonest first.
func tally(changes []*change) (found []Reaction) {
	for _, c := range changes {
		found = append(found, Reaction{c.texts[0] + arrow + c.texts[1], len(c.events)})
	}
	slices.SortFunc(found, func(a, b Reaction) int {
		return cmp.Or(b.Count-a.Count, strings.Compare(a.Equation, b.Equation))
	})
	return found
}

// sum sorts one side of an equation, and writes it.
func sum(side []Species) string {
	slices.SortFunc(side, func(a, b Species) int {
		return cmp.Or(cmp.Compare(b.Mass, a.Mass), strings.Compare(a.Name(), b.Name()))
	})
	var terms []string
	for len(side) > 0 {
		term, count := side[0].Name(), 1
		for count < len(side) && side[count].Name() == term {
			count++
		}
		if count > 1 {
			term = strconv.Itoa(count) + " " + term
		}
		terms, side = append(terms, term), side[count:]
	}
	return strings.Join(terms, " + ")
}
