// Package lammps reads LAMMPS's text dumps, data files and ReaxFF bond files.
package lammps

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Dump is the format of dump atom and dump custom.
type Dump struct {
	units string // only the first frame gives them
}

// item returns the words after ITEM:, or nil.
func item(line []byte) []string {
	if first, rest := text.Field(line, true); bytes.EqualFold(first, []byte("item:")) {
		return text.Words(rest)
	}
	return nil
}

// Begins is true of ITEM: TIMESTEP.
func (*Dump) Begins(line []byte) bool { return slices.Equal(item(line), []string{"timestep"}) }

// Next reads items up to and including the atoms.
func (d *Dump) Next(s *frame.Source) *molecule.System {
	if !s.NextWhere(func(line []byte) bool { return item(line) != nil || s.Number > 0 && text.HasData(line) }) {
		return nil
	}
	system, count, boxed := &molecule.System{Timestep: int64(s.Number), Reactive: true}, -1, false
	for ; ; s.Data("the atoms") {
		switch words := item(s.Bytes()); {
		case len(words) == 0:
			s.Refuse("%s is where an ITEM: should be; is the number of atoms right?", text.Quote(s.Bytes()))
		case words[0] == "timestep":
			c := s.Data("the timestep")
			system.Timestep = c.Int()
			s.Check(c)
		case strings.Join(words, " ") == "number of atoms":
			count = s.Count(s.Data("the number of atoms"))
		case words[0] == "box":
			system.Cell, boxed = readBox(s, words), true
		case words[0] == "time":
			s.Data("the time")
		case words[0] == "units":
			d.units = strings.Join(text.Words(s.Data("the units").Line()), " ")
		case words[0] != "atoms":
			s.Refuse("%s is not an item of a dump of atoms", text.Quote(s.Bytes()))
		case count < 0 || !boxed:
			s.Refuse("the atoms come before ITEM: NUMBER OF ATOMS or ITEM: BOX BOUNDS")
		default:
			readAtoms(s, system, count, newLayout(s, words[1:]))
			toAngstroms(system, d.units)
			return system
		}
	}
}

func readBox(s *frame.Source, words []string) (cell molecule.Cell) {
	general, tilted := slices.Contains(words, "abc"), slices.Contains(words, "xy")
	flags := slices.DeleteFunc(words, func(word string) bool { return len(word) != 2 || strings.Trim(word, "pfsm") != "" })
	var low, high, tilt [3]float64
	for axis := range 3 {
		c := s.Data("the box")
		if cell.Periodic[axis] = len(flags) != 3 || flags[axis] == "pp"; general {
			cell.Vectors[axis], cell.Origin[axis] = [3]float64{c.Float(), c.Float(), c.Float()}, c.Float()
		} else if low[axis], high[axis] = c.Float(), c.Float(); tilted {
			tilt[axis] = c.Float()
		}
		s.Check(c)
	}
	if !general {
		// A dump gives the bounds of the tilted box, where a data file gives its edges.
		xy, xz, yz := tilt[0], tilt[1], tilt[2]
		low[0], high[0] = low[0]-min(0, xy, xz, xy+xz), high[0]-max(0, xy, xz, xy+xz)
		low[1], high[1] = low[1]-min(0, yz), high[1]-max(0, yz)
		cell.Origin, cell.Vectors = low, edgesOf(low, high, tilt)
	}
	return cell
}

func edgesOf(low, high, tilt [3]float64) [3][3]float64 {
	return [3][3]float64{{high[0] - low[0], 0, 0}, {tilt[0], high[1] - low[1], 0}, {tilt[1], tilt[2], high[2] - low[2]}}
}

// role is what a column is used for. The first three are the coordinates.
type role uint8

const (
	asID role = 3 + iota
	asType
	asSymbol
	asMass
	asCharge
	unused
)

type layout struct {
	roles  []role
	scaled bool
	// label is the column of a type label, which names an element that its mass does not; or -1.
	label int
}

