package bondorder

import (
	"cmp"
	"fmt"
	"slices"
)

// site is an atom that could take or lose a proton, with about the pKa of its acid.
type site struct {
	atom int32
	pKa  float32
}

// moveProtons adds hydrogens to the strongest bases, or takes them from the strongest acids, among the molecules
// whose hydrogens are all inferred, until so much charge is made up. A geometry does not show protons.
func (s *skeleton) moveProtons(inferred [][]int32, lacking int, autoCharge bool) {
	const weakestUsualAcid, weakestUsualBase = 6, 4
	if lacking == 0 {
		return
	}
	l := s.matched()
	assumed := autoCharge || s.isChargeAssumed()
	var sites []site
	for _, atoms := range inferred {
		if slices.ContainsFunc(atoms, s.is(hydrogen)) {
			continue
		}
		for _, i := range atoms {
			if pKa, ok := l.acidity(i); ok && lacking < 0 && (!assumed || pKa <= weakestUsualAcid) {
				sites = append(sites, site{i, pKa})
			} else if pKa, ok := l.basicity(i); ok && lacking > 0 && (!assumed || pKa >= weakestUsualBase) {
				sites = append(sites, site{i, -pKa})
			}
		}
	}
	slices.SortStableFunc(sites, func(a, b site) int { return cmp.Compare(a.pKa, b.pKa) })
	moved := min(max(lacking, -lacking), len(sites))
	for _, taken := range sites[:moved] {
		s.Hydrogens[taken.atom] += int32(cmp.Compare(lacking, 0))
		if moved < len(sites) && sites[moved].pKa-taken.pKa < 2 {
			s.notes = append(s.notes, doubt{unsureProtons, []int32{taken.atom}, fmt.Sprintf(
				"to meet the total charge, a proton is moved at %s, but another atom would do as well",
				s.names(taken.atom))})
		}
	}
}

// acidity returns about the pKa of an atom's hydrogen, and whether it has one that can leave.
func (l *lewis) acidity(i int32) (pKa float32, ok bool) {
	e := l.Elements[i]
	if l.Hydrogens[i] == 0 || e != nitrogen && covalent[e].electrons != 6 {
		return 0, false
	}
	pKa = 16
	if e == nitrogen {
		pKa = 24
	} else if e != oxygen {
		pKa = 10
	}
	for _, to := range l.around(i) {
		switch j := to.atom; {
		case l.atoms[j].variable:
			pKa -= 7 + 3.5*float32(l.count(j, l.isOxo))
		case l.count(j, l.isOxo) > 0 && e != nitrogen:
			pKa -= 12
		case l.matched(j) > 0:
			pKa -= 4 + 2*float32(l.count(j, l.isOxo)) + float32(l.count(j, l.is(nitrogen)))
			if e != nitrogen {
				pKa -= 2
			}
		}
	}
	isAzole := e == nitrogen && l.inRing(i, 5, 5)
	if isAzole && l.count(i, func(j int32) bool { return l.count(j, l.is(nitrogen)) == 2 }) == 2 {
		pKa = 5 // tetrazole
	}
	return pKa, true
}

// basicity returns about the pKa of an atom with one more hydrogen, and whether it can take one.
func (l *lewis) basicity(i int32) (pKa float32, ok bool) {
	if charge, _ := l.state(i); l.Elements[i] != nitrogen || charge != 0 || l.degree(i) < 2 {
		return 0, false
	}
	isAmino := func(j int32) bool { return l.Elements[j] == nitrogen && l.degree(j) == 3 }
	isAcceptor := func(j int32) bool { return l.atoms[j].variable || l.count(j, l.isOxo) > 0 }
	pKa = -4*float32(l.count(i, l.isHeteroatom)) - 10*float32(l.count(i, isAcceptor))
	switch {
	case l.matched(i) == 0:
		return pKa + 10 - 7*float32(l.count(i, func(j int32) bool { return l.matched(j) > 0 })), true
	case l.count(i, func(j int32) bool { return l.Elements[j] == carbon && l.count(j, isAmino) > 0 }) == 0:
		return pKa + 5, true
	case l.inRing(i, 5, 6):
		return pKa + 7, true
	}
	return pKa + 12, true // an amidine or a guanidine
}
