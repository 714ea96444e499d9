// Package memory refuses an allocation that would pass a limit, because
// running out of memory is fatal in Go and would end the host program.
package memory

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/machine"
)

// alwaysFree is granted without asking the machine, which takes longer than
// a small call does.
const alwaysFree = 16 << 20

// Budget counts the bytes that one call holds. It is safe for concurrent use.
type Budget struct {
	*account
	held atomic.Int64 // the part of used that was reserved through this Budget
}

type account struct {
	mutex   sync.Mutex
	limit   int64
	asked   bool // limit is the caller's or has been looked up
	used    int64
	garbage int64 // released, and perhaps not yet collected
	// For a caller's limit: the resident memory of the runtime when the call began, and after pages were last given back.
	firstResident, leastResident int64
	unseen                       int64 // bytes reserved since the resident memory was looked up
	// uncollected says that limit was looked up without a collection first.
	uncollected bool
	// hasAskedOfEarlier says that the garbage of earlier calls has been looked up, which is done once.
	hasAskedOfEarlier bool
	// isTight says that the caller has set a limit under a gigabyte.
	isTight bool
	// isFrugal says that garbage is collected sooner than is best for speed.
	isFrugal bool
}

// NewBudget returns a budget of limit bytes; 0 means what the machine has free.
func NewBudget(limit int64) *Budget {
	if limit > 0 {
		now := resident()
		return &Budget{account: &account{
			limit: limit, asked: true, isTight: limit < 1<<30, firstResident: now, leastResident: now,
		}}
	}
	return &Budget{account: &account{limit: alwaysFree}}
}

// BeFrugal keeps the garbage in proportion to what a small call holds. It suits a call that is one of many ranks
// on a node, where the usual allowance of each would add up to more than their data.
func (b *Budget) BeFrugal() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.isFrugal = true
}

// Share returns a budget that draws on the same limit as b.
func (b *Budget) Share() *Budget { return &Budget{account: b.account} }

// ReleaseAll releases what is still reserved through b itself.
func (b *Budget) ReleaseAll() { b.Release(float64(b.held.Load())) }

// Check returns an error if bytes more would not fit. The count is a float
// because the size that bad input asks for can overflow an integer.
func (b *Budget) Check(bytes float64, what string) error {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.check(bytes, what)
}

func (b *Budget) check(bytes float64, what string) error {
	need := float64(b.used) + bytes
	if need > float64(b.limit) && !b.asked {
		b.limit, b.asked = b.used+machine.FreeMemory()/10*9, true
		b.uncollected = true
	}
	if need > float64(b.limit) && b.uncollected {
		// Earlier calls may have left garbage that the machine counts as used.
		runtime.GC()
		b.limit, b.uncollected = max(b.limit, b.used+machine.FreeMemory()/10*9), false
	}
	if need > float64(b.limit) {
		return fault.Limit("%s would need %s of memory, and the limit is %s", what, size(need), size(float64(b.limit)))
	}
	return nil
}

// Reserve counts bytes as held, or returns an error if they do not fit.
func (b *Budget) Reserve(bytes float64, what string) error { return b.reserve(bytes, what, func() {}) }

func (b *Budget) reserve(bytes float64, what string, allocate func()) error {
	if err := b.count(bytes, what); err != nil {
		return err
	}
	err := withinUlimits(bytes, what, allocate)
	if err != nil {
		b.Release(bytes)
	}
	return err
}

func (b *Budget) count(bytes float64, what string) error {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if err := b.check(bytes, what); err != nil {
		return err
	}
	b.used += int64(bytes)
	b.held.Add(int64(bytes))
	if b.asked && b.used+b.garbage > b.limit || b.isCrowded(int64(bytes)) {
		// Freed pages that are too scattered for the next array would still count against the process.
		debug.FreeOSMemory()
		b.garbage, b.leastResident = 0, resident()
	} else if b.worthReusing(bytes) {
		runtime.GC()
		b.garbage = 0
	}
	return nil
}

