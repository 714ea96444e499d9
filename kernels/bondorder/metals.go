package bondorder

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/components"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// oxidationStates returns the common ones of a metal or a noble gas, the most usual first.
func oxidationStates(e molecule.Element) []int {
	switch e {
	case 2, 10, 18, 36, 86:
		return []int{0}
	case 54:
		return []int{0, 2, 4, 6, 8}
	case 3, 11, 19, 37, 55, 87, 47:
		return []int{1}
	case 4, 12, 20, 38, 56, 88, 30, 48:
		return []int{2}
	case 13, 21, 31, 39, 57:
		return []int{3}
	case 22, 40, 72, 90:
		return []int{4, 3, 2}
	case 23, 41, 73:
		return []int{3, 2, 4, 5}
	case 24:
		return []int{3, 2, 6, 0}
	case 42, 74, 92:
		return []int{4, 2, 3, 5, 6, 0}
	case 25, 43, 75:
		return []int{2, 1, 3, 4, 5, 6, 7, 0}
	case 26, 27:
		return []int{2, 3, 0}
	case 28, 46, 78:
		return []int{2, 4, 0}
	case 29:
		return []int{1, 2}
	case 44, 76:
		return []int{2, 3, 4, 6, 8, 0}
	case 45, 77:
		return []int{3, 1, 2, 4}
	case 79, 81:
		return []int{1, 3}
	case 49:
		return []int{3, 1}
	case 80:
		return []int{2, 1}
	case 50, 82:
		return []int{2, 4}
	case 51, 83:
		return []int{3, 5}
	}
	return []int{3, 2, 4}
}

// mainGroup has the valence electrons of the metals that bind carbon covalently.
var mainGroup = [256]int8{4: 2, 12: 2, 30: 2, 48: 2, 80: 2, 13: 3, 31: 3, 49: 3, 81: 3, 50: 4, 82: 4, 51: 5, 83: 5}

// oxoState has the highest oxidation state of the elements that form oxo-anions or molecular oxides.
var oxoState = [256]int8{23: 5, 41: 5, 73: 5, 24: 6, 42: 6, 74: 6, 26: 6, 25: 7, 43: 7, 75: 7, 44: 8, 76: 8, 54: 8}

func (s *skeleton) mayBindCarbon(i int32) bool { return mainGroup[s.Elements[i]] > 0 }

// contact is a metal's with another atom.
type contact struct {
	metal, ligand int32
	stretch       float32
}

// sortedContacts lists the contacts by metal, shortest first.
func (s *skeleton) sortedContacts(pairs [][2]int32) []contact {
	contacts := parallel.Make[contact](s.team, len(pairs), purpose)
	for k, pair := range pairs {
		if !isIon(s.Elements[pair[0]]) {
			pair[0], pair[1] = pair[1], pair[0]
		}
		contacts[k] = contact{pair[0], pair[1], s.stretchOf(pair[0], pair[1])}
	}
	slices.SortFunc(contacts, func(a, b contact) int {
		return cmp.Or(int(a.metal-b.metal), cmp.Compare(a.stretch, b.stretch), int(a.ligand-b.ligand))
	})
	return slices.Compact(contacts)
}

// byMetal calls body with the contacts of each metal.
func byMetal(contacts []contact, body func(own []contact)) {
	for len(contacts) > 0 {
		end := 1
		for end < len(contacts) && contacts[end].metal == contacts[0].metal {
			end++
		}
		body(contacts[:end])
		contacts = contacts[end:]
	}
}

// bindMetals takes the covalent bonds out of the metals' contacts, and returns their keys.
func (s *skeleton) bindMetals() (keys []uint64) {
	const longest, mostBonds = 1.15, 6
	if s.metalContacts == nil {
		return nil
	}
	contacts := s.sortedContacts(s.metalContacts)
	// centres counts the metals at a ligand that could bind it, and bound the bonds that each atom has been given.
	centres, bound := parallel.Make[int32](s.team, len(s.Elements), purpose),
		parallel.Make[int](s.team, len(s.Elements), purpose)
	isCovalent := parallel.Make[bool](s.team, len(s.Elements), purpose)
	for _, c := range contacts {
		if s.mayBindCarbon(c.metal) || oxoState[s.Elements[c.metal]] > 0 {
			centres[c.ligand]++
		}
	}
	byMetal(contacts, func(own []contact) {
		isCovalent[own[0].metal] = s.isOrganometal(own, centres) || s.isMolecularHalide(own, centres) ||
			s.isOxoMetal(own, centres)
	})
	s.metalContacts = s.metalContacts[:0]
	for _, c := range contacts {
		pair, e := [2]int32{c.metal, c.ligand}, s.Elements[c.ligand]
		hasRoom := isCovalent[c.ligand] || s.degree(c.ligand)+bound[c.ligand] < valence(e)
		if isCovalent[c.metal] && hasRoom && c.stretch <= longest && bound[c.metal] < mostBonds {
			keys = append(keys, components.Key(pair))
			bound[c.metal]++
			bound[c.ligand]++
		} else if !isIon(e) {
			s.metalContacts = append(s.metalContacts, pair)
		}
	}
	return keys
}

