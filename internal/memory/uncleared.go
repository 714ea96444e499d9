package memory

import (
	"strings"
	"unsafe"
)

// Number is an element without pointers, for which any bits will do.
type Number interface {
	int32 | int64 | float32 | float64
}

// MakeUncleared is Make for an array that the caller writes before it reads. Clearing a large array takes
// about as long as filling it, and brings in even those pages that will never be used.
func MakeUncleared[T Number](b *Budget, n int, what string) ([]T, error) {
	return makeBy(b, n, what, uncleared[T])
}

func uncleared[T Number](n int) []T {
	const leastBytes = 64 << 10 // from which an allocation begins on a page, and so is aligned
	bytes := int(bytesOf[T](n))
	if bytes < leastBytes {
		return make([]T, n)
	}
	// A Builder is the standard library's one way to memory that has not been cleared.
	var buffer strings.Builder
	buffer.Grow(bytes)
	buffer.WriteByte(0)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.StringData(buffer.String()))), n)
}
