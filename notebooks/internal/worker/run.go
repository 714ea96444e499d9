package main

import (
	"cmp"
	"fmt"
	"os"
	"plugin"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
)

// run is the running of one cell.
type run struct {
	ended, interrupted live.Flag

	lock    sync.Mutex
	cell    *live.Cell
	outcome live.Outcome
}

var (
	running atomic.Pointer[run]
	// loaded has every cell so far. Only the supervisor of the running cell uses it.
	loaded []*live.Cell
)

func newRun() *run {
	r := new(run)
	running.Store(r)
	live.Resume()
	return r
}

func (r *run) interrupt() {
	if r != nil {
		r.interrupted.Raise()
	}
}

// fail records why the cell has ended. The first cause stands.
func (r *run) fail(failure string, stack []live.Place) {
	r.lock.Lock()
	defer r.lock.Unlock()
	if r.outcome.Failure == "" {
		r.outcome.Failure, r.outcome.Stack = failure, stack
	}
}

// supervise runs a cell on a goroutine of its own, and returns when that ends or is given up.
func (r *run) supervise(order live.Order) live.Outcome {
	for _, cell := range loaded {
		cell.Functions.Lower()
	}
	if err := r.load(order); err != nil {
		return live.Outcome{Failure: err.Error()}
	}
	loaded = append(loaded, r.cell)
	r.outcome.Loaded, r.outcome.Held = true, renew(r.cell, order)
	r.cell.Redirect()
	goroutine := make(chan string, 1)
	go func() {
		defer r.ended.Raise()
		defer func() {
			switch cause := recover().(type) {
			case nil:
			case returnedError:
				r.fail(cause.Error(), nil)
			default:
				r.fail(fmt.Sprint("panic: ", cause), callers())
			}
		}()
		header, _, _ := strings.Cut(stacks(false), "[")
		goroutine <- header
		r.cell.Run()
	}()
	stopped := ""
	select {
	case <-r.ended.Done():
	case <-r.interrupted.Done():
		stopped = r.stop(<-goroutine)
	}
	r.lock.Lock()
	defer r.lock.Unlock()
	if stopped != "" {
		r.outcome.Failure, r.outcome.Stack = stopped, nil
	}
	r.outcome.Steps = r.cell.Steps()
	return r.outcome
}

func (r *run) load(order live.Order) (err error) {
	defer os.Remove(order.Plugin)
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("an imported package has panicked as it started; restart the kernel: %v", cause)
		}
	}()
	live.Register = func(cell *live.Cell) { r.cell = cell }
	if err := uniteMethodTables(order.Plugin); err != nil {
		return err
	}
	_, err = plugin.Open(order.Plugin)
	return err
}

// stop first stops the code that was compiled with this cell, which spares the goroutines of earlier ones.
// If that is not enough, the cell may be in an earlier one's closure.
func (r *run) stop(goroutine string) (message string) {
	endsWithin := func(patience time.Duration) bool {
		select {
		case <-r.ended.Done():
			return true
		case <-time.After(patience):
			return false
		}
	}
	r.cell.Statements.Raise()
	r.cell.Functions.Raise()
	live.Cancel()
	if endsWithin(350 * time.Millisecond) {
		return "interrupted"
	}
	for _, cell := range loaded {
		cell.Functions.Raise()
	}
	const others = "interrupted, as is any goroutine that was looping or asleep in a function of an earlier cell"
	if endsWithin(400 * time.Millisecond) {
		return others
	}
	return fmt.Sprintf("%s.\nThe cell is in %s, which cannot be stopped. "+
		"It is left to finish that, and will do no more; your variables are kept.\n"+
		"To end it now, restart the kernel (Kernel > Restart Kernel).", others, stuckIn(goroutine))
}

func stacks(all bool) string {
	buffer := make([]byte, map[bool]int{false: 64, true: 1 << 22}[all])
	return string(buffer[:runtime.Stack(buffer, all)])
}

// stuckIn names the library function that a goroutine has called from a cell, or else what it waits for.
func stuckIn(goroutine string) string {
	_, stack, _ := strings.Cut(stacks(true), "\n"+goroutine+"[")
	state, stack, _ := strings.Cut(stack, "]:\n")
	stack, _, _ = strings.Cut(stack, "\n\n")
	lines, function := strings.Split(stack, "\n"), ""
	for k := 0; k+1 < len(lines) && !strings.HasPrefix(lines[k+1], "\t"+live.CellFolder); k += 2 {
		function = lines[k][:max(strings.LastIndexByte(lines[k], '('), 0)]
	}
	return cmp.Or(function, "a "+cmp.Or(state, "call"))
}

// callers returns the lines of cells on this goroutine's stack.
func callers() (stack []live.Place) {
	const most = 12
	counters := make([]uintptr, 200)
	frames := runtime.CallersFrames(counters[:runtime.Callers(1, counters)])
	for more := true; more && len(stack) < most; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if place, inCell := placeOf(frame.File, frame.Line, frame.Function); inCell {
			stack = append(stack, place)
		}
	}
	return stack
}

func placeOf(file string, line int, function string) (place live.Place, inCell bool) {
	run, err := strconv.Atoi(strings.TrimPrefix(file, live.CellFolder))
	return live.Place{Run: run, Line: line, Function: strings.TrimPrefix(function, "main.")}, err == nil
}

func exit(status int) {
	r := running.Load()
	if status != 0 {
		r.fail(fmt.Sprint("exit status ", status), callers())
	} else {
		fmt.Fprintln(stderr, "os.Exit has ended the cell; the kernel goes on")
	}
	r.cell.Statements.Raise()
	live.Stop()
}

func panicked(cause any) {
	tell(stdout, live.Event{Kind: "panic", Outcome: &live.Outcome{
		Failure: fmt.Sprint("a goroutine has panicked, which would end a program: ", cause), Stack: callers(),
	}})
}
