package dense

import (
	"runtime"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

const (
	// rowsForThread is the order of matrix that gives one more thread enough to do.
	rowsForThread = 80
	// helperPatience is how long a helper spins before it sleeps. It outlasts most steps that the caller takes
	// alone, since a thread that slept would be 100 µs late for the next loop.
	helperPatience = 700 * time.Microsecond
	// callerPatience is shorter, since a helper that keeps the caller waiting may have lost its core.
	callerPatience = 150 * time.Microsecond
	// shortPatience stands in for both where threads outnumber processors,
	// so that one that spins is in the way.
	shortPatience = 60 * time.Microsecond
	// rest is the least time between two wakings for brief loops. Where threads outnumber processors, a helper
	// spins in vain each time that it is woken; this bounds the loss to shortPatience/rest.
	rest = 10 * shortPatience
)

// Engine runs dense algebra on a team's threads. Its methods are for the goroutine that opened it, and end the call
// through parallel.Must if it is cancelled or out of memory.
//
// The reduction to tridiagonal form has a loop of a few microseconds for each row, too brief to start goroutines
// for. So an engine keeps a gang of helpers, which spin briefly between loops, until it is closed. A loop never
// waits for a helper to arrive: whoever is running takes the tasks that are left.
type Engine struct {
	Loops tile.Algebra

	scratch *parallel.Team // its memory is released by Close
	packed  []float64      // that of all workers, for Close
	poll    func() error
	gang    *gang // nil in the engine that a task is given, which works alone
	solo    *Engine

	double *multiplier[float64]
	single *multiplier[float32] // it packs into the same array
	scalar [1]float64
}

type gang struct {
	workers []*Engine
	crowded bool // the workers outnumber the processors
	current atomic.Pointer[loop]
	closed  atomic.Bool
	pause   atomic.Pointer[loop] // after which the helpers are to sleep at once

	sleepers atomic.Int32
	alarm    chan struct{} // wakes helpers
	finished chan struct{} // wakes the caller
	woken    time.Time
}

// loop is one parallel loop. Each worker begins with a share of its own, so that it meets the same data each time.
type loop struct {
	body    func(solo *Engine, task int)
	tasks   int
	shares  []share
	left    atomic.Int32
	waiting atomic.Bool
	failure atomic.Pointer[error]
}

type share struct {
	taken atomic.Int32
	_     [60]byte // a cache line each
}

// Open returns an engine for matrices of about n rows. It must be closed.
func Open(team *parallel.Team, kernels tile.Kernels, n int) *Engine {
	scratch := team.Phase()
	workers := make([]*Engine, max(1, min(team.Threads(), n/rowsForThread)))
	each := packedElements(n) + addendElements(n)
	packed := parallel.Make[float64](scratch, len(workers)*each, Purpose)
	for w := range workers {
		solo := &Engine{Loops: kernels.Algebra, scratch: scratch, poll: team.Poller(w)}
		own := packed[w*each:][:packedElements(n)]
		solo.double, solo.single = newMultiplier(solo.Loops.Double, own), newMultiplier(solo.Loops.Single, Singles(own))
		solo.double.addend, solo.double.sum = packed[w*each+len(own):(w+1)*each], floats.AddScaledTo
		solo.solo = solo
		workers[w] = solo
	}
	if workers[0].packed = packed; len(workers) == 1 {
		return workers[0]
	}
	g := &gang{workers: workers, alarm: make(chan struct{}, len(workers)), finished: make(chan struct{}, 1)}
	g.crowded = len(workers) > min(runtime.GOMAXPROCS(0), runtime.NumCPU())
	for w := 1; w < len(workers); w++ {
		team.Go(func() error { g.help(w); return nil }) // a helper hands its errors to the loop that they belong to
	}
	e := *workers[0]
	e.gang = g
	return &e
}

// Close releases the engine's own memory, and tells the helpers to end. None has a task, so it does not wait for them.
func (e *Engine) Close() {
	if g := e.gang; g != nil {
		g.closed.Store(true)
		close(g.alarm)
	}
	memory.Recycle(e.packed)
	e.packed = nil
	e.scratch.Close()
}

// Pause sends the helpers to sleep until the next loop, so that other goroutines can have their processors.
func (e *Engine) Pause() {
	if g := e.gang; g != nil {
		g.pause.Store(g.current.Load())
	}
}

func (e *Engine) threads() int {
	if e.gang == nil {
		return 1
	}
	return len(e.gang.workers)
}

// each runs body for every task, with an engine that is the worker's own.
func (e *Engine) each(tasks int, body func(solo *Engine, task int)) { e.run(tasks, false, body) }

// run is each for a loop that may be brief: one of many, which is not worth waking a helper for by itself.
func (e *Engine) run(tasks int, brief bool, body func(solo *Engine, task int)) {
	g := e.gang
	if g == nil || tasks < 2 {
		for task := range tasks {
			body(e.solo, task)
			e.check()
		}
		return
	}
	l := &loop{body: body, tasks: tasks, shares: make([]share, min(tasks, len(g.workers)))}
	l.left.Store(int32(tasks))
	g.current.Store(l)
	if sleepers := g.sleepers.Load(); sleepers > 0 && (!brief || time.Since(g.woken) > rest) {
		g.woken = time.Now()
		for range sleepers {
			signal(g.alarm)
		}
	}
	g.work(l, 0)
	if done := func() bool { return l.left.Load() == 0 }; !g.spinUntil(callerPatience, done) {
		for l.waiting.Store(true); !done(); {
			<-g.finished
		}
	}
	if err := l.failure.Load(); err != nil {
		parallel.Must(*err)
	}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// spinUntil reports whether ready came true before patience ran out.
func (g *gang) spinUntil(patience time.Duration, ready func() bool) bool {
	if g.crowded {
		patience = shortPatience
	}
	var start time.Time
	for {
		for range 4000 {
			if ready() {
				return true
			}
		}
		switch {
		case start.IsZero():
			start = time.Now()
		case time.Since(start) > patience:
			return false
		case g.crowded && time.Since(start) > patience/2:
			runtime.Gosched()
		default:
			yieldCore() // the host's own threads may have pushed two of ours on to one core
		}
	}
}

func (g *gang) help(worker int) {
	var last *loop
	news := func() bool { return g.current.Load() != last || g.closed.Load() }
	paused := func() bool { return last != nil && g.pause.Load() == last }
	for !g.closed.Load() {
		if l := g.current.Load(); l != last {
			last = l
			g.work(l, worker)
		} else if !g.spinUntil(helperPatience, func() bool { return news() || paused() }) || paused() {
			if g.sleepers.Add(1); !news() {
				<-g.alarm
			}
			g.sleepers.Add(-1)
		}
	}
}

// work takes the tasks of the worker's own share, and then what is left of the others.
func (g *gang) work(l *loop, worker int) {
	shares, done := len(l.shares), int32(0)
	for turn := range shares {
		s := (worker + turn) % shares
		first, end := s*l.tasks/shares, (s+1)*l.tasks/shares
		for taken := &l.shares[s].taken; first+int(taken.Load()) < end; {
			if task := first + int(taken.Add(1)) - 1; task < end {
				l.do(g.workers[worker], task)
				done++
			}
		}
	}
	if done > 0 && l.left.Add(-done) == 0 && l.waiting.Load() {
		signal(g.finished)
	}
}

func (l *loop) do(solo *Engine, task int) {
	defer func() {
		if cause := recover(); cause != nil {
			err := parallel.PanicError(cause)
			l.failure.CompareAndSwap(nil, &err)
		}
	}()
	if l.failure.Load() == nil {
		l.body(solo, task)
		solo.check()
	}
}

// check ends the call if it has been cancelled.
func (e *Engine) check() { parallel.Must(e.poll()) }
