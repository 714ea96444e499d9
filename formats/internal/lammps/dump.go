// Package lammps reads LAMMPS's text dumps, data files and ReaxFF bond files.
package lammps

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/element"
	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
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

// Opens is true of the items that may come first in a frame.
func (*Dump) Opens(line []byte) bool {
	words := item(line)
	return len(words) == 1 && (words[0] == "timestep" || words[0] == "time" || words[0] == "units")
}

// Next reads items up to and including the atoms.
func (d *Dump) Next(s *frame.Source) *molecule.System {
	if !s.NextWhere(func(line []byte) bool { return item(line) != nil || s.Number > 0 && text.HasData(line) }) {
		return nil
	}
	system, count, boxed := s.NewSystem(), -1, false
	system.Reactive, s.Table.DefaultsToCarbon = true, true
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
			c := s.Data("the time")
			system.Time, system.TimeUnit = c.Float(), frame.FileUnits
			s.Check(c)
		case words[0] == "units":
			d.units = strings.Join(text.Words(s.Data("the units").Line()), " ")
		case words[0] != "atoms":
			s.Refuse("%s is not an item of a dump of atoms", text.Quote(s.Bytes()))
		case count < 0 || !boxed:
			s.Refuse("the atoms come before ITEM: NUMBER OF ATOMS or ITEM: BOX BOUNDS")
		default:
			readAtoms(s, system, count, newLayout(s, words[1:]))
			toAngstroms(system, d.units)
			toFemtoseconds(system, d.units)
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
	asLabel
	asSymbol
	asMass
	asCharge
	unused
)

type layout struct {
	roles  []role
	scaled bool
}

func newLayout(s *frame.Source, names []string) layout {
	l := layout{roles: slices.Repeat([]role{unused}, len(names))}
	use := func(name string, r role) {
		if column := slices.Index(names, name); column >= 0 {
			l.roles[column] = r
		}
	}
	suffixes := []string{"", "u", "s", "su"}
	style := slices.IndexFunc(suffixes, func(suffix string) bool {
		return slices.Contains(names, "x"+suffix) && slices.Contains(names, "y"+suffix) &&
			slices.Contains(names, "z"+suffix)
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
	use("type", asType)
	use("typelabel", asLabel)
	use("element", asSymbol)
	use("mass", asMass)
	if !s.HasTopology && !slices.ContainsFunc(l.roles, func(r role) bool { return r >= asType && r <= asMass }) {
		s.Refuse("the columns have no element, type or mass; name a file that has them with topology")
	}
	return l
}

func readAtoms(s *frame.Source, system *molecule.System, count int, l layout) {
	hasIDs, cell := slices.Contains(l.roles, asID), &system.Cell
	s.ReadAtoms(system, count, func(rows int) {
		frame.Extend(s, &system.Positions, rows, count)
		if hasIDs {
			frame.Extend(s, &system.IDs, rows, count)
		}
		if slices.Contains(l.roles, asCharge) {
			frame.Extend(s, &system.AtomCharges, rows, count)
		}
	}, func(worker, row int, c *text.Cursor) {
		var e element.Evidence
		p := &system.Positions[row]
		for _, r := range l.roles {
			switch r {
			case asID:
				system.IDs[row] = c.Int()
			case asType:
				frame.TakeType(&e, c)
			case asLabel:
				e.Label = text.View(c.Field())
			case asSymbol:
				e.Symbol = text.View(c.Field())
			case asMass:
				e.Mass = c.Float()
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
		s.Note(worker, row, &e, c)
		if f := *p; l.scaled {
			for k := range p {
				p[k] = cell.Origin[k] + f[0]*cell.Vectors[0][k] + f[1]*cell.Vectors[1][k] + f[2]*cell.Vectors[2][k]
			}
		}
	})
	frame.SumCharges(system)
	if last := l.roles[len(l.roles)-1]; last != unused && last != asCharge {
		s.CheckLastNumber()
	}
}
