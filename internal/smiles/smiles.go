// Package smiles spells a Lewis structure as SMILES, by a depth-first walk that numbers the bonds that close rings.
// The spelling is in Kekulé form, and follows the order of the atoms: it is not canonical.
package smiles

import (
	"slices"
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Structure is one or more molecules.
type Structure struct {
	Elements []molecule.Element
	Pairs    [][2]int32
	// An order of 0 is a contact, which takes no valence, and is written as RDKit's "any bond", ~.
	// Hydrogens counts those that are not among the atoms. Isotopes and Dative may be nil.
	Orders, Charges, Hydrogens, Isotopes []int32
	Dative                               []bool
	// Closes is nil, or marks the bonds that are to close the rings. The others must span each molecule.
	Closes []bool
	// ListsContacts writes those as single bonds, and lists them after the SMILES as CXSMILES does: " |Z:0,3|".
	ListsContacts bool
	// Positions gives the stereochemistry, unless it is nil.
	Positions [][3]float64
	// Lift is nil if the positions are in 3D. For a drawing, it has 1 for a wedge from one atom to another,
	// -1 for a hash, and 0 for a bond that is drawn as of unknown stereochemistry.
	Lift map[[2]int32]float64
}

type link struct{ atom, bond int32 }

type writer struct {
	*Structure
	// links has each atom's neighbours, but for the plain hydrogens, which are counted in hydrogens.
	links     [][]link
	hydrogens []int32
	// hidden has a plain hydrogen of each atom, or -1.
	hidden []int32
	// visit is an atom's place in the walk, from 1; parent the atom from which the walk reached it.
	visit, parent []int32
	order         []int32
	// rising is 1 for a bond whose later atom lies above its earlier one, -1 for below, and else 0.
	rising  []int8
	centres []bool
	numbers map[int32]int // of the ring bonds that are open
	used    map[int]bool
	text    strings.Builder
	// bonds counts those that have been written, and contacts has the numbers of those of order 0.
	bonds    int
	contacts []string
}

// String returns the SMILES.
func (s *Structure) String() string {
	n := len(s.Elements)
	w := &writer{
		Structure: s, links: make([][]link, n), hydrogens: make([]int32, n), hidden: slices.Repeat([]int32{-1}, n),
		visit: make([]int32, n), parent: make([]int32, n), rising: make([]int8, len(s.Pairs)), centres: make([]bool, n),
		numbers: map[int32]int{}, used: map[int]bool{},
	}
	copy(w.hydrogens, s.Hydrogens)
	for k, pair := range s.Pairs {
		w.links[pair[0]] = append(w.links[pair[0]], link{pair[1], int32(k)})
		w.links[pair[1]] = append(w.links[pair[1]], link{pair[0], int32(k)})
	}
	w.hideHydrogens()
	for i := range int32(n) {
		if w.visit[i] == 0 {
			w.walk(i)
		}
	}
	if s.Positions != nil {
		w.findStereo()
	}
	if w.write(); s.ListsContacts {
		w.text.WriteString(" |Z:" + strings.Join(w.contacts, ",") + "|")
	}
	return w.text.String()
}

func (w *writer) isotope(i int32) int32 {
	if w.Isotopes == nil {
		return 0
	}
	return w.Isotopes[i]
}

func (w *writer) hideHydrogens() {
	for i := range int32(len(w.Elements)) {
		links := w.links[i]
		if w.Elements[i] != 1 || len(links) != 1 || w.Charges[i] != 0 || w.isotope(i) != 0 ||
			w.Orders[links[0].bond] == 0 {
			continue
		}
		if j := links[0].atom; w.Elements[j] != 1 {
			w.hydrogens[j]++
			w.hidden[j], w.visit[i] = i, -1
			w.links[j] = slices.DeleteFunc(w.links[j], func(to link) bool { return to.atom == i })
		}
	}
}

// walk visits a molecule depth first, with no recursion, since a chain may be long.
func (w *writer) walk(root int32) {
	for stack := [][2]int32{{root, -1}}; len(stack) > 0; {
		i, from := stack[len(stack)-1][0], stack[len(stack)-1][1]
		if stack = stack[:len(stack)-1]; w.visit[i] != 0 {
			continue
		}
		w.order = append(w.order, i)
		w.visit[i], w.parent[i] = int32(len(w.order)), from
		for _, to := range slices.Backward(w.links[i]) {
			if w.Closes == nil || !w.Closes[to.bond] {
				stack = append(stack, [2]int32{to.atom, i})
			}
		}
	}
}

// written returns an atom's neighbours in the order in which SMILES names them: parent, rings, branches.
func (w *writer) written(i int32) (parent, rings, branches []link) {
	for _, to := range w.links[i] {
		switch {
		case to.atom == w.parent[i]:
			parent = append(parent, to)
		case w.parent[to.atom] == i:
			branches = append(branches, to)
		default:
			rings = append(rings, to)
		}
	}
	slices.SortFunc(branches, func(a, b link) int { return int(w.visit[a.atom] - w.visit[b.atom]) })
	return parent, rings, branches
}

func (w *writer) write() {
	var open []int32 // the atoms whose branches are in parentheses that are not yet closed
	last := make([]int32, len(w.Elements))
	for k, i := range w.order {
		parent, rings, branches := w.written(i)
		if len(branches) > 0 {
			last[i] = branches[len(branches)-1].atom
		}
		if parent == nil && k > 0 {
			w.text.WriteByte('.')
		}
		for _, from := range parent {
			if len(open) > 0 && open[len(open)-1] == from.atom {
				open = open[:len(open)-1]
				w.text.WriteByte(')')
			}
			if last[from.atom] != i {
				open = append(open, from.atom)
				w.text.WriteByte('(')
			}
			w.bond(from.atom, from.bond)
			w.count(from.bond)
		}
		w.atom(i, slices.Concat(parent, rings, branches))
		w.rings(i, rings)
	}
}

func (w *writer) rings(i int32, rings []link) {
	var closed []int
	for _, to := range rings {
		number, closes := w.numbers[to.bond]
		if closes {
			closed = append(closed, number)
			w.count(to.bond)
		} else {
			for number = 1; w.used[number]; {
				number++
			}
			w.numbers[to.bond], w.used[number] = number, true
			w.bond(i, to.bond)
		}
		switch digits := strconv.Itoa(number); len(digits) {
		case 1:
			w.text.WriteString(digits)
		case 2:
			w.text.WriteString("%" + digits)
		default:
			w.text.WriteString("%(" + digits + ")")
		}
	}
	for _, number := range closed {
		delete(w.used, number)
	}
}

// count numbers a bond. One that closes a ring counts where it closes.
func (w *writer) count(bond int32) {
	if w.Orders[bond] == 0 {
		w.contacts = append(w.contacts, strconv.Itoa(w.bonds))
	}
	w.bonds++
}

func (w *writer) isDative(bond int32) bool { return w.Dative != nil && w.Dative[bond] }

// bond writes a bond from its earlier atom.
func (w *writer) bond(from, bond int32) {
	switch {
	case w.isDative(bond) && w.Elements[from].IsMetal():
		w.text.WriteString("<-")
	case w.isDative(bond):
		w.text.WriteString("->")
	case w.Orders[bond] == 0 && !w.ListsContacts:
		w.text.WriteByte('~')
	case w.Orders[bond] > 1:
		w.text.WriteByte("=#"[w.Orders[bond]-2])
	case w.rising[bond] != 0:
		w.text.WriteByte(`\ /`[w.rising[bond]+1])
	}
}

// usualValences are those of the elements that need no brackets.
var usualValences = map[molecule.Element][]int32{
	5: {3}, 6: {4}, 7: {3}, 8: {2}, 9: {1}, 15: {3, 5}, 16: {2, 4, 6}, 17: {1}, 35: {1}, 53: {1},
}

func (w *writer) atom(i int32, neighbours []link) {
	var bonds int32
	dative := false
	for _, to := range neighbours {
		bonds, dative = bonds+w.Orders[to.bond], dative || w.isDative(to.bond) || w.Orders[to.bond] == 0
	}
	valences, mark := usualValences[w.Elements[i]], w.chirality(i, neighbours)
	next := slices.IndexFunc(valences, func(valence int32) bool { return valence >= bonds })
	if next >= 0 && valences[next] == bonds+w.hydrogens[i] && w.Charges[i] == 0 && w.isotope(i) == 0 && mark == "" &&
		!dative {
		w.text.WriteString(w.Elements[i].String())
		return
	}
	w.text.WriteByte('[')
	if isotope := w.isotope(i); isotope != 0 {
		w.text.WriteString(strconv.Itoa(int(isotope)))
	}
	w.text.WriteString(w.Elements[i].String() + mark)
	w.text.WriteString(counted("H", w.hydrogens[i]) + counted("+", w.Charges[i]) + counted("-", -w.Charges[i]) + "]")
}

func counted(symbol string, count int32) string {
	switch {
	case count < 1:
		return ""
	case count == 1:
		return symbol
	}
	return symbol + strconv.Itoa(int(count))
}