func newLayout(s *frame.Source, names []string) layout {
	l := layout{roles: slices.Repeat([]role{unused}, len(names)), label: max(slices.Index(names, "typelabel"), slices.Index(names, "type"))}
	use := func(name string, r role) bool {
		column := slices.Index(names, name)
		if column >= 0 {
			l.roles[column] = r
		}
		return column >= 0
	}
	suffixes := []string{"", "u", "s", "su"}
	style := slices.IndexFunc(suffixes, func(suffix string) bool {
		return slices.Contains(names, "x"+suffix) && slices.Contains(names, "y"+suffix) && slices.Contains(names, "z"+suffix)
	})
	if style < 0 {
		s.Refuse("the columns have no positions: x y z, xu yu zu, xs ys zs or xsu ysu zsu")
	}
	for axis, name := range []string{"x", "y", "z"} {
		use(name+suffixes[style], role(axis))
	}
	l.scaled = style >= 2
	use("id", asID)
	use("q", asCharge)
	named := s.Types != nil && use("type", asType) || use("element", asSymbol) || use("mass", asMass) || use("typelabel", asSymbol) || use("type", asType)
	if !named {
		s.Refuse("the columns have no element, type or mass")
	}
	return l
}

var errNoTypes = errors.New("the file does not say which element each type is; name them in order with types, as in --types C,H,O,N")

func symbolOf(field []byte, c *text.Cursor) molecule.Element {
	e := frame.OfLabel(field)
	if e == 0 {
		c.Fail(fmt.Errorf("%s is not an element", text.Quote(field)))
	}
	return e
}

// elementOfType takes a type's number or its label.
func elementOfType(types []molecule.Element, c *text.Cursor) molecule.Element {
	field := c.Field()
	if len(field) > 0 && field[0] >= 'A' {
		return symbolOf(field, c)
	}
	number, err := text.Int(field)
	if c.Fail(err); types == nil {
		c.Fail(errNoTypes)
	}
	return frame.OfType(types, number, c)
}

// massCache saves a search of the periodic table for each atom.
type massCache [64]struct {
	mass    float64
	element molecule.Element
}

func (m *massCache) element(c *text.Cursor, label int) molecule.Element {
	mass := c.Float()
	entry := &m[math.Float64bits(mass)*0x9e3779b97f4a7c15>>58]
	if entry.mass != mass {
		entry.mass, entry.element = mass, frame.OfMass(mass)
	}
	e := entry.element
	for column, fields := 0, text.Over(c.Line()); e == 0 && column <= label; column++ {
		if field := fields.Field(); column == label {
			e = frame.OfLabel(field)
		}
	}
	if e == 0 && c.Err == nil {
		c.Fail(fmt.Errorf("no one element has the mass %v; name the elements with types", mass))
	}
	return e
}

func readAtoms(s *frame.Source, system *molecule.System, count int, l layout) {
	hasIDs, masses, cell := slices.Contains(l.roles, asID), make([]massCache, s.Team.Threads()), &system.Cell
	parallel.Must(s.Rows(count, func(rows int) {
		frame.Extend(s, &system.Elements, rows, count)
		frame.Extend(s, &system.Positions, rows, count)
		if hasIDs {
			frame.Extend(s, &system.IDs, rows, count)
		}
		if slices.Contains(l.roles, asCharge) {
			frame.Extend(s, &system.AtomCharges, rows, count)
		}
	}, func(worker, row int, c *text.Cursor) {
		p := &system.Positions[row]
		for _, r := range l.roles {
			switch r {
			case asID:
				system.IDs[row] = c.Int()
			case asType:
				system.Elements[row] = elementOfType(s.Types, c)
			case asSymbol:
				system.Elements[row] = symbolOf(c.Field(), c)
			case asMass:
				system.Elements[row] = masses[worker].element(c, l.label)
			case asCharge:
				system.AtomCharges[row] = frame.Charge(c.Field())
			case unused:
				c.Field()
			default:
				p[r] = c.Float()
			}
		}
		if len(c.Optional()) > 0 {
			c.Fail(fmt.Errorf("there are more than the %d fields that ITEM: ATOMS names", len(l.roles)))
		}
		if f := *p; l.scaled {
			for k := range p {
				p[k] = cell.Origin[k] + f[0]*cell.Vectors[0][k] + f[1]*cell.Vectors[1][k] + f[2]*cell.Vectors[2][k]
			}
		}
	}))
	frame.SumCharges(system)
	if last := l.roles[len(l.roles)-1]; last != unused && last != asCharge {
		s.CheckLastNumber()
	}
}
