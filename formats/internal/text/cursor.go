package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/bits"
	"unsafe"
)

// ErrFewFields is the error of a line that ends too soon.
var ErrFewFields = errors.New("there are too few fields")

// Cursor takes the fields of a line in turn. After an error it gives zeros, and keeps the first error.
type Cursor struct {
	line  []byte
	at    int
	comma uint8
	Err   error
}

// What a comma within a field means is worked out once for a line.
const (
	commaUnknown = iota
	commaDecimal
	commaSeparates
)

// Over returns a cursor at the start of a line.
func Over(line []byte) *Cursor { return &Cursor{line: line} }

// Fail notes an error, unless there is one already.
func (c *Cursor) Fail(err error) {
	if c.Err == nil {
		c.Err = err
	}
}

// Line returns the whole line.
func (c *Cursor) Line() []byte { return c.line }

// start returns the place of the next field, if blanks alone come before it.
func (c *Cursor) start() int {
	at := c.at
	for at < len(c.line) && (c.line[at] == ' ' || c.line[at] == '\t') {
		at++
	}
	return at
}

func (c *Cursor) endsAt(at int) bool {
	return at == len(c.line) || c.line[at] == ' ' || c.line[at] == '\t'
}

// Optional returns the next field, or nothing at the end of the line or at a comment.
func (c *Cursor) Optional() []byte {
	begin := c.start()
	end := begin
	for end < len(c.line) && c.line[end]-'-' < 0x80-'-' && c.line[end] != ';' {
		end++
	}
	if c.endsAt(end) {
		c.at = end
		return c.line[begin:end]
	}
	// A comma is a decimal one if the line has no points, and other separators.
	if c.comma == commaUnknown {
		c.comma = commaDecimal
		if bytes.IndexByte(c.line, '.') >= 0 || !bytes.ContainsAny(bytes.TrimSpace(c.line), " \t;") {
			c.comma = commaSeparates
		}
	}
	field, rest := DataField(c.line[c.at:], c.comma == commaSeparates)
	c.at = len(c.line) - len(rest)
	return field
}

// More reports whether the line has another field.
func (c *Cursor) More() bool {
	if at := c.start(); at < len(c.line) && c.line[at]-'-' <= '9'-'-' {
		return true
	}
	ahead := *c
	return len(ahead.Optional()) > 0
}

// Field returns the next field.
func (c *Cursor) Field() []byte {
	field := c.Optional()
	if len(field) == 0 {
		c.Fail(ErrFewFields)
	}
	return field
}

// Skip passes over a field that is not used, whatever it holds but blanks.
func (c *Cursor) Skip() {
	if at := c.start(); at < len(c.line) && IsComment(c.line[at:]) {
		c.at = at + 1
		for !c.endsAt(c.at) {
			c.at++
		}
		return
	}
	c.Field()
}

// SkipWord passes over all up to the next blank.
func (c *Cursor) SkipWord() {
	for c.at = c.start(); !c.endsAt(c.at); {
		c.at++
	}
}

// AtLetter reports whether the next field begins with a letter, or with another sign that no number does.
func (c *Cursor) AtLetter() bool {
	if at := c.start(); at < len(c.line) && c.line[at]-'0' < 10 {
		return false
	} else if at < len(c.line) && c.line[at]-'A' < 0x80-'A' {
		return true
	}
	ahead := *c
	field := ahead.Optional()
	return len(field) > 0 && field[0] >= 'A'
}

// Int returns the next field as a whole number.
func (c *Cursor) Int() int64 {
	begin := c.start()
	at, n := begin, int64(0)
	for ; at < len(c.line) && c.line[at]-'0' < 10; at++ {
		n = 10*n + int64(c.line[at]-'0')
	}
	if at > begin && at-begin < 19 && c.endsAt(at) {
		c.at = at
		return n
	}
	n, err := Int(c.Field())
	c.Fail(err)
	return n
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

var wholePowers = [...]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// leadingDigits converts the digits that eight bytes begin with, all at once.
func leadingDigits(word uint64, most int) (value int64, count int) {
	word ^= 0x3030303030303030
	count = min(bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080)/8, most)
	word = word << (64 - 8*uint(count)) * (1 + 10<<8) >> 8 & 0x00ff00ff00ff00ff
	return int64(word * (1 + 100<<16) >> 16 & 0x0000ffff0000ffff * (1 + 10000<<32) >> 32), count
}

// Float returns the next field as a finite number.
func (c *Cursor) Float() float64 {
	line, at, sign := c.line, c.start(), 1.0
	if at < len(line) && line[at] == '-' {
		at, sign = at+1, -1
	}
	begin, decimals, n := at, 0, int64(0)
	for ; at < len(line) && line[at]-'0' < 10; at++ {
		n = 10*n + int64(line[at]-'0')
	}
	digits := at - begin
	if at < len(line) && line[at] == '.' {
		if at++; at+8 <= cap(line) {
			value, count := leadingDigits(binary.LittleEndian.Uint64(line[at:at+8]), len(line)-at)
			n, decimals, at = n*wholePowers[count]+value, count, at+count
		}
		for ; at < len(line) && line[at]-'0' < 10; at++ {
			n, decimals = 10*n+int64(line[at]-'0'), decimals+1
		}
	}
	// Both numbers are exact, so their quotient is correctly rounded.
	if digits += decimals; digits > 0 && digits < len(powersOfTen) && c.endsAt(at) {
		c.at = at
		return sign * float64(n) / powersOfTen[decimals]
	}
	x, err := Float(c.Field())
	c.Fail(err)
	return x
}

// Words returns the fields of a line in lower case, up to any comment, and at most a few thousand.
func Words(line []byte) (words []string) {
	c := Over(bytes.ToLower(line[:min(len(line), 1<<16)]))
	for word := c.Optional(); len(word) > 0; word = c.Optional() {
		words = append(words, string(word))
	}
	return words
}

// HasData reports whether a line is neither blank nor a comment.
func HasData(line []byte) bool {
	field, _ := DataField(line, true)
	return len(field) > 0
}

// View returns a field as a string that is valid only while the field is.
func View(field []byte) string { return unsafe.String(unsafe.SliceData(field), len(field)) }
