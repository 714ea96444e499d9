// Package ctab reads the connection tables of SD files and molfiles, with their marks and data fields.
package ctab

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Format is an SD file, of V2000 or V3000 records.
type Format struct{}

var (
	versioned = regexp.MustCompile(`(?i)^\s*\d[\d\s]*V[23]000\s*$`)
	old       = regexp.MustCompile(`^[ \d]{2}\d[ \d]{2}\d[ \d]*$`)
)

// IsCounts is true of a counts line that gives its version.
func IsCounts(line []byte) bool { return len(line) < 100 && versioned.Match(line) }

// Begins is true of the line that ends a record, which Next passes over.
func (Format) Begins(line []byte) bool { return bytes.HasPrefix(line, []byte("$$$$")) }

// Next reads a record.
func (f Format) Next(s *frame.Source) *molecule.System {
	header, found := f.header(s)
	if !found {
		return nil
	}
	r := &record{Source: s, System: &molecule.System{Name: header[0], Timestep: int64(s.Before + s.Number)}}
	r.Drawing = &molecule.Drawing{Comment: header[2]}
	if bytes.Contains(s.Bytes(), []byte("3000")) {
		r.v3000()
	} else {
		r.v2000()
	}
	r.finish()
	r.fields()
	hasDepth := slices.ContainsFunc(r.Positions, func(p [3]float64) bool { return math.Abs(p[2]) > 1e-3 })
	r.Drawing.Flat = !hasDepth && !strings.Contains(header[1], "3D")
	if !slices.ContainsFunc(r.Positions, func(p [3]float64) bool { return p != [3]float64{} }) && len(r.Positions) > 1 {
		if r.Positions = nil; r.Bonds == nil {
			r.Bonds = [][2]int32{}
		}
	}
	return r.System
}

// header moves to the counts line, and returns the three lines before it.
// Editors add and drop blank lines, so it need not be the fourth.
func (f Format) header(s *frame.Source) (header [3]string, found bool) {
	var lines []string
	for s.Next() {
		switch line := s.Bytes(); {
		case f.Begins(line) && strings.Join(lines, "") == "":
			lines = nil
		case IsCounts(line) || len(lines) == 3 && old.Match(line):
			if len(lines) >= 3 {
				header = [3]string(lines[len(lines)-3:])
			}
			return header, true
		case f.Begins(line) || len(lines) > 6 && text.HasData(line):
			s.Refuse("the record has no counts line, which ends in V2000 or V3000")
		case len(lines) <= 6:
			lines = append(lines, strings.TrimSpace(string(line[:min(len(line), frame.MaxTitle)])))
		}
	}
	if strings.Join(lines, "") != "" {
		parallel.Must(s.EndedBefore("the counts line"))
	}
	return header, false
}

type record struct {
	*frame.Source
	*molecule.System
	marks []marks
}

func (r *record) line(what string) []byte {
	if !r.NextWhere(func(line []byte) bool { return len(bytes.TrimSpace(line)) > 0 }) {
		parallel.Must(r.EndedBefore(what))
	}
	if (Format{}).Begins(r.Bytes()) {
		r.Refuse("the record ends before %s", what)
	}
	return r.Bytes()
}

func (r *record) addAtom(symbol []byte, position [3]float64) {
	e, err := r.Table.OfSymbol(text.View(symbol))
	if err != nil {
		r.Refuse("%w", err)
	}
	r.Keep()
	parallel.Grow(r.Team, &r.Elements, 1, "the atoms")
	parallel.Grow(r.Team, &r.Positions, 1, "the atoms")
	r.Elements, r.Positions = append(r.Elements, e), append(r.Positions, position)
	parallel.Grow(r.Team, &r.marks, 1, "the atoms")
	parallel.Grow(r.Team, &r.Drawing.Isotopes, 1, "the atoms")
	var isotope int32
	switch text.View(symbol) {
	case "D", "d":
		isotope = 2
	case "T", "t":
		isotope = 3
	}
	r.marks, r.Drawing.Isotopes = append(r.marks, marks{}), append(r.Drawing.Isotopes, isotope)
}

// addBond takes atoms from 0. It keeps coordination bonds apart, and leaves out hydrogen bonds.
func (r *record) addBond(i, j, kind, stereo int64) {
	if uint64(i) >= uint64(len(r.Elements)) || uint64(j) >= uint64(len(r.Elements)) {
		r.Refuse("the bond is to an atom that the record does not have")
	}
	r.Keep()
	const coordination = 9
	d, pair := r.Drawing, [2]int32{int32(i), int32(j)}
	if parallel.Grow(r.Team, &r.Bonds, 1, "the bonds"); kind < coordination {
		parallel.Grow(r.Team, &d.Orders, 1, "the bonds")
		parallel.Grow(r.Team, &d.Stereo, 1, "the bonds")
		r.Bonds, d.Orders = append(r.Bonds, pair), append(d.Orders, int8(max(kind, 0)))
		d.Stereo = append(d.Stereo, int8(min(max(stereo, 0), 7)))
	} else if kind == coordination {
		parallel.Grow(r.Team, &d.Dative, 1, "the bonds")
		d.Dative = append(d.Dative, pair)
	}
}

// mark sets a property of an atom, which counts from 0, by its name in either version of the format.
func (r *record) mark(atom int64, name string, value int64) {
	if uint64(atom) >= uint64(len(r.marks)) {
		r.Refuse("%s is for an atom that the record does not have", name)
	}
	switch m := &r.marks[atom]; name {
	case "CHG":
		if value < -15 || value > 15 {
			r.Refuse("the charge %d is not from -15 to 15", value)
		}
		m.charge = int8(value)
	case "RAD":
		m.radical = int8(min(max(value, 0), 3))
	case "VAL":
		m.valence = int8(min(max(value, -1), 14))
	case "ISO", "MASS":
		r.Drawing.Isotopes[atom] = int32(min(max(value, 0), 999))
	}
}

// fields reads to the end of the record. One named total_charge stands in for charges that the atoms lack.
func (r *record) fields() {
	d, hasCharges := r.Drawing, slices.ContainsFunc(r.marks, func(m marks) bool { return m.charge != 0 })
	for wanted := false; r.Next() && !(Format{}).Begins(r.Bytes()); {
		line := r.Bytes()
		if IsCounts(line) {
			r.Refuse("another record begins, with no $$$$ before it")
		}
		number := string(bytes.TrimSpace(line[:min(len(line), 32)]))
		if charge, err := strconv.ParseInt(number, 10, 32); wanted && err == nil {
			r.Charge, r.ChargeGiven = int(charge), true
		}
		named := bytes.HasPrefix(line, []byte(">"))
		wanted = !hasCharges && named && bytes.Contains(bytes.ToLower(line), []byte("<total_charge>"))
		if named || d.Fields != nil {
			parallel.Must(r.Team.Budget.Reserve(float64(len(line)), "the data fields"))
			parallel.Grow(r.Team, &d.Fields, 1, "the data fields")
			d.Fields = append(d.Fields, string(line))
		}
	}
	parallel.Must(r.Err())
}
