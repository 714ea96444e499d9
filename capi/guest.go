package main

// #include <stdlib.h>
// #include "host.h"
import "C"

import (
	"context"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/machine"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
)

const (
	// Work on up to smallWork elements takes less time than waking a thread.
	smallWork = 1 << 10
	// unknownWork is for work whose size shows only as it goes.
	unknownWork = smallWork + 1
	// idleTime is how long after a call its memory is kept for the next one.
	idleTime = 2 * time.Second
	// ballastBytes is about the most garbage that the ballast adds.
	ballastBytes = 8 << 20
)

// guest keeps the Go runtime to what the host has asked for.
var guest struct {
	sync.Mutex
	quota   int // cores that the cgroup allows, if it is fewer than there are
	working int // threads of the calls now running
	most    int // GOMAXPROCS
	idle    *time.Timer
	ballast strings.Builder // which, unlike make, does not clear its memory
}

func init() {
	// Go copies the environment once; the host may change it afterwards.
	machine.Getenv = func(name string) string { return C.GoString(C.getenv(permanent(name))) }
	memory.HasReserve = func() bool { return C.host_reserve_is_whole() != 0 }
	guest.quota = machine.MaxThreads
	if quota := runtime.GOMAXPROCS(0); quota < runtime.NumCPU() {
		guest.quota = quota
	}
	// Otherwise the collector of every MPI rank starts a thread for each core.
	guest.most = 1
	runtime.GOMAXPROCS(guest.most)
}

// beginWork sets the call's ctx and resources, for work on so many elements.
func (c *call) beginWork(elements int64) {
	c.ctx, c.resources = context.Background(), kernels.Resources{Threads: 1, MemoryLimit: c.memoryLimit}
	if elements <= smallWork {
		return
	}
	C.host_look_for_changes()
	memory.FitCollector()
	mask := new([C.HOST_MASK_WORDS]C.uint64_t)
	cores := int(C.host_cores(&mask[0]))
	if cores > 0 {
		c.ctx = parallel.WithWorkerSetup(c.ctx, func() { C.host_bind(&mask[0]) })
	} else {
		cores = runtime.NumCPU()
	}
	if c.threads = c.settings.threads; c.threads == 0 {
		c.threads = machine.Threads(min(cores, guest.quota))
	}
	if c.callback != nil {
		c.ctx, c.cancel = context.WithCancel(c.ctx)
		c.resources.Progress = c.report
	}

	guest.Lock()
	defer guest.Unlock()
	// No result depends on the threads, so fewer will do where the limits leave no room for all.
	if more := guest.working + c.threads - guest.most; more > 0 {
		c.threads = max(1, c.threads-more+int(C.host_threads_that_fit(C.int(more))))
	}
	c.resources.Threads, c.worked = c.threads, true
	if guest.working += c.threads; guest.working > guest.most {
		guest.most = guest.working
		runtime.GOMAXPROCS(guest.most)
	}
	if guest.idle != nil {
		guest.idle.Stop()
	}
	fitBallast()
}

// fitBallast keeps the collector from running in every call. It runs whenever the heap has doubled, which for a
// small system would be once a solve, and take a sixth of the time. The ballast counts as part of the heap, but
// is never touched, and so is never resident. It would count against ulimit -v and -d.
func fitBallast() {
	if machine.HasUlimit() {
		guest.ballast.Reset()
	} else {
		guest.ballast.Grow(ballastBytes)
	}
}

// report runs on the calling goroutine, which cgo keeps on the host's thread.
func (c *call) report(stage string, fraction float64) {
	if c.ctx.Err() == nil && C.host_report(c.callback, c.data, permanent(stage), C.double(fraction)) != 0 {
		c.cancel()
	}
}

func (c *call) end() {
	if c.cancel != nil {
		c.cancel()
	}
	if c.threads > 0 {
		releaseWhenIdle(c.threads)
	}
}

// releaseWhenIdle notes that some threads have finished, and gives unused
// memory back if no more work comes. Left alone, Go would keep it for minutes.
func releaseWhenIdle(finished int) {
	guest.Lock()
	defer guest.Unlock()
	switch guest.working -= finished; {
	case guest.working > 0:
	case guest.idle == nil:
		guest.idle = time.AfterFunc(idleTime, debug.FreeOSMemory)
	default:
		guest.idle.Reset(idleTime)
	}
}

var permanentStrings sync.Map

// permanent returns a C string that is never freed. It is for our own names,
// of which there are few, and never for users' text.
func permanent(name string) *C.char {
	text, found := permanentStrings.Load(name)
	if !found {
		text, _ = permanentStrings.LoadOrStore(name, C.CString(name))
	}
	return text.(*C.char)
}
