package mtx

import (
	"bytes"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/csr"
)

type header struct {
	array, pattern, complex bool
	// mirror is the factor from an element to its mirror image: 1 in a
	// symmetric file, -1 in a skew-symmetric one, 0 if both are listed.
	mirror float64
	// imaginaryMirror is that factor for the imaginary part.
	imaginaryMirror float64
	rows, cols      int64
	entries         int64
	commasSeparate  bool
}

const banner = "matrixmarket"

func readHeader(lines *text.Lines) (header, error) {
	var h header
	// A title may stand above the banner, but data may not.
	found := lines.NextWhere(func(line []byte) bool { return isBanner(line) || isNumbers(line) })
	switch {
	case !found && lines.Number() == 0:
		return h, lines.Invalid("the file is empty")
	case !found || !isBanner(lines.Bytes()):
		return h, lines.Invalid("not a Matrix Market file: it must begin with a line such as %q",
			"%%MatrixMarket matrix coordinate real symmetric")
	}
	if err := h.parseBanner(lines); err != nil {
		return h, err
	}
	if !lines.NextWhere(text.HasData) {
		return h, lines.Invalid("the file is truncated: it ends before the size line")
	}
	return h, h.parseSize(lines)
}

func isBanner(line []byte) bool {
	rest := bytes.TrimLeft(line, "% \t\"")
	if len(rest) <= len(banner) || !strings.EqualFold(string(rest[:len(banner)]), banner) {
		return false
	}
	object, _ := text.Field(rest[len(banner):], true)
	return bytes.HasPrefix(bytes.TrimLeft(line, " \t\""), []byte("%%")) || strings.EqualFold(string(object), "matrix")
}

func isNumbers(line []byte) bool {
	return len(bytes.Trim(line, "0123456789 \t")) == 0 && bytes.ContainsAny(bytes.TrimSpace(line), " \t")
}

func (h *header) parseBanner(lines *text.Lines) error {
	rest := bytes.TrimLeft(bytes.ToLower(lines.Bytes()), "% \t\"")[len(banner):]
	var words [4][]byte
	for i := range words {
		words[i], rest = text.DataField(rest, true)
	}
	object, format, field, symmetry := words[0], words[1], words[2], words[3]
	if string(object) != "matrix" {
		return lines.Invalid("the object is %s; it must be matrix", text.Quote(object))
	}
	if h.array = string(format) == "array"; !h.array && string(format) != "coordinate" {
		return lines.Invalid("the format is %s; it must be coordinate or array", text.Quote(format))
	}
	switch string(field) {
	case "real", "double", "integer", "unsigned-integer":
	case "pattern":
		h.pattern = true
	case "complex":
		h.complex = true
	default:
		return lines.Invalid("the field is %s; it must be real, complex or integer", text.Quote(field))
	}
	switch string(symmetry) {
	case "general":
	case "symmetric":
		h.mirror, h.imaginaryMirror = 1, 1
	case "hermitian":
		h.mirror, h.imaginaryMirror = 1, -1
	case "skew-symmetric":
		h.mirror, h.imaginaryMirror = -1, -1
	default:
		return lines.Invalid("the symmetry is %s; it must be general, symmetric, hermitian or skew-symmetric",
			text.Quote(symmetry))
	}
	return nil
}

func (h *header) parseSize(lines *text.Lines) error {
	sizes, shape := []*int64{&h.rows, &h.cols, &h.entries}, "rows, columns and entries"
	if h.array {
		sizes, shape = sizes[:2], "rows and columns"
	}
	// The size line holds only whole numbers, so it shows what commas mean.
	rest := lines.Bytes()
	h.commasSeparate = bytes.HasPrefix(bytes.TrimLeft(rest, "0123456789 \t\""), []byte(","))
	var field []byte
	for _, size := range sizes {
		var err error
		field, rest = text.DataField(rest, h.commasSeparate)
		if *size, err = text.Int(field); err != nil || *size < 0 {
			return lines.Invalid("the size line must give the numbers of %s, not %s", shape, text.Quote(lines.Bytes()))
		}
	}
	if field, _ = text.DataField(rest, h.commasSeparate); len(field) > 0 {
		return lines.Invalid("the size line must give only the numbers of %s, not %s", shape, text.Quote(lines.Bytes()))
	}
	if err := csr.CheckSize(h.rows, h.cols); err != nil {
		return lines.Locate(err)
	}
	if h.mirror != 0 && h.rows != h.cols {
		return lines.Invalid("a symmetric matrix must be square, not %d x %d", h.rows, h.cols)
	}
	if h.array {
		h.entries = h.rows * h.cols
		if h.mirror != 0 {
			h.entries = h.rows * (h.rows + int64(h.mirror)) / 2
		}
	}
	return nil
}
