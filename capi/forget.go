package main

// #include "qmdgraph.h"
import "C"

import (
	"maps"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync"

	"github.com/qmdgraph/qmdgraph/internal/copies"
)

const (
	// A search for copies waits until the heap has grown by leastGrowth bytes, and by 1/readPerGrowth of what the last
	// one read, so that it costs little beside the work that filled the heap.
	leastGrowth, readPerGrowth = 8 << 20, 8
)

// forgotten holds the handles that the host has overwritten, as a Fortran loop does when it passes the same variable
// at each step. A program may have copied one first, in ways that no type can notice, and may use the copy at any
// later time. So a handle is destroyed only when no copy of it is left in the host's memory.
var forgotten = forgottenHandles{entries: map[uint64]*entry{}}

type forgottenHandles struct {
	sync.Mutex
	entries map[uint64]*entry // by key, since the handle itself would count as a copy
	// From the last search: the handles that had copies, the bytes read, and the heap afterwards.
	kept       int
	read, heap int64
}

//export go_qg_forget
func go_qg_forget(context, handle cHandle) C.qg_status {
	return serve(context, func(*call) error {
		if e := handle.entry(); e != nil && e.kind != contexts.name && e.value.Load() != nil {
			forgotten.add(uint64(handle-keyOffset), e)
		}
		return nil
	})
}

func (f *forgottenHandles) add(key uint64, e *entry) {
	f.Lock()
	defer f.Unlock()
	// A program that keeps its last few steps, and destroys the older ones, soon causes no more searches.
	if heap := heapBytes(); len(f.entries) > 2*f.kept && heap > f.heap+max(leastGrowth, f.read/readPerGrowth) {
		f.destroyUnreachable()
	} else {
		f.heap = min(f.heap, heap)
	}
	f.entries[key] = e
}

// remove is told of each handle that the host destroys.
func (f *forgottenHandles) remove(key uint64) {
	f.Lock()
	defer f.Unlock()
	delete(f.entries, key)
	f.kept = min(f.kept, len(f.entries)+1)
}

func (f *forgottenHandles) destroyUnreachable() {
	keys := slices.Sorted(maps.Keys(f.entries))
	// If the system does not let the memory be searched, nothing is found out, and all stay.
	found, read, _ := copies.Find(keys, keyOffset)
	for k, hasCopy := range found {
		if !hasCopy {
			f.entries[keys[k]].bury(keys[k])
			delete(f.entries, keys[k])
		}
	}
	runtime.GC()
	f.kept, f.read, f.heap = len(f.entries), read, heapBytes()
}

func heapBytes() int64 {
	objects := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(objects)
	return int64(objects[0].Value.Uint64())
}
