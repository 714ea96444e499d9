package main

// #include <stdlib.h>
// #include "host.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
)

var commStructs = optionsOf[C.qg_comm]{
	firstSize: unsafe.Offsetof(C.qg_comm{}.release) + 8,
	defaults:  func() C.qg_comm { return C.qg_comm{} },
}

// hostComm is the host's communicator. Its table is kept as words, since Go aborts on some of the
// values that hosts put in pointers.
type hostComm struct {
	words [unsafe.Sizeof(C.qg_comm{}) / 8]uint64
	// used says that the current call has spoken to the other ranks.
	used bool
}

func (h *hostComm) table() *C.qg_comm { return (*C.qg_comm)(unsafe.Pointer(&h.words)) }

func (h *hostComm) Rank() int { return int(h.table().rank) }
func (h *hostComm) Size() int { return int(h.table().ranks) }

func (h *hostComm) check(status C.int) error {
	if h.used = true; status != 0 {
		return fmt.Errorf("the communicator failed, with the code %d", status)
	}
	return nil
}

func (h *hostComm) AllToAll(send, receive []byte) error {
	return h.check(C.host_all_to_all(h.table(), unsafe.Pointer(&send[0]), unsafe.Pointer(&receive[0]),
		C.int(len(send)/h.Size())))
}

func (h *hostComm) Exchange(sends, receives []comm.Message) error {
	var pinned runtime.Pinner
	defer pinned.Unpin()
	var messages []C.qg_message
	for _, m := range slices.Concat(sends, receives) {
		pinned.Pin(&m.Data[0])
		messages = append(messages, C.qg_message{
			buffer: unsafe.Pointer(&m.Data[0]), bytes: C.int(len(m.Data)), peer: C.int(m.Peer),
		})
	}
	if messages == nil {
		return nil
	}
	return h.check(C.host_exchange(h.table(), &messages[0], C.int(len(sends)), C.int(len(receives))))
}

// reducingComm is a hostComm whose table has an all-reduce.
type reducingComm struct{ *hostComm }

func (h reducingComm) AllReduce(values []float64, op comm.Op) error {
	var maximum C.int
	if op == comm.Max {
		maximum = 1
	}
	return h.check(C.host_all_reduce(h.table(), (*C.double)(&values[0]), C.int(len(values)), maximum))
}

func (h *hostComm) release() {
	if h != nil {
		C.host_release(h.table())
	}
}

func (s *settings) comm() comm.Comm {
	if s.ranks == nil {
		return nil
	}
	if s.ranks.table().all_reduce != nil {
		return reducingComm{s.ranks}
	}
	return s.ranks
}

// orShared is the size of some work, unless other ranks may send more.
func (s *settings) orShared(elements int64) int64 {
	if s.ranks != nil {
		return unknownWork
	}
	return elements
}

// serveTogether is serve for a collective function: a rank that fails before its kernel still tells the others.
func serveTogether(handle cHandle, body func(*call) error) C.qg_status {
	return serve(handle, func(c *call) error {
		if c.ranks == nil {
			return body(c)
		}
		c.ranks.used = false
		err := group.Run(nil, func(*group.Group) error { return body(c) })
		if err != nil && !c.ranks.used {
			return group.Run(c.comm(), func(*group.Group) error { return err })
		}
		return err
	})
}

//export go_qg_comm_init
func go_qg_comm_init(table *C.qg_comm, size C.size_t) C.qg_status {
	return commStructs.init(table, size)
}

//export go_qg_context_set_comm
func go_qg_context_set_comm(handle cHandle, given *C.qg_comm) C.qg_status {
	return serve(handle, func(c *call) error {
		var ranks *hostComm
		if handle == 0 {
			return isNull("the context")
		}
		if given != nil {
			ranks = new(hostComm)
			bytes, err := commStructs.bytes(given, given.size)
			if copy(bytesOf(&ranks.words), bytes); err != nil {
				return err
			}
			if given.rank < 0 || given.rank >= given.ranks || given.all_to_all == nil || given.exchange == nil {
				return fault.Invalid("the communicator (rank %d of %d) is not usable; "+
					"it needs its functions or, with MPI, "+
					"must be an intracommunicator between MPI_Init and MPI_Finalize", given.rank, given.ranks)
			}
		}
		c.ranks.release()
		c.ranks = ranks
		return nil
	})
}

//export go_qg_context_abandon
func go_qg_context_abandon(handle cHandle, reason *C.char) C.qg_status {
	return serve(handle, func(c *call) error {
		text, err := goString(reason, "the reason")
		if err == nil {
			// The error that comes back is the caller's own, or another rank's.
			_ = c.fail(statusFor(text), text)
		}
		return err
	})
}

// statusFor returns the status of this thread's last failure, if a reason quotes its sentence, or the start of it.
func statusFor(reason string) C.qg_status {
	const telling = 32 // bytes; a Fortran errmsg may be too short for the whole sentence
	if last := C.host_last_failure(); last != nil && last.status != C.QG_OK {
		sentence := C.GoString(&last.message[0])
		if strings.Contains(reason, sentence[:min(len(sentence), telling)]) {
			return last.status
		}
	}
	return C.QG_INVALID_INPUT
}

//export go_qg_context_fail
func go_qg_context_fail(handle cHandle, status C.qg_status, reason *C.char) C.qg_status {
	return serve(handle, func(c *call) error {
		text, err := goString(reason, "the reason")
		if err != nil {
			status, text = C.QG_INVALID_INPUT, err.Error()
		}
		return c.fail(status, text)
	})
}

// fail answers the other ranks' roll call with a failure, and returns the error that all then have.
func (c *call) fail(status C.qg_status, reason string) error {
	own := errors.New(reason)
	if status != C.QG_OK && uint(status) < uint(len(errorKinds)) {
		own = fault.Of(errorKinds[status], "%s", reason)
	}
	return group.Run(c.comm(), func(*group.Group) error { return own })
}
