package xyz

import (
	"fmt"

	"github.com/qmdgraph/qmdgraph/formats/internal/element"
	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/unitcell"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Tinker is its XYZ and ARC files: a count with a title, perhaps a cell, and for each atom its number, its name,
// its position, its type and the atoms that it is bonded to.
type Tinker struct{}

// IsTinker tells those by their first lines, of which none is empty.
func IsTinker(lines [][]byte) bool {
	if len(lines) > 2 && isCell(lines[1]) {
		return (Tinker{}).Begins(lines[0]) && isTinkerAtom(lines[2])
	}
	return len(lines) > 1 && (Tinker{}).Begins(lines[0]) && isTinkerAtom(lines[1])
}

func isCell(line []byte) bool { return len(text.Words(line)) == 6 && text.IsNumbers(line) }

func isTinkerAtom(line []byte) bool {
	c := text.Over(line)
	c.Int()
	isNamed := c.AtLetter()
	c.Field()
	_, _, _, _ = c.Float(), c.Float(), c.Float(), c.Int()
	return c.Err == nil && isNamed
}

// Begins is true of a line that begins with a whole number, and is no atom's.
func (Tinker) Begins(line []byte) bool {
	c := text.Over(line)
	c.Int()
	return c.Err == nil && !isTinkerAtom(line) && !isCell(line)
}

// Next reads a frame.
func (t Tinker) Next(s *frame.Source) *molecule.System {
	if !s.NextWhere(text.HasData) {
		return nil
	}
	if !t.Begins(s.Bytes()) {
		s.Refuse("%s is where a number of atoms should be; is the last one right?", text.Quote(s.Bytes()))
	}
	count, system := s.Count(text.Over(s.Bytes())), s.NewSystem()
	if c := s.Data("the atoms"); isCell(c.Line()) {
		var sound bool
		system.Cell, sound = unitcell.Of(
			[3]float64{c.Float(), c.Float(), c.Float()}, [3]float64{c.Float(), c.Float(), c.Float()})
		if s.Check(c); !sound {
			s.Refuse("no cell has these lengths and angles")
		}
	} else {
		s.Back()
	}
	const mostPartners = 8 // as in Tinker
	var partners [][mostPartners]int64
	s.ReadAtoms(system, count, func(rows int) {
		frame.Extend(s, &system.Positions, rows, count)
		frame.Extend(s, &system.IDs, rows, count)
		frame.Extend(s, &partners, rows, count)
	}, func(worker, row int, c *text.Cursor) {
		system.IDs[row] = c.Int()
		e := element.Evidence{Label: text.View(c.Field())}
		system.Positions[row], partners[row] = [3]float64{c.Float(), c.Float(), c.Float()}, [mostPartners]int64{}
		c.Int()
		for k := 0; c.Err == nil && c.More(); k++ {
			if k == mostPartners {
				c.Fail(fmt.Errorf("the atom has more than %d bonds", mostPartners))
			} else {
				partners[row][k] = c.Int()
			}
		}
		s.Note(worker, row, &e, c)
	})
	index := s.Index(system.IDs)
	for i := range partners {
		for _, id := range partners[i] {
			if j := index.Find(id); id != 0 && j < 0 {
				s.Refuse("atom %d is bonded to atom %d, which the frame does not have", system.IDs[i], id)
			} else if id != 0 {
				parallel.Grow(s.Team, &system.Bonds, 1, "the bonds")
				system.Bonds = append(system.Bonds, [2]int32{int32(i), j})
			}
		}
	}
	return system
}
