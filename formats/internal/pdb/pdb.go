// Package pdb reads the atoms, the cell and the CONECT records of PDB files.
package pdb

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/gromacs"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/ids"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/unitcell"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Format is PDB. A cell and CONECT records hold for later models too, until others come.
type Format struct {
	cell  molecule.Cell
	links [][2]int64
	// ahead has the models that were read in search of the CONECT records, and not yet given.
	ahead []*molecule.System
}

// Record returns the name of a line's record.
func Record(line []byte) string {
	for _, name := range [...]string{"ATOM", "HETATM", "CONECT", "CRYST1", "MODEL", "ENDMDL", "END"} {
		if len(line) >= len(name) && strings.EqualFold(text.View(line[:len(name)]), name) &&
			(len(line) == len(name) || line[len(name)] < 'A' || len(name) == 6) {
			return name
		}
	}
	return ""
}

// isShifted finds a record that would otherwise be passed over in silence.
func isShifted(line []byte) bool {
	return len(line) >= 16 && (line[0] == ' ' || line[0] == '\t' || line[0] == '\x1b') &&
		len(Record(bytes.TrimLeft(line, " \t\x1b[;m0123456789"))) >= 4
}

// Begins is true of MODEL.
func (*Format) Begins(line []byte) bool { return Record(line) == "MODEL" }

// columns returns a field by the numbers that the specification gives.
func columns(line []byte, first, last int) []byte {
	return bytes.TrimSpace(line[min(first-1, len(line)):min(last, len(line))])
}

// Next returns the next model. The CONECT records of all models may follow the last, as the specification has it;
// so if listed bonds are asked for, models are held back until those come.
func (f *Format) Next(s *frame.Source) *molecule.System {
	for len(f.ahead) == 0 || s.NeedsBonds && s.Number == 0 && f.links == nil {
		s.Allow(0)
		system := f.readModel(s, s.Number+len(f.ahead))
		if system == nil {
			break
		}
		f.ahead = append(f.ahead, system)
	}
	if len(f.ahead) == 0 {
		return nil
	}
	system := f.ahead[0]
	f.ahead[0], f.ahead = nil, f.ahead[1:]
	f.link(s, system)
	return system
}

func isTitle(line []byte) bool { return bytes.HasPrefix(line, []byte("TITLE")) }

// readModel reads up to the first record of the next model.
func (f *Format) readModel(s *frame.Source, number int) *molecule.System {
	m := model{Source: s, system: &molecule.System{Timestep: int64(s.Before + number), PartialBonds: true}}
	ended, linked, begun := false, false, false
	for s.NextWhere(func(line []byte) bool { return Record(line) != "" || isShifted(line) || isTitle(line) }) {
		record := Record(s.Bytes())
		if m.count() > 0 && (record == "MODEL" || ended && record != "CONECT" && !strings.HasPrefix(record, "END")) {
			s.Back()
			ended = true
			break
		}
		switch record {
		case "ATOM", "HETATM":
			m.add()
		case "":
			if isTitle(s.Bytes()) {
				gromacs.ReadTitle(s.Bytes(), m.system)
				continue
			}
			s.Refuse("%s has something before the name of its record, which must be in column 1", text.Quote(s.Bytes()))
		case "CRYST1":
			f.cell = readCell(s)
		case "CONECT":
			if !linked {
				f.links, linked = nil, true
			}
			f.readLinks(s)
		}
		ended = m.count() > 0 && (ended || strings.HasPrefix(record, "END"))
		begun = begun || record == "MODEL" || m.count() > 0
	}
	if !ended && begun && number > 0 {
		parallel.Must(s.EndedBefore("the END or ENDMDL of its last model"))
	}
	if m.count() == 0 {
		return nil
	}
	if !ended {
		parallel.Must(s.Err())
	}
	m.finish()
	m.system.Cell = f.cell
	return m.system
}

func readCell(s *frame.Source) (cell molecule.Cell) {
	var v [6]float64
	for k, ends := 0, [...]int{6, 15, 24, 33, 40, 47, 54}; k < len(v); k++ {
		var err error
		if v[k], err = text.Float(columns(s.Bytes(), ends[k]+1, ends[k+1])); err != nil {
			s.Refuse("CRYST1, columns %d to %d: %w", ends[k]+1, ends[k+1], err)
		}
	}
	if max(v[0], v[1], v[2]) <= 1 {
		return cell // the mark of a structure with no cell
	}
	cell, sound := unitcell.Of([3]float64(v[:3]), [3]float64(v[3:]))
	if !sound {
		s.Refuse("no cell has the lengths and angles of this CRYST1")
	}
	return cell
}

func (f *Format) readLinks(s *frame.Source) {
	var from int64
	for first := 7; first <= 27; first += 5 {
		field := columns(s.Bytes(), first, first+4)
		switch id := serial(field); {
		case len(field) == 0 || id == 0 && first > 7:
		case id < 0:
			s.Refuse("CONECT, columns %d to %d: %s is not a serial number", first, first+4, text.Quote(field))
		case first == 7:
			from = id
		default:
			parallel.Grow(s.Team, &f.links, 1, "the bonds")
			f.links = append(f.links, [2]int64{from, id})
		}
	}
}

// link lists the bonds. Serial numbers that overflowed or repeat are no ids, and then there are none.
// A bond to a missing atom is left out: people delete atoms and keep the records.
func (f *Format) link(s *frame.Source, system *molecule.System) {
	index, err := ids.NewIndex(s.Team, system.IDs)
	if err != nil || slices.Contains(system.IDs, -1) {
		system.IDs = nil
		return
	}
	for _, l := range f.links {
		if i, j := index.Find(l[0]), index.Find(l[1]); min(i, j) >= 0 {
			parallel.Grow(s.Team, &system.Bonds, 1, "the bonds")
			system.Bonds = append(system.Bonds, [2]int32{i, j})
		}
	}
}

// serial reads a decimal or a hybrid-36 number, or returns -1.
func serial(field []byte) int64 {
	if len(field) == 5 && field[0] >= 'A' {
		const five = 36 * 36 * 36 * 36
		n, err := strconv.ParseInt(text.View(field), 36, 64)
		if err != nil {
			return -1
		}
		return n - 10*five + 100000 + int64(field[0]&0x20>>5)*26*five
	}
	n, err := text.Int(field)
	if err != nil {
		return -1
	}
	return n
}
