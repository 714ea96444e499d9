// Package engine runs the cells of one notebook: it has each compiled, and loaded into a worker process,
// so that nothing a cell does can end the kernel.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/cell"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/toolchain"
)

// Engine serves one call at a time.
type Engine struct {
	// opened is closed when there is a workspace, or an error.
	opened    chan struct{}
	err       error
	abandon   context.CancelFunc
	workspace *toolchain.Workspace
	worker    *process
	outlet    outlet

	// lock guards the session, which also describes the panics of goroutines as they come.
	lock    sync.Mutex
	session *cell.Session
}

// Start returns at once, and builds what the first cell needs meanwhile.
func Start(setup toolchain.Setup) *Engine {
	ctx, cancel := context.WithCancel(context.Background())
	e := &Engine{opened: make(chan struct{}), abandon: cancel}
	go func() {
		defer close(e.opened)
		if e.workspace, e.err = toolchain.Open(ctx, setup); e.err == nil {
			importable := sync.OnceValue(func() []string { return e.workspace.Importable(ctx) })
			e.session = cell.NewSession(e.workspace, importable)
			go importable()
		}
	}()
	return e
}

// Close removes the workspace. The worker ends with this process, as its input does.
func (e *Engine) Close() {
	e.abandon()
	if <-e.opened; e.err == nil {
		e.workspace.Close()
	}
}

var errInterrupted = errors.New("interrupted")

func (e *Engine) wait(ctx context.Context) error {
	for patience := time.After(10 * time.Second); ; {
		select {
		case <-e.opened:
			return e.err
		case <-patience:
			e.outlet.notify("compiling the libraries; that is done once, and takes a minute or two")
		case <-ctx.Done():
			return errInterrupted
		}
	}
}

// Run runs a cell, until it ends or ctx does. Its output goes to publish, as does that of any goroutine until the next.
func (e *Engine) Run(ctx context.Context, code string, number int, publish func(live.Event)) error {
	e.outlet.open(publish)
	if err := e.wait(ctx); err != nil {
		return err
	}
	if e.worker != nil {
		select {
		case <-e.worker.done:
			e.outlet.notify("since the last cell: " + e.lose(nil).Error())
		default:
		}
	}
	var plan *cell.Plan
	err := e.use(func() (err error) {
		plan, err = e.session.Prepare(ctx, code, number)
		return err
	})
	if ctx.Err() != nil {
		return errInterrupted
	}
	if err != nil {
		return err
	}
	e.outlet.notify(plan.Notices...)
	outcome := &live.Outcome{Loaded: true}
	if plan.Order.Plugin != "" {
		if e.worker == nil {
			if e.worker, err = start(e.workspace, e.output); err != nil {
				return err
			}
		}
		if outcome = e.obey(ctx, plan.Order); outcome == nil {
			return e.lose(plan)
		}
	}
	return e.use(func() error {
		if outcome.Loaded {
			e.outlet.notify(e.session.Accept(plan, outcome)...)
		}
		if outcome.Failure != "" {
			return errors.New(e.session.Traceback(outcome))
		}
		return nil
	})
}

// use works on the session. A fault of the kernel's own costs a cell, and not the variables.
func (e *Engine) use(work func() error) (err error) {
	e.lock.Lock()
	defer e.lock.Unlock()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the kernel has failed on this cell, which is a bug of its own: %v", cause)
		}
	}()
	return work()
}

func (e *Engine) output(event live.Event) {
	if event.Kind == "panic" {
		event.Kind = "stderr"
		_ = e.use(func() error {
			event.Text = e.session.Traceback(event.Outcome) + "\n"
			return nil
		})
	}
	e.outlet.write(event)
}

// obey has the worker run a plugin. It returns nil if the worker has ended.
func (e *Engine) obey(ctx context.Context, order live.Order) (outcome *live.Outcome) {
	e.worker.send(order)
	var overdue <-chan time.Time
	for interrupt, streams := ctx.Done(), 2; streams > 0; {
		select {
		case <-interrupt:
			e.worker.send(live.Order{})
			interrupt, overdue = nil, time.After(3*time.Second)
		case <-overdue:
			e.outlet.notify("the cell cannot be stopped just now; wait for it, or restart the kernel")
		case event, alive := <-e.worker.done:
			if !alive {
				return nil
			}
			if streams--; event.Outcome != nil {
				outcome = event.Outcome
			}
		}
	}
	if text := e.outlet.takeReport(); text != "" { // the cell has printed it
		e.outlet.notify(strings.TrimSuffix(text, "\n"))
	}
	return outcome
}

var (
	crashCause = regexp.MustCompile(`(?m)^(fatal error|panic): .*`)
	crashPlace = regexp.MustCompile(`main\.(.*)\(.*\n\t` + live.CellFolder + `(\d+):(\d+)`)
)

// lose takes note that the worker has ended, in a cell or between two, and says why.
func (e *Engine) lose(plan *cell.Plan) error {
	report := e.outlet.takeReport()
	ended := fmt.Sprintf("the process that runs the cells has ended (%v)", e.worker.ending)
	outcome := &live.Outcome{Failure: cmp.Or(crashCause.FindString(report), ended)}
	if match := crashPlace.FindStringSubmatch(report); match != nil {
		run, _ := strconv.Atoi(match[2])
		line, _ := strconv.Atoi(match[3])
		outcome.Stack = []live.Place{{Run: run, Line: line, Function: match[1]}}
	}
	e.worker = nil
	return e.use(func() error {
		if plan != nil {
			e.session.Accept(plan, outcome)
		}
		e.session.LoseVariables()
		const lost = "the kernel goes on, with the imports and functions of earlier cells, but its variables are lost"
		return errors.New(e.session.Traceback(outcome) + "\n" + lost)
	})
}

// Complete returns what could stand at a cursor, and the character at which it would begin.
func (e *Engine) Complete(ctx context.Context, code string, cursor int) (matches []string, start int) {
	matches, start = []string{}, cursor
	e.ask(ctx, func(ctx context.Context) { matches, start = e.session.Complete(ctx, code, cursor) })
	return matches, start
}

// Inspect describes what is at a cursor.
func (e *Engine) Inspect(ctx context.Context, code string, cursor int) (text string) {
	e.ask(ctx, func(ctx context.Context) { text = e.session.Inspect(ctx, code, cursor) })
	return text
}

// ask gives up on a question that would keep cells waiting, as when an import has yet to be fetched.
func (e *Engine) ask(ctx context.Context, question func(context.Context)) {
	ctx, cancel := context.WithTimeout(ctx, 8*time.Second)
	defer cancel()
	if e.wait(ctx) == nil {
		_ = e.use(func() error {
			question(ctx)
			return nil
		})
	}
}
