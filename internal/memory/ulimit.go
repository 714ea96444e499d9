package memory

import (
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/machine"
)

// A budget is worked out once, but what ulimit -v and -d leave changes during a call: threads start, the host
// allocates, and the heap gets holes. So it is looked up again, for the whole process, as arrays are made.
const (
	// lookEvery is the bytes that may be allocated between two looks.
	lookEvery = 2 << 20
	// spare is left for what is too small to go through a budget.
	spare = 8 << 20
	// An array of up to mostAmongIdle bytes is taken to fit among the idle pages of the heap if they are
	// idleOverArray times its size. That is a guess, and so is made only while there is a reserve in case it is wrong.
	idleOverArray, mostAmongIdle = 2, 16 << 20
)

// HasReserve reports whether room for mostAmongIdle bytes is held outside the heap, to be given up if the heap must
// grow. The C library replaces it.
var HasReserve = func() bool { return false }

var (
	unseen  atomic.Int64 // bytes allocated since the last look that found room
	looking sync.Mutex   // held until the array is made, so that two workers do not count on the same room
)

// withinUlimits runs allocate if ulimit -v and -d leave room for so many bytes.
func withinUlimits(bytes float64, what string, allocate func()) error {
	if unseen.Add(int64(min(bytes, lookEvery))) < lookEvery {
		allocate()
		return nil
	}
	if machine.HasUlimit() {
		looking.Lock()
		defer looking.Unlock()
		if bytes > room() {
			runtime.GC()
			if free := room(); bytes > free {
				return fault.Limit("%s would need %s more of memory, and ulimit -v or -d leaves %s",
					what, size(bytes), size(free))
			}
		}
	}
	unseen.Store(0)
	allocate()
	return nil
}

// room returns the size of the largest array that can be made.
func room() float64 {
	fresh := machine.FreeAddressSpace() - spare
	if fresh < mostAmongIdle && HasReserve() {
		fresh = max(fresh, min((machine.IdleHeap()-spare)/idleOverArray, mostAmongIdle))
	}
	return float64(max(fresh, 0))
}

// FitCollector makes the collector run before garbage fills what ulimit -v and -d leave. The setting is the whole
// runtime's, so it is for the command and the C library, and not for a kernel inside another Go program.
func FitCollector() {
	if !machine.HasUlimit() {
		if collectorIsFitted.Swap(false) {
			debug.SetMemoryLimit(math.MaxInt64)
		}
		return
	}
	mapped := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(mapped)
	debug.SetMemoryLimit(int64(mapped[0].Value.Uint64()) + max(machine.FreeAddressSpace()/4*3, spare))
	collectorIsFitted.Store(true)
}

var collectorIsFitted atomic.Bool