// isCrowded reports whether so many bytes more would take the runtime past a caller's limit, with its small
// garbage and its idle pages, and whether enough has come together since the last time for freeing to help.
func (b *account) isCrowded(bytes int64) bool {
	b.unseen += bytes
	if b.firstResident == 0 || b.unseen < b.limit/64 {
		return false
	}
	b.unseen = 0
	soon := resident() + bytes
	return soon-b.firstResident > b.limit-b.limit/16 && soon-b.leastResident > b.limit/32
}

// resident returns the bytes that the runtime holds of the machine's memory.
func resident() int64 {
	return metric("/memory/classes/total:bytes") - metric("/memory/classes/heap/released:bytes")
}

// worthReusing reports whether to collect before an allocation: pages that calls
// have released cost less than fresh ones, and the peak stays lower. It does not hold
// where a Go host has so many pointers that collecting would cost more than it saves.
func (b *Budget) worthReusing(bytes float64) bool {
	leastGarbage, garbageOverPointers := int64(32<<20), int64(16)
	if b.isFrugal {
		leastGarbage, garbageOverPointers = leastGarbage/8, garbageOverPointers/4
	}
	if bytes < float64(leastGarbage/32) {
		return false
	}
	garbage := b.garbage
	if !b.hasAskedOfEarlier {
		// What has been made since the last collection, before the first large array, is mostly of calls that have ended.
		b.hasAskedOfEarlier = true
		garbage += metric("/memory/classes/heap/objects:bytes") - metric("/gc/heap/live:bytes")
	}
	return garbage >= max(leastGarbage, b.used/8) && metric("/gc/scan/total:bytes") < garbage/garbageOverPointers
}

func metric(name string) int64 {
	samples := []metrics.Sample{{Name: name}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64())
}

// Release returns reserved bytes that the caller no longer refers to.
func (b *Budget) Release(bytes float64) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.used -= int64(bytes)
	b.held.Add(-int64(bytes))
	b.garbage += int64(bytes)
}

// Make allocates a zeroed slice of n elements within the budget.
func Make[T any](b *Budget, n int, what string) ([]T, error) {
	return makeBy(b, n, what, zeros[T])
}

func makeBy[T any](b *Budget, n int, what string, allocate func(n int) []T) ([]T, error) {
	var s []T
	if err := b.reserve(bytesOf[T](n), what, func() { s = allocate(n) }); err != nil {
		return nil, err
	}
	// A huge page is resident as a whole, even when the runtime has given back most of it.
	if n > 0 && !b.isTight {
		preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), int(bytesOf[T](n))))
	}
	return s, nil
}

// Free releases a slice that came from Make or Fit, and forgets it.
func Free[T any](b *Budget, s *[]T) {
	b.Release(bytesOf[T](cap(*s)))
	*s = nil
}

// Fit sets the length of *s to n. If that needs a larger array, the new one
// has room to spare and the old contents are lost.
func Fit[T any](b *Budget, s *[]T, n int, what string) error {
	if n > cap(*s) {
		Free(b, s)
		larger, err := Make[T](b, n+n/2, what)
		if err != nil {
			return err
		}
		*s = larger
	}
	*s = (*s)[:n]
	return nil
}

// Resize replaces *s with a slice of n elements that begins with the old ones.
func Resize[T any](b *Budget, s *[]T, n int, what string) error {
	resized, err := Make[T](b, n, what)
	if err != nil {
		return err
	}
	copy(resized, *s)
	Free(b, s)
	*s = resized
	return nil
}

func bytesOf[T any](n int) float64 {
	var element T
	return float64(n) * float64(unsafe.Sizeof(element))
}

func size(bytes float64) string {
	unit := "bytes"
	for _, larger := range [...]string{"kB", "MB", "GB", "TB", "PB", "EB"} {
		if bytes < 999.5 {
			break
		}
		bytes, unit = bytes/1000, larger
	}
	return fmt.Sprintf("%.3g %s", bytes, unit)
}
