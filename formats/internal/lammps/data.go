package lammps

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/element"
	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Data is the format of read_data and write_data.
type Data struct{}

// Begins is never true: a data file is one frame.
func (Data) Begins([]byte) bool { return false }

// dataFile is what has been read of a data file so far.
type dataFile struct {
	*frame.Source
	system              *molecule.System
	atoms, bonds, types int
	low, high, tilt     [3]float64
	general             bool
	masses              map[int]float64
	labels, remarks     map[int][]byte
	numberOf            map[string]int
	typeOf              []int32
}

// Next reads the whole file.
func (Data) Next(s *frame.Source) *molecule.System {
	if s.Number > 0 {
		return nil
	}
	d := &dataFile{
		Source: s, system: &molecule.System{Reactive: true}, types: 1 << 30,
		low: [3]float64{-0.5, -0.5, -0.5}, high: [3]float64{0.5, 0.5, 0.5},
		masses: map[int]float64{}, labels: map[int][]byte{}, remarks: map[int][]byte{}, numberOf: map[string]int{},
	}
	d.system.Cell.Periodic = [3]bool{true, true, true}
	section, units := "", ""
	for s.NextWhere(text.HasData) {
		c := text.Over(s.Bytes())
		first := c.Field()
		_, labelled := d.numberOf[string(first)]
		switch {
		case s.Lines.Number() == 1 && len(first) > 0 && first[0] >= 'A':
			// as write_data has it in the title
			_, units, _ = strings.Cut(strings.Join(text.Words(s.Bytes()), " "), "units = ")
		case len(first) > 0 && first[0] >= 'A' && (!labelled || section != "masses"):
			section = d.begin(section)
		case section == "":
			d.header()
		case section == "masses", section == "atom type labels":
			d.describeType(section)
		case section == "atoms", section == "bonds":
			s.Refuse("there are more %s than the header says", section)
		}
	}
	parallel.Must(s.Err())
	if len(d.typeOf) < d.atoms {
		parallel.Must(s.EndedBefore("its Atoms section"))
	}
	if len(d.system.Bonds) < d.bonds {
		parallel.Must(s.EndedBefore("its Bonds section"))
	}
	if !d.general {
		d.system.Cell.Origin, d.system.Cell.Vectors = d.low, edgesOf(d.low, d.high, d.tilt)
	}
	d.nameElements()
	toAngstroms(d.system, units)
	return d.system
}

// begin starts the section that the line names. A title leaves the reader in the header.
func (d *dataFile) begin(before string) string {
	section := strings.Join(text.Words(d.Bytes()), " ")
	switch {
	case section == "atoms":
		d.readAtoms()
	case section == "bonds":
		d.readBonds()
	case before == "" && d.atoms == 0:
		return ""
	}
	return section
}

func (d *dataFile) header() {
	words, c := text.Words(d.Bytes()), text.Over(d.Bytes())
	keyword := strings.Join(slices.DeleteFunc(words, func(word string) bool { return word[0] < 'a' }), " ")
	switch keyword {
	case "atoms":
		d.atoms = d.Count(c)
	case "bonds":
		d.bonds = d.Count(c)
	case "atom types":
		d.types = d.Count(c)
	case "xlo xhi", "ylo yhi", "zlo zhi":
		d.low[keyword[0]-'x'], d.high[keyword[0]-'x'] = c.Float(), c.Float()
	case "xy xz yz":
		d.tilt = [3]float64{c.Float(), c.Float(), c.Float()}
	case "avec", "bvec", "cvec":
		d.system.Cell.Vectors[keyword[0]-'a'], d.general = [3]float64{c.Float(), c.Float(), c.Float()}, true
	case "abc origin":
		d.system.Cell.Origin = [3]float64{c.Float(), c.Float(), c.Float()}
	}
	d.Check(c)
}

// typeNumber returns the type that a field names by number or by label, or 0.
func (d *dataFile) typeNumber(field []byte) int32 {
	if len(field) > 0 && field[0] >= 'A' {
		return int32(d.numberOf[string(field)])
	}
	if number, err := text.Int(field); err == nil && number > 0 && number <= int64(d.types) {
		return int32(number)
	}
	return 0
}

