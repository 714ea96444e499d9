// Package assign hands tasks of known load to ranks, and counts the loads of a
// Fock build's tasks.
//
// An assignment depends on nothing but the input and the options, so ranks that
// each call Solve agree without talking. Products are wrapped in conversions,
// which keep a processor from fusing them and rounding differently.
package assign

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
)

// Method names a way to assign.
type Method string

// The methods.
const (
	// Balanced aims at the least makespan.
	Balanced Method = "balanced"
	// Submodular is greedy b-matching of tasks with ranks (Ferdous and others, ACDA
	// 2021): at most ⌈tasks ÷ ranks⌉ tasks a rank, unless Capacities is given.
	Submodular Method = "submodular"
)

// Options says how to assign. Start from [DefaultOptions].
type Options struct {
	Ranks  int
	Method Method
	// Speeds, if not nil, has the load that each rank does in a unit of time.
	Speeds []float64
	// Capacities, if not nil, has the most tasks that each rank may get.
	Capacities []int32

	kernels.Resources
}

// DefaultOptions returns the defaults of every language. Ranks has none.
func DefaultOptions() Options { return Options{Method: Balanced} }

// These keep every sum, product and square finite.
const (
	mostLoad              = 1e100
	leastSpeed, mostSpeed = 1e-30, 1e30
)

const purpose = "the assignment"

// Solve gives each task a rank. Whole loads are exact while they add up to under 2⁵³.
func Solve(ctx context.Context, loads []float64, options Options) (result *Result, err error) {
	defer parallel.Recover(&err)
	began := time.Now()
	team, err := parallel.NewTeam(ctx, options.Resources)
	if err != nil {
		return nil, err
	}
	if err := options.check(loads); err != nil {
		return nil, err
	}
	team.SetStage("assigning", 0)
	s := newSchedule(team, loads, &options)
	s.placeHeaviestFirst()
	if options.Method == Balanced {
		s.balance()
	}
	result = s.result(loads)
	result.Seconds = time.Since(began).Seconds()
	return result, nil
}

func (o *Options) check(loads []float64) error {
	_, err := fault.OneOf("method", o.Method, Balanced, Submodular)
	switch {
	case err != nil:
		return err
	case o.Ranks < 1 || o.Ranks > math.MaxInt32:
		return fault.Invalid("ranks is %d; it must be from 1 to %d", o.Ranks, math.MaxInt32)
	case len(loads) > math.MaxInt32:
		return fault.Limit("there are %d tasks, and the limit is %d", len(loads), math.MaxInt32)
	case o.Speeds != nil && len(o.Speeds) != o.Ranks:
		return fault.Invalid("there are %d speeds, but %d ranks", len(o.Speeds), o.Ranks)
	case o.Capacities != nil && len(o.Capacities) != o.Ranks:
		return fault.Invalid("there are %d capacities, but %d ranks", len(o.Capacities), o.Ranks)
	}
	if t := slices.IndexFunc(loads, func(load float64) bool { return !(load >= 0 && load <= mostLoad) }); t >= 0 {
		return fault.Invalid("the load of task %d (counting from 1) is %v; it must be from 0 to %g",
			t+1, loads[t], mostLoad)
	}
	isOutOfRange := func(speed float64) bool { return !(speed >= leastSpeed && speed <= mostSpeed) }
	if r := slices.IndexFunc(o.Speeds, isOutOfRange); r >= 0 {
		return fault.Invalid("the speed of rank %d (counting from 0) is %v; it must be from %g to %g",
			r, o.Speeds[r], leastSpeed, mostSpeed)
	}
	room := 0
	for r, capacity := range o.Capacities {
		if room += int(capacity); capacity < 0 {
			return fault.Invalid("the capacity of rank %d (counting from 0) is %d; it must be 0 or more", r, capacity)
		}
	}
	if o.Capacities != nil && room < len(loads) {
		return fault.Invalid("the capacities add up to %d, but there are %d tasks", room, len(loads))
	}
	return nil
}
