package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"maps"
	"math"
	"unsafe"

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
			overlap_cutoff: C.double(o.OverlapCutoff), chemical_potential: C.double(o.ChemicalPotential),
			smearing: permanent(string(o.Smearing)), dos: C.double(o.DOS), levels: C.int(o.Levels),
		}
	},
}

//export go_qg_density_options_init
func go_qg_density_options_init(options *C.qg_density_options, size C.size_t) C.qg_status {
	return densityOptions.init(options, size)
}

func (c *call) kernelOptions(all *C.qg_density_options) (density.Options, error) {
	options := density.Options{
		Threshold: float64(all.threshold), KT: float64(all.kt), Parts: int(all.parts), Seed: uint64(all.seed),
		EnergyWeighted: all.energy_weighted != 0, OverlapCutoff: float64(all.overlap_cutoff),
		ChemicalPotential: float64(all.chemical_potential), Pattern: all.pattern != 0,
		Levels: int(all.levels), DOS: float64(all.dos), Comm: c.comm(), Resources: c.resources,
	}
	var atomsErr, initialErr error
	options.Atoms, atomsErr = optional[int32](all.atoms, int64(all.atoms_length), "atoms")
	options.Initial, initialErr = optional[int32](all.initial, int64(all.initial_length), "initial")
	methodErr := setText(&options.Method, all.method, "the method")
	smearingErr := setText(&options.Smearing, all.smearing, "the smearing")
	return options, cmp.Or(methodErr, smearingErr, atomsErr, initialErr)
}

// setOverlap gives the option overlap to each Hamiltonian that has none of its own.
func setOverlap(system *density.System, overlap *sparse.Matrix) {
	if system.Channels == nil {
		system.Overlap = cmp.Or(system.Overlap, overlap)
	}
	for k, channel := range system.Channels {
		if channel.Hamiltonian != nil {
			system.Channels[k].Overlap = cmp.Or(channel.Overlap, overlap)
		}
	}
}

func (c *call) solveDensity(system density.System, given *C.qg_density_options) (*result, error) {
	all, err := densityOptions.read(given)
	options, optionsErr := c.kernelOptions(&all)
	overlap, overlapErr := matrices.findOptional(cHandle(unsafe.Pointer(all.overlap)))
	s, solverErr := solvers.findOptional(cHandle(unsafe.Pointer(all.solver)))
	if err := cmp.Or(err, overlapErr, solverErr, optionsErr); err != nil {
		return nil, err
	}
	// The kernel refuses any other value. It cannot tell this one from a Go program's zero value.
	if options.ChemicalPotential == 0 && !math.IsNaN(system.Occupied) {
		return nil, fault.Invalid("both occupied and chemical_potential are given; leave one out, or make it NaN")
	}
	setOverlap(&system, overlap)
	solve := density.Solve
	if s != nil {
		defer s.claim().Unlock()
		solve = s.density.Solve
	}
	r, err := solve(c.ctx, system, options)
	if err != nil {
		return nil, err
	}
	named := map[string]*sparse.Matrix{"matrix": r.Matrix, "energy_weighted": r.EnergyWeighted}
	maps.DeleteFunc(named, func(_ string, m *sparse.Matrix) bool { return m == nil })
	return &result{r, named}, nil
}

// ownRows returns the shape of n rows of H. Across ranks, the kernel finds out the columns.
func (c *call) ownRows(n int64) shape {
	if c.ranks != nil {
		return shape{n, anyCols}
	}
	return shape{n, n}
}

//export go_qg_density
func go_qg_density(
	context, handle cHandle, occupied float64, options *C.qg_density_options, target *cHandle,
) C.qg_status {
	return serveTogether(context, func(c *call) error {
		return results.give(target, func() (*result, error) {
			_, h, err := matrices.find(handle)
			if err != nil {
				return nil, err
			}
			c.beginWork(c.orShared(int64(h.Rows) * int64(h.Cols)))
			return c.solveDensity(density.System{Hamiltonian: h, Occupied: occupied}, options)
		})
	})
}

//export go_qg_density_csr
func go_qg_density_csr(
	context cHandle, n int64, offsets *int64, indices *int32, values *float64, capacity int64, base C.int,
	occupied float64, options *C.qg_density_options, target *cHandle,
) C.qg_status {
	return serveTogether(context, func(c *call) error {
		return results.give(target, func() (*result, error) {
			arrays, err := newCompressed(c.ownRows(n), offsets, indices, values, capacity, base)
			if err != nil {
				return nil, err
			}
			c.beginWork(c.orShared(n * n))
			h, err := c.borrow(arrays)
			if err != nil {
				return nil, err
			}
			return c.solveDensity(density.System{Hamiltonian: h, Occupied: occupied}, options)
		})
	})
}

// solveArrays reads H from one dense array, and writes P into another.
func (c *call) solveArrays(from, to layout, occupied float64, options *C.qg_density_options, target *cHandle) error {
	c.beginWork(from.elements())
	h, err := from.read(c.team())
	if err != nil {
		return err
	}
	r, err := c.solveDensity(density.System{Hamiltonian: h, Occupied: occupied}, options)
	if err == nil {
		err = c.copyOut(to, r.matrices["matrix"])
	}
	if err == nil {
		offer(target, r)
	}
	return err
}

func (c *call) requireOneRank() error {
	if c.ranks == nil {
		return nil
	}
	return fault.Invalid("dense arrays are not shared among ranks; give this rank's rows to qg_density_csr or " +
		"qg_density, or use a context with no communicator")
}

//export go_qg_density_array
func go_qg_density_array(
	context cHandle, n int64, h *float64, hLeading int64, occupied float64, p *float64, pLeading int64,
	options *C.qg_density_options, target *cHandle,
) C.qg_status {
	return serveTogether(context, func(c *call) error {
		from, hErr := newDense(shape{n, n}, h, hLeading, C.QG_COLUMN_MAJOR, "h")
		// P is exactly symmetric, and quicker to write by rows.
		to, pErr := newDense(shape{n, n}, p, pLeading, C.QG_ROW_MAJOR, "p")
		if err := cmp.Or(c.requireOneRank(), hErr, pErr); err != nil {
			return err
		}
		return c.solveArrays(from, to, occupied, options, target)
	})
}

//export go_qg_density_complex_array
func go_qg_density_complex_array(
	context cHandle, n int64, h *float64, hLeading int64, occupied float64, p *float64, pLeading int64,
	order C.qg_order, options *C.qg_density_options, target *cHandle,
) C.qg_status {
	return serveTogether(context, func(c *call) error {
		from, hErr := newComplexDense(shape{n, n}, h, hLeading, order, "h")
		to, pErr := newComplexDense(shape{n, n}, p, pLeading, order, "p")
		if err := cmp.Or(c.requireOneRank(), hErr, pErr); err != nil {
			return err
		}
		return c.solveArrays(from, to, occupied, options, target)
	})
}
