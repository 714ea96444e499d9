package bondorder

import (
	"sync"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// workspace is memory that one call leaves to the next. On a molecule of fifty atoms,
// allocating would take longer than the work. It carries no state: each call starts it afresh.
type workspace struct {
	skeleton skeleton
	// first is the first structure that is tried, which is usually the only one.
	first lewis
	words [4096]uint64
	used  int
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// release hands the workspace on, and lets go of the caller's arrays.
func (w *workspace) release() {
	clear(w.words[:w.used])
	if w.first.forest != nil {
		w.first.forest.Release()
	}
	w.skeleton, w.first, w.used = skeleton{}, lewis{}, 0
	workspaces.Put(w)
}

// pointerFree lists the types that may lie in a workspace, where the collector does not look.
type pointerFree interface {
	int32 | int64 | uint64 | float32 | bool | [2]int32 | link | atom | costs
}

// scratch returns a zeroed slice that lasts until the call ends, and so is not for a result.
func scratch[T pointerFree](s *skeleton, n int) []T {
	var element T
	w, words := s.workspace, (n*int(unsafe.Sizeof(element))+7)/8
	if w.used+words >= len(w.words) {
		return parallel.Make[T](s.team, n, purpose)
	}
	w.used += words
	return unsafe.Slice((*T)(unsafe.Pointer(&w.words[w.used-words])), n)
}

// inRanges is Team.Each for a method, which spares a small system the allocation of a closure.
func inRanges[T any](team *parallel.Team, n int, receiver T, method func(receiver T, begin, end int)) {
	if n <= grain {
		method(receiver, 0, n)
		return
	}
	team.Each(n, grain, func(_, begin, end int) { method(receiver, begin, end) })
}
