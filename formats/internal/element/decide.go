// Package element decides which element an atom is, for every format, from all that its file says of it.
//
// The evidence counts in this order: the user's types, an element column, a mass, and a label such as a force
// field's type or a PDB file's atom name. A label is read in the light of its residue, its alignment and the other
// labels of its frame. Evidence that disagrees is an error, and so is a label with two likely readings.
package element

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Absent stands for a site that is no atom, such as the charge of a four-site water, until it is taken out.
const Absent = molecule.Element(0)

const hydrogen, carbon = 1, 6

// Evidence is what a file says of an atom. What it does not say is zero.
type Evidence struct {
	// Symbol is from a column of elements, and Number from one of atomic numbers.
	Symbol string
	Number int64
	// Type is a simulation's number for the kind of atom, if Typed.
	Type  int64
	Typed bool
	// Label is a force field's type or an atom's name, and Residue the name of what the atom is part of.
	Label, Residue string
	// Remark is the first word of a comment, which may or may not name the element.
	Remark string
	Mass   float64
	// Flush says that a PDB file's name begins in column 13, which is kept for elements of two letters.
	Flush bool
}

// Rules is what the user and the format add to the evidence.
type Rules struct {
	// Types has the element of type 1, 2 and so on, and Labels that of some labels. Both overrule the file.
	Types  []molecule.Element
	Labels map[string]molecule.Element
	// DefaultsToCarbon says that the program writes C for every type unless it is told otherwise, as LAMMPS does.
	DefaultsToCarbon bool
}

// company is what the atoms of a frame show together.
type company struct {
	// allCarbon says that every symbol is C, and severalTypes that there is more than one type.
	allCarbon, severalTypes bool
	// unitMasses says that every mass is exactly 1, as a placeholder is.
	unitMasses bool
	// inDaltons says that some mass is an atom's in that unit.
	inDaltons bool
	// named says that some label can only be a force field's, and organic that one is of a carbon or its hydrogen.
	named, organic bool
	// aligned says that the names of a PDB file are placed as its specification asks.
	aligned bool
}

func companyOf(all []Evidence) company {
	c, misaligned := company{allCarbon: true, unitMasses: true}, false
	for _, e := range all {
		c.allCarbon, c.unitMasses = c.allCarbon && e.Symbol == "C", c.unitMasses && e.Mass == 1
		c.severalTypes, c.inDaltons = c.severalTypes || e.Type != all[0].Type, c.inDaltons || OfMass(e.Mass) != 0
		name := spell(cmp.Or(e.Label, e.Symbol))
		if name.whole() == 0 && name.light() != 0 {
			c.named = true
			c.organic = c.organic || name.light() == carbon || slices.Contains(onCarbon, name.upper)
		}
		if e.Flush {
			c.aligned, misaligned = true, misaligned || name.heavy() == 0
		}
	}
	c.aligned = c.aligned && !misaligned
	return c
}

// verdict is an element, with a warning if another reading is possible; or else an error.
type verdict struct {
	element molecule.Element
	warning string
	err     error
}

func refusal(format string, args ...any) verdict { return verdict{err: fmt.Errorf(format, args...)} }

const inOrder = "name them in order with types, as in --types C,H,O,N"

// ErrNoTypes is the error of a file that has only the numbers of types.
var ErrNoTypes = errors.New("the file does not say which element each type is; " + inOrder)

// remedy names the flag that settles an atom's element, with a guess.
func (e *Evidence) remedy(guess molecule.Element) string {
	if name := cmp.Or(e.Label, e.Symbol); name != "" && (!e.Typed || e.Label != "") {
		return fmt.Sprintf("say which element it is with types, as in --types %s=%v",
			strings.Trim(quote(name), `"`), cmp.Or(guess, carbon))
	}
	return "the types must be given their elements; " + inOrder
}

func quote(name string) string { return strconv.Quote(name[:min(len(name), 40)]) }

