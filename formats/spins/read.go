package spins

import (
	"bytes"
	"context"
	"io"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

// ReadCouplings reads a line "i j J" or "i j J delta" for each bond, with sites from 0.
// A line with no anisotropy of its own gets delta. An error names the line.
func ReadCouplings(
	ctx context.Context, r io.Reader, delta float64, resources kernels.Resources,
) (couplings []spin.Coupling, err error) {
	defer parallel.Recover(&err)
	lines, team, err := text.Open(ctx, r, resources)
	if err != nil {
		return nil, err
	}
	for lines.NextWhere(hasData) {
		// Sites are whole numbers, so a comma inside the first field is no decimal comma.
		first, _ := text.Field(lines.Bytes(), false)
		fields := split(lines.Bytes(), bytes.IndexByte(first, ',') >= 0)
		if couplings == nil && isTitle(fields) {
			if len(fields) == 4 && bytes.EqualFold(fields[2], []byte("delta")) {
				return nil, lines.Invalid("the columns must be in the order i, j, J, delta")
			}
			continue
		}
		lines.Keep()
		if len(fields) < 3 || len(fields) > 4 || hasEmptyCell(lines.Bytes()) {
			return nil, lines.Invalid("a bond is i j J, or i j J delta, not %s", text.Quote(lines.Bytes()))
		}
		c := spin.Coupling{Delta: delta}
		for k := range c.Sites {
			site, err := text.Int(fields[k])
			if err != nil || site < 0 || site >= spin.MostSites {
				return nil, lines.Invalid("%s is not a site from 0 to %d", text.Quote(fields[k]), spin.MostSites-1)
			}
			c.Sites[k] = int(site)
		}
		if c.Sites[0] == c.Sites[1] {
			return nil, lines.Invalid("the bond joins site %d to itself", c.Sites[0])
		}
		for k, number := range []*float64{&c.J, &c.Delta}[:len(fields)-2] {
			if *number, err = text.Float(fields[2+k]); err != nil {
				return nil, lines.Invalid("%v", err)
			}
		}
		parallel.Grow(team, &couplings, 1, "the couplings")
		couplings = append(couplings, c)
	}
	if lines.Err() != nil || couplings == nil {
		return nil, lines.Invalid("the file has no bonds")
	}
	return couplings, nil
}

// ReadFields reads a line with one number for each site. An error names the line.
func ReadFields(ctx context.Context, r io.Reader, resources kernels.Resources) (values []float64, err error) {
	defer parallel.Recover(&err)
	lines, _, err := text.Open(ctx, r, resources)
	if err != nil {
		return nil, err
	}
	for lines.NextWhere(hasData) {
		fields := split(lines.Bytes(), false)
		if values == nil && isTitle(fields) {
			continue
		}
		lines.Keep()
		if len(fields) != 1 {
			return nil, lines.Invalid("a line must have one field, not %s", text.Quote(lines.Bytes()))
		}
		if len(values) == spin.MostSites {
			return nil, lines.Invalid("there are more fields than the limit of %d sites", spin.MostSites)
		}
		value, err := text.Float(fields[0])
		if err != nil {
			return nil, lines.Invalid("%v", err)
		}
		values = append(values, value)
	}
	if lines.Err() != nil || values == nil {
		return nil, lines.Invalid("the file has no fields")
	}
	return values, nil
}

func hasData(line []byte) bool {
	field, _ := text.DataField(line, true)
	return len(field) > 0
}

// split returns the fields of a line up to any comment, and at most one more than a bond has.
func split(line []byte, commasSeparate bool) (fields [][]byte) {
	for len(fields) < 5 {
		field, rest := text.DataField(line, commasSeparate)
		if len(field) == 0 {
			break
		}
		fields, line = append(fields, field), rest
	}
	return fields
}

// hasEmptyCell finds a gap in a spreadsheet's row, which would move the later numbers one column to the left.
func hasEmptyCell(line []byte) bool {
	line, _, hasHash := bytes.Cut(line, []byte("#"))
	if hasHash && len(bytes.TrimRight(line, ",;")) < len(line) {
		return true // such as #DIV/0!, which is no comment
	}
	line = bytes.TrimRight(bytes.ReplaceAll(line, []byte(" "), nil), ",;")
	return bytes.Contains(line, []byte(",,")) || bytes.Contains(line, []byte(";;"))
}

// isTitle tells a title or a header from a first row of data that has a slip in it.
func isTitle(fields [][]byte) bool {
	numbers := 0
	for _, field := range fields {
		lower := string(bytes.ToLower(bytes.TrimLeft(field, "+-")))
		if _, err := text.Float(field); err == nil || lower == "nan" || lower == "inf" {
			numbers++
		}
	}
	return 2*numbers < len(fields)
}
