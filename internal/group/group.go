// Package group gives the ranks of one call their collective operations.
//
// Every operation begins with the same small all-reduce, a roll call. A rank that
// fails answers the next one with its failure, whatever the others meant to do,
// and so all stop together. The operations end the call through parallel.Must.
package group

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
)

// Group is the ranks of a call. A nil Group is a process by itself.
type Group struct {
	comm comm.Comm
	// stopped is the failure that all ranks know of.
	stopped error
	// neighbours are the ranks that this one has exchanged something with, in order. Each of them lists this one too.
	neighbours []int
}

// step names what a rank is about to do.
type step int

const (
	finishing step = iota
	summing
	summingEach
	maximising
	counting
	exchanging
	routing
	swapping
	ready
)

// mostSums is how many numbers a roll call can add up on its way.
const mostSums = 6

// Run runs body, and returns the same error on every rank. A nil Comm gives a nil Group.
func Run(c comm.Comm, body func(*Group) error) error {
	if c == nil {
		return guarded(func() error { return body(nil) })
	}
	g := &Group{comm: c}
	err := guarded(func() error { return body(g) })
	if g.stopped != nil {
		return g.stopped
	}
	return guarded(func() error {
		g.answer(finishing, err, nil)
		return nil
	})
}

func guarded(body func() error) (err error) {
	defer parallel.Recover(&err)
	return body()
}

// Rank returns this one's number.
func (g *Group) Rank() int {
	if g == nil {
		return 0
	}
	return g.comm.Rank()
}

// Size returns the number of ranks.
func (g *Group) Size() int {
	if g == nil {
		return 1
	}
	return g.comm.Size()
}

func (g *Group) stop(err error) {
	if err != nil {
		g.stopped = err
		parallel.Must(err)
	}
}

// rollCall makes sure that all ranks are at one step, and returns the sums of some values.
func (g *Group) rollCall(at step, values ...float64) []float64 { return g.answer(at, nil, values) }

func (g *Group) answer(at step, failure error, values []float64) []float64 {
	parallel.Must(g.stopped)
	const failures, steps, squares = mostSums, mostSums + 1, mostSums + 2
	sums := make([]float64, squares+1)
	copy(sums[:mostSums], values)
	sums[steps], sums[squares] = float64(at), float64(at*at)
	if failure != nil {
		sums[failures] = 1
	}
	g.stop(allReduce(g.comm, sums, comm.Sum))
	if sums[failures] > 0 {
		g.stop(g.hear(failure))
	}
	// The steps are all equal if their variance is 0.
	if sums[steps]*sums[steps] != float64(g.Size())*sums[squares] {
		g.stop(errOutOfStep)
	}
	return sums[:len(values)]
}

var errOutOfStep = fault.Invalid("the ranks are out of step; all must make the same calls, with the same options")

var kinds = [...]error{kernels.ErrInvalidInput, kernels.ErrNotConverged, kernels.ErrLimit, kernels.ErrCancelled}

// report is how a rank tells the others of its error.
type report struct {
	failed bool
	// kind is 1 more than a place in kinds, or 0 for any other.
	kind byte
	text [1022]byte
}

// hear returns the error of the lowest rank that has one, which is named unless all have the same.
func (g *Group) hear(own error) error {
	mine := report{failed: own != nil}
	if own != nil {
		mine.kind = byte(1 + slices.IndexFunc(kinds[:], func(kind error) bool { return errors.Is(own, kind) }))
		copy(mine.text[:], own.Error())
	}
	all := make([]report, g.Size())
	if err := g.comm.AllToAll(bytesOf(slices.Repeat([]report{mine}, g.Size())), bytesOf(all)); err != nil {
		return err
	}
	rank := slices.IndexFunc(all, func(r report) bool { return r.failed })
	switch first, text := all[rank], string(bytes.TrimRight(all[rank].text[:], "\x00")); {
	case !slices.ContainsFunc(all, func(other report) bool { return other != mine }):
		return own
	case rank == g.Rank():
		return fmt.Errorf("rank %d: %w", rank, own)
	case first.kind == 0:
		return fmt.Errorf("rank %d: %s", rank, text)
	case errors.Is(kinds[first.kind-1], kernels.ErrCancelled):
		return fmt.Errorf("rank %d: %w", rank, fault.Cancelled(context.Canceled))
	default:
		return fault.Of(kinds[first.kind-1], "rank %d: %s", rank, text)
	}
}

func bytesOf[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(s[0])))
}
