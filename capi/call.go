// Command capi is libqmdgraph: the C interface of include/qmdgraph.h. It checks
// and translates, and computes nothing.
//
// A function enters through entries.c, which guards the host's state, and goes
// on in the Go function of the same name with go_ in front. That one hands its
// body to serve, which finds the context and turns errors into statuses.
package main

/*
#cgo CFLAGS: -I${SRCDIR}/../include -Wall -Wextra -Wno-unused-parameter
#cgo LDFLAGS: -lm
#cgo linux LDFLAGS: -ldl
#cgo LDFLAGS: -Wl,--wrap=malloc -Wl,--wrap=free -Wl,--wrap=mmap
#cgo LDFLAGS: -Wl,--wrap=pthread_attr_init -Wl,--wrap=pthread_create
#include "host.h"
*/
import "C"

import (
	"context"
	"errors"
	"slices"
	"strings"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
)

func main() {}

// call is one call from the host, with the settings of its context.
type call struct {
	*settings
	ctx       context.Context
	resources kernels.Resources
	// From beginWork, for end.
	threads int
	cancel  context.CancelFunc
}

// serve runs the body of an exported function.
func serve(handle cHandle, body func(*call) error) C.qg_status {
	if handle == 0 {
		return statusOf(run(&settings{}, body), nil)
	}
	s, err := claim(handle)
	if err != nil {
		return statusOf(err, nil)
	}
	defer s.busy.Unlock()
	return statusOf(run(s, body), s.message)
}

func run(s *settings, body func(*call) error) (err error) {
	defer parallel.Recover(&err)
	c := &call{settings: s}
	defer c.end()
	return body(c)
}

// statusOf records an error for the thread and, if it has one, for a context.
func statusOf(err error, message *C.char) C.qg_status {
	if err == nil {
		return C.QG_OK
	}
	text := err.Error()
	text = strings.ToValidUTF8(text[:min(len(text), C.HOST_MESSAGE_BYTES-1)], "?") + "\x00"
	if message != nil {
		copy(unsafe.Slice((*byte)(unsafe.Pointer(message)), C.HOST_MESSAGE_BYTES), text)
	}
	status := C.qg_status(C.QG_FAILED)
	if k := slices.IndexFunc(errorKinds, func(kind error) bool { return errors.Is(err, kind) }); k > 0 {
		status = C.qg_status(k)
	}
	return C.host_fail(status, (*C.char)(unsafe.Pointer(unsafe.StringData(text))))
}

// errorKinds has the kind of error for each status that has one.
var errorKinds = []error{
	C.QG_INVALID_INPUT: kernels.ErrInvalidInput,
	C.QG_NOT_CONVERGED: kernels.ErrNotConverged,
	C.QG_LIMIT:         kernels.ErrLimit,
	C.QG_CANCELLED:     kernels.ErrCancelled,
}

// team returns a team for translating input, or ends the call.
func (c *call) team() *parallel.Team {
	team, err := parallel.NewTeam(c.ctx, c.resources)
	parallel.Must(err)
	team.SetStage("preparing", 0)
	return team
}

// outputTeam returns a team that cannot be cancelled, since that would leave
// the caller's buffers half written.
func (c *call) outputTeam() (*parallel.Team, error) {
	return parallel.NewTeam(c.steady(), kernels.Resources{Threads: c.resources.Threads})
}

// array views the caller's memory as a slice. Nothing may be read through a
// null pointer, since the host may have taken over the signal that follows.
func array[T, CType any](pointer *CType, length int64, name string) ([]T, error) {
	const mostBytes = 1 << 47 // the whole address space
	switch {
	case length < 0 || length > mostBytes/int64(unsafe.Sizeof(*pointer)):
		return nil, fault.Invalid("%s cannot have %d elements", name, length)
	case pointer == nil && length > 0:
		return nil, isNull(name)
	}
	return unsafe.Slice((*T)(unsafe.Pointer(pointer)), length), nil
}

func isNull(name string) error { return fault.Invalid("%s is a null pointer", name) }

func goString(text *C.char, name string) (string, error) {
	if text == nil {
		return "", isNull(name)
	}
	return C.GoString(text), nil
}

// give stores a value for a caller who asked for it.
func give[T any](target *T, value T) {
	if target != nil {
		*target = value
	}
}

// readFile serves a function that makes a handle from a file.
func readFile[T any](context cHandle, k kind[T], path *C.char, target *cHandle, read files.Reader[T]) C.qg_status {
	return serve(context, func(c *call) error {
		return k.give(target, func() (T, error) { return readPath(c, path, read) })
	})
}

func readPath[T any](c *call, path *C.char, read files.Reader[T]) (value T, err error) {
	name, err := goString(path, "the path")
	if err != nil {
		return value, err
	}
	c.beginWork(unknownWork)
	return files.Read(c.ctx, name, read, c.resources)
}
