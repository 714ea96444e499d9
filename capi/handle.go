package main

import "C" // lets cgo see cHandle

import (
	"sync"
	"sync/atomic"
	"unsafe"

	pointer "github.com/mattn/go-pointer"

	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// entry is what a handle stands for. Destroying it leaves a tombstone, because
// go-pointer would hand a freed address out again at once, and a stale handle
// would then reach another object.
type entry struct {
	kind  string
	value atomic.Pointer[any]
}

var tombstones struct {
	sync.Mutex
	handles [8192]unsafe.Pointer
	oldest  int
}

// cHandle is a pointer to any of the header's opaque types. It is kept as an
// integer because it may be garbage, and Go aborts on some invalid pointers.
type cHandle uintptr

// keyOffset is a handle less the key under which go-pointer keeps it. The two differ so that a search for the host's
// copies of a handle does not find our own.
const keyOffset = 8

// entry returns nil for what is not a handle.
func (h cHandle) entry() *entry {
	if h < 4096+keyOffset { // the first page holds no handle, and is such an invalid pointer
		return nil
	}
	e, _ := pointer.Restore(unsafe.Add(nil, h-keyOffset)).(*entry)
	return e
}

// kind is one type of handle, which stands for a T.
type kind[T any] struct{ name string }

func (k kind[T]) create(value T) cHandle {
	e, boxed := &entry{kind: k.name}, any(value)
	e.value.Store(&boxed)
	return cHandle(pointer.Save(e)) + keyOffset
}

// give makes a value and stores a new handle on it, if there is a place for one.
func (k kind[T]) give(target *cHandle, build func() (T, error)) error {
	if target == nil {
		return isNull("the place for the new " + k.name)
	}
	value, err := build()
	if err == nil {
		*target = k.create(value)
	}
	return err
}

func (k kind[T]) find(handle cHandle) (*entry, T, error) {
	var none T
	if handle == 0 {
		return nil, none, isNull("the " + k.name)
	}
	e := handle.entry()
	if e == nil {
		return nil, none, fault.Invalid("the %s is not a handle from this library, or was destroyed long ago", k.name)
	}
	if e.kind != k.name {
		return nil, none, fault.Invalid("a %s was passed where a %s is needed", e.kind, k.name)
	}
	value := e.value.Load()
	if value == nil {
		return nil, none, k.destroyed()
	}
	return e, (*value).(T), nil
}

// findOptional returns the zero value for a null handle.
func (k kind[T]) findOptional(handle cHandle) (value T, err error) {
	if handle != 0 {
		_, value, err = k.find(handle)
	}
	return value, err
}

func (k kind[T]) destroyed() error { return fault.Invalid("the %s has been destroyed", k.name) }

// use runs body on what a handle stands for.
func (k kind[T]) use(handle cHandle, body func(T) error) error {
	_, value, err := k.find(handle)
	if err != nil {
		return err
	}
	return body(value)
}

func (k kind[T]) destroy(handle cHandle) error {
	e, _, err := k.find(handle)
	if err != nil {
		return err
	}
	key := uint64(handle - keyOffset)
	if forgotten.remove(key); !e.bury(key) {
		return k.destroyed()
	}
	return nil
}

// bury turns an entry into a tombstone, and returns false if it was one.
func (e *entry) bury(key uint64) bool {
	if e.value.Swap(nil) == nil {
		return false
	}
	releaseWhenIdle(0)
	t := &tombstones
	t.Lock()
	defer t.Unlock()
	pointer.Unref(t.handles[t.oldest])
	t.handles[t.oldest], t.oldest = unsafe.Add(nil, key), (t.oldest+1)%len(t.handles)
	return true
}
