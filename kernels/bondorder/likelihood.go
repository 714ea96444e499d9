package bondorder

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// A misfit is minus the logarithm of a likelihood: of a length or an angle, given the bonds, or of the bonds
// themselves among organic molecules. The widths allow for errors of about 0.03 Å in the positions.

// misfit is that of Student's distribution, whose long tails forgive a strained bond.
func misfit(value, mean, width float64) float64 {
	const freedom = 12
	z := (value - mean) / width
	return (freedom + 1) / 2.0 * math.Log1p(z*z/freedom)
}

// lengths are the usual ones between two elements, in ångströms.
type lengths struct {
	// single is by how many of the two atoms have a multiple bond.
	single                   [3]float64
	aromatic, double, triple float64
}

func usualLengths(a, b molecule.Element) lengths {
	switch [2]molecule.Element{min(a, b), max(a, b)} {
	case [2]molecule.Element{carbon, carbon}:
		return lengths{[3]float64{1.53, 1.505, 1.465}, 1.40, 1.34, 1.20}
	case [2]molecule.Element{carbon, nitrogen}:
		return lengths{[3]float64{1.465, 1.38, 1.39}, 1.355, 1.29, 1.155}
	case [2]molecule.Element{carbon, oxygen}:
		return lengths{[3]float64{1.425, 1.355, 1.355}, 1.36, 1.225, 1.13}
	case [2]molecule.Element{carbon, sulfur}:
		return lengths{[3]float64{1.815, 1.755, 1.755}, 1.72, 1.66, 1.54}
	case [2]molecule.Element{nitrogen, nitrogen}:
		return lengths{[3]float64{1.42, 1.375, 1.39}, 1.345, 1.25, 1.11}
	case [2]molecule.Element{nitrogen, oxygen}:
		return lengths{[3]float64{1.43, 1.40, 1.40}, 1.385, 1.22, 1.06}
	}
	sum := a.Radius() + b.Radius()
	return lengths{[3]float64{sum, sum - 0.04, sum - 0.05}, 0.95 * sum, 0.9 * sum, 0.82 * sum}
}

// usualLength is that of a bond, with the orders as they stand, if it is not aromatic.
func (g *guess) usualLength(bond int32) float64 {
	const perSp = 0.03
	i, j := g.pairs[bond][0], g.pairs[bond][1]
	if g.Elements[i] > g.Elements[j] {
		i, j = j, i
	}
	a, b, edge, usual := &g.sites[i], &g.sites[j], &g.edges[bond], usualLengths(g.Elements[i], g.Elements[j])
	linear := perSp * float64(min(a.pi/2, 1)+min(b.pi/2, 1))
	switch {
	case edge.extra == 2:
		return usual.triple
	case edge.extra == 1 && g.Elements[i] == nitrogen && linear > 0 && min(len(g.around(i)), len(g.around(j))) == 1:
		return usual.triple + perSp // the end of an azide
	case edge.extra == 1 && g.Elements[i] == nitrogen:
		return usual.double
	case edge.extra == 1:
		return usual.double - 1.5*linear
	case g.Elements[i] == nitrogen && a.pi > a.open && g.isOxo(j):
		return 1.27 // N⁺–O⁻
	case g.Elements[j] == nitrogen && len(g.around(j)) == 3 && b.pi > 0 && g.Elements[i] == carbon:
		return 1.46 // a cation has no lone pair to share
	case g.isSaturated(i) && g.Elements[j] != carbon:
		return usual.single[0]
	}
	return usual.single[min(a.pi, 1)+min(b.pi, 1)] - linear
}

func (g *guess) lengthMisfit(bond int32) float64 {
	const width, alternation, localised = 0.047, 0.015, 0.3
	i, j := g.pairs[bond][0], g.pairs[bond][1]
	if g.Elements[i] == hydrogen || g.Elements[j] == hydrogen {
		return 0
	}
	length, usual := g.length(bond), g.usualLength(bond)
	if edge := &g.edges[bond]; edge.flat && !g.isSaturated(i) && !g.isSaturated(j) {
		// A flat ring is most often aromatic, but may be a quinone or an imide.
		aromatic := usualLengths(g.Elements[i], g.Elements[j]).aromatic + alternation*float64(1-2*edge.extra)
		return min(misfit(length, aromatic, width), misfit(length, usual, width)+localised)
	}
	return misfit(length, usual, width)
}

func (g *guess) isSaturated(i int32) bool { return g.Elements[i] == carbon && g.sites[i].pi == 0 }

