package main

// #include "qmdgraph.h"
import "C"

import (
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density"
)

// sharedPattern is a host's one pattern, with the values of four matrices on it. s and weighted may be null.
type sharedPattern struct {
	newRows           newRows
	n, capacity       int64
	offsets           *int64
	indices           *int32
	base              C.int
	h, s, p, weighted *float64
}

// describe returns the pattern with one of the arrays of values.
func (a *sharedPattern) describe(size shape, values *float64) (*compressed[int64], error) {
	return a.newRows(size, a.offsets, a.indices, values, a.capacity, a.base)
}

func (a *sharedPattern) read(c *call, occupied float64) (system density.System, err error) {
	system.Occupied = occupied
	h, err := a.describe(c.ownRows(a.n), a.h)
	if err != nil {
		return system, err
	}
	c.beginWork(c.orShared(a.n * a.n))
	if system.Hamiltonian, err = c.borrow(h); err != nil || a.s == nil {
		return system, err
	}
	s, err := a.describe(c.ownRows(a.n), a.s)
	if err == nil {
		system.Overlap, err = c.borrow(s)
	}
	return system, err
}

func (a *sharedPattern) solve(c *call, occupied float64, given *C.qg_density_options, target *cHandle) error {
	options, err := densityOptions.read(given)
	switch {
	case err != nil:
		return err
	case a.h == nil && a.capacity > 0:
		return isNull("h")
	case a.p == nil && a.capacity > 0:
		return isNull("p")
	case options.overlap != nil:
		return fault.Invalid("the option overlap must be NULL here; give the values of S on the pattern of H")
	case a.p != nil && a.p == a.weighted:
		return fault.Invalid("p and energy_weighted are one array")
	}
	options.size, options.pattern = C.sizeof_qg_density_options, 1
	if a.weighted != nil {
		options.energy_weighted = 1
	}
	system, err := a.read(c, occupied)
	if err != nil {
		return err
	}
	r, err := c.solveDensity(system, &options)
	if err != nil {
		return err
	}
	for name, values := range map[string]*float64{"matrix": a.p, "energy_weighted": a.weighted} {
		if values == nil {
			continue
		}
		to, err := a.describe(shape{a.n, anyCols}, values)
		if err == nil {
			err = c.copyOut(pattern{to}, r.matrices[name])
		}
		if err != nil {
			return err
		}
	}
	offer(target, r)
	return nil
}

//export go_qg_density_pattern
func go_qg_density_pattern(
	context cHandle, n int64, offsets *int64, indices *int32, h, s *float64, capacity int64, base C.int,
	occupied float64, p, weighted *float64, options *C.qg_density_options, target *cHandle,
) C.qg_status {
	arrays := sharedPattern{newCompressed[int64], n, capacity, offsets, indices, base, h, s, p, weighted}
	return serveTogether(context, func(c *call) error { return arrays.solve(c, occupied, options, target) })
}

//export go_qg_density_complex_pattern
func go_qg_density_complex_pattern(
	context cHandle, n int64, offsets *int64, indices *int32, h, s *float64, capacity int64, base C.int,
	occupied float64, p, weighted *float64, options *C.qg_density_options, target *cHandle,
) C.qg_status {
	arrays := sharedPattern{newComplexCompressed[int64], n, capacity, offsets, indices, base, h, s, p, weighted}
	return serveTogether(context, func(c *call) error { return arrays.solve(c, occupied, options, target) })
}