// isOrganometal is true of a main-group metal with a σ bond to carbon: not to the face of a ring, nor in a carbide.
func (s *skeleton) isOrganometal(own []contact, centres []int32) bool {
	const longest = 1.12
	isClose := func(j int32) bool {
		return s.Elements[j] == carbon && slices.ContainsFunc(own, func(c contact) bool {
			return c.ligand == j && c.stretch <= longest
		})
	}
	return s.mayBindCarbon(own[0].metal) && slices.ContainsFunc(own, func(c contact) bool {
		j := c.ligand
		return isClose(j) && s.degree(j) < 4 && s.count(j, isClose) == 0 && (s.degree(j) > 0 || centres[j] == 1)
	})
}

// isMolecularHalide is true of a p-block metal whose ligands are all halogens of its own, as in AlCl₄⁻ and SbF₆⁻.
func (s *skeleton) isMolecularHalide(own []contact, centres []int32) bool {
	return mainGroup[s.Elements[own[0].metal]] > 2 && len(own) > 1 && !slices.ContainsFunc(own, func(c contact) bool {
		return !isHalogen(s.Elements[c.ligand]) || s.degree(c.ligand) > 0 || centres[c.ligand] > 1
	})
}

// isOxoMetal is true of a metal with at most four ligands, of which two or more are oxygens of its own, as in MnO₄⁻.
func (s *skeleton) isOxoMetal(own []contact, centres []int32) bool {
	const longestOxo = 0.88
	oxo := 0
	for _, c := range own {
		short := s.Positions == nil || c.stretch < longestOxo
		if s.Elements[c.ligand] == oxygen && s.degree(c.ligand) == 0 && centres[c.ligand] == 1 && short {
			oxo++
		}
	}
	return oxoState[s.Elements[own[0].metal]] > 0 && oxo >= 2 && len(own) <= 4
}

// metalChoices returns the charges that a metal can have. Each of its bonds takes 1 from its oxidation state.
func (s *skeleton) metalChoices(i int32) (choices []choice) {
	const charged, radical, reduced, oxidised, uncommon = 11, 20, 13, 3, 4
	e, bonds := s.Elements[i], s.degree(i)
	switch {
	case bonds > 0 && s.mayBindCarbon(i):
		for lonePairs := min(int(mainGroup[e])/3, 1); lonePairs >= 0; lonePairs-- {
			charge := int(mainGroup[e]) - bonds - 2*lonePairs
			choices = append(choices, choice{charge: charge, cost: float32(charged*charge*charge + lonePairs)})
			if lonePairs > 0 {
				choices = append(choices,
					choice{charge: charge + 1, removed: 1, cost: float32(radical + charged*(charge+1)*(charge+1))})
			}
		}
	case bonds > 0:
		for below := 3; below >= 0; below-- {
			choices = append(choices, choice{charge: int(oxoState[e]) - below - bonds, cost: float32(reduced * below)})
		}
	default:
		states := oxidationStates(e)
		highest := slices.Max(states)
		if len(states) > 1 {
			highest = min(highest+3, 8)
		}
		for state := range highest + 1 {
			cost := max(reduced*(states[0]-state), oxidised*(state-states[0]))
			if state > 0 && slices.Contains(states, state) {
				cost = oxidised * max(state-states[0], states[0]-state)
			} else if state > 0 {
				cost += uncommon
			}
			choices = append(choices, choice{charge: state, cost: float32(cost)})
		}
	}
	return choices
}

// addDativeBonds adds the contacts in which a ligand has electrons to give.
func (s *skeleton) addDativeBonds(r *Result) {
	const muchNearer = 0.12
	pairs := s.metalContacts
	if s.Drawing != nil {
		pairs = slices.Concat(pairs, s.Drawing.Dative)
	}
	var keys []uint64
	byMetal(s.sortedContacts(pairs), func(own []contact) {
		for _, c := range own {
			j, e := c.ligand, s.Elements[c.ligand]
			// The carbon of a chelating carboxylate is close only because its oxygens are.
			shielded := slices.ContainsFunc(own, func(o contact) bool {
				return o.stretch < c.stretch-muchNearer && s.bondBetween(o.ligand, j) >= 0
			})
			if s.Elements[c.metal].IsMetal() && !shielded && j != c.metal && s.degree(j) < int(covalent[e].shell) &&
				s.bondBetween(j, c.metal) < 0 {
				keys = append(keys, components.Key([2]int32{c.metal, j}))
			}
		}
	})
	keys = slices.Compact(parallel.Sorted(s.team, append(keys, keysOf(s.team, r.Pairs)...)))
	pairs, orders := parallel.Make[[2]int32](s.team, len(keys), purpose),
		parallel.Make[int32](s.team, len(keys), purpose)
	r.Dative = parallel.Make[bool](s.team, len(keys), purpose)
	for k, key := range keys {
		pairs[k], orders[k] = [2]int32{int32(key >> 32), int32(key)}, 1
		if bond := s.bondBetween(pairs[k][0], pairs[k][1]); bond >= 0 {
			orders[k] = r.Orders[bond]
		} else {
			r.Dative[k] = true
		}
	}
	r.Pairs, r.Orders = pairs, orders
}

func keysOf(team *parallel.Team, pairs [][2]int32) []uint64 {
	keys := parallel.Make[uint64](team, len(pairs), purpose)
	for k, pair := range pairs {
		keys[k] = components.Key(pair)
	}
	return keys
}