// bondMisfit depends on the bond's order, and on the multiple bonds that its two atoms have in all.
func (g *guess) bondMisfit(bond int32) float64 {
	const twistWidth, inPlane, rare, smallRing = 9, 0.7, 1.5, 3
	edge, sum := &g.edges[bond], g.lengthMisfit(bond)
	i, j := g.pairs[bond][0], g.pairs[bond][1]
	if len(g.around(i)) == 1 {
		i, j = j, i
	}
	// A group on a ring is seldom =CH₂, and on a ring of five seldom an enol's OH.
	if a := &g.sites[i]; len(g.around(j)) == 1 && a.rings != nil && g.Elements[i] == carbon && a.pi > 0 &&
		(edge.extra == 1 && g.Elements[j] == carbon ||
			edge.extra == 0 && g.Elements[j] == oxygen && a.smallestRing == 5) {
		sum += rare
	}
	if edge.extra == 0 {
		return sum
	}
	if edge.extra == 1 && edge.twist >= 0 {
		sum += misfit(float64(edge.twist), 0, twistWidth) - inPlane
	}
	if edge.smallestRing == 3 || edge.smallestRing == 4 {
		sum += smallRing
	}
	if !edge.flat && !g.isOxo(i) && !g.isOxo(j) {
		sum += rare
	}
	return sum
}

// shapeMisfits returns the misfit of an atom's angles if it has 0, 1 or 2 bonds beyond single ones.
func (g *guess) shapeMisfits(i int32) (misfits [3]float32) {
	const tetrahedral, pyramidWidth, angleWidth, linear, linearWidth = 0.72, 0.115, 4.3, 177, 6
	e, ring := g.Elements[i], g.sites[i].smallestRing
	switch bonds := len(g.around(i)); {
	case bonds == 3 && e == carbon:
		volume := g.pyramid(i)
		return [3]float32{float32(misfit(min(volume, tetrahedral), tetrahedral, pyramidWidth)),
			float32(misfit(volume, 0, pyramidWidth))}
	case bonds == 3:
		return [3]float32{0, float32(misfit(g.pyramid(i), 0, pyramidWidth))}
	case bonds != 2 || e > nitrogen:
		return misfits
	}
	means, width := [2]float64{111.5, 122}, angleWidth
	switch {
	case ring == 3 || ring == 4:
		return [3]float32{0, 0, 20}
	case e == carbon && ring == 5:
		means = [2]float64{103.5, 108.5}
	case e == carbon && ring == 6:
		means[1] = 120.5
	case e == carbon:
		means, width = [2]float64{112, 123.5}, angleWidth+0.5
	case ring == 5:
		means = [2]float64{109.5, 105.5}
	default:
		// An amine has 112°, an amide 124°, and an imine lies between them.
		means, width = [2]float64{118, 117}, 2*angleWidth
		if g.sites[i].rings != nil {
			means, width = [2]float64{123, 117}, angleWidth
		}
	}
	angle := g.angle(i)
	none, one, two := misfit(angle, means[0], width), misfit(angle, means[1], width), misfit(angle, linear, linearWidth)
	// The search adds one bond at a time, so a linear atom must gain by its first.
	return [3]float32{float32(none), float32(min(one, (none+two)/2)), float32(two)}
}

// atomMisfit depends only on the orders of the atom's own bonds.
func (g *guess) atomMisfit(i int32) float64 {
	const cation, oxonium, anion, notNitro, endImine = 4.5, 7, 4, 10, 1
	a, e := &g.sites[i], g.Elements[i]
	sum := float64(a.shape[min(a.pi, 2)])
	switch oxo := g.count(i, g.isOxo); {
	case e == nitrogen && len(g.around(i)) == 3 && oxo >= 2:
		if a.pi == 0 {
			sum += notNitro
		}
	case a.pi > a.open && e != nitrogen:
		sum += oxonium - g.cationBonus
	case a.pi > a.open && (oxo > 0 || a.pi == 2):
	case a.pi > a.open && a.pi > 0:
		sum += cation - g.cationBonus
	case a.complete && a.pi < a.open:
		sum += anion * float64(a.open-a.pi)
	case e == nitrogen && len(g.around(i)) == 1 && a.pi == 1:
		sum += endImine
	}
	return sum
}

// misfitAround sums every term that depends on the order of a bond.
func (g *guess) misfitAround(bond int32) float64 {
	const aromatic = 3
	pair := g.pairs[bond]
	sum := g.bondMisfit(bond)
	for end, i := range pair {
		sum += g.atomMisfit(i)
		for _, to := range g.around(i) {
			if to.bond != bond {
				sum += g.bondMisfit(to.bond)
			}
		}
		for _, number := range g.sites[i].rings {
			counted := end == 1 && slices.Contains(g.sites[pair[0]].rings, number)
			if r := &g.rings[number]; !counted && g.isAromatic(r) {
				sum -= aromatic * r.flatness
			}
		}
	}
	return sum
}

// isMisfit is true of an atom whose geometry fits even the likeliest bonds badly.
func (g *guess) isMisfit(i int32) bool {
	const bad = 6
	a := &g.sites[i]
	return a.shape[a.pi] > bad || slices.ContainsFunc(g.around(i), func(to link) bool {
		return g.edges[to.bond].candidate && g.lengthMisfit(to.bond) > bad
	})
}
