package text

import "bytes"

// Widths finds a file that was cut short inside its last number. Fortran writes all numbers
// to one width, and one that has lost its exponent would read as another, good number.
type Widths struct {
	usual, last int
	uneven      bool
}

// Float returns the cursor's next field as a finite number, and notes its width.
func (w *Widths) Float(c *Cursor) float64 {
	field := c.Field()
	if w.usual == 0 {
		w.usual = w.last
	}
	w.uneven = w.uneven || w.last != w.usual
	w.last = len(bytes.TrimLeft(field, "+-"))
	x, err := Float(field)
	c.Fail(err)
	return x
}

// Check returns an error if the file ends, with no line ending, in a number narrower than all the others.
func (w *Widths) Check(lines *Lines) error {
	const leastFixedWidth = 12 // shorter numbers may be of one width by chance
	if lines.Unterminated() && !w.uneven && w.usual >= leastFixedWidth && w.last < w.usual {
		return lines.Invalid("the file is truncated: it ends inside a number")
	}
	return nil
}
