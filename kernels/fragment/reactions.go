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

// change is the events of one equation between two frames. Its fields are exported to be sent.
type change struct {
	// Sides has the species of the reactants and of the products, each with the count that takes part,
	// and Texts their sums.
	Sides [2][]Species
	Texts [2]string
	// First is the lowest old fragment in any of the Count events.
	First int32
	Count int
	// Events has, for each, a hash of the ids of the atoms that take part. Across ranks, each rank has some.
	Events []uint64
	// undoing counts the events that reverse a recent one.
	undoing int
}

func (c change) equation() string { return c.Texts[0] + arrow + c.Texts[1] }

// term is some molecules of one kind: the species of a product, or as ^species that of a reactant.
type term struct{ kind, count int32 }

// equations sorts events into changes.
type equations struct {
	before, after []Species
	byTerms       map[string]*change
	changes       []*change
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
	found := equations{before: last.species, after: now.species}
	var kinds []int32
	var terms []term
	for _, head := range heads {
		if next[head-1] == 0 {
			continue
		}
		kinds, terms = kinds[:0], terms[:0]
		first, followed, hash := int32(0), 0, uint64(0)
		for f := head - 1; f >= 0; f = next[f] - 1 {
			if f < olds {
				kinds = append(kinds, ^last.speciesOf[f])
				first, followed, hash = f, followed+int(descents[f].followed), hash+descents[f].hash
			} else {
				kinds = append(kinds, now.speciesOf[f-olds])
			}
		}
		slices.Sort(kinds)
		for k, kind := range kinds {
			if k == 0 || kind != kinds[k-1] {
				terms = append(terms, term{kind: kind})
			}
			terms[len(terms)-1].count++
		}
		found.add(first, terms, followed, hash)
	}
	return found.changes
}

// species returns that of a term, with its count, and its side of the equation.
func (e *equations) species(t term) (s Species, side int) {
	if t.kind < 0 {
		s = e.before[^t.kind]
	} else {
		s, side = e.after[t.kind], 1
	}
	s.Count = int(t.count)
	return s, side
}

// add enters an event, unless some of its atoms came or went, and so were not followed. Its terms are sorted,
// and events come in the order of their first old fragments.
func (e *equations) add(first int32, terms []term, followed int, hash uint64) {
	atoms := 0
	for _, t := range terms {
		s, _ := e.species(t)
		atoms += s.Count * s.Atoms
	}
	if atoms != 2*followed {
		return
	}
	key := unsafe.String((*byte)(unsafe.Pointer(&terms[0])), len(terms)*int(unsafe.Sizeof(terms[0])))
	c := e.byTerms[key]
	if c == nil {
		c = &change{First: first}
		for _, t := range terms {
			s, side := e.species(t)
			c.Sides[side] = append(c.Sides[side], s)
		}
		if c.Texts = [2]string{sum(c.Sides[0]), sum(c.Sides[1])}; e.byTerms == nil {
			e.byTerms = map[string]*change{}
		}
		e.byTerms[strings.Clone(key)], e.changes = c, append(e.changes, c)
	}
	c.Count, c.Events = c.Count+1, append(c.Events, hash)
}

// tally returns the reactions of some changes, the commonest first.
func tally(changes []*change) (found []Reaction) {
	for _, c := range changes {
		found = append(found, Reaction{c.equation(), c.Count})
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
	terms := make([]string, len(side))
	for k, s := range side {
		if terms[k] = s.Name(); s.Count > 1 {
			terms[k] = strconv.Itoa(s.Count) + " " + terms[k]
		}
	}
	return strings.Join(terms, " + ")
}
