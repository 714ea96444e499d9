package live

import (
	"iter"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// Flag tells compiled code to stop. Loops look at it on every turn, and waits end when it is raised.
type Flag struct {
	raised atomic.Uint32
	lock   sync.Mutex
	done   chan struct{}
}

// Raised says whether to stop. It is inlined, as one load.
func (f *Flag) Raised() bool { return f.raised.Load() != 0 }

// Done returns a channel that is closed when the flag is raised.
func (f *Flag) Done() <-chan struct{} {
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.done == nil {
		f.done = make(chan struct{})
	}
	return f.done
}

// Raise raises the flag.
func (f *Flag) Raise() {
	f.Done()
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.raised.Swap(1) == 0 {
		close(f.done)
	}
}

// Lower lowers the flag.
func (f *Flag) Lower() {
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.raised.Swap(0) != 0 {
		f.done = make(chan struct{})
	}
}

// Stop ends the goroutine, after its deferred calls; unlike a panic, it cannot be recovered from.
// It has a result so that panic(Stop()) can tell the compiler that nothing follows.
func Stop() any {
	runtime.Goexit()
	return nil
}

// StripEnd returns where a counted loop next looks at its flag.
func StripEnd(from, to int) int { return from + int(min(uint(to-from), 4096)) }

// Ints gives the bounds of a counted loop their type.
func Ints(from, to int) (int, int) { return from, to }

// Past returns the bound of a loop that includes last.
func Past(last int) int { return min(last, math.MaxInt-1) + 1 }

// Sleep stands in for time.Sleep.
func (f *Flag) Sleep(d time.Duration) {
	if d > 0 {
		Receive(f, time.After(d))
	}
}

// ReceiveOK stands in for value, ok := <-c.
func ReceiveOK[T any](f *Flag, c <-chan T) (value T, ok bool) {
	select {
	case value, ok = <-c:
		return value, ok
	default:
	}
	select {
	case value, ok = <-c:
		return value, ok
	case <-f.Done():
		panic(Stop())
	}
}

// Receive stands in for <-c.
func Receive[T any](f *Flag, c <-chan T) T {
	value, _ := ReceiveOK(f, c)
	return value
}

// Each stands in for a channel that is ranged over.
func Each[T any](f *Flag, c <-chan T) iter.Seq[T] {
	return func(yield func(T) bool) {
		for {
			if value, ok := ReceiveOK(f, c); !ok || !yield(value) {
				return
			}
		}
	}
}
