// Package group gives the ranks of one call their collective operations.
//
// Every operation begins with the same small all-to-all, a roll call. A rank that
// fails answers the next one with its failure, whatever the others meant to do,
// and so all stop together. The operations end the call through parallel.Must.
package group

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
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
}

// answer is what one rank tells another at a roll call.
type answer struct {
	step   step
	count  int64
	values [6]float64
}

type step int64

const (
	failing step = iota
	finishing
	reducing
	counting
	ready
)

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
		mine := answer{step: finishing}
		if err != nil {
			mine.step = failing
		}
		g.rollCall(slices.Repeat([]answer{mine}, g.Size()), err)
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

func (g *Group) rollCall(mine []answer, failure error) []answer {
	parallel.Must(g.stopped)
	theirs := make([]answer, len(mine))
	g.stop(g.comm.AllToAll(bytesOf(mine), bytesOf(theirs)))
	if first := slices.IndexFunc(theirs, func(a answer) bool { return a.step == failing }); first >= 0 {
		g.stop(g.hear(first, failure))
	}
	if slices.ContainsFunc(theirs, func(a answer) bool { return a.step != theirs[0].step }) {
		g.stop(fault.Invalid("the ranks are out of step; all must make the same calls, with the same options"))
	}
	return theirs
}

var kinds = [...]error{kernels.ErrInvalidInput, kernels.ErrNotConverged, kernels.ErrLimit, kernels.ErrCancelled}

// hear returns the error of one rank, which is named unless all have the same.
func (g *Group) hear(rank int, own error) error {
	var mine [1024]byte
	if own != nil {
		mine[0] = byte(1 + slices.IndexFunc(kinds[:], func(kind error) bool { return errors.Is(own, kind) }))
		copy(mine[1:], own.Error())
	}
	all := make([][len(mine)]byte, g.Size())
	if err := g.comm.AllToAll(bytes.Repeat(mine[:], g.Size()), bytesOf(all)); err != nil {
		return err
	}
	switch text := string(bytes.TrimRight(all[rank][1:], "\x00")); {
	case !slices.ContainsFunc(all, func(other [len(mine)]byte) bool { return other != mine }):
		return own
	case rank == g.Rank():
		return fmt.Errorf("rank %d: %w", rank, own)
	case all[rank][0] == 0:
		return fmt.Errorf("rank %d: %s", rank, text)
	case errors.Is(kinds[all[rank][0]-1], kernels.ErrCancelled):
		return fmt.Errorf("rank %d: %w", rank, fault.Cancelled(context.Canceled))
	default:
		return fault.Of(kinds[all[rank][0]-1], "rank %d: %s", rank, text)
	}
}

func bytesOf[T any](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(s[0])))
}

// reduce combines up to six values over the ranks, in their order, so that all get the same bits.
func (g *Group) reduce(values []*float64, combine func(a, b float64) float64) {
	if g == nil {
		return
	}
	mine := answer{step: reducing}
	for k, value := range values {
		mine.values[k] = *value
	}
	all := g.rollCall(slices.Repeat([]answer{mine}, g.Size()), nil)
	for k, value := range values {
		*value = all[0].values[k]
		for rank := 1; rank < len(all); rank++ {
			*value = combine(*value, all[rank].values[k])
		}
	}
}

// Sum replaces each value with its sum over the ranks.
func (g *Group) Sum(values ...*float64) {
	g.reduce(values, func(a, b float64) float64 { return a + b })
}

// Max replaces each value with its largest.
func (g *Group) Max(values ...*float64) { g.reduce(values, math.Max) }

// Each returns the number that each rank gives.
func (g *Group) Each(own int64) []int64 {
	if g == nil {
		return []int64{own}
	}
	numbers := make([]int64, g.Size())
	for rank, a := range g.rollCall(slices.Repeat([]answer{{step: counting, count: own}}, g.Size()), nil) {
		numbers[rank] = a.count
	}
	return numbers
}

// Starts returns the sum of the counts of the ranks before each, and then of all.
func (g *Group) Starts(count int) []int {
	starts := []int{0}
	for rank, own := range g.Each(int64(count)) {
		starts = append(starts, starts[rank]+int(own))
	}
	return starts
}

// Total returns the sum of a count.
func (g *Group) Total(count int) int { return g.Starts(count)[g.Size()] }

// Any reports whether something is true on any rank.
func (g *Group) Any(own bool) bool { return g.Total(map[bool]int{true: 1}[own]) > 0 }

// Same reports whether some values print alike on all ranks.
func (g *Group) Same(values ...any) bool {
	if g == nil {
		return true
	}
	hash := fnv.New64a()
	_, _ = fmt.Fprintln(hash, values...)
	return len(slices.Compact(g.Each(int64(hash.Sum64())))) == 1
}

// Owner returns the rank whose range has a number, given the result of Starts.
func Owner(starts []int, number int) int {
	after, _ := slices.BinarySearch(starts, number+1)
	return after - 1
}
