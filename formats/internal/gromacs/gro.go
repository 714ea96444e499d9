package gromacs

import (
	"bytes"
	"cmp"

	"github.com/qmdgraph/qmdgraph/formats/internal/element"
	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/unitcell"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// GRO has a title, a count, a line in fixed columns for each atom, and the box.
type GRO struct{}

// namesEnd is the column after the residue's number and name, and the atom's name and number.
const namesEnd = 20

// width returns that of a coordinate, which is the distance between two decimal points; or 0 if this is no atom.
func width(line []byte) int {
	numbers := line[min(namesEnd, len(line)):]
	first := bytes.IndexByte(numbers, '.')
	w := bytes.IndexByte(numbers[first+1:], '.') + 1
	if first != 4 || w < 6 || len(numbers) < 3*w || numbers[first+2*w] != '.' || line[4]-'0' > 9 {
		return 0
	}
	return w
}

// IsGRO tells one by its first lines, of which none is empty.
func IsGRO(lines [][]byte) bool {
	for k := 0; k < 2 && k+1 < len(lines); k++ {
		if len(text.Words(lines[k])) == 1 && text.IsNumbers(lines[k]) && width(lines[k+1]) > 0 &&
			bytes.ContainsFunc(lines[k+1][5:15], func(r rune) bool { return r >= 'A' }) {
			return true
		}
	}
	return false
}

// Begins is never true: a title may be anything.
func (GRO) Begins([]byte) bool { return false }

// Next reads a frame.
func (GRO) Next(s *frame.Source) *molecule.System {
	if !s.Next() {
		return nil
	}
	system, isBlank := s.NewSystem(), len(bytes.TrimSpace(s.Bytes())) == 0
	ReadTitle(s.Bytes(), system)
	if !s.NextWhere(text.HasData) {
		if isBlank {
			return nil
		}
		parallel.Must(s.EndedBefore("the number of atoms"))
	}
	count := s.Count(text.Over(s.Bytes()))
	s.ReadAtoms(system, count, func(rows int) { frame.Extend(s, &system.Positions, rows, count) },
		func(worker, row int, c *text.Cursor) {
			line := c.Line()
			w := width(line)
			if w == 0 {
				c.Fail(text.ErrFewFields)
				return
			}
			for axis := range 3 {
				x, err := text.Float(bytes.TrimSpace(line[namesEnd+axis*w:][:w]))
				system.Positions[row][axis] = angstroms * x
				c.Fail(err)
			}
			s.Note(worker, row, &element.Evidence{
				Residue: cmp.Or(text.View(bytes.TrimSpace(line[5:10])), "UNK"),
				Label:   cmp.Or(text.View(bytes.TrimSpace(line[10:15])), "?"),
			}, c)
		})
	var edges [3][3]float64
	c := s.Data("the box")
	for k, at := range [...][2]int{{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 0}, {1, 2}, {2, 0}, {2, 1}} {
		if k == 3 && !c.More() {
			break
		}
		edges[at[0]][at[1]] = angstroms * c.Float()
	}
	s.Check(c)
	system.Cell = unitcell.WithEdges(edges)
	return system
}

// ReadTitle takes the time and the step from a title as GROMACS writes it: "... t= 1.50000 step= 750".
func ReadTitle(title []byte, system *molecule.System) {
	if _, rest, found := bytes.Cut(title, []byte(" t=")); found {
		if c := text.Over(rest); c.More() {
			if time := c.Float(); c.Err == nil {
				system.Time, system.TimeUnit = femtoseconds*time, "fs"
			}
		}
	}
	if _, rest, found := bytes.Cut(title, []byte(" step=")); found {
		c := text.Over(rest)
		if step := c.Int(); c.Err == nil {
			system.Timestep = step
		}
	}
}
