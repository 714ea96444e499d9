// Package live is what compiled cells call, and what the kernel and its worker say to each other.
// It is linked into every cell, so it imports little.
package live

import (
	"context"
	"fmt"
	"log"
	"os"
	"reflect"
	"sync"
	"sync/atomic"
	"time"
)

// Cell is a loaded cell.
type Cell struct {
	// Statements stops the cell's own statements, and stays raised. Functions stops the copies of the notebook's
	// functions and closures that were compiled with it, and is lowered before the next cell.
	Statements, Functions Flag

	Run func()
	// Redirect sends the closures of earlier cells to their new code.
	Redirect func()
	// Types has a nil pointer to each type that is new or compiled anew, by a name that outlasts that.
	Types map[string]any
	// Variables has a pointer to each variable that may hold a function or an interface, if the cell is an edit.
	Variables map[string]any

	lock     sync.Mutex
	assigned []int
}

// Assigned records that a step of the cell has given its variables their values.
func (c *Cell) Assigned(step int) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.assigned = append(c.assigned, step)
}

// Steps returns the steps that Assigned has recorded.
func (c *Cell) Steps() []int {
	c.lock.Lock()
	defer c.lock.Unlock()
	return append([]int{}, c.assigned...)
}

// The worker sets these.
var (
	// Register is called by a cell as it is loaded.
	Register func(*Cell)
	// Result shows the values that end a cell.
	Result func(values ...any)
	// Display shows any others.
	Display func(values ...any)
	// Exit stands in for os.Exit, and ends only the cell.
	Exit func(status int)
	// Panicked is told of a panic in a goroutine, on that goroutine.
	Panicked func(cause any)
)

// Fatal stands in for log.Fatal.
func Fatal(values ...any) { Fatalf("%s", fmt.Sprint(values...)) }

// Fatalln stands in for log.Fatalln.
func Fatalln(values ...any) { Fatalf("%s", fmt.Sprintln(values...)) }

// Fatalf stands in for log.Fatalf.
func Fatalf(format string, values ...any) {
	log.Printf(format, values...)
	Exit(1)
}

// Failed shows the error of a call, which the cell does not look at.
func Failed(line int, err error) {
	if err != nil {
		fmt.Fprintf(os.Stderr, "line %d: the call failed: %v\n", line, err)
	}
}

// FailedLast is Failed for the last of the values of a call.
func FailedLast(line int) func(values ...any) {
	return func(values ...any) {
		err, _ := values[len(values)-1].(error)
		Failed(line, err)
	}
}

// Report is deferred by goroutines, as a panic in one would end the process and its variables.
func Report() {
	if cause := recover(); cause != nil {
		Panicked(cause)
	}
}

// Reporting returns a function that is f with Report deferred, for a go statement.
func Reporting[F any](f F) F {
	value := reflect.ValueOf(f)
	call := value.Call
	if value.Type().IsVariadic() {
		call = value.CallSlice
	}
	return reflect.MakeFunc(value.Type(), func(arguments []reflect.Value) []reflect.Value {
		defer Stop() // there may be no results to return
		defer Report()
		return call(arguments)
	}).Interface().(F)
}

type attempt struct {
	context.Context
	cancel context.CancelFunc
}

var current atomic.Pointer[attempt]

// background is done while a cell is being interrupted, so that any solve stops.
// Unlike other contexts, it then serves again.
type background struct{}

func (background) Deadline() (time.Time, bool) { return time.Time{}, false }
func (background) Value(key any) any           { return current.Load().Value(key) }
func (background) Done() <-chan struct{}       { return current.Load().Done() }
func (background) Err() error                  { return current.Load().Err() }
func (background) String() string              { return "context.Background" }

// Background stands in for context.Background and context.TODO.
func Background() context.Context { return background{} }

// Cancel makes Background done.
func Cancel() { current.Load().cancel() }

// Resume makes Background serve again.
func Resume() {
	if last := current.Load(); last == nil || last.Err() != nil {
		ctx, cancel := context.WithCancel(context.Background())
		current.Store(&attempt{ctx, cancel})
	}
}
