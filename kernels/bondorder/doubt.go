package bondorder

import (
	"fmt"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// reason is a kind of doubt. Each kind gives one warning.
type reason uint8

const (
	wrongTotal reason = iota
	bridge
	surplusBond
	unsureHydrogens
	unsureProtons
	unequalIons
	oddState
	oddAtom
	oddLength
	oddShape
	reasons
)

// doubt says why the structure may be wrong at some atoms.
type doubt struct {
	reason  reason
	atoms   []int32
	message string
}

// names spells one or two atoms for a message.
func (s *skeleton) names(atoms ...int32) string {
	i, j := atoms[0], atoms[len(atoms)-1]
	if i == j {
		return fmt.Sprintf("atom %d (%v, counting from 1)", i+1, s.Elements[i])
	}
	i, j = min(i, j), max(i, j)
	return fmt.Sprintf("atoms %d and %d (%v and %v, counting from 1)", i+1, j+1, s.Elements[i], s.Elements[j])
}

// report marks the doubtful atoms, and warns of the first few doubts of each kind.
func (s *skeleton) report(r *Result, doubts []doubt) {
	r.DoubtfulAt = parallel.Make[bool](s.team, len(s.Elements), purpose)
	var counts, last [reasons]int
	for _, d := range doubts {
		for _, i := range d.atoms {
			if !r.DoubtfulAt[i] {
				r.DoubtfulAt[i] = true
				r.Doubtful++
			}
		}
		if counts[d.reason]++; counts[d.reason] <= d.reason.mostShown() {
			last[d.reason], r.warnings = len(r.warnings), append(r.warnings, d.message)
		}
	}
	for kind, count := range counts {
		if count > reason(kind).mostShown() {
			r.warnings[last[kind]] += fmt.Sprintf(
				"; there are %d such places in all, which the table atoms marks as doubtful", count)
		}
	}
}

func (r reason) mostShown() int {
	if r == bridge {
		return 4
	}
	return 1
}

func (l *lewis) doubt(why reason, format string, atoms ...int32) {
	d := doubt{reason: why, atoms: slices.Clone(atoms)}
	if l.doubted[why]++; l.doubted[why] <= why.mostShown() {
		d.message = fmt.Sprintf(format, l.names(atoms...))
	}
	parallel.Grow(l.team, &l.doubts, 1, purpose)
	l.doubts = append(l.doubts, d)
}

// check notes the doubts about a structure, and returns the atoms that are radicals or unusual ions.
func (l *lewis) check(r *Result) (unsound []int32) {
	// The bonds of a hot frame are far from their usual lengths, and its radicals are real.
	measured := l.Positions != nil && !l.Reactive
	for i, e := range l.Elements {
		i := int32(i)
		switch charge, unpaired := r.Charges[i], r.UnpairedAt[i]; {
		case l.atoms[i] == atom{}: // a hydrogen or a saturated carbon
			continue
		case isIon(e) && l.degree(i) == 0:
			if l.isOddState(i, int(charge)) {
				unsound = append(unsound, i)
				l.doubt(oddState, fmt.Sprintf("%%s has the odd oxidation state %+d", charge), i)
			}
		case unpaired > 0:
			if unsound = append(unsound, i); unpaired > 1 && !l.Reactive && l.networks == nil {
				l.doubt(oddAtom, "%s has several unpaired electrons, as if it lacked hydrogens", i)
			} else if l.inferred {
				l.doubt(unsureHydrogens, "hydrogens are inferred from the geometry, which leaves a radical at %s", i)
			}
		case e > carbon && l.degree(i) > 2 && l.isOverReduced(i):
			unsound = append(unsound, i)
			l.doubt(oddState, "%s has an odd oxidation state", i)
		case charge != 0 && l.isUnusualIon(r, i):
			if unsound = append(unsound, i); l.isChargeAssumed() || e == hydrogen || charge*charge > 1 {
				l.doubt(oddAtom, fmt.Sprintf("%%s has the unusual charge %+d", charge), i)
			}
		}
		if measured && e == carbon && l.networks == nil && !l.fitsShape(r, i) {
			l.doubt(oddShape, "the angles at %s do not fit its bonds, as if it lacked a hydrogen or a charge", i)
		}
	}
	for k := 0; measured && k < len(l.pairs); k++ {
		if !l.fitsLength(int32(k), r.Orders[k]) {
			l.doubt(oddLength, "the length of the bond between %s does not fit its order", l.pairs[k][0], l.pairs[k][1])
		}
	}
	return unsound
}

// isOddState is true of a metal ion's uncommon charge, unless it is part of a piece of metal.
func (l *lewis) isOddState(i int32, charge int) bool {
	if slices.Contains(oxidationStates(l.Elements[i]), charge) {
		return false
	}
	if charge != 0 {
		return true
	}
	if l.metals == 0 {
		for _, e := range l.Elements {
			if isIon(e) {
				l.metals++
			}
		}
	}
	const cluster = 4
	return l.metals < cluster && l.metals < len(l.Elements) && !l.Reactive
}

// isOverReduced is true of the centre of a nitro, sulfonyl or phosphoryl group that has been forced to take a
// lone pair.
func (l *lewis) isOverReduced(i int32) bool {
	if a := &l.atoms[i]; a.variable {
		return l.count(i, l.isOxo) > 0 && int(a.charge) < cheapest(l.choices(i), 0).charge
	}
	return l.isNitro(i) && l.matched(i) == 0
}

// isUnusualIon is true of a charged atom with an open shell, of a carbanion, and of a doubly charged atom.
func (l *lewis) isUnusualIon(r *Result, i int32) bool {
	charge, e := r.Charges[i], l.Elements[i]
	switch {
	case l.atoms[i].variable:
		return charge < -1 && l.degree(i) < 6
	case e == hydrogen:
		return charge > 0 || len(l.metalContacts) == 0
	case charge < -1:
		return len(l.metalContacts) == 0 || l.degree(i) > 0 // an oxide is usual
	case e == carbon && charge > 0:
		return l.cationPrice(i, -1) != usualCarbocation
	case e == carbon:
		// Cyanide, ylides, cyclopentadienide and the carbanions of strong acids are usual.
		besideCation := l.count(i, func(j int32) bool { return r.Charges[j] > 0 && l.Elements[j] != carbon }) > 0
		isYlide := besideCation && (l.degree(i) == 1 || l.count(i, l.seeksYlide) > 0)
		isCyanide := l.degree(i) == 1 && l.matched(i) == 2 && l.count(i, l.is(nitrogen)) == 1
		isCyclopentadienide := l.count(i, l.is(carbon)) >= 2 && l.inRing(i, 5, 5) && !l.isNearHeteroatom(i)
		return !isYlide && !isCyanide && !isCyclopentadienide && (l.degree(i) < 3 || !l.isUsualAnion(i))
	}
	return l.atoms[i].removed > 0 || charge > 1
}

// isNearHeteroatom reports whether there is one within two bonds of an atom.
func (s *skeleton) isNearHeteroatom(i int32) bool {
	isHetero := func(j int32) bool { return s.Elements[j] > carbon && !isIon(s.Elements[j]) }
	return s.count(i, func(j int32) bool { return isHetero(j) || s.count(j, isHetero) > 0 }) > 0
}

// fitsShape is false of a carbon that is clearly tetrahedral but has a double bond, or clearly bent but has two.
func (l *lewis) fitsShape(r *Result, i int32) bool {
	const tetrahedral, bent, multiple = 0.66, 140, 0.93
	links := l.around(i)
	switch {
	case l.degree(i) != len(links):
	case len(links) == 3 && r.Charges[i] >= 0:
		for _, to := range links {
			if r.Orders[to.bond] == 2 && l.stretch[to.bond] < multiple {
				return true // its length bears the double bond out
			}
		}
		// The atoms of a small cage are as pyramidal as that.
		return l.pyramid(i) < tetrahedral || l.count(i, func(j int32) bool { return l.degree(j) == 3 }) == 3
	case len(links) == 2 && r.Orders[links[0].bond]+r.Orders[links[1].bond] == 4:
		return l.angle(i) > bent
	}
	return true
}

// fitsLength is false of a multiple bond as long as a single one, and of a saturated carbon's as short as a double one.
func (l *lewis) fitsLength(bond, order int32) bool {
	const longestDouble, longestTriple, shortestSingle = 1.04, 0.95, 0.865
	i, j := l.pairs[bond][0], l.pairs[bond][1]
	a, b, stretch := l.Elements[i], l.Elements[j], l.stretch[bond]
	switch {
	case min(a, b) < carbon || max(a, b) > oxygen:
		return true
	case order == 1:
		saturated := a == carbon && l.degree(i) == 4 || b == carbon && l.degree(j) == 4
		return stretch > shortestSingle || !saturated
	case order == 2:
		return stretch < longestDouble || min(a, b) > carbon && stretch < longestDouble+0.03
	}
	return stretch < longestTriple
}
