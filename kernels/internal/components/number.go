package components

import (
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// number turns the forest into labels, in place, and returns how many there are.
func (f forest) number(team *parallel.Team) int {
	tasks := (len(f) + grain - 1) / grain
	firsts, pending := make([]int32, tasks+1), make([]int, tasks)
	team.Each(len(f), grain, func(_, begin, end int) {
		var roots int32
		for _, step := range f[begin:end] {
			roots += int32(uint32(step-1) >> 31)
		}
		firsts[begin/grain+1] = roots
	})
	for task := range tasks {
		firsts[task+1] += firsts[task]
	}
	team.Each(len(f), grain, func(_, begin, end int) {
		pending[begin/grain] = label(f[begin:end], int32(begin), firsts[begin/grain])
	})
	// In a wave all read before any writes. What lies below it is final, which keeps the chains short.
	wave := min(max(tasks/64, 2*team.Threads()), tasks)
	found := make([][]int32, wave)
	for first := 0; first < tasks && tasks > 1; first += wave {
		some := found[:min(wave, tasks-first)]
		team.Each(len(some), 1, func(_, k, _ int) {
			parallel.Must(memory.Fit(team.Budget, &some[k], pending[first+k], purpose))
			f.resolve(some[k], f[(first+k)*grain:])
		})
		team.Each(len(some), 1, func(_, k, _ int) { copy(f[(first+k)*grain:], some[k]) })
	}
	for k := range found {
		memory.Free(team.Budget, &found[k])
	}
	return int(firsts[tasks])
}

// label numbers a range from next on. A vertex whose root lies before the range
// waits, as ^(an ancestor there); it returns the end of those.
//
//go:noinline
func label(some []int32, begin, next int32) (pending int) {
	for v, step := range some {
		some[v] = next
		found := ^(begin + int32(v) - step)
		if parent := v - int(step); parent >= 0 {
			found = some[parent]
		}
		if found < 0 {
			pending = v + 1
		}
		some[v], next = found, next+int32(uint32(step-1)>>31)
	}
	return pending
}

// resolve copies labels, and follows those that wait. It takes a step for many at a time, so that the cache misses overlap.
func (f forest) resolve(to, from []int32) {
	var places [257]int32
	for copy(to, from); len(to) > 0; to = to[min(256, len(to)):] {
		waiting := 0
		for k, label := range to[:min(256, len(to))] {
			places[waiting] = int32(k)
			waiting += int(uint32(label) >> 31)
		}
		for waiting > 0 {
			for _, k := range places[:waiting] {
				to[k] = f[^to[k]]
			}
			before := waiting
			waiting = 0
			for _, k := range places[:before] {
				places[waiting] = k
				waiting += int(uint32(to[k]) >> 31)
			}
		}
	}
}
