// Package parallel runs the loops of one call on several threads, and gives
// each loop cancellation, progress reports and protection from panics.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/machine"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels"
)

const reportInterval = 100 * time.Millisecond

// Team holds the threads and the memory budget of one call. Its methods are
// for the goroutine that made the call.
type Team struct {
	Budget *memory.Budget

	ctx     context.Context
	threads int
	crew    *crew
	*reporter
}

type reporter struct {
	progress func(stage string, fraction float64)
	reported time.Time
	stage    string
	fraction float64
}

// CheckResources refuses resources that are out of range.
func CheckResources(resources kernels.Resources) error {
	if resources.Threads < 0 || resources.Threads > machine.MaxThreads {
		return fault.Invalid("threads is %d; it must be from 1 to %d, or 0 for the default",
			resources.Threads, machine.MaxThreads)
	}
	if resources.MemoryLimit < 0 {
		return fault.Invalid("the memory limit is %d; it must be positive, or 0 for what is free", resources.MemoryLimit)
	}
	return nil
}

type workerSetupKey struct{}

// WithWorkerSetup returns a context whose teams run setup on every worker but
// the caller, at the start of each loop.
func WithWorkerSetup(ctx context.Context, setup func()) context.Context {
	return context.WithValue(ctx, workerSetupKey{}, setup)
}

type outerTeamKey struct{}

// Context returns the context for a kernel that this one calls, so that both
// share one budget, one number of threads and one report of progress.
func (t *Team) Context() context.Context { return context.WithValue(t.ctx, outerTeamKey{}, t) }

// NewTeam checks the resources and fills in their defaults.
func NewTeam(ctx context.Context, resources kernels.Resources) (*Team, error) {
	if outer, ok := ctx.Value(outerTeamKey{}).(*Team); ok {
		return outer, outer.Poll()
	}
	if err := CheckResources(resources); err != nil {
		return nil, err
	}
	t := &Team{Budget: memory.NewBudget(resources.MemoryLimit), ctx: ctx, threads: resources.Threads}
	t.reporter = &reporter{progress: resources.Progress}
	if t.threads == 0 {
		t.threads = machine.Threads(runtime.GOMAXPROCS(0))
	}
	setup, _ := ctx.Value(workerSetupKey{}).(func())
	t.crew = newCrew(t.threads, setup)
	if t.progress != nil {
		t.reported = time.Now()
	}
	return t, t.Poll()
}

// Phase returns a team like t whose memory is all released by Close.
func (t *Team) Phase() *Team {
	return &Team{Budget: t.Budget.Share(), ctx: t.ctx, threads: t.threads, crew: t.crew, reporter: t.reporter}
}

// Alone returns a Phase of one thread, for a task that a worker runs.
func (t *Team) Alone(worker int) *Team {
	alone := t.Phase()
	if alone.threads = 1; worker != 0 {
		alone.reporter = &reporter{}
	}
	return alone
}

// Close releases the memory of a Phase.
func (t *Team) Close() { t.Budget.ReleaseAll() }

// Threads returns the number of workers, which are numbered from 0.
func (t *Team) Threads() int { return t.threads }

// SetStage sets what the next progress report says.
func (t *Team) SetStage(stage string, fraction float64) {
	t.stage, t.fraction = stage, fraction
}

// Poll reports progress if a report is due, and returns an error if the call
// has been cancelled. Serial loops call it every few milliseconds.
func (t *Team) Poll() error {
	if t.progress != nil && time.Since(t.reported) >= reportInterval {
		t.progress(t.stage, t.fraction)
		t.reported = time.Now()
	}
	return t.cancelled()
}

// Poller returns what a worker in a long task calls in place of Poll.
func (t *Team) Poller(worker int) func() error {
	if worker == 0 {
		return t.Poll
	}
	return t.cancelled
}

func (t *Team) cancelled() error {
	if err := t.ctx.Err(); err != nil {
		return fault.Cancelled(err)
	}
	return nil
}

// For runs body for every task below tasks. Workers take tasks in ascending
// order, and the caller is worker 0. After an error no new task begins; the
// error of the lowest task is returned, so it does not depend on the threads.
func (t *Team) For(tasks int, body func(worker, task int) error) error {
	l := &loop{team: t, tasks: int64(tasks), workers: min(t.threads, tasks), body: body}
	if l.workers > 1 {
		t.crew.run(l)
	} else {
		l.work(0)
	}
	return l.err
}

// Go starts a task beside the caller, who must call wait for its error.
func (t *Team) Go(task func() error) (wait func() error) {
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() { done <- err }()
		defer Recover(&err)
		t.crew.setUp()
		err = task()
	}()
	newcomers.Add(1)
	return sync.OnceValue(func() error { return <-done })
}

// Ranges runs body on consecutive ranges of 0..n, each of at most grain.
func (t *Team) Ranges(n, grain int, body func(worker, begin, end int) error) error {
	return t.For((n+grain-1)/grain, func(worker, task int) error {
		return body(worker, task*grain, min(n, (task+1)*grain))
	})
}

// PanicError turns a recovered panic into an error: the one given to Must, or
// else one for a bug report.
func PanicError(cause any) error {
	if stop, ok := cause.(abort); ok {
		return stop.err
	}
	return fmt.Errorf("internal error, please report it: %v\n%s", cause, debug.Stack())
}

// Recover turns a panic into an error. A kernel defers it at its entry.
func Recover(err *error) {
	if cause := recover(); cause != nil {
		*err = PanicError(cause)
	}
}