func (r *Rules) decide(e *Evidence, c company) verdict {
	if element, found := r.mapped(e); found {
		return verdict{element: element}
	}
	if e.Typed && r.Types != nil {
		if e.Type < 1 || e.Type > int64(len(r.Types)) {
			return refusal("the type is %d, but types names the elements of 1 to %d", e.Type, len(r.Types))
		}
		return verdict{element: r.Types[e.Type-1]}
	}
	if e.Symbol != "" && r.DefaultsToCarbon && c.allCarbon {
		return r.fromDefaultCarbon(e, c)
	}
	switch {
	case e.Symbol != "" || e.Number != 0:
		return r.fromColumn(e, c)
	case e.Mass > 0 && !c.unitMasses && (e.Mass != 1 || e.Label == ""):
		return r.fromMass(e, c)
	case e.Label != "":
		return r.fromLabel(e, c)
	case spell(e.Remark).whole() != 0:
		return r.fromLabel(&Evidence{Label: e.Remark}, c)
	case e.Mass != 0:
		return refusal("the mass %v does not tell its element; %s", e.Mass, e.remedy(0))
	}
	return verdict{err: ErrNoTypes}
}

// mapped looks an atom up among the user's labels; in another letter case, if only one fits so.
func (r *Rules) mapped(e *Evidence) (element molecule.Element, found bool) {
	if len(r.Labels) == 0 {
		return 0, false
	}
	names := []string{e.Label, e.Remark, e.Symbol}
	if e.Typed {
		names = append(names, strconv.FormatInt(e.Type, 10))
	}
	for _, name := range names {
		if element, found := r.Labels[name]; found {
			return element, true
		}
	}
	fitting := 0
	for label, meant := range r.Labels {
		// Ca is calcium, whatever is said of CA.
		if name := cmp.Or(e.Label, e.Symbol); strings.EqualFold(label, name) && !spell(name).isProper() {
			element, fitting = meant, fitting+1
		}
	}
	return element, fitting == 1
}

// OfSymbol decides an atom of a format, such as SDF, that has nothing but the symbols of elements.
func (r *Rules) OfSymbol(symbol string) (molecule.Element, error) {
	if element, known := molecule.ParseElement(symbol); known {
		return element, nil
	}
	e := &Evidence{Symbol: symbol}
	if element, _ := r.mapped(e); element != Absent {
		return element, nil
	}
	return 0, fmt.Errorf("%s is not an element; %s", quote(symbol), e.remedy(0))
}

// fromDefaultCarbon reads an atom of a frame whose element column may only be the program's default.
func (r *Rules) fromDefaultCarbon(e *Evidence, c company) verdict {
	if e.Mass > 0 && !c.unitMasses || e.Label != "" {
		rest := *e
		rest.Symbol = ""
		if v := r.decide(&rest, c); v.err == nil || e.Mass > 0 && !mayWeigh(carbon, e.Mass) {
			return v
		}
	}
	if c.severalTypes || e.Label != "" {
		return verdict{element: carbon, warning: "every type has the element C, which LAMMPS also writes when it is " +
			"not told the elements; if they are not all carbon, " + inOrder}
	}
	return verdict{element: carbon}
}

// fromColumn reads a column of elements, and checks it against the rest.
func (r *Rules) fromColumn(e *Evidence, c company) (v verdict) {
	numbered, name := molecule.Element(e.Number), spell(e.Symbol)
	switch {
	case e.Number < 0 || e.Number > int64(molecule.LastElement):
		return refusal("%d is not an element; if it is a type, %s", e.Number, inOrder)
	case e.Symbol == "":
		v.element = numbered
	case name.upper == "X":
		return verdict{element: Absent}
	case e.Residue != "" && name.whole() != 0:
		// Some programs copy the first two letters of the name into a PDB file's element column.
		if v.element = name.whole(); isStandard(e.Residue) && name.isForceFields() &&
			strings.HasPrefix(spell(e.Label).upper, name.upper) {
			return refusal("%s of %s has the element %v, which that residue does not hold; %s",
				quote(e.Label), e.Residue, v.element, e.remedy(name.light()))
		}
	case name.whole() != 0 && name.upper != "HO" && !c.named:
		v.element = name.whole()
	case e.Mass > 0 && !c.unitMasses && !name.isProper():
		v = r.fromMass(&Evidence{Label: e.Symbol, Mass: e.Mass}, c)
	default: // the column holds names
		v = r.fromLabel(&Evidence{Label: e.Symbol, Residue: e.Residue}, c)
	}
	switch weighed := OfMass(e.Mass); {
	case v.err != nil:
	case numbered != 0 && numbered != v.element:
		return refusal("%s has the atomic number %d; %s", quote(e.Symbol), e.Number, e.remedy(numbered))
	case weighed != 0 && weighed != v.element && e.Mass != 1 && !isIsotope(v.element, e.Mass):
		return refusal("the element is %v, but the mass %v is that of %v; %s",
			v.element, e.Mass, weighed, e.remedy(weighed))
	}
	return v
}

