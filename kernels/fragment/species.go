package fragment

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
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

// share gives each thread a range of the fragments, and runs body on batches of their atoms. Every thread
// reads all the labels, and so sums over atoms in one order. An atom whose label is under 0 is left out.
func share(team *parallel.Team, labels []int32, fragments int, body func(atoms []int32)) {
	const batch = 1024
	team.Each(fragments, fragments/min(team.Threads(), len(labels)/grain+1, 8)+1, func(_, begin, end int) {
		atoms := make([]int32, min(batch, len(labels)))
		for first := 0; first < len(labels); first += batch {
			count := 0
			for k, f := range labels[first:min(first+batch, len(labels))] {
				// A sign bit stands in for a branch, which scattered labels would defeat.
				atoms[count] = int32(first + k)
				count += int((uint64(uint32(f-int32(begin))) - uint64(end-begin)) >> 63)
			}
			body(atoms[:count])
		}
	})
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
	share(team, labels, count, func(atoms []int32) {
		for _, i := range atoms {
			counts[int(labels[i])*width+kindOf[elements[i]]]++
		}
	})
	tasks := make([]census, (count+grain-1)/grain)
	team.Each(count, grain, func(_, begin, end int) {
		tasks[begin/grain].take(counts[begin*width:end*width], speciesOf[begin:end])
	})
	var species []Species
	spelling, numbers := newSpelling(kinds), map[string]int32{}
	for k := range tasks {
		for _, entry := range tasks[k].entries {
			number, known := numbers[keyOf(entry.composition)]
			if !known {
				number, species = int32(len(species)), append(species, spelling.species(entry.composition))
			}
			if !known && k+1 < len(tasks) {
				numbers[keyOf(entry.composition)] = number
			}
			species[number].Count += entry.count
			tasks[k].numbers = append(tasks[k].numbers, number)
		}
	}
	for k := range tasks {
		entries := speciesOf[k*grain : min((k+1)*grain, count)]
		for f, entry := range entries {
			entries[f] = tasks[k].numbers[entry]
		}
	}
	return sortSpecies(species, speciesOf), speciesOf
}

// census is the distinct compositions of some fragments, and the number of each among all species.
type census struct {
	entries []censusEntry
	numbers []int32
}

type censusEntry struct {
	composition []int32
	count       int
}

func keyOf(composition []int32) string {
	return unsafe.String((*byte)(unsafe.Pointer(&composition[0])), 4*len(composition))
}

// take counts the compositions of some fragments, and gives the entry of each.
func (c *census) take(compositions, entryOf []int32) {
	width, known := len(compositions)/len(entryOf), map[string]int32{}
	// recent spares the map for the common formulas. A slot has an entry, from 1.
	var recent [1024]int32
	for f := range entryOf {
		composition, hash := compositions[f*width:][:width], uint32(0)
		for _, atoms := range composition {
			hash = (hash + uint32(atoms)) * 0x9e3779b1
		}
		slot := &recent[hash>>22]
		if *slot == 0 || !slices.Equal(composition, c.entries[*slot-1].composition) {
			if *slot = known[keyOf(composition)]; *slot == 0 {
				c.entries = append(c.entries, censusEntry{composition: composition})
				*slot = int32(len(c.entries))
				known[keyOf(composition)] = *slot
			}
		}
		entryOf[f] = *slot - 1
		c.entries[*slot-1].count++
	}
}

// sortSpecies returns distinct species commonest first, and renumbers those of the fragments.
func sortSpecies(species []Species, speciesOf []int32) []Species {
	order, places := make([]int32, len(species)), make([]int32, len(species))
	for number := range order {
		order[number] = int32(number)
	}
	slices.SortFunc(order, func(a, b int32) int { return commonestFirst(species[a], species[b]) })
	sorted := make([]Species, len(species))
	for place, number := range order {
		sorted[place], places[number] = species[number], int32(place)
	}
	for f, number := range speciesOf {
		speciesOf[f] = places[number]
	}
	return sorted
}

func commonestFirst(a, b Species) int {
	if a.Count != b.Count { // apart, since cmp.Or would compare the names too
		return b.Count - a.Count
	}
	return cmp.Or(strings.Compare(a.Formula, b.Formula), strings.Compare(a.SMILES, b.SMILES))
}

// spelling writes the formulas of some elements in Hill order.
type spelling struct {
	kinds []molecule.Element
	// alphabetical orders the kinds for a formula with no carbon, and organic for one with some.
	alphabetical, organic []int
}

const hydrogen, carbon = 1, 6

func newSpelling(kinds []molecule.Element) spelling {
	s := spelling{kinds: kinds, alphabetical: make([]int, len(kinds))}
	for kind := range kinds {
		s.alphabetical[kind] = kind
	}
	slices.SortFunc(s.alphabetical, func(a, b int) int { return strings.Compare(kinds[a].String(), kinds[b].String()) })
	priority := func(kind int) int { return slices.Index([]molecule.Element{hydrogen, carbon}, kinds[kind]) }
	s.organic = slices.Clone(s.alphabetical)
	slices.SortStableFunc(s.organic, func(a, b int) int { return priority(b) - priority(a) })
	return s
}

// species returns that with so many atoms of each kind.
func (p spelling) species(composition []int32) (s Species) {
	order := p.alphabetical
	for kind, count := range composition {
		s.Atoms, s.Mass = s.Atoms+int(count), s.Mass+float64(count)*p.kinds[kind].Mass()
		if count > 0 && p.kinds[kind] == carbon {
			order = p.organic
		}
	}
	formula := make([]byte, 0, 32)
	for _, kind := range order {
		if composition[kind] > 0 {
			formula = append(formula, p.kinds[kind].String()...)
		}
		if composition[kind] > 1 {
			formula = strconv.AppendInt(formula, int64(composition[kind]), 10)
		}
	}
	s.Formula = string(formula)
	return s
}
