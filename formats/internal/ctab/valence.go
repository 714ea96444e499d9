package ctab

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// marks are what a record says of an atom's electrons.
type marks struct {
	charge int8
	// radical is the format's code: 1 for a singlet, 2 for a doublet and 3 for a triplet.
	radical int8
	// valence is 0 if the usual one holds, and -1 for a valence of 0.
	valence int8
}

// valenceElectrons is for the elements on which a molfile implies hydrogens.
var valenceElectrons = map[molecule.Element]int{
	5: 3, 6: 4, 7: 5, 8: 6, 9: 7, 14: 4, 15: 5, 16: 6, 17: 7, 32: 4, 33: 5, 34: 6, 35: 7, 52: 6, 53: 7,
}

// implied returns the hydrogens that bring an atom, whose bond orders sum to drawn, to its next valence.
func (m marks) implied(e molecule.Element, drawn int) int {
	if m.valence != 0 {
		return min(max(int(m.valence)-drawn, 0), 8)
	}
	electrons, known := valenceElectrons[e]
	if e == 50 && drawn > 2 { // a stannane
		electrons, known = 4, true
	}
	if !known {
		return 0
	}
	electrons -= int(m.charge)
	drawn += [...]int{0, 2, 1, 2}[m.radical]
	valence := min(electrons, 8-electrons)
	for e > 10 && valence < drawn && valence+2 <= electrons {
		valence += 2
	}
	return max(valence-drawn, 0)
}

// finish derives the charges and the implied hydrogens from the marks.
func (r *record) finish() {
	const aromatic = 4
	d, n := r.Drawing, len(r.Elements)
	halves := parallel.Make[int](r.Team, n, "the atoms")
	for k, pair := range r.Bonds {
		half := 2
		if order := int(d.Orders[k]); order == aromatic {
			half = 3
		} else if order == 2 || order == 3 {
			half = 2 * order
		}
		halves[pair[0]] += half
		halves[pair[1]] += half
	}
	d.Hydrogens = parallel.Make[int32](r.Team, n, "the atoms")
	for i, m := range r.marks {
		drawn := halves[i] / 2
		if e := r.Elements[i]; valenceElectrons[e] == 6 && m.charge == 0 && halves[i] == 6 {
			drawn = math.MaxInt8 // as in thiophene, where two aromatic bonds are two single ones
		}
		d.Hydrogens[i] = int32(m.implied(r.Elements[i], drawn))
		r.Charge += int(m.charge)
	}
	r.ChargeGiven = slices.ContainsFunc(r.marks, func(m marks) bool { return m.charge != 0 || m.radical != 0 })
	if r.ChargeGiven {
		r.AtomCharges = parallel.Make[float64](r.Team, n, "the atoms")
		for i, m := range r.marks {
			r.AtomCharges[i] = float64(m.charge)
		}
	}
}
