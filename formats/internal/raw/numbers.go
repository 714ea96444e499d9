package raw

import (
	"encoding/binary"
	"math"
	"runtime"
	"slices"
	"strconv"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Kind is a family of numbers, by NumPy's letter for it.
type Kind byte

// The kinds of numbers.
const (
	Boolean  Kind = 'b'
	Signed   Kind = 'i'
	Unsigned Kind = 'u'
	Real     Kind = 'f'
	Complex  Kind = 'c' // a real part, and then an imaginary part
)

// Type says how a number is stored.
type Type struct {
	Kind      Kind
	Size      int
	BigEndian bool
}

var sizes = map[Kind][]int{
	Boolean: {1}, Signed: {1, 2, 4, 8}, Unsigned: {1, 2, 4, 8}, Real: {2, 4, 8, 16}, Complex: {8, 16, 32},
}

// IsNumber reports whether the type is one that can be read.
func (t Type) IsNumber() bool { return slices.Contains(sizes[t.Kind], t.Size) }

// Decode returns the number that data begins with, or its real part.
func (t Type) Decode(data []byte) float64 {
	size := t.Size
	if t.Kind == Complex {
		size /= 2
	}
	var word [16]byte
	if copy(word[:], data[:size]); t.BigEndian {
		slices.Reverse(word[:size])
	}
	low := binary.LittleEndian.Uint64(word[:])
	switch {
	case t.Kind == Boolean:
		return float64(min(low, 1))
	case t.Kind == Unsigned:
		return float64(low)
	case t.Kind == Signed:
		unused := 64 - 8*size
		return float64(int64(low<<unused) >> unused)
	case size == 2:
		return half(uint16(low))
	case size == 4:
		return float64(math.Float32frombits(uint32(low)))
	case size == 8:
		return math.Float64frombits(low)
	}
	return longDouble(low, binary.LittleEndian.Uint64(word[8:]))
}

// half converts IEEE 754's binary16.
func half(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return math.NaN()
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}

// longDouble converts this machine's long double, as NumPy does, since a file does not say
// which it holds: the 80 bits of x87 with padding, or else IEEE 754's binary128.
func longDouble(low, high uint64) float64 {
	top, significand := uint16(high), low
	if runtime.GOARCH != "amd64" {
		top, significand = uint16(high>>48), 1<<63|high<<16>>1|low>>49
	}
	sign, exponent := 1-2*float64(top>>15), int(top&0x7fff)
	if exponent == 0x7fff || exponent != 0 && significand>>63 == 0 {
		return math.NaN()
	}
	return sign * math.Ldexp(float64(significand), exponent-16383-63)
}

// Numbers visits the next count numbers, which a message calls what. Compressed ones
// are refused at once if they would not fit in memory, which bounds the time that they take.
func (s *Stream) Numbers(t Type, count int64, what string, visit func(k int64, value, imaginary float64)) {
	if s.Packed {
		parallel.Must(s.Team.Budget.Check(float64(count)*float64(t.Size), "unpacking "+what))
	}
	isDouble := t == Type{Kind: Real, Size: 8}
	for k := int64(0); k < count; {
		s.Team.SetStage("reading", float64(k)/float64(count))
		data := s.Take(int(min(count-k, int64(Block/t.Size)))*t.Size, what)
		for ; len(data) > 0; k, data = k+1, data[t.Size:] {
			switch {
			case isDouble:
				visit(k, math.Float64frombits(binary.LittleEndian.Uint64(data)), 0)
			case t.Kind == Complex:
				visit(k, t.Decode(data), t.Decode(data[t.Size/2:]))
			default:
				visit(k, t.Decode(data), 0)
			}
		}
	}
}

// Integers returns the next count numbers, which must lie from least to most.
func Integers[I int32 | int64](s *Stream, t Type, count, least, most int64, what string) (all []I) {
	begin := s.offset
	s.Numbers(t, count, what, func(k int64, value, _ float64) {
		if value < float64(least) || value > float64(most) {
			s.FailAt(begin+k*int64(t.Size), "%.0f in %s is out of range; it must be from %d to %d",
				value, what, least, most)
		}
		parallel.Grow(s.Team, &all, 1, what)
		all = append(all, I(value))
	})
	return all
}

// Pointers returns the next count numbers, which say where each row or column
// begins among the entries. They start at first, and rise to no more than last.
func (s *Stream) Pointers(t Type, count, first, last int64, what string) []int64 {
	begin := s.offset
	pointers := Integers[int64](s, t, count, first, last, what)
	for k, pointer := range pointers {
		if k == 0 && pointer != first {
			s.FailAt(begin, "%s begin at %d, and must begin at %d", what, pointer, first)
		}
		if k > 0 && pointer < pointers[k-1] {
			s.FailAt(begin+int64(k*t.Size), "%s decrease, from %d to %d", what, pointers[k-1], pointer)
		}
	}
	return pointers
}

// Rounded returns the shortest decimal number that x may stand for, if it has come through a float32: 5 for 5.0000001.
func Rounded(x float64) float64 {
	const precision = 1.2e-7
	for digits := 1; digits < 8; digits++ {
		short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
		if math.Abs(short-x) <= precision*math.Abs(x) {
			return short
		}
	}
	return x
}
