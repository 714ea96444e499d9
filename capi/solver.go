package main

// #include "qmdgraph.h"
import "C"

import (
	"sync"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
)

// solver holds what each kernel carries from one step to the next.
type solver struct {
	busy      sync.Mutex
	density   density.Solver
	fragments fragment.Solver
}

var solvers = kind[*solver]{"solver"}

// claim returns the lock that it has taken, or ends the call.
func (s *solver) claim() *sync.Mutex {
	if !s.busy.TryLock() {
		parallel.Must(fault.Invalid("the solver is in use by another call; give each thread its own"))
	}
	return &s.busy
}

//export go_qg_solver_create
func go_qg_solver_create(context cHandle, target *cHandle) C.qg_status {
	return serve(context, func(*call) error {
		return solvers.give(target, func() (*solver, error) { return new(solver), nil })
	})
}

//export go_qg_solver_destroy
func go_qg_solver_destroy(context, handle cHandle) C.qg_status {
	return serve(context, func(*call) error { return solvers.destroy(handle) })
}
