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

// methods prints the slowest rank's time and the most traffic of a warm step.
func methods(path, occupied, threshold string) {
	h := must(matrices.Read(context.Background(), must(os.Open(path)), kernels.Resources{}))
	options, count := density.DefaultOptions(), must(strconv.ParseFloat(occupied, 64))
	options.Threads, options.Threshold = 1, must(strconv.ParseFloat(threshold, 64))
	fmt.Println("| ranks | sparse: seconds | MB sent | all-reduces | graph: seconds | MB sent | all-reduces |")
	fmt.Println("|---|---|---|---|---|---|---|")
	for _, size := range []int{1, 2, 8, 32} {
		fmt.Printf("| %d |", size)
		for _, method := range []density.Method{density.Sparse, density.Graph} {
			world, solvers, seconds := counted.New(size), make([]density.Solver, size), make([]float64, size)
			var traffic counted.Traffic
			for _, factor := range []float64{1, 1.01} {
				traffic = must(world.Run(func(c comm.Comm) error {
					runtime.LockOSThread()
					own, system := options, density.System{Hamiltonian: share(h, c, factor), Occupied: count}
					own.Method, own.Comm = method, c
					began := threadSeconds()
					_, err := solvers[c.Rank()].Solve(context.Background(), system, own)
					seconds[c.Rank()] = threadSeconds() - began
					return err
				}))
			}
			fmt.Printf(" %.3g | %.3g | %d |", slices.Max(seconds), float64(traffic.Bytes)/1e6, traffic.AllReduces)
		}
		fmt.Println()
	}
}
