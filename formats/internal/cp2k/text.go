package cp2k

import (
	"bytes"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// BeginsText reports whether a line is an entry. Its value must be spelled as a real
// number: three whole ones are the header of a METIS graph, or the size of a matrix.
func BeginsText(line []byte) bool {
	words := text.Words(line)
	if len(words) != 3 && len(words) != 4 {
		return false
	}
	isWhole := func(word string) bool { return len(bytes.Trim([]byte(word), "0123456789")) == 0 }
	return isWhole(words[0]) && isWhole(words[1]) && !isWhole(words[2])
}

// ReadText reads a text file, whose next line is its first entry.
func ReadText(team *parallel.Team, lines *text.Lines) []*sparse.Matrix {
	var d *dump
	var isComplex bool
	var widths text.Widths
	for lines.NextWhere(text.HasData) {
		lines.Keep()
		if d == nil {
			isComplex = len(text.Words(lines.Bytes())) == 4
			d = newDump(team, isComplex, "line")
		}
		c := text.Over(lines.Bytes())
		row, column := c.Int(), c.Int()
		value, imaginary := widths.Float(c), 0.0
		if isComplex {
			imaginary = widths.Float(c)
		}
		if c.Err != nil {
			parallel.Must(lines.Invalid("in CP2K's entry %s: %w", text.Quote(bytes.TrimSpace(lines.Bytes())), c.Err))
		}
		if c.More() {
			parallel.Must(lines.Invalid("this entry has more fields than the first"))
		}
		d.add(int64(lines.Number()), row, column, value, imaginary)
	}
	parallel.Must(lines.Err())
	parallel.Must(widths.Check(lines))
	return d.finish()
}