// fromMass trusts a mass before a label, since force fields call carbon CA and oxygen OS.
func (r *Rules) fromMass(e *Evidence, c company) verdict {
	const lightestAtom = 0.5
	name, weighed := spell(cmp.Or(e.Label, e.Remark)), OfMass(e.Mass)
	readings := slices.DeleteFunc([]molecule.Element{name.ion(), name.heavy(), name.first()},
		func(element molecule.Element) bool { return element == 0 })
	// A word such as "water" or "type1" says nothing of the element.
	isSymbolic := len(name.upper) <= 2 && (e.Label != "" || name.isProper())
	switch {
	case name.isVirtual(e.Residue) && weighed == 0:
		return verdict{element: Absent}
	case e.Mass < lightestAtom && c.inDaltons:
		return verdict{element: Absent, warning: fmt.Sprintf(
			"a site of the mass %v is no atom, and is left out; if it is one, %s", e.Mass, e.remedy(0))}
	case e.Mass < lightestAtom && e.Label != "": // the masses are in another unit
		return r.fromLabel(e, c)
	case name.first() == hydrogen && !name.isProper() && isIsotope(hydrogen, e.Mass),
		name.whole() == hydrogen && isIsotope(hydrogen, e.Mass):
		return verdict{element: hydrogen}
	case weighed != 0 && isSymbolic && len(readings) > 0 && !slices.Contains(readings, weighed):
		return refusal("the label is %s, but the mass %v is that of %v; %s",
			quote(name.text), e.Mass, weighed, (&Evidence{Label: name.text}).remedy(weighed))
	case weighed != 0:
		return verdict{element: weighed}
	}
	if at := slices.IndexFunc(readings, func(x molecule.Element) bool { return mayWeigh(x, e.Mass) }); at >= 0 &&
		len(name.upper) <= longestName && !c.unitMasses {
		return verdict{element: readings[at]}
	}
	return refusal("no one element has the mass %v; %s", e.Mass, e.remedy(name.light()))
}

// isIsotope is true of deuterium and tritium, and of a hydrogen that has been given mass by its neighbour.
func isIsotope(e molecule.Element, mass float64) bool { return e == hydrogen && mass < 4.1 }

// mayWeigh allows for isotopes, for hydrogens that are united with an atom, and for mass that it has given to them.
func mayWeigh(e molecule.Element, mass float64) bool {
	return mass-e.Mass() < 4.1 && mass-e.Mass() > -min(9.1, 0.76*e.Mass())
}

// OfMass returns the one element that a mass stands for, or 0. It is within
// 0.1% of its weight, or is that weight rounded: so CH₂, 14.027, is not nitrogen.
func OfMass(mass float64) molecule.Element {
	const polonium, plutonium = 84, 94
	if math.Abs(mass-2.014) < 0.002 || math.Abs(mass-3.016) < 0.002 {
		return hydrogen
	}
	var rounded []molecule.Element
	for e := molecule.Element(1); e <= plutonium && mass > 0; e++ {
		if e != polonium && math.Abs(mass-e.Mass()) <= 0.001*mass {
			return e
		}
		roundsTo := func(unit float64) bool { return math.Round(e.Mass()*unit)/unit == mass }
		if slices.ContainsFunc([]float64{1, 10, 100}, roundsTo) {
			rounded = append(rounded, e)
		}
	}
	if len(rounded) == 1 {
		return rounded[0]
	}
	return 0
}
