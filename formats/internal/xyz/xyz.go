// Package xyz reads XYZ and extended XYZ files.
package xyz

import (
	"errors"
	"fmt"

	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Format is XYZ, extended or not.
type Format struct{}

// Begins is true of a line that holds one whole number.
func (Format) Begins(line []byte) bool {
	c := text.Over(line)
	if first := c.Optional(); len(first) == 0 || first[0] >= 'A' || len(c.Optional()) > 0 {
		return false
	}
	c = text.Over(line)
	c.Int()
	return c.Err == nil
}

// Next reads a count, a title and a line for each atom.
func (f Format) Next(s *frame.Source) *molecule.System {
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
	system := &molecule.System{Timestep: int64(s.Number)}
	l := readTitle(s, system)
	parallel.Must(s.Rows(count, func(rows int) {
		frame.Extend(s, &system.Elements, rows, count)
		frame.Extend(s, &system.Positions, rows, count)
		if l.id >= 0 {
			frame.Extend(s, &system.IDs, rows, count)
		}
		if l.charge >= 0 {
			frame.Extend(s, &system.AtomCharges, rows, count)
		}
	}, func(_, row int, c *text.Cursor) {
		for column := 0; column < l.columns && c.Err == nil; column++ {
			switch column {
			case l.element:
				system.Elements[row] = element(s.Types, l.typed, c)
			case l.x:
				system.Positions[row], column = [3]float64{c.Float(), c.Float(), c.Float()}, column+2
			case l.id:
				system.IDs[row] = c.Int()
			case l.charge:
				system.AtomCharges[row] = frame.Charge(c.Field())
			default:
				c.Skip()
			}
		}
	}))
	frame.SumCharges(system)
	if l.x+3 == l.columns {
		s.CheckLastNumber()
	}
	return system
}

func element(types []molecule.Element, typed bool, c *text.Cursor) molecule.Element {
	field := c.Field()
	if e := frame.OfLabel(field); e != 0 {
		return e
	}
	switch number, err := text.Int(field); {
	case err == nil && types != nil:
		return frame.OfType(types, number, c)
	case err == nil && typed:
		c.Fail(errors.New("the file has types and no elements; name them in order with types, as in --types C,H,O,N"))
	case err == nil && number >= 1 && number <= int64(molecule.LastElement):
		return molecule.Element(number)
	}
	c.Fail(fmt.Errorf("%s is not an element", text.Quote(field)))
	return 0
}
