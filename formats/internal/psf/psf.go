// Package psf reads the atoms and bonds of the topologies of CHARMM, NAMD and X-PLOR. They have no positions.
package psf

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

// Format is PSF.
type Format struct{}

// Begins is never true: a topology is one frame.
func (Format) Begins([]byte) bool { return false }

// section moves to the heading of one, and returns its count; or -1 if the file ends first.
func section(s *frame.Source, name string) int {
	if !s.NextWhere(func(line []byte) bool { return bytes.Contains(line, []byte(name)) }) {
		parallel.Must(s.Err())
		return -1
	}
	count, _, _ := bytes.Cut(s.Bytes(), []byte("!"))
	return s.Count(text.Over(count))
}

// Next reads the whole file.
func (Format) Next(s *frame.Source) *molecule.System {
	if s.Number > 0 {
		return nil
	}
	system, count := s.NewSystem(), section(s, "!NATOM")
	if count < 0 {
		parallel.Must(s.EndedBefore("its atoms"))
	}
	s.ReadAtoms(system, count, func(rows int) { frame.Extend(s, &system.IDs, rows, count) },
		func(worker, row int, c *text.Cursor) {
			// The id, the segment, the residue's number and name, the atom's name and type, its charge and its mass.
			fields := bytes.Fields(c.Line())
			if len(fields) > 6 && bytes.Contains(fields[5], []byte(".")) {
				fields = append([][]byte{fields[0], nil}, fields[1:]...) // the segment is blank
			}
			if len(fields) < 8 {
				c.Fail(text.ErrFewFields)
				return
			}
			e := element.Evidence{Residue: strings.Trim(text.View(fields[3]), "-"), Label: text.View(fields[4])}
			if number, err := text.Int(fields[4]); err == nil { // as in a topology made from LAMMPS's types
				e.Label, e.Type, e.Typed = "", number, true
			}
			var err error
			e.Mass, err = text.Float(fields[7])
			c.Fail(err)
			system.IDs[row] = c.Int()
			s.Note(worker, row, &e, c)
		})
	index, bonds := s.Index(system.IDs), section(s, "!NBOND")
	if bonds >= 0 {
		system.Bonds = [][2]int32{}
	}
	for ; len(system.Bonds) < bonds; s.Keep() {
		for c := s.Data("the last of its bonds"); c.More(); s.Check(c) {
			bond := [2]int32{index.Find(c.Int()), index.Find(c.Int())}
			if min(bond[0], bond[1]) < 0 {
				c.Fail(fmt.Errorf("bond %d is to an atom that the file does not have", len(system.Bonds)+1))
			}
			parallel.Grow(s.Team, &system.Bonds, 1, "the bonds")
			system.Bonds = append(system.Bonds, bond)
		}
	}
	return system
}
