package bondorder

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// drawn judges the hydrogens that a molfile implies. They count, unless its bonds are mere connectivity.
type drawn struct {
	*skeleton
	// hasOrders says that the record has multiple bonds, and charges that add up to the total.
	hasOrders bool
	// aromatic is nil, or marks the atoms of bonds that are drawn as aromatic.
	aromatic []bool
}

func (s *skeleton) newDrawn() *drawn {
	const aromatic = 4
	d := &drawn{skeleton: s}
	if s.Drawing == nil {
		return d
	}
	total := 0.0
	for _, charge := range s.AtomCharges {
		total += charge
	}
	for k, order := range s.Drawing.Orders {
		if d.hasOrders = d.hasOrders || order >= 2 && order <= aromatic && int(total) == s.Charge; order != aromatic {
			continue
		}
		if d.aromatic == nil {
			d.aromatic = parallel.Make[bool](s.team, len(s.Elements), purpose)
		}
		d.aromatic[s.Bonds[k][0]], d.aromatic[s.Bonds[k][1]] = true, true
	}
	return d
}

// holdsFor reports whether a molecule has the hydrogens that are implied.
func (d *drawn) holdsFor(atoms []int32) bool {
	switch {
	case d.Drawing == nil || len(d.Bonds) == 0 && len(d.pairs) > 0:
		return false
	case d.hasOrders:
		return !slices.ContainsFunc(atoms, d.lacksItsCharge)
	case slices.ContainsFunc(atoms, d.showsAllHydrogens):
		return false
	case len(atoms) == 1 && d.AtomCharges == nil && isHalogen(d.Elements[atoms[0]]) && len(d.Elements) > 1:
		return !slices.Contains(d.Elements, hydrogen) // a halide whose charge is lost
	}
	return !d.isNetwork(atoms) && !slices.ContainsFunc(atoms, d.looksUnsaturated) &&
		!slices.ContainsFunc(atoms, d.lacksItsCharge) &&
		(d.AtomCharges != nil || d.Charge == 0)
}

// lacksItsCharge is true of an onium or borate centre that is drawn neutral: the record has lost its charges.
func (d *drawn) lacksItsCharge(i int32) bool {
	e := d.Elements[i]
	return d.AtomCharges == nil && (e == nitrogen || e == boron) && len(d.around(i)) == 4
}

// showsAllHydrogens is true of a carbon with hydrogens that nobody would draw for the sake of stereochemistry.
func (d *drawn) showsAllHydrogens(i int32) bool {
	plain := d.count(i, func(j int32) bool { return d.Elements[j] == hydrogen && d.Drawing.Isotopes[j] == 0 })
	return d.Elements[i] == carbon && (plain > 1 || plain == 1 && len(d.around(i)) < 4)
}

// looksUnsaturated is true of an atom that is drawn with room for hydrogens, but has the geometry of a multiple bond.
func (d *drawn) looksUnsaturated(i int32) bool {
	const multiple, planar = 0.915, 0.3
	if d.Positions == nil || d.Drawing.Hydrogens[i] == 0 {
		return false
	}
	return d.Elements[i] == carbon && len(d.around(i)) == 3 && d.pyramid(i) < planar ||
		slices.ContainsFunc(d.around(i), func(to link) bool {
			return d.stretch[to.bond] < multiple &&
				(d.Drawing.Hydrogens[to.atom] > 0 || d.isOxo(i) && d.Elements[to.atom] != boron)
		})
}

// addPyrroleHydrogens finds the NH of rings that are drawn with aromatic bonds, which do not tell it from N.
func (d *drawn) addPyrroleHydrogens() {
	if d.aromatic == nil || !d.hasOrders || d.Hydrogens == nil {
		return
	}
	l := d.matched()
	for i, e := range d.Elements {
		if charge, _ := l.state(int32(i)); e == nitrogen && d.aromatic[i] && charge < 0 &&
			(d.AtomCharges == nil || d.AtomCharges[i] == 0) {
			d.Hydrogens[i]++
		}
	}
}
