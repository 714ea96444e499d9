// Package numpy reads NumPy's .npy and .npz files, and reads and writes SciPy's sparse .npz.
//
// An .npy file is a magic string, a version, a header that is a Python dictionary, and the
// elements (see numpy.lib.format). An .npz file is a zip archive of them. The header is
// matched and never evaluated, and pickled objects are refused.
package numpy

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
)

const (
	magic = "\x93NUMPY"
	// mostElements keeps counts of bytes within an int64, and exact in a float64.
	mostElements = 1 << 48
)

var (
	typeKey  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([a-zA-Z?])(\d{0,9})[^'"]*['"]|\[)`)
	orderKey = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeKey = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\sL,]*)\)`) // Python 2 wrote 3L
	digits   = regexp.MustCompile(`\d+`)
)

// array is a stream whose header has been read.
type array struct {
	*raw.Stream
	raw.Type
	shape []int64
	// strides has the distance between neighbours along each axis, in elements.
	strides []int64
	count   int64
	start   int64 // the offset of the header
}

// BeginsArray reports whether head is the start of an .npy file.
func BeginsArray(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

func readHeader(s *raw.Stream) *array {
	const what = "NumPy's header"
	a := &array{Stream: s, start: s.Offset()}
	opening := s.Take(len(magic)+2, what)
	if !BeginsArray(opening) {
		a.fail("this is not a NumPy array")
	}
	lengthType := raw.Type{Kind: raw.Unsigned, Size: 4}
	if version := opening[len(magic)]; version == 1 {
		lengthType.Size = 2
	} else if version != 2 && version != 3 {
		a.fail("the version of NumPy's format is %d; it must be 1, 2 or 3", version)
	}
	length := lengthType.Decode(s.Take(lengthType.Size, what))
	if length > raw.Block {
		a.fail("NumPy's header has %.0f bytes, and the limit is %d", length, raw.Block)
	}
	header := string(s.Take(int(length), what))
	dtype, order := typeKey.FindStringSubmatch(header), orderKey.FindStringSubmatch(header)
	shape := shapeKey.FindStringSubmatch(header)
	if dtype == nil || order == nil || shape == nil {
		a.fail("NumPy's header must give descr, fortran_order and shape, not %s", text.Quote([]byte(header)))
	}
	if dtype[2] != "" { // else it is a list of fields
		a.Kind, a.BigEndian = raw.Kind(dtype[2][0]), dtype[1] == ">"
		a.Size, _ = strconv.Atoi(dtype[3]) // objects have no size
	}
	a.setShape(shape[1], order[1] == "True")
	return a
}

func (a *array) setShape(lengths string, fortranOrder bool) {
	elements := 1.0
	for _, field := range digits.FindAllString(lengths, -1) {
		length, _ := strconv.ParseFloat(field, 64) // too many digits give infinity
		if elements *= max(length, 1); elements > mostElements {
			a.fail("the shape %s is too large for any file", text.Quote([]byte(lengths)))
		}
		a.shape = append(a.shape, int64(length))
	}
	a.strides, a.count = make([]int64, len(a.shape)), 1
	for k := range a.shape {
		axis := len(a.shape) - 1 - k
		if fortranOrder {
			axis = k
		}
		a.strides[axis] = a.count
		a.count *= a.shape[axis]
	}
}

// fail ends the call with an error in the header.
func (a *array) fail(format string, args ...any) { a.FailAt(a.start, format, args...) }

// index returns the place along an axis of the element that is k-th in the file.
func (a *array) index(k int64, axis int) int64 { return k / a.strides[axis] % a.shape[axis] }

// shapeText spells the shape for a message.
func (a *array) shapeText() string {
	lengths := make([]string, len(a.shape))
	for axis, length := range a.shape {
		lengths[axis] = strconv.FormatInt(length, 10)
	}
	return "(" + strings.Join(lengths, ", ") + ")"
}

func (a *array) requireNumbers() {
	if a.Kind == 'O' {
		a.fail("the array holds pickled Python objects, which are never read; " +
			"save an array of numbers, or a sparse matrix with scipy.sparse.save_npz")
	}
	if !a.IsNumber() {
		a.fail("the array's elements are not real, complex or whole numbers")
	}
}

// each visits the elements in the order of the file.
func (a *array) each(visit func(k int64, value, imaginary float64)) {
	a.Numbers(a.Type, a.count, "the array", visit)
}
