// Package ctab reads the connection tables of SD files and molfiles: atoms, bonded pairs and the total charge.
package ctab

import (
	"bytes"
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
	name, found := f.header(s)
	if !found {
		return nil
	}
	r := &record{Source: s, System: &molecule.System{Name: name, Timestep: int64(s.Number)}}
	if bytes.Contains(s.Bytes(), []byte("3000")) {
		r.v3000()
	} else {
		r.v2000()
	}
	r.fields()
	if !slices.ContainsFunc(r.Positions, func(p [3]float64) bool { return p != [3]float64{} }) && len(r.Positions) > 1 {
		if r.Positions = nil; r.Bonds == nil {
			r.Bonds = [][2]int32{}
		}
	}
	return r.System
}

// header moves to the counts line. Editors add and drop blank lines, so it need not be the fourth.
func (f Format) header(s *frame.Source) (name string, found bool) {
	var lines []string
	for s.Next() {
		switch line := s.Bytes(); {
		case f.Begins(line) && strings.Join(lines, "") == "":
			lines = nil
		case IsCounts(line) || len(lines) == 3 && old.Match(line):
			if len(lines) >= 3 {
				name = lines[len(lines)-3]
			}
			return name, true
		case f.Begins(line) || len(lines) > 6 && text.HasData(line):
			s.Refuse("the record has no counts line, which ends in V2000 or V3000")
		case len(lines) <= 6:
			lines = append(lines, strings.TrimSpace(string(line[:min(len(line), frame.MaxTitle)])))
		}
	}
	if strings.Join(lines, "") != "" {
		parallel.Must(s.EndedBefore("the counts line"))
	}
	return "", false
}

type record struct {
	*frame.Source
	*molecule.System
	hasCharges bool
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
	e, known := molecule.ParseElement(text.View(symbol))
	if !known {
		r.Refuse("%s is not an element", text.Quote(symbol))
	}
	r.Keep()
	parallel.Grow(r.Team, &r.Elements, 1, "the atoms")
	parallel.Grow(r.Team, &r.Positions, 1, "the atoms")
	r.Elements, r.Positions = append(r.Elements, e), append(r.Positions, position)
}

// addBond takes atoms from 0. It leaves out coordination and hydrogen bonds.
func (r *record) addBond(i, j, kind int64) {
	if uint64(i) >= uint64(len(r.Elements)) || uint64(j) >= uint64(len(r.Elements)) {
		r.Refuse("the bond is to an atom that the record does not have")
	}
	r.Keep()
	if parallel.Grow(r.Team, &r.Bonds, 1, "the bonds"); kind < 9 {
		r.Bonds = append(r.Bonds, [2]int32{int32(i), int32(j)})
	}
}

func (r *record) addCharge(charge int64) {
	if charge < -15 || charge > 15 {
		r.Refuse("the charge %d is not from -15 to 15", charge)
	}
	r.Charge, r.hasCharges = r.Charge+int(charge), r.hasCharges || charge != 0
}

// fields reads to the end of the record. One named total_charge stands in for charges that the atoms lack.
func (r *record) fields() {
	for wanted := false; r.Next() && !(Format{}).Begins(r.Bytes()); {
		line := r.Bytes()
		if IsCounts(line) {
			r.Refuse("another record begins, with no $$$$ before it")
		}
		if charge, err := strconv.ParseInt(string(bytes.TrimSpace(line[:min(len(line), 32)])), 10, 32); wanted && err == nil {
			r.Charge = int(charge)
		}
		wanted = !r.hasCharges && bytes.HasPrefix(line, []byte(">")) && bytes.Contains(bytes.ToLower(line), []byte("<total_charge>"))
	}
	parallel.Must(r.Err())
}
