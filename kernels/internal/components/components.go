// Package components finds connected components by a lock-free union-find.
//
// A root is always hung under a lower one, so each component ends with its
// lowest vertex as root, in whichever order the threads take the edges.
package components

import (
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

const (
	purpose = "finding components"
	grain   = 1 << 16
)

// forest holds how far below each vertex its parent is, so that zeroed memory is all roots.
type forest []int32

func (f forest) root(v int32) int32 {
	for {
		step := atomic.LoadInt32(&f[v])
		if step == 0 {
			return v
		}
		next := atomic.LoadInt32(&f[v-step])
		if next == 0 {
			return v - step
		}
		atomic.StoreInt32(&f[v], step+next)
		v -= step + next
	}
}

// join reports whether the two were apart. Only the higher one climbs: if it is
// a root, the lower cannot be in its tree, and need not be a root to take it.
func (f forest) join(u, v int32) bool {
	const shortClimb = 6
	for climbed := 0; u != v; climbed++ {
		u, v = max(u, v), min(u, v)
		switch step := atomic.LoadInt32(&f[u]); {
		case step == 0:
			if atomic.CompareAndSwapInt32(&f[u], 0, u-v) {
				return true
			}
		case climbed < shortClimb:
			u -= step
		default:
			u = f.root(u) // which shortens the path
		}
	}
	return false
}

// touch loads what join will, in loops with no branch to mispredict, so that the cache misses overlap.
func (f forest) touch(edges [][2]int32) {
	for _, e := range edges {
		atomic.LoadInt32(&f[e[0]])
		atomic.LoadInt32(&f[e[1]])
	}
	for _, e := range edges {
		low, high := min(e[0], e[1]), max(e[0], e[1])
		atomic.LoadInt32(&f[max(low-atomic.LoadInt32(&f[low]), high-atomic.LoadInt32(&f[high]))])
	}
}

// Result numbers the components in the order of their lowest vertices.
type Result struct {
	Labels []int32
	Count  int
	// Closing has the edges that closed a cycle. Which ones they are depends on the threads.
	Closing [][2]int32
}

// Find returns the components of a graph whose edges are in range.
func Find(team *parallel.Team, n int, edges [][2]int32) Result {
	const batch, inCache = 128, 1 << 15
	f := forest(parallel.Make[int32](team, n, purpose))
	defer memory.Free(team.Budget, (*[]int32)(&f))
	closing := parallel.Collect(team, len(edges), grain, purpose, func(begin, end int, closing [][2]int32) [][2]int32 {
		for ; begin < end; begin += batch {
			some := edges[begin:min(begin+batch, end)]
			if apart := some[0][0] - some[len(some)-1][1]; max(apart, -apart) > inCache {
				f.touch(some)
			}
			for _, e := range some {
				if !f.join(e[0], e[1]) {
					closing = append(closing, e)
				}
			}
		}
		return closing
	})
	labels, count := f.number(team)
	return Result{labels, count, closing}
}

func (f forest) number(team *parallel.Team) (labels []int32, count int) {
	n := len(f)
	labels = parallel.Make[int32](team, n, purpose)
	tasks := (n + grain - 1) / grain
	firsts, pending := make([]int32, tasks+1), make([]int, tasks)
	team.Each(n, grain, func(_, begin, end int) {
		var roots int32
		for _, step := range f[begin:end] {
			roots += int32(uint32(step-1) >> 31)
		}
		firsts[begin/grain+1] = roots
	})
	for task := range tasks {
		firsts[task+1] += firsts[task]
	}
	// A vertex whose root is in another task's range waits, as ^(an ancestor there).
	team.Each(n, grain, func(_, begin, end int) {
		next, last := firsts[begin/grain], -1
		for v := begin; v < end; v++ {
			parent := v - int(f[v])
			labels[v] = next
			label := labels[max(parent, begin)]
			if parent < begin {
				label = ^int32(parent)
			}
			if label < 0 {
				last = v
			}
			labels[v], next = label, next+int32(uint32(f[v]-1)>>31)
		}
		pending[begin/grain] = last + 1
	})
	wave := max(tasks/64, 2*team.Threads())
	for first := 0; first < tasks; first += wave {
		team.Each(min(wave, tasks-first), 1, func(_, task, _ int) {
			if task += first; pending[task] > 0 {
				f.resolve(labels, labels[task*grain:pending[task]], int32(first*grain))
			}
		})
	}
	return labels, int(firsts[tasks])
}

// resolve replaces waiting labels. Those of roots, and of all vertices below done, are final.
func (f forest) resolve(labels, some []int32, done int32) {
	var places, ancestors [257]int32
	for ; len(some) > 0; some = some[min(256, len(some)):] {
		waiting := 0
		for k, label := range some[:min(256, len(some))] {
			places[waiting], ancestors[waiting] = int32(k), ^label
			waiting += int(uint32(label) >> 31)
		}
		for k, v := range ancestors[:waiting] {
			if v >= done {
				ancestors[k] = f.root(v)
			}
		}
		for k, v := range ancestors[:waiting] {
			some[places[k]] = labels[v]
		}
	}
}
