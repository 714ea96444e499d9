package main

// #include "qmdgraph.h"
import "C"

import (
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// optionsOf handles one of the header's options structs, which begin with their size.
type optionsOf[T any] struct {
	// firstSize is the size that the struct had in its first release.
	firstSize uintptr
	defaults  func() T
}

func (o optionsOf[T]) init(target *T, size C.size_t) C.qg_status {
	return serve(0, func(*call) error {
		bytes, err := o.bytes(target, size)
		defaults := o.defaults()
		*sizeOf(&defaults) = size
		copy(bytes, bytesOf(&defaults))
		return err
	})
}

// read returns the caller's options. Fields that its struct is too old for,
// and all if it is nil, have their defaults.
func (o optionsOf[T]) read(given *T) (T, error) {
	all := o.defaults()
	if given == nil {
		return all, nil
	}
	bytes, err := o.bytes(given, *sizeOf(given))
	copy(bytesOf(&all), bytes)
	return all, err
}

func (o optionsOf[T]) bytes(options *T, size C.size_t) ([]byte, error) {
	switch now := unsafe.Sizeof(*options); {
	case options == nil:
		return nil, isNull("the struct")
	case uintptr(size) < o.firstSize || uintptr(size) > now:
		return nil, fault.Invalid("the struct gives its size as %d bytes, where this release knows %d; "+
			"fill it with its _init call, and link a library at least as new as the header", size, now)
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(options)), size), nil
}

func sizeOf[T any](options *T) *C.size_t { return (*C.size_t)(unsafe.Pointer(options)) }

func bytesOf[T any](value *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(value)), unsafe.Sizeof(*value))
}

// setText sets an option from a C string.
func setText[T ~string](option *T, text *C.char, name string) error {
	value, err := goString(text, name)
	*option = T(value)
	return err
}

// optional is array for a pointer that may be null, which gives nil.
func optional[T, CType any](pointer *CType, length int64, name string) ([]T, error) {
	if pointer == nil {
		return nil, nil
	}
	return array[T](pointer, length, name)
}
