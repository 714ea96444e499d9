package pdb

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/formats/internal/element"
	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// model gathers records of atoms, and parses many at a time on all threads.
type model struct {
	*frame.Source
	system  *molecule.System
	waiting []record
	lines   []int
	// locations has the first alternate location of each residue that has some, and others the atoms in the rest.
	locations map[[6]byte]byte
	others    []int
}

type record [80]byte

func (m *model) count() int { return len(m.lines) }

func (m *model) add() {
	if len(m.Bytes()) < 54 {
		m.Refuse("the record ends at column %d, but an atom's position runs to column 54", len(m.Bytes()))
	}
	m.Keep()
	var r record
	for k := copy(r[:], m.Bytes()); k < len(r); k++ {
		r[k] = ' '
	}
	if m.isOtherLocation(&r) {
		m.others = append(m.others, m.count())
	} else if size, sign := r[78]-'0', r[79]; size < 10 && (sign == '+' || sign == '-') {
		charge := int(size) * (',' - int(sign)) // the comma lies between the signs
		frame.Extend(m.Source, &m.system.AtomCharges, m.count()+1, 2*m.count())
		m.system.Charge, m.system.AtomCharges[m.count()] = m.system.Charge+charge, float64(charge)
	}
	parallel.Grow(m.Team, &m.lines, 1, "the atoms")
	if m.waiting, m.lines = append(m.waiting, r), append(m.lines, m.Lines.Number()); len(m.waiting) == 1<<14 {
		m.flush()
	}
}

// isOtherLocation is true of an atom in an alternate location that is not the first of its residue.
func (m *model) isOtherLocation(r *record) bool {
	location := r[16]
	if location == ' ' {
		return false
	}
	// A digit there is more often the end of a long name, unless the site is only partly occupied.
	occupancy, err := text.Float(columns(r[:], 55, 60))
	if location < 'A' && (err != nil || occupancy == 0 || occupancy >= 1) {
		return false
	}
	if m.locations == nil {
		m.locations = map[[6]byte]byte{}
	}
	residue := [6]byte(r[21:27]) // the chain, the number and the insertion code
	m.locations[residue] = cmp.Or(m.locations[residue], location)
	return m.locations[residue] != location
}

func (m *model) flush() {
	s, before, rows := m.system, len(m.system.Positions), m.count()
	frame.Extend(m.Source, &m.Kinds, rows, 2*before)
	frame.Extend(m.Source, &s.Positions, rows, 2*before)
	frame.Extend(m.Source, &s.IDs, rows, 2*before)
	if s.AtomCharges != nil {
		frame.Extend(m.Source, &s.AtomCharges, rows, 2*before)
	}
	parallel.Must(m.Team.Ranges(len(m.waiting), 512, func(worker, begin, end int) (err error) {
		for k := begin; k < end; k++ {
			line, atom := m.waiting[k][:], before+k
			e := evidence(line)
			s.IDs[atom], m.Kinds[atom] = serial(columns(line, 7, 11)), m.Table.Note(worker, &e)
			for axis := 0; axis < 3 && err == nil; axis++ {
				s.Positions[atom][axis], err = text.Float(columns(line, 31+8*axis, 38+8*axis))
			}
			if err != nil {
				return fault.Invalid("line %d: %w", m.lines[atom], err)
			}
		}
		return nil
	}))
	m.waiting = m.waiting[:0]
}

// finish parses the last records, and decides the elements.
func (m *model) finish() {
	m.flush()
	m.Decide(m.system, m.count(), func(atom int) int { return m.lines[atom] })
	for _, atom := range m.others {
		m.system.Elements[atom] = element.Absent
	}
}

// evidence has the atom's name and residue, and its element's columns if they hold one.
func evidence(line []byte) element.Evidence {
	e := element.Evidence{
		Label: text.View(columns(line, 13, 16)), Residue: cmp.Or(text.View(columns(line, 18, 21)), "UNK"),
		Flush: line[12] >= 'A' && line[15] == ' ',
	}
	symbol := columns(line, 77, 78)
	if _, known := molecule.ParseElement(text.View(symbol)); known {
		e.Symbol = text.View(symbol)
	} else if slices.Contains([]string{"EP", "LP", "M"}, text.View(symbol)) {
		e.Label = text.View(symbol) // a virtual site
	}
	e.Label = cmp.Or(e.Label, e.Symbol, "?")
	return e
}
