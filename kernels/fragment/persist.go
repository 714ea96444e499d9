package fragment

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/components"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// link is a pair of atoms that counts as bonded, or may soon.
type link struct {
	key uint64
	// against is the number of frames in a row that have said otherwise than counts.
	against int32
	counts  bool
}

// settle finds the molecules of the bonds that have lasted.
func (s *step) settle(now *snapshot, pairs [][2]int32) {
	team, last, places, persist := s.team, s.last, s.places, int32(s.options.Persist)
	// A bond to an atom with no history counts at once.
	known := parallel.Make[bool](team, len(now.elements), purpose)
	var old []link
	if places != nil && last.links != nil {
		old = moved(team, last.links, places)
		for _, place := range places {
			if place >= 0 {
				known[place] = true
			}
		}
	}
	keys := parallel.Make[uint64](team, len(pairs), purpose)
	for k, pair := range pairs {
		keys[k] = components.Key(pair)
	}
	keys = slices.Compact(parallel.Sorted(team, keys))
	now.links = parallel.Make[link](team, len(keys), purpose)[:0]
	var lasting [][2]int32
	for len(keys) > 0 || len(old) > 0 {
		var l link
		if len(keys) == 0 || len(old) > 0 && old[0].key <= keys[0] {
			l, old = old[0], old[1:]
		} else {
			l = link{key: keys[0], counts: !known[keys[0]>>32] || !known[uint32(keys[0])]}
		}
		seen := len(keys) > 0 && keys[0] == l.key
		if seen {
			keys = keys[1:]
		}
		if l.against++; seen == l.counts || l.against >= persist {
			l.counts, l.against = seen, 0
		}
		if l.counts || seen {
			parallel.Grow(team, &now.links, 1, purpose)
			now.links = append(now.links, l)
		}
		if l.counts {
			parallel.Grow(team, &lasting, 1, purpose)
			lasting = append(lasting, [2]int32{int32(l.key >> 32), int32(l.key)})
		}
	}
	now.lasting = s.moleculesOf(lasting, now.instant.labels)
}

// moleculesOf classifies the components of some bonds. An atom whose label is under 0 is left out.
func (s *step) moleculesOf(pairs [][2]int32, labels []int32) *molecules {
	found := components.Find(s.team, len(labels), pairs)
	m := &molecules{labels: found.Labels}
	var present [256]bool
	for i, label := range labels {
		if present[s.system.Elements[i]] = true; label < 0 {
			m.labels[i] = -1
		}
	}
	var kinds []molecule.Element
	for e := range molecule.LastElement + 1 {
		if present[e] {
			kinds = append(kinds, e)
		}
	}
	m.species, m.speciesOf = classify(s.team, s.system.Elements, kinds, m.labels, found.Count)
	if s.options.Species != BySMILES {
		return m
	}
	var spans []int32
	if s.system.Positions != nil && s.system.Cell.Periodic != [3]bool{} {
		spans = findSpans(s.team, s.system.Positions, s.cell, pairs, found)
		for _, atom := range s.bonds.Endless {
			spans[m.labels[s.view.originalOf(atom)]] = 1
		}
	}
	m.bonds = newBondSet(s.team, len(labels), pairs)
	s.tellIsomers(m, s.last.orEmpty().lasting, spans)
	return m
}

// moved returns the links whose atoms remain, under their new numbers.
func moved(team *parallel.Team, links []link, places []int32) []link {
	kept, sorted := parallel.Make[link](team, len(links), purpose)[:0], true
	for _, l := range links {
		if i, j := places[l.key>>32], places[uint32(l.key)]; min(i, j) >= 0 {
			l.key = components.Key([2]int32{i, j})
			kept, sorted = append(kept, l), sorted && (len(kept) == 0 || kept[len(kept)-1].key < l.key)
		}
	}
	if !sorted {
		slices.SortFunc(kept, func(a, b link) int { return int(int64(a.key) - int64(b.key)) })
	}
	return kept
}
