// Package components finds connected components by a lock-free union-find.
//
// A root is always hung under a lower one, so each component ends with its
// lowest vertex as root, in whichever order the threads take the edges.
package components

import (
	"sync/atomic"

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

// hang joins the edges whose higher end is a root, as most are, and returns the rest from the first that is not.
//
//go:noinline
func (f forest) hang(edges [][2]int32) [][2]int32 {
	for k := range edges {
		high, low := max(edges[k][0], edges[k][1]), min(edges[k][0], edges[k][1])
		if high == low || atomic.LoadInt32(&f[high]) != 0 || !atomic.CompareAndSwapInt32(&f[high], 0, high-low) {
			return edges[k:]
		}
	}
	return nil
}

// joinAlone joins edges where no other thread does, and so with no locked instruction. It appends those that close a
// cycle. This is Rem's algorithm: the end with the higher parent climbs, and is hung under the other's as it goes.
func (f forest) joinAlone(edges, closing [][2]int32) [][2]int32 {
	for _, e := range edges {
		for u, v := e[0], e[1]; ; {
			above, other := u-f[u], v-f[v]
			if above == other {
				closing = append(closing, e)
				break
			}
			climber := u
			if other > above {
				climber = v
			}
			high, low := max(above, other), min(above, other)
			if f[climber] = climber - low; climber == high {
				break
			}
			u, v = high, low
		}
	}
	return closing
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
	isAlone := team.Threads() == 1 || len(edges) <= grain
	closing := parallel.Collect(team, len(edges), grain, purpose, func(begin, end int, closing [][2]int32) [][2]int32 {
		for ; begin < end; begin += batch {
			some := edges[begin:min(begin+batch, end)]
			if apart := some[0][0] - some[len(some)-1][1]; max(apart, -apart) > inCache {
				f.touch(some)
			}
			if isAlone {
				closing = f.joinAlone(some, closing)
				continue
			}
			for some = f.hang(some); len(some) > 0; some = f.hang(some[1:]) {
				if !f.join(some[0][0], some[0][1]) {
					closing = append(closing, some[0])
				}
			}
		}
		return closing
	})
	return Result{f, f.number(team), closing}
}
