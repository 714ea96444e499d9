package bondorder

import (
	"slices"
	"sync"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// findHydrogens counts the hydrogens that are not among the atoms, molecule by molecule, unless they are given.
func (s *skeleton) findHydrogens(autoCharge bool) {
	if s.Hydrogens != nil || len(s.Elements) == 0 {
		return
	}
	s.bare = !slices.Contains(s.Elements, hydrogen)
	if s.isPlainlyComplete() {
		return
	}
	molecules, counts := s.findMolecules(), parallel.Make[int32](s.team, len(s.Elements), purpose)
	var lacking, unclear [][]int32
	drawn, anyOnCarbon := s.newDrawn(), s.hasHydrogenOnCarbon(molecules.atoms)
	for m := range molecules.count() {
		switch atoms := molecules.members(m); {
		case !s.Reactive && drawn.holdsFor(atoms):
			for _, i := range atoms {
				counts[i] = min(max(s.Drawing.Hydrogens[i], 0), int32(max(s.room(i), 0)))
			}
		case s.hasHydrogenOnCarbon(atoms):
		case s.isNetwork(atoms):
			s.networks = append(s.networks, atoms)
		case s.Positions == nil || s.Reactive || s.Orders != nil:
		case s.showsGaps(atoms, anyOnCarbon):
			lacking = append(lacking, atoms)
		case !slices.ContainsFunc(atoms, s.is(hydrogen)):
			unclear = append(unclear, atoms)
		}
	}
	if lacking = s.judgeByTheRest(unclear, lacking, counts); lacking != nil || slices.Max(counts) > 0 {
		s.Hydrogens = counts
	}
	if drawn.addPyrroleHydrogens(); lacking != nil {
		s.inferred = true
		s.moveProtons(lacking, s.inferToCharge(lacking), autoCharge)
	}
}

// judgeByTheRest decides on the molecules whose carbons show no gaps, by whether the rest of the file lacks
// hydrogens. It completes water, and adds to lacking those whose hydrogens are to be inferred.
func (s *skeleton) judgeByTheRest(unclear, lacking [][]int32, counts []int32) [][]int32 {
	const largest = 60 // a larger one is a solid, such as carbon nitride
	stripped, metalsAt := lacking != nil || s.PartialBonds, s.metalsAt()
	// An oxygen between metals is an oxide, and so is one on a metal in a file that has its other hydrogens.
	mostMetals := 0
	if s.bare || lacking != nil {
		mostMetals = 1
	}
	isSound := sync.OnceValue(func() bool {
		a := s.attempt(s.Charge)
		return a.isSound()
	})
	for _, atoms := range unclear {
		isWater := len(atoms) == 1 && s.Elements[atoms[0]] == oxygen && metalsAt[atoms[0]] <= mostMetals
		isOrganic := len(atoms) > 3 && slices.ContainsFunc(atoms, s.is(carbon)) &&
			slices.ContainsFunc(atoms, s.isHeteroatom)
		// Three atoms, as in O₃, NO₂ and SO₂, are complete whatever their lengths.
		isLoose := len(atoms) == len(s.Elements) && len(atoms) != 3 && s.Charge == 0 &&
			slices.ContainsFunc(atoms, s.isLooseEnd)
		if isWater && stripped {
			counts[atoms[0]] = 2
		} else if s.bare && len(atoms) <= largest && (isLoose || isOrganic && (stripped || !isSound())) {
			lacking = append(lacking, atoms)
		}
	}
	return lacking
}

// isLooseEnd is true of a nitrogen or an oxygen whose one bond is a single one, as in boric acid or hydrazine.
func (s *skeleton) isLooseEnd(i int32) bool {
	if !s.isHeteroatom(i) || len(s.around(i)) != 1 {
		return false
	}
	switch to := s.around(i)[0]; s.Elements[to.atom] {
	case nitrogen, oxygen:
		return s.stretch[to.bond] > 1
	case carbon:
		return s.Elements[i] == nitrogen && s.stretch[to.bond] > 0.88 || s.stretch[to.bond] > 0.92
	case boron, phosphorus, sulfur:
		return s.stretch[to.bond] > 0.89
	}
	return false
}

// inferToCharge infers the hydrogens of some molecules, and returns the charge that the system then lacks.
// Where that is positive, rings such as pyrylium get a second chance.
func (s *skeleton) inferToCharge(molecules [][]int32) (lacking int) {
	const bonus = 5
	doubts := s.infer(molecules, s.Hydrogens, 0)
	a := s.attempt(s.Charge)
	if a.isSound() {
		s.notes = append(s.notes, doubts...)
		return 0
	}
	natural := a.natural
	if natural < s.Charge {
		first := s.Hydrogens
		s.Hydrogens = parallel.Clone(s.team, first, purpose)
		others := s.infer(molecules, s.Hydrogens, bonus)
		switch other := s.attempt(s.Charge); {
		case other.isSound() && !slices.Equal(first, s.Hydrogens):
			doubts, natural = others, s.Charge
		case natural < other.natural && other.natural <= s.Charge:
			doubts, natural = others, other.natural
		default:
			s.Hydrogens = first
		}
	}
	s.notes = append(s.notes, doubts...)
	return s.Charge - natural
}

// room is how many more bonds an atom can have.
func (s *skeleton) room(i int32) int {
	if s.mayBindCarbon(i) && len(s.around(i)) > 0 {
		return int(mainGroup[s.Elements[i]]) - len(s.around(i))
	}
	return int(covalent[s.Elements[i]].mostBonds) - len(s.around(i))
}

func (s *skeleton) isHeteroatom(i int32) bool {
	return s.Elements[i] == nitrogen || s.Elements[i] == oxygen
}

// metalsAt counts the metal ions in contact with each atom that has any.
func (s *skeleton) metalsAt() map[int32]int {
	counts := map[int32]int{}
	for _, pair := range s.metalContacts {
		counts[pair[1]]++
	}
	return counts
}

// isPlainlyComplete spares the usual input the search: one molecule with hydrogens on carbon, and none implied.
func (s *skeleton) isPlainlyComplete() bool {
	if s.Drawing != nil && slices.Max(s.Drawing.Hydrogens) > 0 {
		return false
	}
	molecules := s.findMolecules()
	return molecules.count() == 1 && s.hasHydrogenOnCarbon(molecules.atoms)
}

func (s *skeleton) hasHydrogenOnCarbon(atoms []int32) bool {
	for _, i := range atoms {
		if links := s.around(i); s.Elements[i] == hydrogen && len(links) > 0 && s.Elements[links[0].atom] == carbon {
			return true
		}
	}
	return false
}

// showsGaps reports whether a molecule's carbons have too few bonds for their shapes. Beside molecules
// that have their hydrogens, one small gap is taken for a radical, such as HOCO.
func (s *skeleton) showsGaps(atoms []int32, othersAreComplete bool) bool {
	const tetrahedral, shortestToHydride, single = 0.55, 0.835, 0.93
	gaps := 0
	for _, i := range atoms {
		switch links := s.around(i); {
		case s.Elements[i] == nitrogen && s.isLooseEnd(i) && s.Elements[links[0].atom] == carbon: // as in urea
			gaps += 2
		case s.Elements[i] != carbon:
		case len(links) == 0:
		case len(links) == 1:
			longest := float32(shortestToHydride) // CO and CN⁻ are shorter, and so are the ends of carbon chains
			if s.Elements[links[0].atom] != oxygen {
				longest += 0.035
			}
			if s.stretch[links[0].bond] > longest &&
				(s.Elements[links[0].atom] <= oxygen || s.stretch[links[0].bond] > single) {
				gaps += 2
			}
		case s.isBent(i) || len(links) == 3 && s.pyramid(i) > tetrahedral:
			gaps++
		}
	}
	return gaps > 1 || gaps == 1 && (!othersAreComplete || len(atoms) > 5)
}
