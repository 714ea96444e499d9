package fragment

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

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

// event is one reaction of some molecules.
type event struct {
	// sides has the reactants and the products, and texts their sums.
	sides [2][]Species
	texts [2]string
	// atoms is a hash of the ids of the atoms that take part.
	atoms uint64
}

// findEvents links each old fragment to the new ones that have its atoms. A component of that graph
// is a reaction if it is balanced, and has over two fragments, or two that are different isomers.
func (s *step) findEvents(last, now *molecules) (events []event) {
	team, olds := s.team, int32(len(last.speciesOf))
	heirs, followed := parallel.Make[int32](team, int(olds), purpose), parallel.Make[int32](team, int(olds), purpose)
	hashes := parallel.Make[uint64](team, int(olds), purpose)
	var edges [][2]int32
	for i, place := range s.places {
		if place < 0 {
			continue
		}
		old, heir := last.labels[i], olds+now.labels[place]
		if followed[old]++; heirs[old] != heir {
			parallel.Grow(team, &edges, 1, purpose)
			edges, heirs[old] = append(edges, [2]int32{old, heir}), heir
		}
		id := uint64(i)
		if s.last.ids != nil {
			id = uint64(s.last.ids[i])
		}
		id = (id + 1) * 0x9e3779b97f4a7c15
		hashes[old] += id ^ id>>29
	}
	groups := components.Find(team, int(olds)+len(now.speciesOf), edges)
	sizes := parallel.Make[int32](team, groups.Count, purpose)
	changed := parallel.Make[bool](team, groups.Count, purpose)
	for _, group := range groups.Labels {
		sizes[group]++
		changed[group] = sizes[group] > 2
	}
	for k := 0; last.isomers != nil && now.isomers != nil && k < len(edges); k++ {
		if old, heir := edges[k][0], edges[k][1]-olds; last.isomers[old] != now.isomers[heir] {
			changed[groups.Labels[old]] = true
		}
	}
	var members []uint64
	for f, group := range groups.Labels {
		if changed[group] {
			parallel.Grow(team, &members, 1, purpose)
			members = append(members, uint64(group)<<32|uint64(f))
		}
	}
	parallel.Must(team.Budget.Check(160*float64(len(members)), "the reactions"))
	for members = parallel.Sorted(team, members); len(members) > 0; {
		var e event
		size, strays := sizes[members[0]>>32], 0 // atoms that came or went
		for _, member := range members[:size] {
			if f := int32(member); f < olds {
				reactant := last.species[last.speciesOf[f]]
				e.sides[0], e.atoms = append(e.sides[0], reactant), e.atoms+hashes[f]
				strays += reactant.Atoms - 2*int(followed[f])
			} else {
				product := now.species[now.speciesOf[f-olds]]
				e.sides[1], strays = append(e.sides[1], product), strays+product.Atoms
			}
		}
		if members = members[size:]; strays == 0 {
			e.texts = [2]string{sum(e.sides[0]), sum(e.sides[1])}
			events = append(events, e)
		}
	}
	return events
}

// tally counts the events of each equation.
func tally(events []event) (found []Reaction) {
	counts := map[[2]string]int{}
	for _, e := range events {
		counts[e.texts]++
	}
	for texts, count := range counts {
		found = append(found, Reaction{texts[0] + arrow + texts[1], count})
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
