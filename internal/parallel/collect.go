package parallel

import (
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/memory"
)

// Collect runs body on ranges of 0..n, and returns what the ranges append to
// found, in their order. A range should append about grain values at most.
func Collect[T any](t *Team, n, grain int, what string, body func(begin, end int, found []T) []T) []T {
	pieces, scratch := make([][]T, (n+grain-1)/grain), make([][]T, min(t.threads, n))
	t.Each(n, grain, func(worker, begin, end int) {
		scratch[worker] = body(begin, end, scratch[worker][:0])
		pieces[begin/grain] = Clone(t, scratch[worker], what)
	})
	return Join(t, pieces, what)
}

// Clone returns a copy within the team's budget, or ends the call.
func Clone[T any](t *Team, s []T, what string) []T {
	clone := Make[T](t, len(s), what)
	copy(clone, s)
	return clone
}

// Join returns the pieces as one slice, and releases them. They came from Make.
func Join[T any](t *Team, pieces [][]T, what string) []T {
	if len(pieces) == 1 {
		return pieces[0]
	}
	starts := make([]int, len(pieces)+1)
	for i, piece := range pieces {
		starts[i+1] = starts[i] + len(piece)
	}
	all := Make[T](t, starts[len(pieces)], what)
	t.Each(len(pieces), 1, func(_, i, _ int) {
		copy(all[starts[i]:], pieces[i])
		memory.Free(t.Budget, &pieces[i])
	})
	return all
}

// Group sorts the numbers below len(keys) by their key, which is below groups,
// and keeps their order within a group. It calls place with the new position
// of each number in a range, and returns where each group starts.
func Group(t *Team, keys []int32, groups int, place func(begin int, positions []int32)) (starts []int32) {
	const batch = 1024
	grain := max(1<<16, 8*groups, len(keys)/(4*t.threads)+1)
	tasks := (len(keys) + grain - 1) / grain
	next := Make[int32](t, tasks*groups, "sorting")
	defer memory.Free(t.Budget, &next)
	t.Each(len(keys), grain, func(_, begin, end int) {
		counts := next[begin/grain*groups:][:groups]
		for _, key := range keys[begin:end] {
			counts[key]++
		}
	})
	starts = Make[int32](t, groups+1, "sorting")
	for group := range groups {
		at := starts[group]
		for k := group; k < len(next); k += groups {
			next[k], at = at, at+next[k]
		}
		starts[group+1] = at
	}
	t.Each(len(keys), grain, func(_, begin, end int) {
		own, positions := next[begin/grain*groups:][:groups], make([]int32, min(batch, end-begin))
		for ; begin < end; begin += batch {
			positions = positions[:min(batch, end-begin)]
			for k := range positions {
				key := keys[begin+k]
				positions[k] = own[key]
				own[key]++
			}
			place(begin, positions)
		}
	})
	return starts
}

// Sorted returns the values in rising order, and may change the given slice. It
// is fastest when they are spread evenly.
func Sorted(t *Team, values []uint64) []uint64 {
	if len(values) < 1<<10 || len(values) >= 1<<31 {
		slices.Sort(values)
		return values
	}
	least := slices.Min(values)
	groupBits := bits.Len(uint(len(values))) - 3
	shift := max(0, bits.Len64(slices.Max(values)-least)-groupBits)
	keys, sorted := Make[int32](t, len(values), "sorting"), Make[uint64](t, len(values), "sorting")
	defer memory.Free(t.Budget, &keys)
	for i, value := range values {
		keys[i] = int32((value - least) >> shift)
	}
	starts := Group(t, keys, 1<<groupBits, func(begin int, positions []int32) {
		for k, at := range positions {
			sorted[at] = values[begin+k]
		}
	})
	defer memory.Free(t.Budget, &starts)
	t.Each(1<<groupBits, 1<<12, func(_, begin, end int) {
		for group := begin; group < end; group++ {
			slices.Sort(sorted[starts[group]:starts[group+1]])
		}
	})
	return sorted
}
