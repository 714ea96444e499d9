package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strconv"

	"golang.org/x/sys/unix"

	"github.com/qmdgraph/qmdgraph/formats/matrices"
	"github.com/qmdgraph/qmdgraph/internal/counted"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// threadSeconds returns the processor time of this thread, which stands still while a rank waits for the others.
func threadSeconds() float64 {
	var t unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &t); err != nil {
		log.Fatal(err)
	}
	return float64(t.Nano()) / 1e9
}

// share returns a rank's rows of h, times a factor.
func share(h *sparse.Matrix, c comm.Comm, factor float64) *sparse.Matrix {
	own := &sparse.Matrix{Cols: h.Cols, Offsets: []int64{0}}
	for i := h.Rows * c.Rank() / c.Size(); i < h.Rows*(c.Rank()+1)/c.Size(); i++ {
		columns, values := h.Row(i)
		own.Indices = append(own.Indices, columns...)
		for _, value := range values {
			own.Values = append(own.Values, factor*value)
		}
		own.Rows, own.Offsets = own.Rows+1, append(own.Offsets, int64(len(own.Indices)))
	}
	return own
}

// methods prints the slowest rank's time in a cold and in a warm step, and the most traffic of the warm one.
func methods(path, occupied, threshold, ranks string) {
	h := must(matrices.Read(context.Background(), must(os.Open(path)), kernels.Resources{}))
	options, count, size := density.DefaultOptions(), must(strconv.ParseFloat(occupied, 64)), must(strconv.Atoi(ranks))
	options.Threads, options.Threshold = 1, must(strconv.ParseFloat(threshold, 64))
	for _, method := range []density.Method{density.Sparse, density.Graph} {
		fmt.Printf("| %d | `%s` |", size, method)
		world, solvers, seconds := counted.New(size), make([]density.Solver, size), make([]float64, size)
		var traffic counted.Traffic
		for step, factor := range []float64{1, 1.01} {
			traffic = must(world.Run(func(c comm.Comm) error {
				runtime.LockOSThread()
				own, system := options, density.System{Hamiltonian: share(h, c, factor), Occupied: count}
				own.Method, own.Comm = method, c
				began := threadSeconds()
				r, err := solvers[c.Rank()].Solve(context.Background(), system, own)
				seconds[c.Rank()] = threadSeconds() - began
				if err == nil && c.Rank() == 0 && step > 0 && !r.Warm {
					log.Printf("the second step of %s on %d ranks was not warm", method, size)
				}
				return err
			}))
			fmt.Printf(" %.3g |", slices.Max(seconds))
		}
		fmt.Printf(" %.3g | %d | %d |\n", float64(traffic.Bytes)/1e6, traffic.Messages, traffic.AllReduces)
	}
}
