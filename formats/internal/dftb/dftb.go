// Package dftb reads the Hamiltonians and overlaps that DFTB+ writes: square files (WriteHS)
// and real-space files (WriteRealHS). In both, lines that begin with # are captions, and each
// block of values runs down its columns.
package dftb

import (
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// file reads the two things that DFTB+'s files are made of: lines of whole numbers, and blocks of values.
type file struct {
	team   *parallel.Team
	lines  *text.Lines
	widths text.Widths
}

func (f *file) fail(format string, args ...any) { parallel.Must(f.lines.Invalid(format, args...)) }

// next returns the next line of data, which a message calls what.
func (f *file) next(what string) *text.Cursor {
	if !f.lines.NextWhere(text.HasData) {
		parallel.Must(f.lines.EndedBefore(what))
	}
	f.lines.Keep()
	return text.Over(f.lines.Bytes())
}

// integers returns the rest of a line, which must be from least to most whole numbers.
func (f *file) integers(c *text.Cursor, least, most int, what string) []int64 {
	numbers := make([]int64, 0, most)
	for len(numbers) < most && c.More() {
		numbers = append(numbers, c.Int())
	}
	if c.Err != nil || c.More() || len(numbers) < least {
		f.fail("%s must stand here in a DFTB+ file, not %s", what, text.Quote(c.Line()))
	}
	return numbers
}

// values visits the next count numbers, which fill whole lines.
func (f *file) values(count int64, visit func(k int64, value float64)) {
	for k := int64(0); k < count; {
		for c := f.next("the end of a matrix"); c.More(); k++ {
			value := f.widths.Float(c)
			if c.Err != nil {
				f.fail("%w", c.Err)
			}
			if k == count {
				f.fail("the matrix has more than the %d numbers that the header gives", count)
			}
			visit(k, value)
		}
	}
}

// end refuses a file that is cut short, or goes on.
func (f *file) end() {
	if f.lines.NextWhere(text.HasData) {
		f.fail("there is more data than the header gives")
	}
	parallel.Must(f.lines.Err())
	parallel.Must(f.widths.Check(f.lines))
}
