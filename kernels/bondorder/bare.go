package bondorder

// isNetwork tells a sheet, a tube or a cage of carbon, perhaps doped, from the heavy atoms of an organic molecule.
func (l *lewis) isNetwork(atoms []int32) bool {
	const smallestCage = 20
	carbons, inner, ends := 0, 0, 0
	for _, i := range atoms {
		if l.Elements[i] == carbon {
			carbons++
			inner += min(l.degree(i)/3, 1)
			ends += 1 - min(l.degree(i)/2, 1)
		}
	}
	return carbons >= smallestCage && 2*inner >= carbons && 20*ends <= carbons && 3*carbons >= 2*len(atoms)
}

// leaveRimsOpen gives an atom on a zigzag rim one slot: its other electron lies in the plane, with none to pair with.
func (l *lewis) leaveRimsOpen() {
	molecules := l.findMolecules()
	for m := range molecules.count() {
		if !l.isNetwork(molecules.members(m)) {
			continue
		}
		for _, i := range molecules.members(m) {
			if a := &l.atoms[i]; a.required == 2 && l.count(i, func(j int32) bool { return l.degree(j) < 3 }) == 0 {
				a.slots, a.required = 1, 1
			}
		}
	}
}

// checkWithoutHydrogens refuses a system with no hydrogen that must have lost it.
func (l *lewis) checkWithoutHydrogens() error {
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
				return l.invalid(i, "seems to lack hydrogens, and there are none; add them, or give a hydrogen count for each atom")
			}
		}
	}
	return nil
}

// wantsHydrogen is true of a carbon atom whose bonds are too few for its shape.
func (l *lewis) wantsHydrogen(i int32) bool {
	const triple = 0.87
	switch links := l.around(i); {
	case len(links) == 1 && l.Positions == nil:
		return l.Elements[links[0].atom] == carbon
	case len(links) == 1:
		return l.stretch[links[0].bond] > triple
	case len(links) == 2 && l.Positions == nil:
		return l.closesRing(i, links[0].atom, i, 1, 6)
	}
	return l.isBent(i)
}