func (d *dataFile) describeType(section string) {
	const mostTypes = 1 << 20
	c := text.Over(d.Bytes())
	field := c.Field()
	number := int(d.typeNumber(field))
	if number == 0 || number > mostTypes {
		d.Refuse("%s is not one of the atom types", text.Quote(field))
	}
	if section == "masses" {
		d.masses[number], d.remarks[number] = c.Float(), remark(d.Bytes())
	} else {
		label := c.Field()
		d.labels[number] = bytes.Clone(label[:min(len(label), 64)])
		d.numberOf[string(d.labels[number])] = number
	}
	d.Check(c)
}

// remark returns the first word of a line's comment.
func remark(line []byte) []byte {
	_, comment, _ := bytes.Cut(line, []byte("#"))
	word, _ := text.Field(comment, true)
	return bytes.Clone(word[:min(len(word), 64)])
}

func (d *dataFile) readAtoms() {
	if d.atoms == 0 {
		return
	}
	st, chargeColumn := d.style()
	s, others := d.system, []int32(nil)
	parallel.Must(d.Rows(d.atoms, func(rows int) {
		frame.Extend(d.Source, &s.IDs, rows, d.atoms)
		frame.Extend(d.Source, &s.Positions, rows, d.atoms)
		frame.Extend(d.Source, &d.typeOf, rows, d.atoms)
		frame.Extend(d.Source, &others, rows, d.atoms)
		if chargeColumn >= 0 {
			frame.Extend(d.Source, &s.AtomCharges, rows, d.atoms)
		}
	}, func(_, row int, c *text.Cursor) {
		s.IDs[row] = c.Int()
		for column := 1; column < st.x; column++ {
			field := c.Field()
			if column == chargeColumn {
				s.AtomCharges[row] = frame.Charge(field)
			}
			switch column {
			case st.kind:
				d.typeOf[row] = d.typeNumber(field)
			case st.otherKind:
				others[row] = d.typeNumber(field)
			}
		}
		if s.Positions[row] = [3]float64{c.Float(), c.Float(), c.Float()}; d.typeOf[row] == 0 && others[row] == 0 {
			c.Fail(fmt.Errorf("the type of atom %d is not one of the atom types", s.IDs[row]))
		}
	}))
	switch charge, molecular := !slices.Contains(d.typeOf, 0), !slices.Contains(others, 0); {
	case molecular && (!charge || d.bonds > 0):
		d.typeOf, s.AtomCharges = others, nil
	case !charge, molecular && !slices.Equal(d.typeOf, others):
		d.Refuse("the atom style, charge or molecular, cannot be told; name it, as in \"Atoms # charge\"")
	case molecular:
		s.AtomCharges = nil // the column may be the type
	}
	frame.SumCharges(s)
}

func (d *dataFile) readBonds() {
	s := d.system
	if len(s.IDs) < d.atoms {
		d.Refuse("the Bonds section comes before the Atoms section")
	}
	index := d.Index(s.IDs)
	parallel.Must(d.Rows(d.bonds, func(rows int) { frame.Extend(d.Source, &s.Bonds, rows, d.bonds) },
		func(_, row int, c *text.Cursor) {
			c.Int()
			c.Field()
			for end := range 2 {
				id := c.Int()
				if s.Bonds[row][end] = index.Find(id); s.Bonds[row][end] < 0 {
					c.Fail(fmt.Errorf("the bond is to atom %d, which the file does not have", id))
				}
			}
		}))
}

func (d *dataFile) nameElements() {
	d.Index(d.system.IDs)
	frame.Extend(d.Source, &d.Kinds, len(d.typeOf), len(d.typeOf))
	known := map[int32]int32{}
	for i, number := range d.typeOf {
		kind, found := known[number]
		if !found {
			kind = d.Table.Note(0, &element.Evidence{
				Type: int64(number), Typed: true, Mass: d.masses[int(number)],
				Label: string(d.labels[int(number)]), Remark: string(d.remarks[int(number)]),
			})
			known[number] = kind
		}
		d.Kinds[i] = kind
	}
	d.Decide(d.system, len(d.typeOf), func(int) int { return 0 })
}
