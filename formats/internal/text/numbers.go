package text

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"unsafe"
)

// maxNumber has room for any float64 written out in full.
const maxNumber = 2048

// isSeparator covers blanks, the DOS end-of-file mark, the Latin-1 no-break
// space, and the semicolons and quotes of spreadsheets.
func isSeparator(c byte) bool {
	return c == ' ' || c == '\t' || c == ';' || c == '"' || c == '\f' || c == '\v' || c == 0x1a || c == 0xa0
}

// Field returns the first field of a line, empty if there is none, and what
// follows it. A comma at either end of a field is a separator; one inside it
// is too if commasSeparate is set, and otherwise stays as a decimal comma.
func Field(line []byte, commasSeparate bool) (field, rest []byte) {
	begin := 0
	for begin < len(line) && (isSeparator(line[begin]) || line[begin] == ',') {
		begin++
	}
	end := begin
	for ; end < len(line); end++ {
		if c := line[end]; (c < '-' || c > '9') && (isSeparator(c) || c == ',' && commasSeparate) {
			break
		}
	}
	// ",5" with a decimal comma is a half; keep the comma, or it would read 5.
	if !commasSeparate && begin > 0 && line[begin-1] == ',' && end > begin {
		begin--
	}
	field = line[begin:end]
	for len(field) > 0 && field[len(field)-1] == ',' {
		field = field[:len(field)-1]
	}
	return field, line[end:]
}

// IsComment reports whether a field begins a comment.
func IsComment(field []byte) bool {
	return len(field) > 0 && (field[0] == '%' || field[0] == '#' || field[0] == '!')
}

// DataField is Field, for which a comment is the end of the line.
func DataField(line []byte, commasSeparate bool) (field, rest []byte) {
	if field, rest = Field(line, commasSeparate); IsComment(field) {
		return nil, nil
	}
	return field, rest
}

// IsNumbers tells a line of data from a title: it has fields, and its first two are numbers.
func IsNumbers(line []byte) bool {
	first, rest := DataField(line, true)
	second, _ := DataField(rest, true)
	isNumber := func(field []byte) bool { _, err := Float(field); return err == nil }
	return isNumber(first) && (len(second) == 0 || isNumber(second))
}

// Int reads a whole number, also one written as a real, such as 3.0 or 3e0.
func Int(field []byte) (int64, error) {
	var n int64
	plain := len(field) > 0 && len(field) < 19
	for _, c := range field {
		plain = plain && c-'0' < 10
		n = 10*n + int64(c-'0')
	}
	if plain {
		return n, nil
	}
	x, err := Float(field)
	switch {
	case err != nil, x != math.Trunc(x):
		return 0, fmt.Errorf("%s is not a whole number", Quote(field))
	case math.Abs(x) >= 1<<53:
		return 0, fmt.Errorf("%s is too large", Quote(field))
	}
	return int64(x), nil
}

// Float reads a finite real number as C, Fortran or a spreadsheet writes it:
// 1e-3, 1.0D-03, 1.0-103 or 0,001.
func Float(field []byte) (float64, error) {
	if len(field) > maxNumber {
		return 0, fmt.Errorf("%s is too long for a number", Quote(field))
	}
	x, err := strconv.ParseFloat(unsafe.String(unsafe.SliceData(field), len(field)), 64)
	if err != nil {
		x, err = strconv.ParseFloat(respell(field), 64)
	}
	switch {
	case math.IsNaN(x), math.IsInf(x, 0):
		return 0, fmt.Errorf("%s is not a finite number (NaN or infinite)", Quote(field))
	case err != nil && bytes.HasPrefix(field, []byte("**")):
		return 0, fmt.Errorf("%s is a number that overflowed its Fortran format", Quote(field))
	case err != nil, bytes.IndexByte(field, '_') >= 0:
		return 0, fmt.Errorf("%s is not a number", Quote(field))
	}
	return x, nil
}

func respell(field []byte) string {
	spelled := make([]byte, 0, 32)
	for i, c := range field {
		switch c {
		case 'd', 'D', 'q', 'Q':
			c = 'e'
		case ',':
			c = '.'
		case '+', '-':
			// Fortran drops the letter before an exponent of three digits.
			if i > 0 && field[i-1]-'0' < 10 && len(field)-i == 4 && bytes.IndexByte(field, '.') >= 0 {
				spelled = append(spelled, 'e')
			}
		}
		spelled = append(spelled, c)
	}
	return string(spelled)
}

// Quote returns a short, printable form of a user's text for a message.
func Quote(field []byte) string {
	const most = 40
	if len(field) > most {
		return strconv.Quote(string(field[:most])) + "..."
	}
	return strconv.Quote(string(field))
}
