package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"context"
	"io"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/internal/spelling"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
)

var fragmentsOptions = optionsOf[C.qg_fragments_options]{
	firstSize: unsafe.Offsetof(C.qg_fragments_options{}.solver) + 8,
	defaults: func() C.qg_fragments_options {
		o := fragment.DefaultOptions()
		return C.qg_fragments_options{
			bonds: permanent(string(o.Bonds)), scale: C.double(o.Scale), min_order: C.double(o.MinOrder),
			persist: C.int64_t(o.Persist), frame: trajectory.Every,
		}
	},
}

//export go_qg_fragments_options_init
func go_qg_fragments_options_init(options *C.qg_fragments_options, size C.size_t) C.qg_status {
	return fragmentsOptions.init(options, size)
}

func fragmentsRequest(given *C.qg_fragments_options) (*trajectory.Fragments, *solver, error) {
	all, err := fragmentsOptions.read(given)
	if err != nil {
		return nil, nil, err
	}
	f := &trajectory.Fragments{Options: fragment.Options{Persist: int(all.persist)}, Frame: int(all.frame), Reactions: true}
	var errs [3]error
	f.Types, errs[0] = spelledRule{all.types, all.bonds, all.cutoffs, all.min_orders, all.scale, all.min_order}.parse(&f.BondRule)
	f.Only, errs[1] = spelling.Elements("only", C.GoString(all.only))
	f.Region, errs[2] = optional[float64](all.region, 6, "the region")
	mask, maskErr := optional[int32](all.mask, int64(all.mask_length), "the mask")
	if mask != nil {
		f.Mask = make([]bool, len(mask))
	}
	for i, keep := range mask {
		f.Mask[i] = keep != 0
	}
	s, err := solvers.findOptional(cHandle(unsafe.Pointer(all.solver)))
	return f, s, cmp.Or(cmp.Or(errs[:]...), maskErr, err)
}

//export go_qg_fragments_array
func go_qg_fragments_array(handle cHandle, atoms *C.qg_atoms, labels *int32, options *C.qg_fragments_options, target *cHandle) C.qg_status {
	return serveTogether(handle, func(c *call) error {
		f, s, err := fragmentsRequest(options)
		if err != nil {
			return err
		}
		system, base, err := c.system(atoms, f.Types)
		if err != nil {
			return err
		}
		solve := fragment.Solve
		if f.Resources, f.Comm = c.resources, c.comm(); s != nil {
			defer s.claim().Unlock()
			solve = s.fragments.Solve
		}
		r, err := solve(c.ctx, system, f.Options)
		if err != nil {
			return err
		}
		out, err := optional[int32](labels, int64(len(r.Labels)), "labels")
		for i := range out {
			out[i] = r.Labels[i] + base
		}
		offer(target, &result{Result: r})
		return err
	})
}

//export go_qg_fragments_file
func go_qg_fragments_file(handle cHandle, path *C.char, options *C.qg_fragments_options, target *cHandle) C.qg_status {
	return serve(handle, func(c *call) error {
		return results.give(target, func() (*result, error) {
			f, _, err := fragmentsRequest(options)
			if err != nil {
				return nil, err
			}
			return plain(readPath(c, path, func(ctx context.Context, r io.Reader, resources kernels.Resources) (*trajectory.History, error) {
				f.Resources = resources
				return f.History(ctx, r)
			}))
		})
	})
}
