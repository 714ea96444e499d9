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

// join reports whether the two were apart.
func (f forest) join(u, v int32) bool {
	for {
		u, v = f.root(u), f.root(v)
		if u == v {
			return false
		}
		if atomic.CompareAndSwapInt32(&f[max(u, v)], 0, max(u, v)-min(u, v)) {
			return true
		}
	}
}

// touch loads what join will, in loops with no branch to mispredict, so that the cache misses overlap.
func (f forest) touch(edges [][2]int32) {
	for _, e := range edges {
		atomic.LoadInt32(&f[e[0]])
		atomic.LoadInt32(&f[e[1]])
	}
	for _, e := range edges {
		atomic.LoadInt32(&f[e[0]-atomic.LoadInt32(&f[e[0]])])
		atomic.LoadInt32(&f[e[1]-atomic.LoadInt32(&f[e[1]])])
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
	team.Each(tasks, 1, func(_, task, _ int) {
		for begin := task * grain; begin < pending[task]; begin += 256 {
			f.resolve(labels, labels[begin:min(begin+256, pending[task])])
		}
	})
	return labels, int(firsts[tasks])
}

// resolve replaces waiting labels with those of their roots. All climb a step at a time, so that their cache misses overlap.
func (f forest) resolve(labels, some []int32) {
	var places, ancestors [257]int32
	waiting := 0
	for k, label := range some {
		places[waiting], ancestors[waiting] = int32(k), ^label
		waiting += int(uint32(label) >> 31)
	}
	for range 3 {
		for k, v := range ancestors[:waiting] {
			ancestors[k] = v - atomic.LoadInt32(&f[v])
		}
	}
	for k, v := range ancestors[:waiting] {
		ancestors[k] = f.root(v)
	}
	for k, root := range ancestors[:waiting] {
		some[places[k]] = labels[root]
	}
}
