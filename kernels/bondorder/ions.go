package bondorder

import (
	"fmt"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// What each unit of a whole molecule's charge costs, besides the charges of its atoms. Two radicals cost
// about 16 more than the atoms of an ion pair, so they become a salt only if one of them is a usual ion,
// and in a reactive frame only if both are.
const (
	usualCarbocation = -14
	usualIon         = -4
	otherIon         = 12
	reactiveIon      = 25
	unusualIon       = 30
	// againstFile is the cost of each unit by which a charge differs from the file's.
	againstFile = 60
)

// price is what it costs one molecule to be an ion.
type price struct {
	cation, anion float32
	// natural is its charge when every atom has a full shell.
	natural int
	// stated is the sum of the file's charges on it, if isStated.
	stated   float32
	isStated bool
}

func (p *price) of(charge int) float32 {
	cost := p.cation * float32(charge)
	if charge < 0 {
		cost = p.anion * float32(-charge)
	}
	if p.isStated {
		off := float32(charge) - p.stated
		// Partial charges understate those of ions, so more of the same sign does not contradict them.
		if partial := p.stated != float32(p.target()); partial && p.target() != 0 && off*p.stated > 0 {
			return cost
		}
		cost += againstFile * max(off, -off)
	}
	return cost
}

func (p *price) target() int { return int(math.Round(float64(p.stated))) }

// isOpen is true of a molecule that may well be an ion or a radical.
func (p *price) isOpen() bool { return p.natural != 0 || p.cation < 0 || p.target() != 0 }

// ions decides the charges of whole molecules.
type ions struct {
	*lewis
	prices   []price
	hasMetal bool
}

func (l *lewis) priceIons() *ions {
	x := &ions{lewis: l, prices: parallel.Make[price](l.team, int(l.molecules.count()), purpose)}
	for i, e := range l.Elements {
		x.hasMetal = x.hasMetal || e.IsMetal() && l.degree(int32(i)) == 0
	}
	// A drawing's charges say nothing of the ions that are cut from its metals.
	stated := l.AtomCharges != nil && (l.Drawing == nil || len(l.metalContacts) == 0)
	l.team.Each(len(x.prices), 1024, func(_, begin, end int) {
		for m := begin; m < end; m++ {
			atoms, p := l.molecules.members(int32(m)), &x.prices[m]
			if *p = x.usualPrice(atoms); !stated {
				continue
			}
			sum := 0.0
			for _, i := range atoms {
				// In a PDB file, blank columns may only mean that nobody filled them in.
				sum, p.isStated = sum+l.AtomCharges[i], p.isStated || l.AtomCharges[i] != 0 || !l.PartialBonds
			}
			p.stated = float32(sum)
		}
	})
	return x
}

// areSettled reports whether the natural charges, which add up to the total, are sure to stand.
func (x *ions) areSettled() bool {
	cations, anions := false, false
	for m := range x.prices {
		p := &x.prices[m]
		if p.isStated && p.target() != p.natural {
			return false
		}
		cations, anions = cations || p.natural > 0 && p.cation > 0, anions || p.natural < 0 && p.anion > 0
		if p.natural > 0 && p.cation >= unusualIon || x.Reactive && (cations || anions) {
			return false
		}
	}
	return !cations || !anions
}

// usualPrice goes by a molecule's geometry and by what is chemically usual.
func (x *ions) usualPrice(atoms []int32) price {
	p := price{cation: otherIon, anion: otherIon, natural: x.chargeOf(atoms)}
	if len(atoms) == 1 && isIon(x.Elements[atoms[0]]) {
		return price{natural: p.natural}
	}
	if x.Reactive {
		p.cation, p.anion = reactiveIon, reactiveIon
	}
	heavy, hasCarbon, usualAnion := 0, false, p.natural < 0
	for _, i := range atoms {
		if x.Elements[i] != hydrogen {
			heavy, hasCarbon = heavy+1, hasCarbon || x.Elements[i] == carbon
		}
		if charge, _ := x.state(i); charge < 0 {
			usualAnion = usualAnion && x.isUsualAnion(i)
		}
		p.cation = min(p.cation, x.cationPrice(i, p.natural))
	}
	if heavy <= 3 && !hasCarbon && p.cation > 0 { // NO, NO₂, OH and their like
		p.cation = unusualIon
	}
	if usualAnion {
		p.anion = usualIon
	} else if x.hasMetal {
		p.anion = 0
	}
	return p
}

// isUsualAnion is true of a halide, and of the charged atom of a strong acid's anion.
func (l *lewis) isUsualAnion(i int32) bool {
	const nitrite = 122 // degrees; the radical has 134
	isAcceptor := func(j int32) bool {
		if l.Elements[j] == nitrogen && l.degree(j) == 2 {
			return l.Positions != nil && len(l.around(j)) == 2 && l.angle(j) < nitrite && l.count(j, l.isOxo) == 2
		}
		isCyano := l.degree(j) == 2 && l.count(j, func(k int32) bool {
			return l.Elements[k] == nitrogen && l.degree(k) == 1
		}) > 0
		return l.atoms[j].variable || l.count(j, l.isOxo) >= 2 && l.degree(j) >= 3 || isCyano && !l.Reactive
	}
	return isHalogen(l.Elements[i]) || l.degree(i) >= 4 || l.count(i, isAcceptor) > 0
}

// cationPrice is what an atom makes of its molecule's price as a cation.
func (l *lewis) cationPrice(i int32, natural int) float32 {
	e, a := l.Elements[i], &l.atoms[i]
	charge, _ := l.state(i)
	isAmino := func(j int32) bool { return l.Elements[j] == nitrogen && l.degree(j) == 3 && l.count(j, l.isOxo) == 0 }
	switch {
	case e == carbon:
		// Tropylium, cyclopropenium and trityl would be anions if every atom had a full shell.
		isAryl := func(j int32) bool { return l.Elements[j] == carbon && l.atoms[j].slots > 0 && l.inRing(j, 6, 6) }
		if natural < 0 && a.slots == 1 && !l.Reactive && !l.inRing(i, 5, 6) &&
			(l.inRing(i, 7, 7) || l.inRing(i, 3, 3) || l.count(i, isAryl) == 3) {
			return usualCarbocation
		}
	case natural > 0 && a.charge > 0: // ammonium and its like
		return usualIon
	case natural > 0 && charge > 0 && len(l.around(i)) == 2 && l.Positions != nil && !l.isBent(i):
		return usualIon // nitronium, diazonium
	case natural > 0 && charge > 0 && l.count(i, func(j int32) bool {
		return l.count(j, isAmino) >= 2
	}) > 0 && !l.Reactive:
		return usualIon // amidinium
	case a.slots > a.required && (charge > 0 && natural > 0 || isAmino(i)) && l.inRing(i, 5, 6):
		return usualIon
	case isAmino(i) && l.looksLikeIminium(i):
		return usualIon
	}
	return unusualIon
}

// looksLikeIminium is true of a nitrogen whose bond to a carbon is as short as a double one, but is not an amide's.
func (l *lewis) looksLikeIminium(i int32) bool {
	const double = 0.905
	return !l.Reactive && slices.ContainsFunc(l.around(i), func(to link) bool {
		return l.stretch[to.bond] < double && l.Elements[to.atom] == carbon && l.count(to.atom, l.isOxo) == 0
	})
}

// allot gives each of some molecules a charge, and its parts their choices, so that they meet the total.
// It reports whether it could. Together they now lack so much of it.
func (x *ions) allot(molecules []int32, partsOf func(k int) []part, lacking int) bool {
	parallel.Must(x.team.Budget.Check(400*float64(len(molecules)), purpose))
	wholes := make([]part, len(molecules))
	x.team.Each(len(wholes), 256, func(_, begin, end int) {
		for k := begin; k < end; k++ {
			wholes[k].choices = wholeChoices(partsOf(k), &x.prices[molecules[k]], lacking)
		}
	})
	if slices.ContainsFunc(wholes, func(p part) bool { return p.choices == nil }) || !allot(wholes, x.total) {
		return false
	}
	x.equalise(molecules, wholes)
	for k := range wholes {
		if !allot(partsOf(k), wholes[k].chosen.charge) {
			return false
		}
	}
	return true
}

// wholeChoices returns the cost of each charge that a molecule is at all likely to have.
func wholeChoices(parts []part, p *price, lacking int) (choices []choice) {
	charges := []int{0, p.target(), p.natural + lacking}
	for step := -2; step <= 2; step++ {
		charges = append(charges, step, p.natural+step)
	}
	if len(parts) <= 2 { // a metal has more
		for _, c := range parts[0].choices {
			charges = append(charges, c.charge)
		}
	}
	slices.Sort(charges)
	for _, charge := range slices.Compact(charges) {
		if allot(parts, charge) {
			c := choice{charge: charge, cost: p.of(charge)}
			for k := range parts {
				c.cost += parts[k].chosen.cost
			}
			choices = append(choices, c)
		}
	}
	return choices
}

// equalise gives equal molecules in equal states their mean charge, or doubts them if they have none.
func (x *ions) equalise(molecules []int32, wholes []part) {
	type kind struct {
		graph         uint64
		cation, anion float32
		target        int
	}
	alike, kinds := map[kind][]int{}, []kind(nil)
	for k, m := range molecules {
		if atoms, p := x.molecules.members(m), &x.prices[m]; !isIon(x.Elements[atoms[0]]) || len(atoms) > 1 {
			key := kind{x.fingerprint(atoms), p.cation, p.anion, p.target()}
			if alike[key] = append(alike[key], k); len(alike[key]) == 2 {
				kinds = append(kinds, key)
			}
		}
	}
	for _, key := range kinds {
		class, sum, differ := alike[key], 0, false
		for _, k := range class {
			sum, differ = sum+wholes[k].chosen.charge, differ ||
				wholes[k].chosen.charge != wholes[class[0]].chosen.charge
		}
		if !differ || x.differInShape(molecules, class) {
			continue
		}
		hasMean := slices.ContainsFunc(wholes[class[0]].choices, func(c choice) bool {
			return c.charge*len(class) == sum
		})
		for _, k := range class {
			if first := x.molecules.members(molecules[k])[0]; hasMean {
				wholes[k].chosen.charge = sum / len(class)
			} else if wholes[k].chosen.charge != 0 {
				x.doubts = append(x.doubts, doubt{unequalIons, []int32{first}, fmt.Sprintf(
					"the molecule of %s has the charge %+d, which an equal one could have as well", x.names(first),
					wholes[k].chosen.charge)})
			}
		}
	}
}

// differInShape reports whether the bonds of some equal molecules differ in length, as those of O₂ and O₂²⁻ do.
func (x *ions) differInShape(molecules []int32, class []int) bool {
	const clearly = 0.1
	least, most := float32(math.Inf(1)), float32(0)
	for _, k := range class {
		var sum, count float32
		for _, i := range x.molecules.members(molecules[k]) {
			for _, to := range x.around(i) {
				sum, count = sum+x.stretch[to.bond], count+1
			}
		}
		least, most = min(least, sum/max(count, 1)), max(most, sum/max(count, 1))
	}
	return most-least > clearly && !x.Reactive
}

// fingerprint is the same for equal molecules. It sums a hash of each atom's surroundings, to two bonds away.
func (s *skeleton) fingerprint(atoms []int32) (sum uint64) {
	var hash func(i int32, depth int) uint64
	hash = func(i int32, depth int) uint64 {
		h := uint64(s.Elements[i])<<8 | uint64(s.degree(i))
		for _, to := range s.around(i) {
			if depth > 0 {
				h += hash(to.atom, depth-1)
			}
		}
		h *= 0x9e3779b97f4a7c15
		return (h ^ h>>29) * 0xbf58476d1ce4e5b9
	}
	for _, i := range atoms {
		sum += hash(i, 2)
	}
	return sum
}
