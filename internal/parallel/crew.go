package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// linger is how long a thread that has run out of tasks watches for more before it sleeps. Waking a thread takes
// about 100 µs, which is longer than many of our loops, and a kernel's next loop seldom comes later than this.
const linger = 400 * time.Microsecond

// newcomers counts the goroutines that all teams have started. A worker stops lingering when it changes, since the
// new goroutine may be waiting for its processor.
var newcomers atomic.Uint64

// crew is the workers of a team, other than the caller. Each is a goroutine that ends soon after the last loop.
type crew struct {
	open   atomic.Pointer[loop] // the loop to join, or nil
	awake  []atomic.Bool        // by worker
	setup  func()               // if not nil, a worker runs it before each loop
	linger time.Duration
}

func newCrew(threads int, setup func()) *crew {
	c := &crew{setup: setup}
	if threads > 1 {
		c.awake = make([]atomic.Bool, threads)
		// With more workers than processors, one that watches would be in the way of one that works.
		if threads <= runtime.GOMAXPROCS(0) {
			c.linger = linger
		}
	}
	return c
}

// run returns when the loop is done. It does not wait for a worker that comes too late to take a task.
func (c *crew) run(l *loop) {
	c.open.Store(l)
	for worker := 1; worker < l.workers; worker++ {
		if !c.awake[worker].Swap(true) {
			go c.serve(worker)
			newcomers.Add(1)
		}
	}
	l.work(0)
	c.open.CompareAndSwap(l, nil)
	if !c.watch(l.joined.TryLock) {
		l.joined.Lock()
	}
}

// serve joins one loop after another, until none comes.
func (c *crew) serve(worker int) {
	var last, next *loop
	hasNews := func() bool {
		next = c.open.Load()
		return next != nil && next != last && worker < next.workers
	}
	for {
		seen, found := newcomers.Load(), false
		c.watch(func() bool { found = hasNews(); return found || newcomers.Load() != seen })
		if !found {
			c.awake[worker].Store(false)
			// A loop that opened just now may have counted on this goroutine.
			if !hasNews() || c.awake[worker].Swap(true) {
				return
			}
		}
		if last = next; last.joined.TryRLock() {
			c.setUp()
			last.work(worker)
			last.joined.RUnlock()
		}
	}
}

// watch reports whether something happens while it lingers.
func (c *crew) watch(happened func() bool) bool {
	for began := time.Now(); !happened(); {
		if time.Since(began) >= c.linger {
			return false
		}
	}
	return true
}

func (c *crew) setUp() {
	if c.setup != nil {
		c.setup()
	}
}

// loop is the tasks of one For.
type loop struct {
	team    *Team
	tasks   int64
	workers int
	body    func(worker, task int) error
	next    atomic.Int64
	_       [64]byte // keeps a caller that watches the lock off the cache line of next
	// Workers hold joined for reading. The caller closes the loop by locking it for good.
	joined sync.RWMutex

	mutex      sync.Mutex
	err        error
	failedTask int64
}

func (l *loop) work(worker int) {
	var task int64
	defer func() {
		if cause := recover(); cause != nil {
			l.fail(task, PanicError(cause))
		}
	}()
	for task = l.next.Add(1) - 1; task < l.tasks; task = l.next.Add(1) - 1 {
		err := l.body(worker, int(task))
		if err == nil && worker == 0 {
			err = l.team.Poll()
		}
		if err != nil {
			l.fail(task, err)
		}
	}
}

func (l *loop) fail(task int64, err error) {
	l.next.Store(l.tasks)
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.err == nil || task < l.failedTask {
		l.err, l.failedTask = err, task
	}
}
