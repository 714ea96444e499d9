package pdb

import (
	"bytes"
	"fmt"
	"strings"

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
}

type record struct {
	text [80]byte
	line int
}

func (m *model) count() int { return len(m.system.Elements) + len(m.waiting) }

func (m *model) add() {
	if len(m.Bytes()) < 54 {
		m.Refuse("the record ends at column %d, but an atom's position runs to column 54", len(m.Bytes()))
	}
	m.Keep()
	r := record{line: m.Lines.Number()}
	for k := copy(r.text[:], m.Bytes()); k < len(r.text); k++ {
		r.text[k] = ' '
	}
	if size, sign := r.text[78]-'0', r.text[79]; size < 10 && (sign == '+' || sign == '-') {
		charge := int(size) * (',' - int(sign)) // the comma lies between the signs
		frame.Extend(m.Source, &m.system.AtomCharges, m.count()+1, 2*m.count())
		m.system.Charge, m.system.AtomCharges[m.count()] = m.system.Charge+charge, float64(charge)
	}
	if m.waiting = append(m.waiting, r); len(m.waiting) == 1<<14 {
		m.flush()
	}
}

func (m *model) flush() {
	s, before, rows := m.system, len(m.system.Elements), m.count()
	frame.Extend(m.Source, &s.Elements, rows, 2*before)
	frame.Extend(m.Source, &s.Positions, rows, 2*before)
	frame.Extend(m.Source, &s.IDs, rows, 2*before)
	if s.AtomCharges != nil {
		frame.Extend(m.Source, &s.AtomCharges, rows, 2*before)
	}
	parallel.Must(m.Team.Ranges(len(m.waiting), 512, func(_, begin, end int) (err error) {
		for k := begin; k < end; k++ {
			line, atom := m.waiting[k].text[:], before+k
			s.IDs[atom] = serial(columns(line, 7, 11))
			s.Elements[atom], err = element(line)
			for axis := 0; axis < 3 && err == nil; axis++ {
				s.Positions[atom][axis], err = text.Float(columns(line, 31+8*axis, 38+8*axis))
			}
			if err != nil {
				return fault.Invalid("line %d: %w", m.waiting[k].line, err)
			}
		}
		return nil
	}))
	m.waiting = m.waiting[:0]
}

// greek has the symbols that are more often a protein's atom names, such as Cα and Hγ.
const greek = " CA CD CE CF CM CN CO CS HE HF HG HO HS NB ND NE NH NO NP OG OS PA PB PD PO SG "

// element reads the element's columns or, where they hold none, the atom's name.
func element(line []byte) (molecule.Element, error) {
	if e, ok := molecule.ParseElement(text.View(columns(line, 77, 78))); ok {
		return e, nil
	}
	name := bytes.TrimLeft(columns(line, 13, 16), "0123456789")
	if e, ok := molecule.ParseElement(text.View(name[:min(len(name), 2)])); ok {
		ion := len(name) == 2 && bytes.EqualFold(name, bytes.TrimRight(columns(line, 18, 20), "+-0123456789"))
		if ion || len(name) == 1 || name[1] >= 'a' || line[12] >= 'A' && !strings.Contains(greek, " "+string(name[:2])+" ") {
			return e, nil
		}
	}
	if e, ok := molecule.ParseElement(text.View(name[:min(len(name), 1)])); ok && !bytes.Equal(name, columns(line, 18, 20)) {
		return e, nil
	}
	return 0, fmt.Errorf("columns 77 and 78 hold no element, and the name %s does not tell one", text.Quote(columns(line, 13, 16)))
}
