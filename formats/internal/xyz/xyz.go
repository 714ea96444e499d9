// Package xyz reads XYZ and extended XYZ files, and the kinds that ReaxFF, PROGRESS and Tinker write.
package xyz

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/element"
	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Format is XYZ, extended or not.
type Format struct {
	// cellFollows says that the first frame had its cell after its atoms.
	cellFollows bool
}

// Begins is true of a line that holds one whole number.
func (*Format) Begins(line []byte) bool {
	c := text.Over(line)
	if first := c.Optional(); len(first) == 0 || first[0] >= 'A' || len(c.Optional()) > 0 {
		return false
	}
	c = text.Over(line)
	c.Int()
	return c.Err == nil
}

// Next reads a count, a title and a line for each atom.
func (f *Format) Next(s *frame.Source) *molecule.System {
	if !s.NextWhere(func(line []byte) bool { return f.Begins(line) || s.Number > 0 && text.HasData(line) }) {
		return nil
	}
	if !f.Begins(s.Bytes()) {
		s.Refuse("%s is where a number of atoms should be; is the last one right?", text.Quote(s.Bytes()))
	}
	count := s.Count(text.Over(s.Bytes()))
	if !s.Next() {
		parallel.Must(s.EndedBefore("the title"))
	}
	system := s.NewSystem()
	l := readTitle(s, system)
	hasIDs, hasCharges := l.has(asID), l.has(asCharge)
	s.ReadAtoms(system, count, func(rows int) {
		if frame.Extend(s, &system.Positions, rows, count); hasIDs {
			frame.Extend(s, &system.IDs, rows, count)
		}
		if hasCharges {
			frame.Extend(s, &system.AtomCharges, rows, count)
		}
	}, func(worker, row int, c *text.Cursor) {
		var e element.Evidence
		l.parse(s, system, row, &e, c)
		s.Note(worker, row, &e, c)
	})
	frame.SumCharges(system)
	if l.roles[len(l.roles)-1] == asPosition {
		s.CheckLastNumber()
	}
	if s.Number == 0 || f.cellFollows {
		found := readCellAfter(s, &system.Cell)
		if f.cellFollows && !found {
			parallel.Must(s.EndedBefore("the cell of its last frame"))
		}
		f.cellFollows = found
	}
	return system
}

func (l *layout) parse(s *frame.Source, system *molecule.System, row int, e *element.Evidence, c *text.Cursor) {
	// By the specification blanks alone part the columns, and a text may hold anything else.
	words := 0
	if l.fields > 0 {
		for range bytes.FieldsSeq(c.Line()) {
			words++
		}
	}
	for _, r := range l.roles {
		switch r {
		case asSymbol, asNumber:
			if c.AtLetter() {
				e.Symbol = text.View(c.Field())
			} else {
				takeNumber(c.Field(), r == asSymbol && l.typed || s.Table.Types != nil || len(s.Table.Labels) > 0, e, c)
			}
		case asType:
			frame.TakeType(e, c)
		case asMass:
			e.Mass = c.Float()
		case asPosition:
			system.Positions[row] = [3]float64{c.Float(), c.Float(), c.Float()}
		case asID:
			system.IDs[row] = c.Int()
		case asCharge:
			system.AtomCharges[row] = frame.Charge(c.Field())
		case unused:
			if words > 0 && words == l.fields {
				c.SkipWord()
			} else if c.Skip(); c.Err != nil {
				return
			}
		}
	}
	if l.fields > 0 && c.Err == nil && c.More() {
		c.Fail(fmt.Errorf("there are more than the %d fields that Properties names", l.fields))
	}
}

// takeNumber reads a field that begins with no letter, where an element should be.
func takeNumber(field []byte, typed bool, e *element.Evidence, c *text.Cursor) {
	number, err := text.Int(field)
	switch {
	case err != nil && bytes.ContainsFunc(field, func(r rune) bool { return r >= 'A' }):
		e.Symbol = text.View(field) // a name such as 1HB
	case err != nil:
		c.Fail(fmt.Errorf("%s is not an element", text.Quote(field)))
	case typed && !e.Typed:
		e.Type, e.Typed = number, true
	case typed:
	case number == 0:
		e.Symbol = "X"
	default:
		e.Number = number
	}
}

// readCellAfter reads the edges that follow the atoms, if any do: under "#lattice vectors" as PROGRESS writes them,
// or after VEC1, VEC2 and VEC3 as AMS does.
func readCellAfter(s *frame.Source, cell *molecule.Cell) (found bool) {
	for axis := 0; axis < 3 && s.NextWhere(func(line []byte) bool { return len(bytes.TrimSpace(line)) > 0 }); axis++ {
		words := strings.ToLower(string(bytes.TrimLeft(s.Bytes()[:min(len(s.Bytes()), 80)], "# \t")))
		if axis == 0 && strings.HasPrefix(words, "lattice") && !text.HasData(s.Bytes()) {
			return readEdges(s, cell)
		}
		if !strings.HasPrefix(words, fmt.Sprint("vec", axis+1)) {
			s.Back()
			break
		}
		c := text.Over(s.Bytes())
		c.Field()
		cell.Vectors[axis], cell.Periodic[axis], found = [3]float64{c.Float(), c.Float(), c.Float()}, true, true
		s.Check(c)
	}
	return found
}

func readEdges(s *frame.Source, cell *molecule.Cell) bool {
	for axis := range cell.Vectors {
		c := s.Data("the lattice vectors")
		cell.Vectors[axis], cell.Periodic[axis] = [3]float64{c.Float(), c.Float(), c.Float()}, true
		s.Check(c)
	}
	return true
}
