package fragment

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Species is a formula or a bond graph, and how many fragments have it.
type Species struct {
	// Formula is in Hill order.
	Formula string
	Count   int
	Atoms   int
	Mass    float64
	// SMILES is empty unless it was asked for, and for a huge or endless fragment.
	SMILES string
}

// Name returns the SMILES, or else the formula.
func (s Species) Name() string { return cmp.Or(s.SMILES, s.Formula) }

// describe fills in the species and the fragments, from the labels of a system's atoms.
func (r *Result) describe(team *parallel.Team, s *molecule.System, cell *lattice.Cell, bonds *molecule.Bonds, count int) {
	r.Species, r.speciesOf = classify(team, s.Elements, bonds.Kinds, r.Labels, count)
	r.Fragments = count
	if s.Positions != nil {
		r.centres, r.spans = locate(team, s, cell, bonds, r)
	}
}

// share runs body on a range of the fragments for each thread. Every thread
// reads all the labels, and so sums over atoms in one order.
func share(team *parallel.Team, atoms, fragments int, body func(first int32, count uint32)) {
	team.Each(fragments, fragments/min(team.Threads(), atoms/grain+1, 8)+1, func(_, begin, end int) { body(int32(begin), uint32(end-begin)) })
}

// classify returns the species, commonest first, and that of each fragment. A label under 0 is left out.
func classify(team *parallel.Team, elements, kinds []molecule.Element, labels []int32, count int) ([]Species, []int32) {
	speciesOf, scratch := parallel.Make[int32](team, count, purpose), team.Phase()
	defer scratch.Close()
	var kindOf [256]int
	for kind, e := range kinds {
		kindOf[e] = kind
	}
	width := len(kinds)
	counts := parallel.Make[int32](scratch, count*width, purpose)
	share(team, len(labels), count, func(first int32, own uint32) {
		elements := elements[:len(labels)]
		for i, f := range labels {
			if uint32(f-first) < own {
				counts[int(f)*width+kindOf[elements[i]]]++
			}
		}
	})
	var species []Species
	numbers := map[string]int32{}
	// recent spares the map for the common formulas. A slot has a fragment of one, from 1.
	var recent [256]int32
	for f := range count {
		composition, hash := counts[f*width:][:width], uint32(0)
		for _, atoms := range composition {
			hash = (hash + uint32(atoms)) * 0x9e3779b1
		}
		slot := &recent[hash>>24]
		if other := int(*slot - 1); other >= 0 && slices.Equal(composition, counts[other*width:][:width]) {
			speciesOf[f] = speciesOf[other]
		} else {
			key := unsafe.String((*byte)(unsafe.Pointer(&composition[0])), 4*width)
			number, known := numbers[key]
			if !known {
				number, species = int32(len(species)), append(species, speciesWith(kinds, composition))
				numbers[key] = number
			}
			speciesOf[f], *slot = number, int32(f+1)
		}
		species[speciesOf[f]].Count++
	}
	return sortSpecies(species, speciesOf), speciesOf
}

// sortSpecies returns distinct species commonest first, and renumbers those of the fragments.
func sortSpecies(species []Species, speciesOf []int32) []Species {
	sorted, places := slices.SortedFunc(slices.Values(species), commonestFirst), make([]int32, len(species))
	for number, s := range species {
		place, _ := slices.BinarySearchFunc(sorted, s, commonestFirst)
		places[number] = int32(place)
	}
	for f, number := range speciesOf {
		speciesOf[f] = places[number]
	}
	return sorted
}

func commonestFirst(a, b Species) int {
	return cmp.Or(b.Count-a.Count, strings.Compare(a.Formula, b.Formula), strings.Compare(a.SMILES, b.SMILES))
}

func speciesWith(kinds []molecule.Element, composition []int32) (s Species) {
	const hydrogen, carbon = 1, 6
	var order []int
	for kind, count := range composition {
		if count > 0 {
			order, s.Atoms, s.Mass = append(order, kind), s.Atoms+int(count), s.Mass+float64(count)*kinds[kind].Mass()
		}
	}
	organic := slices.ContainsFunc(order, func(kind int) bool { return kinds[kind] == carbon })
	rank := func(kind int) string {
		switch {
		case organic && kinds[kind] == carbon:
			return "0"
		case organic && kinds[kind] == hydrogen:
			return "1"
		}
		return kinds[kind].String()
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(rank(a), rank(b)) })
	for _, kind := range order {
		if s.Formula += kinds[kind].String(); composition[kind] > 1 {
			s.Formula += strconv.Itoa(int(composition[kind]))
		}
	}
	return s
}
