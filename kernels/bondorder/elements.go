package bondorder

import "github.com/qmdgraph/qmdgraph/kernels/molecule"

const (
	hydrogen   = 1
	boron      = 5
	carbon     = 6
	nitrogen   = 7
	oxygen     = 8
	phosphorus = 15
	sulfur     = 16
)

// costs rank structures as a chemist does. Any charge costs 9 or more, so that the fewest win;
// then the element counts. A pair of radicals beats a carbanion with a carbocation, and loses to any other ion pair.
type costs struct{ anion, cation, radical float32 }

// chemistry is what is known of an element that forms covalent bonds.
type chemistry struct {
	electrons, shell, mostBonds int8 // shell counts the pairs of a full shell
	costs
}

var covalent = [256]chemistry{
	1: {1, 1, 1, costs{17, 44, 18}},
	5: {3, 3, 4, costs{17, 36, 17}},
	6: {4, 4, 4, costs{16, 40, 18}}, 14: {4, 4, 6, costs{15, 36, 17}}, 32: {4, 4, 6, costs{15, 36, 17}},
	7: {5, 4, 4, costs{12, 11, 18.5}}, 15: {5, 4, 6, costs{13, 11.5, 18}}, 33: {5, 4, 6, costs{13, 11.5, 18}},
	8:  {6, 4, 3, costs{10, 14, 19}},
	16: {6, 4, 6, costs{9.5, 13.5, 18.5}},
	34: {6, 4, 6, costs{9.5, 13.5, 18.5}},
	52: {6, 4, 6, costs{9.5, 13.5, 18.5}},
	9:  {7, 4, 1, costs{9, 30, 22}},
	17: {7, 4, 4, costs{9, 20, 22}},
	35: {7, 4, 6, costs{9, 19, 22}},
	53: {7, 4, 7, costs{9, 18, 22}},
}

func isIon(e molecule.Element) bool { return covalent[e].shell == 0 }

// expands reports whether an element can hold more than an octet.
func expands(e molecule.Element) bool { return e > 10 && !isIon(e) }

// valence is the number of bonds of a neutral atom with a full shell.
func valence(e molecule.Element) int {
	c := &covalent[e]
	return int(min(c.electrons, 2*c.shell-c.electrons))
}

func isHalogen(e molecule.Element) bool { return covalent[e].electrons == 7 }

// of is the cost of an atom with a charge and some unpaired electrons.
func (c costs) of(charge, unpaired int) float32 {
	const radicalIon = 12
	cost := float32(unpaired) * c.radical
	if charge != 0 && unpaired > 0 {
		cost += radicalIon
	}
	if charge < 0 {
		return cost + c.anion + float32(charge*charge-1)*max(c.anion, 9)
	}
	return cost + float32(charge)*c.cation
}
