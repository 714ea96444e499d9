package fragment

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/smiles"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/internal/canonical"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// The graphs of a hot frame are often those of no molecule. What is here makes their structures ones that RDKit reads.

// mostValence has the highest valence that toolkits accept of the main-group elements, by atomic number.
var mostValence = map[int32]int32{
	1: 1, 2: 0, 4: 2, 5: 3, 6: 4, 7: 3, 8: 2, 9: 1, 10: 0, 13: 3, 14: 4, 15: 5, 16: 6, 17: 1, 18: 0,
	31: 3, 32: 4, 33: 5, 34: 6, 35: 1, 36: 0, 49: 3, 50: 4, 51: 5, 52: 6, 53: 5, 54: 6, 55: 1,
	82: 4, 83: 5, 84: 6, 85: 5, 86: 0, 87: 1,
}

// isOverfull judges an ion as the atom with as many electrons.
func isOverfull(e molecule.Element, charge, valence int32) bool {
	most, limited := mostValence[int32(e)-charge]
	own, isMainGroup := mostValence[int32(e)]
	switch {
	case !isMainGroup:
		return false
	case e == 1:
		return valence > 1-max(charge, 0) || max(charge, -charge) > 1
	case own >= 5 && e < 35 && -charge > 6-own: // an anion of P, S, As or Se that is past sulfur's group
		return valence > own+charge
	}
	return limited && valence > most
}

// relieve lowers the valences that toolkits refuse, as that of the chlorine in ClO₂ or ClF₃. A multiple bond
// gives up an electron pair to the other atom, and failing that a single bond becomes a contact.
func relieve(g canonical.Graph, s *bondorder.Result) {
	valences := make([]int32, len(g.Elements))
	for k, pair := range g.Pairs {
		valences[pair[0]] += s.Orders[k]
		valences[pair[1]] += s.Orders[k]
	}
	for least := int32(2); least > 0; {
		relieved := false
		for k, pair := range g.Pairs {
			for end, i := range pair {
				j := pair[1-end]
				if s.Orders[k] < least || !isOverfull(g.Elements[i], s.Charges[i], valences[i]) {
					continue
				}
				s.Orders[k], valences[i], valences[j], relieved = s.Orders[k]-1, valences[i]-1, valences[j]-1, true
				if s.Orders[k] > 0 {
					s.Charges[i], s.Charges[j] = s.Charges[i]+1, s.Charges[j]-1
				} else {
					s.UnpairedAt[j]++
				}
			}
		}
		if !relieved {
			least--
		}
	}
}

// ringClosures marks the bonds outside a spanning tree that has as many of the contacts as it can,
// since RDKit takes a contact that closes a ring for a single bond.
func ringClosures(g canonical.Graph, orders []int32) []bool {
	closes, parents := make([]bool, len(g.Pairs)), slices.Repeat([]int32{-1}, len(g.Elements))
	root := func(i int32) int32 {
		for parents[i] >= 0 {
			i = parents[i]
		}
		return i
	}
	for _, contacts := range [...]bool{true, false} {
		for k, pair := range g.Pairs {
			if (orders[k] == 0) != contacts {
				continue
			}
			i, j := root(pair[0]), root(pair[1])
			if closes[k] = i == j; i != j {
				parents[max(i, j)] = min(i, j)
			}
		}
	}
	return closes
}

func smilesOf(g canonical.Graph, structure *bondorder.Result) string {
	s := smiles.Structure{Elements: g.Elements, Pairs: g.Pairs, Orders: structure.Orders, Charges: structure.Charges}
	if !slices.Contains(s.Orders, 0) {
		return s.String()
	}
	s.Closes = ringClosures(g, s.Orders)
	// Toolkits fold a plain hydrogen into its neighbour, even across a contact; but not one with a mass number.
	s.Isotopes = make([]int32, len(g.Elements))
	degrees := degreesOf(g)
	for k, pair := range g.Pairs {
		// RDKit may also take ~ for part of an aromatic ring, which a hydrogen never is.
		isHeavy := g.Elements[pair[0]] != 1 && g.Elements[pair[1]] != 1
		if s.Orders[k] == 0 && (s.Closes[k] || isHeavy && len(g.Pairs) >= len(g.Elements)) {
			s.ListsContacts = true
		}
		for _, i := range pair {
			if g.Elements[i] == 1 && degrees[i] == 1 && s.Orders[k] == 0 && s.Charges[i] >= 0 {
				s.Isotopes[i] = 1
			}
		}
	}
	if s.ListsContacts {
		s.Closes = nil
	}
	return s.String()
}
