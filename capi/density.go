package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

var densityOptions = optionsOf[C.qg_density_options]{
	firstSize: unsafe.Offsetof(C.qg_density_options{}.seed) + 8,
	defaults: func() C.qg_density_options {
		o := density.DefaultOptions()
		return C.qg_density_options{
			method: permanent(string(o.Method)), threshold: C.double(o.Threshold), seed: C.uint64_t(o.Seed),
			overlap_cutoff: C.double(o.OverlapCutoff),
		}
	},
}

//export go_qg_density_options_init
func go_qg_density_options_init(options *C.qg_density_options, size C.size_t) C.qg_status {
	return densityOptions.init(options, size)
}

func (c *call) solveDensity(h *sparse.Matrix, occupied float64, given *C.qg_density_options) (*result, error) {
	all, err := densityOptions.read(given)
	options := density.Options{
		Threshold: float64(all.threshold), KT: float64(all.kt), Parts: int(all.parts), EnergyWeighted: all.energy_weighted != 0,
		Seed: uint64(all.seed), OverlapCutoff: float64(all.overlap_cutoff), Comm: c.comm(), Resources: c.resources,
	}
	overlap, overlapErr := matrices.findOptional(cHandle(unsafe.Pointer(all.overlap)))
	s, solverErr := solvers.findOptional(cHandle(unsafe.Pointer(all.solver)))
	if err := cmp.Or(err, overlapErr, solverErr, setText(&options.Method, all.method, "the method")); err != nil {
		return nil, err
	}
	solve := density.Solve
	if s != nil {
		defer s.claim().Unlock()
		solve = s.density.Solve
	}
	r, err := solve(c.ctx, density.System{Hamiltonian: h, Overlap: overlap, Occupied: occupied}, options)
	if err != nil {
		return nil, err
	}
	named := map[string]*sparse.Matrix{"matrix": r.Matrix}
	if r.EnergyWeighted != nil {
		named["energy_weighted"] = r.EnergyWeighted
	}
	return &result{r, named}, nil
}

//export go_qg_density
func go_qg_density(context, handle cHandle, occupied float64, options *C.qg_density_options, target *cHandle) C.qg_status {
	return serveTogether(context, func(c *call) error {
		return results.give(target, func() (*result, error) {
			_, h, err := matrices.find(handle)
			if err != nil {
				return nil, err
			}
			c.beginWork(c.orShared(int64(h.Rows) * int64(h.Cols)))
			return c.solveDensity(h, occupied, options)
		})
	})
}

//export go_qg_density_csr
func go_qg_density_csr(context cHandle, n int64, offsets *int64, indices *int32, values *float64, capacity int64, base C.int,
	occupied float64, options *C.qg_density_options, target *cHandle,
) C.qg_status {
	return serveTogether(context, func(c *call) error {
		return results.give(target, func() (*result, error) {
			size := shape{n, n}
			if c.ranks != nil {
				size.cols = csr.MaxRows // the kernel finds out
			}
			arrays, err := newCompressed(size, offsets, indices, values, capacity, base)
			if err != nil {
				return nil, err
			}
			c.beginWork(c.orShared(n * n))
			h, err := c.borrow(arrays)
			if err != nil {
				return nil, err
			}
			return c.solveDensity(h, occupied, options)
		})
	})
}

//export go_qg_density_array
func go_qg_density_array(context cHandle, n int64, hValues *float64, hLeading int64, occupied float64, pValues *float64, pLeading int64,
	options *C.qg_density_options, target *cHandle,
) C.qg_status {
	return serveTogether(context, func(c *call) error {
		if c.ranks != nil {
			return fault.Invalid("dense arrays are not shared among ranks; give this rank's rows to qg_density_csr or qg_density, or use a context with no communicator")
		}
		hArray, hErr := newDense(shape{n, n}, hValues, hLeading, C.QG_COLUMN_MAJOR, "h")
		// P is exactly symmetric, and quicker to write by rows.
		pArray, pErr := newDense(shape{n, n}, pValues, pLeading, C.QG_ROW_MAJOR, "p")
		if err := cmp.Or(hErr, pErr); err != nil {
			return err
		}
		c.beginWork(n * n)
		h, err := hArray.read(c.team())
		if err != nil {
			return err
		}
		r, err := c.solveDensity(h, occupied, options)
		if err == nil {
			err = c.copyOut(pArray, r.matrices["matrix"])
		}
		if err == nil {
			offer(target, r)
		}
		return err
	})
}
