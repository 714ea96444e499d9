package bondorder

import (
	"github.com/qmdgraph/qmdgraph/kernels/internal/blossom"
)

// prepare makes what a search by cost needs.
func (l *lewis) prepare() {
	if l.forest != nil {
		return
	}
	pairs := scratch[[2]int32](l.skeleton, len(l.pairs))[:0]
	for _, pair := range l.pairs {
		if l.atoms[pair[0]].slots > 0 && l.atoms[pair[1]].slots > 0 {
			pairs = append(pairs, pair)
		}
	}
	l.conjugated, l.forest = l.group(pairs), blossom.NewForest(l.team, l.linkedSlots(), l.mates)
	l.costs, l.weighed = scratch[costs](l.skeleton, len(l.atoms)), scratch[bool](l.skeleton, int(l.conjugated.count()))
}

// weigh sets the costs of the atoms of a conjugated system.
func (l *lewis) weigh(system int32) {
	const large, asGiven = 2000, 3
	if l.weighed[system] {
		return
	}
	l.weighed[system] = true
	members := l.conjugated.members(system)
	for _, i := range members {
		c := covalent[l.Elements[i]].costs
		if l.Elements[i] == carbon {
			c.shift(l.carbonShift(i, len(members) < large))
		} else {
			l.fitHeteroatom(i, &c)
		}
		if l.count(i, l.seeksYlide) > 0 && l.atoms[i].required > 0 && !l.isOxo(i) &&
			(l.Elements[i] != carbon || !l.inRing(i, 6, 6)) {
			c.anion = 2 // the two charges will cancel
		}
		// Of resonance forms, the one with the charges where the file has them.
		if l.AtomCharges != nil && l.AtomCharges[i] == -1 {
			c.anion -= asGiven
		} else if l.AtomCharges != nil && l.AtomCharges[i] == 1 {
			c.cation -= asGiven
		}
		l.costs[i] = c
	}
}

func (c *costs) shift(by float32) {
	c.anion, c.cation, c.radical = c.anion+by, c.cation+by, c.radical+by
}

// carbonShift keeps charges and radicals out of aromatic rings, and on carbons too bent for two multiple bonds.
func (l *lewis) carbonShift(i int32, findRings bool) float32 {
	if l.degree(i) == 2 {
		switch {
		case l.isBent(i):
			return -1.5
		case len(l.around(i)) == 2 &&
			(l.Positions != nil || l.count(i, func(j int32) bool { return l.atoms[j].required == 2 }) > 0):
			return 0.5
		}
		return -0.7
	}
	if findRings && l.inRing(i, 6, 6) {
		return 1.2
	}
	return 0
}

func (l *lewis) fitHeteroatom(i int32, c *costs) {
	const aromatic, cumulated, besideCation, stableAnion = 1, 1.5, 2, 5
	// A short bond is a sign of a matched slot.
	shortest := float32(1)
	for _, to := range l.around(i) {
		if l.atoms[to.atom].slots > 0 {
			shortest = min(shortest, l.stretch[to.bond])
		}
	}
	sign := min(4*(0.93-shortest), 0.3)
	c.anion, c.cation = c.anion+sign, c.cation-sign
	switch a := &l.atoms[i]; {
	case l.isNitro(i):
		c.cation = -10
	case l.isNOxide(i): // the pair of charges is the usual way to write it, and costs nothing
		c.cation = 1
	case l.isOxo(i) && l.count(i, l.isNOxide) > 0:
		c.anion = -2
	case l.Elements[i] == nitrogen && l.degree(i) == 1 &&
		l.count(i, func(j int32) bool { return l.Elements[j] == nitrogen }) > 0:
		c.anion -= 3 // azides and diazo compounds
	case l.isOxo(i) && l.count(i, func(j int32) bool { return l.Elements[j] == carbon && l.count(j, l.isOxo) > 1 }) > 0:
		c.radical += stableAnion
	case a.slots == 2 && l.degree(i) == 2 && !expands(l.Elements[i]):
		if c.cation += cumulated; l.isBent(i) {
			c.cation += 4 * cumulated
		} else if l.Positions != nil && len(l.around(i)) == 2 { // it is seen to be linear
			c.cation -= 2 * cumulated
		}
	case a.slots > a.required && l.inRing(i, 5, 6):
		c.cation -= aromatic
	}
	if !l.isNitro(i) && l.count(i, func(j int32) bool { return l.isNitro(j) || l.atoms[j].charge > 0 }) > 0 {
		if c.cation += besideCation; l.isOxo(i) {
			c.anion, c.radical = c.anion+0.7, c.radical+stableAnion
		}
	}
}

func (l *lewis) isNOxide(i int32) bool {
	return l.Elements[i] == nitrogen && l.degree(i) == 3 && l.count(i, l.isOxo) == 1
}

// inRing reports whether an atom is in a ring, of a size within bounds, whose atoms all have slots.
func (l *lewis) inRing(i int32, least, most int) bool {
	for _, to := range l.around(i) {
		if l.atoms[to.atom].slots > 0 && l.closesRing(i, to.atom, i, least-2, most-2) {
			return true
		}
	}
	return false
}

// closesRing walks on through a bounded number of atoms, never back, in search of the first.
func (l *lewis) closesRing(first, at, from int32, least, most int) bool {
	for _, to := range l.around(at) {
		switch {
		case to.atom == from || l.atoms[to.atom].slots == 0:
		case to.atom == first:
			if least <= 0 {
				return true
			}
		case most > 0 && l.closesRing(first, to.atom, at, least-1, most-1):
			return true
		}
	}
	return false
}

func (l *lewis) cost(i int32, matched, removed int) float32 {
	return l.costs[i].of(l.electrons(i, matched, removed))
}

// gain is what matching a slot saves, after the atom's earlier ones.
func (l *lewis) gain(slot int32) float32 {
	i := l.owners[slot]
	k := int(slot - l.firstSlot[i])
	return l.cost(i, k, 0) - l.cost(i, k+1, 0)
}
