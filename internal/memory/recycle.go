package memory

import (
	"slices"
	"sync"
	"unsafe"
	"weak"
)

// leastRecycled is the length under which an array costs little to make anew.
const leastRecycled = 4 << 10

// recycled has the arrays that were last given up. It holds them weakly, so they are garbage like any other, and
// the next collection takes them.
var recycled struct {
	sync.Mutex
	arrays []weakArray
}

type weakArray struct {
	start  weak.Pointer[float64]
	length int
}

// Recycle offers an array from Make, to which nothing refers any more, to a later Make of the same length. Its pages
// are resident and likely in the cache, while fresh ones can take a fifth of the time of a small call.
// It changes no budget.
func Recycle(array []float64) {
	const most = 24
	if cap(array) < leastRecycled {
		return
	}
	offered := weakArray{weak.Make(unsafe.SliceData(array)), cap(array)}
	recycled.Lock()
	defer recycled.Unlock()
	if recycled.arrays = append(recycled.arrays, offered); len(recycled.arrays) > most {
		recycled.arrays = slices.Delete(recycled.arrays, 0, 1)
	}
}

// zeros is make, but takes a recycled array if there is one.
func zeros[T any](n int) []T {
	if _, isReal := any((*T)(nil)).(*float64); isReal && n >= leastRecycled {
		if start := takeRecycled(n); start != nil {
			array := unsafe.Slice((*T)(unsafe.Pointer(start)), n)
			clear(array)
			return array
		}
	}
	return make([]T, n)
}

func takeRecycled(length int) (start *float64) {
	recycled.Lock()
	defer recycled.Unlock()
	for k := len(recycled.arrays) - 1; k >= 0 && start == nil; k-- {
		if recycled.arrays[k].length == length {
			start = recycled.arrays[k].start.Value()
			recycled.arrays = slices.Delete(recycled.arrays, k, k+1)
		}
	}
	return start
}
