package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/jobs/spinfile"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

var spinOptions = optionsOf[C.qg_spin_options]{
	firstSize: unsafe.Offsetof(C.qg_spin_options{}.seed) + 8,
	defaults: func() C.qg_spin_options {
		c, o := spin.DefaultChain(spin.Full, 0), spin.DefaultOptions()
		return C.qg_spin_options{
			order: permanent(string(o.Order)), j: C.double(c.J), delta: C.double(c.Delta), up: C.int(c.Up),
			imbalance: C.double(o.Imbalance), lattice: permanent(c.Lattice), j2: C.double(c.J2),
		}
	},
}

//export go_qg_spin_options_init
func go_qg_spin_options_init(options *C.qg_spin_options, size C.size_t) C.qg_status {
	return spinOptions.init(options, size)
}

// couplingsOf reads rows of four numbers.
func couplingsOf(numbers []float64) ([]spin.Coupling, error) {
	if numbers == nil {
		return nil, nil
	}
	if len(numbers)%4 != 0 {
		return nil, fault.Invalid("couplings has %d elements; it must have four for each bond", len(numbers))
	}
	couplings := []spin.Coupling{}
	for row := range slices.Chunk(numbers, 4) {
		for _, site := range row[:2] {
			if site != math.Trunc(site) || math.Abs(site) > math.MaxInt32 {
				return nil, fault.Invalid("coupling %d (counting from 1) has %v for a site", len(couplings)+1, site)
			}
		}
		couplings = append(couplings, spin.Coupling{Sites: [2]int{int(row[0]), int(row[1])}, J: row[2], Delta: row[3]})
	}
	return couplings, nil
}

func chainOf(model *C.char, sites C.int, all *C.qg_spin_options) (spin.Chain, error) {
	name, nameErr := goString(model, "the model")
	chain := spin.DefaultChain(spin.Model(name), int(sites))
	chain.J, chain.J2, chain.Delta = float64(all.j), float64(all.j2), float64(all.delta)
	chain.Up, chain.Open = int(all.up), all.open != 0
	if all.hx != nil {
		chain.Hx = float64(*all.hx)
	}
	if all.hz != nil {
		chain.Hz = float64(*all.hz)
	}
	if all.hx != nil && chain.Hx != 0 && all.site_hx != nil || all.hz != nil && chain.Hz != 0 && all.site_hz != nil {
		return chain, fault.Invalid("site_hx and site_hz take the place of hx and hz; give one or the other")
	}
	numbers, numbersErr := optional[float64](all.couplings, int64(all.couplings_length), "couplings")
	couplings, couplingsErr := couplingsOf(numbers)
	siteHx, hxErr := optional[float64](all.site_hx, int64(all.site_hx_length), "site_hx")
	siteHz, hzErr := optional[float64](all.site_hz, int64(all.site_hz_length), "site_hz")
	chain.Terms = &spin.Terms{Couplings: couplings, SiteHx: siteHx, SiteHz: siteHz}
	latticeErr := setText(&chain.Lattice, all.lattice, "the lattice")
	return chain, cmp.Or(nameErr, numbersErr, couplingsErr, hxErr, hzErr, latticeErr)
}

// solveSpin lets complete add to the model before it is solved.
func solveSpin(handle cHandle, model *C.char, sites C.int, options *C.qg_spin_options, target *cHandle,
	complete func(*call, *spin.Chain) error,
) C.qg_status {
	return serve(handle, func(c *call) error {
		return results.give(target, func() (*result, error) {
			all, err := spinOptions.read(options)
			chain, chainErr := chainOf(model, sites, &all)
			c.beginWork(unknownWork)
			initial, initialErr := optional[int32](all.initial, int64(all.initial_length), "the partition")
			o := spin.Options{
				Parts: int(all.parts), Imbalance: float64(all.imbalance), Initial: initial,
				Seed: uint64(all.seed), Resources: c.resources,
			}
			if err := cmp.Or(err, chainErr, initialErr, setText(&o.Order, all.order, "the order")); err != nil {
				return nil, err
			}
			if err := complete(c, &chain); err != nil {
				return nil, err
			}
			return plain(spin.Solve(c.ctx, chain, o))
		})
	})
}

//export go_qg_spin
func go_qg_spin(handle cHandle, model *C.char, sites C.int, options *C.qg_spin_options, target *cHandle) C.qg_status {
	return solveSpin(handle, model, sites, options, target, func(*call, *spin.Chain) error { return nil })
}

//export go_qg_spin_file
func go_qg_spin_file(handle cHandle, model *C.char, sites C.int, path *C.char, options *C.qg_spin_options,
	target *cHandle,
) C.qg_status {
	return solveSpin(handle, model, sites, options, target, func(c *call, chain *spin.Chain) (err error) {
		if chain.Terms.Couplings != nil {
			return fault.Invalid("there are couplings both in a file and in an array")
		}
		chain.Terms.Couplings, err = readPath(c, path, spinfile.CouplingsReader(chain.Delta))
		return err
	})
}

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
		if err := c.team().Budget.Check(12*elements, fmt.Sprintf("%d rows with about %.0f elements", end-begin, elements)); err != nil {
			return err
		}
		count, err := r.Count(c.ctx, begin, end, c.resources)
		if err == nil {
			*nnz = count
		}
		return err
	})
}

func spinRows[I spin.Index](handle, solved cHandle, begin, end int64, offsets, indices *I, values *float64, capacity int64, base C.int) C.qg_status {
	return withSpin(handle, solved, end-begin, func(c *call, r *spin.Result) error {
		starts, err := array[I](offsets, end-begin+1, "offsets")
		columns, columnsErr := array[I](indices, capacity, "indices")
		numbers, numbersErr := array[float64](values, capacity, "values")
		if err := cmp.Or(err, checkBase(base), columnsErr, numbersErr); err != nil {
			return err
		}
		if err := spin.Rows(c.steady(), r.Hamiltonian, begin, starts, columns, numbers, c.resources); err != nil || base == 0 {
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
func go_qg_spin_rows(handle, solved cHandle, begin, end int64, offsets, indices *int64, values *float64, capacity int64, base C.int) C.qg_status {
	return spinRows(handle, solved, begin, end, offsets, indices, values, capacity, base)
}

//export go_qg_spin_rows32
func go_qg_spin_rows32(handle, solved cHandle, begin, end int64, offsets, indices *int32, values *float64, capacity int64, base C.int) C.qg_status {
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
		if from, to := uintptr(unsafe.Pointer(x)), uintptr(unsafe.Pointer(y)); from < to+8*uintptr(len(out)) && to < from+8*uintptr(len(in)) {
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
