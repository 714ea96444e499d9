package main

// #include <stdlib.h>
// #include "host.h"
import "C"

import (
	"runtime/debug"
	"sync"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
)

// settings is what a context holds.
type settings struct {
	busy        sync.Mutex
	threads     int
	memoryLimit int64
	callback    C.qg_progress_callback
	data        C.uintptr_t
	message     *C.char
	ranks       *hostComm // or nil
	worked      bool      // it may have memory to give back
}

var contexts = kind[*settings]{"context"}

// claim locks a context for one call.
func claim(handle cHandle) (*settings, error) {
	_, s, err := contexts.find(handle)
	if err == nil && !s.busy.TryLock() {
		err = fault.Invalid("the context is in use by another call; give each thread its own")
	}
	return s, err
}

//export go_qg_last_error
func go_qg_last_error(handle cHandle) *C.char {
	if s, err := claim(handle); err == nil {
		defer s.busy.Unlock()
		return s.message
	}
	return C.host_message()
}

//export go_qg_context_create
func go_qg_context_create(target *cHandle) C.qg_status {
	return serve(0, func(*call) error {
		return contexts.give(target, func() (*settings, error) {
			if message := C.calloc(C.HOST_MESSAGE_BYTES, 1); message != nil {
				return &settings{message: (*C.char)(message)}, nil
			}
			return nil, fault.Limit("there is no memory left for a context")
		})
	})
}

//export go_qg_context_destroy
func go_qg_context_destroy(handle cHandle) C.qg_status {
	return serve(0, func(*call) error {
		s, err := claim(handle) // and never unlock
		if err != nil {
			return err
		}
		err = contexts.destroy(handle)
		C.free(unsafe.Pointer(s.message))
		s.ranks.release()
		if s.worked {
			debug.FreeOSMemory()
		}
		return err
	})
}

// configure changes a context, if the kernels would accept the resources.
func configure(handle cHandle, resources kernels.Resources, change func(*settings)) C.qg_status {
	return serve(handle, func(c *call) error {
		if handle == 0 {
			return isNull("the context")
		}
		if err := parallel.CheckResources(resources); err != nil {
			return err
		}
		change(c.settings)
		return nil
	})
}

//export go_qg_context_set_threads
func go_qg_context_set_threads(handle cHandle, threads C.int) C.qg_status {
	return configure(handle, kernels.Resources{Threads: int(threads)}, func(s *settings) { s.threads = int(threads) })
}

//export go_qg_context_set_memory_limit
func go_qg_context_set_memory_limit(handle cHandle, bytes int64) C.qg_status {
	return configure(handle, kernels.Resources{MemoryLimit: bytes}, func(s *settings) { s.memoryLimit = bytes })
}

// The data is taken as an integer, since hosts pass small numbers in it, and
// Go aborts on finding those in a pointer.
//
//export go_qg_context_set_progress
func go_qg_context_set_progress(handle cHandle, callback C.qg_progress_callback, data C.uintptr_t) C.qg_status {
	return configure(handle, kernels.Resources{}, func(s *settings) { s.callback, s.data = callback, data })
}
