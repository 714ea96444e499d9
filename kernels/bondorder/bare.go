package bondorder

import "github.com/qmdgraph/qmdgraph/internal/parallel"

// isNetwork tells a sheet, a tube or a cage of carbon, perhaps doped, from the heavy atoms of an organic molecule.
func (s *skeleton) isNetwork(atoms []int32) bool {
	const smallestCage, largestDrug = 20, 100
	carbons, inner, ends := 0, 0, 0
	for _, i := range atoms {
		if s.Elements[i] == carbon {
			carbons++
			inner += min(len(s.around(i))/3, 1)
			ends += 1 - min(len(s.around(i))/2, 1)
		}
	}
	// A small flake with heteroatoms, or from a PDB file, is a molecule.
	if len(atoms) < largestDrug && (carbons < len(atoms) || s.PartialBonds) && 4*inner < 3*carbons {
		return false
	}
	return carbons >= smallestCage && 2*inner >= carbons && 20*ends <= carbons && 3*carbons >= 2*len(atoms)
}

// leaveRimsOpen gives an atom on a zigzag rim one slot: its other electron lies in the plane, with none to pair with.
func (l *lewis) leaveRimsOpen() {
	for _, atoms := range l.networks {
		for _, i := range atoms {
			if a := &l.atoms[i]; a.required == 2 && l.count(i, func(j int32) bool { return l.degree(j) < 3 }) == 0 {
				a.slots, a.required = 1, 1
			}
		}
	}
}

// checkWithoutHydrogens refuses a system that must have lost its hydrogens, and has no geometry to show where.
func (l *lewis) checkWithoutHydrogens() {
	molecules := l.findMolecules()
	for m := range molecules.count() {
		atoms, unpaired := molecules.members(m), 0
		if l.isNetwork(atoms) {
			continue
		}
		for _, i := range atoms {
			_, own := l.state(i)
			unpaired += own
		}
		for _, i := range atoms {
			if l.Elements[i] == carbon && len(atoms) > 1 && (unpaired > 1 || l.wantsHydrogen(i)) {
				parallel.Must(l.invalid(i, "seems to lack hydrogens, and there are none; "+
					"add them, or give 3D positions or a hydrogen count for each atom"))
			}
		}
	}
}

// wantsHydrogen is true of a carbon atom that ends a chain, or has two bonds in a small ring.
func (l *lewis) wantsHydrogen(i int32) bool {
	switch links := l.around(i); len(links) {
	case 1:
		return l.Elements[links[0].atom] == carbon
	case 2:
		return l.closesRing(i, links[0].atom, i, 1, 6)
	}
	return false
}
