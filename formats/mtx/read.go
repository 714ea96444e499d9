// Package mtx reads and writes real and complex matrices in the Matrix Market format.
// docs/formats.md lists the forms that it accepts.
package mtx

import (
	"bytes"
	"context"
	"io"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Read reads a real, complex or integer matrix, in coordinate or array form, plain
// or compressed. A symmetric or Hermitian one comes back with both triangles. Entries
// that share a place are added up. Zeros are entries in coordinate form, and not in
// an array. An error names the line.
func Read(ctx context.Context, r io.Reader, resources kernels.Resources) (*sparse.Matrix, error) {
	return read(ctx, r, resources, false)
}

// ReadPattern is Read, but also takes a pattern file, whose entries are 1.
func ReadPattern(ctx context.Context, r io.Reader, resources kernels.Resources) (*sparse.Matrix, error) {
	return read(ctx, r, resources, true)
}

func read(ctx context.Context, r io.Reader, resources kernels.Resources, patterns bool) (*sparse.Matrix, error) {
	lines, team, err := text.Open(ctx, r, resources)
	if err != nil {
		return nil, err
	}
	h, err := readHeader(lines)
	if err != nil {
		return nil, err
	}
	if h.pattern && (!patterns || h.array) {
		return nil, lines.Invalid("the file is a pattern: it has no values")
	}
	b := body{header: h, team: team, lines: lines, entries: csr.NewTriplets(team, int(h.rows), int(h.cols), h.mirror)}
	if h.complex {
		b.entries = csr.NewComplexTriplets(team, int(h.rows), int(h.cols), h.mirror, h.imaginaryMirror)
	}
	if err := b.read(); err != nil {
		return nil, err
	}
	return b.entries.Matrix()
}

type body struct {
	header
	team    *parallel.Team
	lines   *text.Lines
	entries *csr.Triplets
	seen    int64

	row, col int64 // where the next value of an array goes
	// For a complex array: a real part that waits for its imaginary part.
	realPart float64
	waiting  bool
	// For a symmetric coordinate file: the first line with an entry in the
	// lower and in the upper triangle.
	lowerLine, upperLine int
}

// fortranPair undoes Fortran's list-directed form of a complex number, (1.0,2.0).
var fortranPair = strings.NewReplacer("(", " ", ",", " ", ")", " ")

func (b *body) read() error {
	parseLine := b.parseEntry
	if b.array {
		parseLine, b.row = b.parseValues, b.topOfColumn()
	}
	for b.lines.NextWhere(text.HasData) {
		b.lines.Keep()
		line := b.lines.Bytes()
		if b.complex && bytes.IndexByte(line, '(') >= 0 {
			line = []byte(fortranPair.Replace(string(line)))
		}
		if err := parseLine(line); err != nil {
			return err
		}
		if b.seen%4096 == 0 {
			b.team.SetStage("reading", float64(b.seen)/float64(b.header.entries))
		}
	}
	if b.lines.Err() != nil || b.seen < b.header.entries {
		return b.lines.Invalid("the file is truncated: it ends after %d of %d entries", b.seen, b.header.entries)
	}
	if b.waiting {
		return b.lines.Invalid("more entries than the %d that the header gives", b.header.entries)
	}
	if b.lowerLine > 0 && b.upperLine > 0 {
		return b.refuseBothTriangles()
	}
	return nil
}

func (b *body) count() error {
	if b.seen++; b.seen > b.header.entries {
		return b.lines.Invalid("more entries than the %d that the header gives", b.header.entries)
	}
	return nil
}

func (b *body) parseEntry(line []byte) error {
	if err := b.count(); err != nil {
		return err
	}
	rowField, rest := text.DataField(line, b.commasSeparate)
	colField, rest := text.DataField(rest, b.commasSeparate)
	valueField, rest := text.DataField(rest, b.commasSeparate)
	if b.pattern && len(colField) > 0 && len(valueField) == 0 {
		valueField = []byte("1")
	} else if b.pattern {
		return b.lines.Invalid("an entry of a pattern must be a row and a column, not %s", text.Quote(line))
	}
	lastField, commas, shape := valueField, 2, "a row, a column and a value"
	if b.complex {
		lastField, rest = text.DataField(rest, b.commasSeparate)
		commas, shape = 3, "a row, a column, a real part and an imaginary part"
	}
	if len(lastField) == 0 && !b.commasSeparate && bytes.Count(line, []byte(",")) == commas {
		b.commasSeparate = true
		b.seen--
		return b.parseEntry(line)
	}
	if extra, _ := text.DataField(rest, b.commasSeparate); len(lastField) == 0 || len(extra) > 0 {
		return b.lines.Invalid("an entry must be %s, not %s", shape, text.Quote(line))
	}
	i, err := b.index(rowField, "row", b.rows)
	if err != nil {
		return err
	}
	j, err := b.index(colField, "column", b.cols)
	if err != nil {
		return err
	}
	value, err := text.Float(valueField)
	imaginary := 0.0
	if b.complex && err == nil {
		imaginary, err = text.Float(lastField)
	}
	if err != nil {
		return b.lines.Invalid("%v", err)
	}
	return b.addEntry(i, j, value, imaginary)
}

func (b *body) addEntry(i, j int32, value, imaginary float64) error {
	switch {
	case i == j && b.mirror < 0 && (value != 0 || imaginary != 0):
		return b.lines.Invalid("a skew-symmetric matrix has no diagonal")
	case b.mirror != 0 && i > j && b.lowerLine == 0:
		b.lowerLine = b.lines.Number()
	case b.mirror != 0 && i < j && b.upperLine == 0:
		b.upperLine = b.lines.Number()
	}
	return b.lines.Locate(b.entries.AddComplex(i, j, value, imaginary))
}

func (b *body) index(field []byte, name string, limit int64) (int32, error) {
	n, err := text.Int(field)
	switch {
	case err != nil:
		return 0, b.lines.Invalid("the %s index: %v", name, err)
	case n < 1 || n > limit:
		return 0, b.lines.Invalid("the %s index %d is out of range: Matrix Market counts from 1, here to %d",
			name, n, limit)
	}
	return int32(n - 1), nil
}

// parseValues reads a line of an array, which Fortran's list-directed output
// fills with several values and with repeats such as 3*0.0.
func (b *body) parseValues(line []byte) error {
	field, rest := text.DataField(line, b.commasSeparate)
	for ; len(field) > 0; field, rest = text.DataField(rest, b.commasSeparate) {
		repeats := int64(1)
		if count, repeated, found := bytes.Cut(field, []byte("*")); found {
			if n, err := text.Int(count); err == nil && n > 0 {
				repeats, field = n, repeated
			}
		}
		value, err := text.Float(field)
		if err != nil {
			return b.lines.Invalid("%v", err)
		}
		if b.complex {
			err = b.placeParts(value, repeats)
		} else {
			err = b.place(value, 0, repeats)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// placeParts takes the numbers of a complex array, which are real and imaginary parts by turns.
func (b *body) placeParts(part float64, repeats int64) error {
	if b.waiting {
		if err := b.place(b.realPart, part, 1); err != nil {
			return err
		}
		repeats--
	}
	b.realPart, b.waiting = part, repeats%2 == 1
	return b.place(part, part, repeats/2)
}

// place puts a value in the next places of an array, which runs down columns.
func (b *body) place(value, imaginary float64, repeats int64) error {
	isZero := value == 0 && imaginary == 0
	for repeats > 0 {
		run := int64(1)
		if isZero {
			run = max(1, min(repeats, b.rows-b.row))
		}
		b.seen += run - 1
		if err := b.count(); err != nil {
			return err
		}
		if !isZero {
			if err := b.entries.AddComplex(int32(b.row), int32(b.col), value, imaginary); err != nil {
				return b.lines.Locate(err)
			}
		}
		repeats -= run
		if b.row += run; b.row == b.rows {
			b.col++
			b.row = b.topOfColumn()
		}
	}
	return nil
}

func (b *body) topOfColumn() int64 {
	switch {
	case b.mirror > 0:
		return b.col
	case b.mirror < 0:
		return b.col + 1
	}
	return 0
}

// refuseBothTriangles fails if a symmetric file lists an element and its
// mirror image, which some programs add up and others take as one.
func (b *body) refuseBothTriangles() error {
	i, j, found, err := b.entries.MirroredPair()
	if !found || err != nil {
		return err
	}
	marked := "symmetric"
	if b.complex && b.imaginaryMirror != b.mirror {
		marked = "hermitian"
	}
	return fault.Invalid("line %d: the file is marked %s but lists both triangles, such as (%d, %d) and (%d, %d); "+
		"keep one, or mark it general", max(b.lowerLine, b.upperLine), marked, i+1, j+1, j+1, i+1)
}
