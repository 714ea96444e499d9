package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"context"
	"fmt"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/jobs/spinfile"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

// withSpin serves a function that works on a range of a spin result's rows, or on so many states.
func withSpin(handle, solved cHandle, rows int64, body func(*call, *spin.Result) error) C.qg_status {
	return serve(handle, func(c *call) error {
		return results.use(solved, func(r *result) error {
			chain, is := r.Result.(*spin.Result)
			if !is {
				return fault.Invalid("the result is not from qg_spin")
			}
			c.beginWork(rows)
			return body(c, chain)
		})
	})
}

// steady is the context for work that writes into the caller's arrays, which must not be left half done.
func (c *call) steady() context.Context { return context.WithoutCancel(c.ctx) }

//export go_qg_spin_count
func go_qg_spin_count(handle, solved cHandle, begin, end int64, nnz *int64) C.qg_status {
	return withSpin(handle, solved, end-begin, func(c *call, r *spin.Result) error {
		if nnz == nil {
			return isNull("the place for the count")
		}
		elements := float64(min(max(end-begin, 0), r.Size())) * 2 * float64(r.Edges()) / float64(r.Size())
		purpose := fmt.Sprintf("%d rows with about %.0f elements", end-begin, elements)
		if err := c.team().Budget.Check(12*elements, purpose); err != nil {
			return err
		}
		count, err := r.Count(c.ctx, begin, end, c.resources)
		if err == nil {
			*nnz = count
		}
		return err
	})
}

func spinRows[I spin.Index](
	handle, solved cHandle, begin, end int64, offsets, indices *I, values *float64, capacity int64, base C.int,
) C.qg_status {
	return withSpin(handle, solved, end-begin, func(c *call, r *spin.Result) error {
		starts, err := array[I](offsets, end-begin+1, "offsets")
		columns, columnsErr := array[I](indices, capacity, "indices")
		numbers, numbersErr := array[float64](values, capacity, "values")
		if err := cmp.Or(err, checkBase(base), columnsErr, numbersErr); err != nil {
			return err
		}
		err = spin.Rows(c.steady(), r.Hamiltonian, begin, starts, columns, numbers, c.resources)
		if err != nil || base == 0 {
			return err
		}
		for _, list := range [...][]I{columns[:starts[end-begin]], starts} {
			for k := range list {
				list[k]++
			}
		}
		return nil
	})
}

//export go_qg_spin_rows
func go_qg_spin_rows(
	handle, solved cHandle, begin, end int64, offsets, indices *int64, values *float64, capacity int64, base C.int,
) C.qg_status {
	return spinRows(handle, solved, begin, end, offsets, indices, values, capacity, base)
}

//export go_qg_spin_rows32
func go_qg_spin_rows32(
	handle, solved cHandle, begin, end int64, offsets, indices *int32, values *float64, capacity int64, base C.int,
) C.qg_status {
	return spinRows(handle, solved, begin, end, offsets, indices, values, capacity, base)
}

//export go_qg_spin_apply
func go_qg_spin_apply(handle, solved cHandle, begin, end int64, x *float64, n int64, y *float64) C.qg_status {
	return withSpin(handle, solved, end-begin, func(c *call, r *spin.Result) error {
		in, err := array[float64](x, n, "x")
		out, outErr := array[float64](y, end-begin, "y")
		if err := cmp.Or(err, outErr); err != nil {
			return err
		}
		from, to := uintptr(unsafe.Pointer(x)), uintptr(unsafe.Pointer(y))
		if from < to+8*uintptr(len(out)) && to < from+8*uintptr(len(in)) {
			return fault.Invalid("x and y overlap")
		}
		return r.Apply(c.steady(), begin, in, out, c.resources)
	})
}

//export go_qg_spin_states
func go_qg_spin_states(handle, solved cHandle, begin, end int64, states *int64) C.qg_status {
	return withSpin(handle, solved, end-begin, func(c *call, r *spin.Result) error {
		out, err := array[int64](states, end-begin, "states")
		if err != nil {
			return err
		}
		return r.States(c.steady(), begin, out, c.resources)
	})
}

func ofStates[I spin.Index](handle, solved cHandle, count int64, states *int64, answers *I,
	of func(*spin.Result, context.Context, []int64, []I, kernels.Resources) error,
) C.qg_status {
	return withSpin(handle, solved, count, func(c *call, r *spin.Result) error {
		in, err := array[int64](states, count, "states")
		out, outErr := array[I](answers, count, "the place for the answers")
		if err := cmp.Or(err, outErr); err != nil {
			return err
		}
		return of(r, c.steady(), in, out, c.resources)
	})
}

//export go_qg_spin_positions
func go_qg_spin_positions(handle, solved cHandle, count int64, states, rows *int64) C.qg_status {
	return ofStates(handle, solved, count, states, rows, (*spin.Result).Positions)
}

//export go_qg_spin_blocks
func go_qg_spin_blocks(handle, solved cHandle, count int64, states *int64, blocks *int32) C.qg_status {
	return ofStates(handle, solved, count, states, blocks, (*spin.Result).Blocks)
}

//export go_qg_spin_write
func go_qg_spin_write(handle, solved cHandle, path *C.char) C.qg_status {
	return withSpin(handle, solved, unknownWork, func(c *call, r *spin.Result) error {
		name, err := goString(path, "the path")
		if err == nil {
			err = files.CheckWritable(name, nil)
		}
		if err != nil {
			return err
		}
		return files.Write(name, spinfile.Writer(c.ctx, name, r, c.resources))
	})
}

//export go_qg_spin_part
func go_qg_spin_part(handle, solved cHandle, block C.int, target *cHandle) C.qg_status {
	return withSpin(handle, solved, unknownWork, func(c *call, r *spin.Result) error {
		return results.give(target, func() (*result, error) {
			part, err := r.Part(c.ctx, int(block), c.resources)
			if err != nil {
				return nil, err
			}
			return &result{part, map[string]*sparse.Matrix{"matrix": part.Matrix}}, nil
		})
	})
}
