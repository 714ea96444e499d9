package csr

import (
	"math"
	"unsafe"
)

// Largest returns the size of the largest of some values: NaN if one is, and 0 if there are none.
func Largest(values []float64) float64 {
	// Without the sign, bits compare as sizes do, and need no branch.
	all := unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
	var even, odd uint64
	for ; len(all) >= 4; all = all[4:] {
		even, odd = max(even, all[0]<<1, all[2]<<1), max(odd, all[1]<<1, all[3]<<1)
	}
	for _, x := range all {
		even = max(even, x<<1)
	}
	return math.Float64frombits(max(even, odd) >> 1)
}
