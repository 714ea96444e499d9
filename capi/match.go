package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/kernels/bmatch"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

var matchOptions = optionsOf[C.qg_match_options]{
	firstSize: unsafe.Offsetof(C.qg_match_options{}.bound) + 4,
	defaults: func() C.qg_match_options {
		o := bmatch.DefaultOptions()
		return C.qg_match_options{
			algorithm: permanent(string(o.Algorithm)), alpha: C.double(o.Alpha), epsilon: C.double(o.Epsilon),
		}
	},
}

//export go_qg_match_options_init
func go_qg_match_options_init(options *C.qg_match_options, size C.size_t) C.qg_status {
	return matchOptions.init(options, size)
}

func (c *call) match(g *sparse.Matrix, b int64, given *C.qg_match_options) (*result, error) {
	all, err := matchOptions.read(given)
	capacities, capacitiesErr := optional[int32](all.capacities, int64(all.capacities_length), "capacities")
	o := bmatch.Options{
		B: int(b), Capacities: capacities, Alpha: float64(all.alpha), Epsilon: float64(all.epsilon),
		Refine: all.refine != 0, Bound: all.bound != 0, Resources: c.resources,
	}
	if err := cmp.Or(err, capacitiesErr, setText(&o.Algorithm, all.algorithm, "the algorithm")); err != nil {
		return nil, err
	}
	return plain(bmatch.Solve(c.ctx, g, o))
}

//export go_qg_match
func go_qg_match(context, handle cHandle, b int64, options *C.qg_match_options, target *cHandle) C.qg_status {
	return serve(context, func(c *call) error {
		return matrices.use(handle, func(g *sparse.Matrix) error {
			c.beginWork(int64(g.Rows + g.NNZ()))
			return results.give(target, func() (*result, error) { return c.match(g, b, options) })
		})
	})
}

//export go_qg_match_csr
func go_qg_match_csr(
	context cHandle, n int64, offsets *int64, indices *int32, values *float64, capacity int64, base C.int, b int64,
	options *C.qg_match_options, target *cHandle,
) C.qg_status {
	return serve(context, func(c *call) error {
		arrays, err := newCompressed(shape{n, n}, offsets, indices, values, capacity, base)
		if err != nil {
			return err
		}
		c.beginWork(n + capacity)
		g, err := c.borrow(arrays)
		if err != nil {
			return err
		}
		return results.give(target, func() (*result, error) { return c.match(g, b, options) })
	})
}
