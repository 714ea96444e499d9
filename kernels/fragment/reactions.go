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

// reactions links each old fragment to the new ones that have its atoms. A
// component of that graph with over two fragments is a reaction, if it is balanced.
func reactions(team *parallel.Team, last, now *snapshot, places []int32) []Reaction {
	olds := int32(len(last.speciesOf))
	heirs, followed := parallel.Make[int32](team, int(olds), purpose), parallel.Make[int32](team, int(olds), purpose)
	var edges [][2]int32
	for i, place := range places {
		if place < 0 {
			continue
		}
		old, heir := last.labels[i], olds+now.labels[place]
		if followed[old]++; heirs[old] != heir {
			parallel.Grow(team, &edges, 1, purpose)
			edges, heirs[old] = append(edges, [2]int32{old, heir}), heir
		}
	}
	groups := components.Find(team, int(olds)+len(now.speciesOf), edges)
	sizes := parallel.Make[int32](team, groups.Count, purpose)
	for _, group := range groups.Labels {
		sizes[group]++
	}
	var members []uint64
	for f, group := range groups.Labels {
		if sizes[group] > 2 {
			parallel.Grow(team, &members, 1, purpose)
			members = append(members, uint64(group)<<32|uint64(f))
		}
	}
	counts := map[string]int{}
	for members = parallel.Sorted(team, members); len(members) > 0; {
		var sides [2][]Species
		size, strays := sizes[members[0]>>32], 0 // atoms that came or went
		for _, member := range members[:size] {
			if f := int32(member); f < olds {
				s := last.species[last.speciesOf[f]]
				sides[0], strays = append(sides[0], s), strays+s.Atoms-2*int(followed[f])
			} else {
				s := now.species[now.speciesOf[f-olds]]
				sides[1], strays = append(sides[1], s), strays+s.Atoms
			}
		}
		if members = members[size:]; strays == 0 {
			counts[sum(sides[0])+" → "+sum(sides[1])]++
		}
	}
	var found []Reaction
	for equation, count := range counts {
		found = append(found, Reaction{equation, count})
	}
	slices.SortFunc(found, func(a, b Reaction) int { return cmp.Or(b.Count-a.Count, strings.Compare(a.Equation, b.Equation)) })
	return found
}

// sum writes one side of an equation.
func sum(side []Species) string {
	slices.SortFunc(side, func(a, b Species) int {
		return cmp.Or(cmp.Compare(b.Mass, a.Mass), strings.Compare(a.Formula, b.Formula))
	})
	var terms []string
	for len(side) > 0 {
		term, count := side[0].Formula, 1
		for count < len(side) && side[count].Formula == term {
			count++
		}
		if count > 1 {
			term = strconv.Itoa(count) + " " + term
		}
		terms, side = append(terms, term), side[count:]
	}
	return strings.Join(terms, " + ")
}
