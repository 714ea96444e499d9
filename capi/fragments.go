package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"io"
	"slices"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/internal/spelling"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
)

var fragmentsOptions = optionsOf[C.qg_fragments_options]{
	firstSize: unsafe.Offsetof(C.qg_fragments_options{}.solver) + 8,
	defaults: func() C.qg_fragments_options {
		o := trajectory.NewFragments()
		return C.qg_fragments_options{
			bonds: permanent(string(o.Bonds)), scale: C.double(o.Scale), min_order: C.double(o.MinOrder),
			persist: C.int64_t(o.Persist), frame: trajectory.Every,
			species: permanent(string(o.Species)), last: C.int64_t(o.Last), stride: C.int64_t(o.Stride),
		}
	},
}

//export go_qg_fragments_options_init
func go_qg_fragments_options_init(options *C.qg_fragments_options, size C.size_t) C.qg_status {
	return fragmentsOptions.init(options, size)
}

// fragmentsJob is a request, with the path for its products.
type fragmentsJob struct {
	*trajectory.Fragments
	productsPath string
}

func fragmentsRequest(given *C.qg_fragments_options) (*fragmentsJob, *solver, error) {
	all, err := fragmentsOptions.read(given)
	if err != nil {
		return nil, nil, err
	}
	f := &fragmentsJob{trajectory.NewFragments(), C.GoString(all.products)}
	f.Frame, f.First, f.Last, f.Stride = int(all.frame), int(all.first), int(all.last), int(all.stride)
	f.Persist, f.Ions, f.Products = int(all.persist), all.ions != 0, f.productsPath != ""
	f.BreakScale, f.BreakOrder, f.FrameTime = float64(all.break_scale), float64(all.break_order), float64(all.frame_time)
	var errs [4]error
	errs[3] = setText(&f.Species, all.species, "the option species")
	f.Input, errs[0] = spelledRule{
		all.types, all.bonds, all.cutoffs, all.min_orders, all.scale, all.min_order,
		all.topology, all.cell, all.cell_length,
	}.parse(&f.BondRule)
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
func go_qg_fragments_array(
	handle cHandle, atoms *C.qg_atoms, labels *int32, options *C.qg_fragments_options, target *cHandle,
) C.qg_status {
	return serveTogether(handle, func(c *call) error {
		f, s, err := fragmentsRequest(options)
		if err != nil {
			return err
		}
		if f.Products || f.TakesARange() {
			return fault.Invalid("products, first, last and stride are for files; a solver's summary has its products")
		}
		system, base, err := c.system(atoms, &f.Input)
		if err != nil {
			return err
		}
		solve := fragment.Solve
		if f.Resources, f.Comm = c.resources, c.comm(); s != nil {
			defer s.claim().Unlock()
			solve, f.Products = s.fragments.Solve, true // which its summary may be asked for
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
	return go_qg_fragments_files(handle, &path, 1, options, target)
}

//export go_qg_fragments_files
func go_qg_fragments_files(
	handle cHandle, given **C.char, count int64, options *C.qg_fragments_options, target *cHandle,
) C.qg_status {
	return serve(handle, func(c *call) error {
		return results.give(target, func() (*result, error) { return c.fragmentsOfFiles(given, count, options, nil) })
	})
}

//export go_qg_fragments_files_collective
func go_qg_fragments_files_collective(
	handle cHandle, given **C.char, count int64, options *C.qg_fragments_options, target *cHandle,
) C.qg_status {
	return serveTogether(handle, func(c *call) error {
		return results.give(target, func() (*result, error) {
			return c.fragmentsOfFiles(given, count, options, c.comm())
		})
	})
}

// fragmentsOfFiles reads a run with some ranks, or alone if they are nil.
func (c *call) fragmentsOfFiles(
	given **C.char, count int64, options *C.qg_fragments_options, ranks comm.Comm,
) (*result, error) {
	f, _, err := fragmentsRequest(options)
	texts, pathsErr := array[*C.char](given, count, "paths")
	if err := cmp.Or(err, pathsErr); err != nil {
		return nil, err
	}
	paths := make([]string, len(texts))
	for k, text := range texts {
		if paths[k], err = goString(text, "the path"); err != nil {
			return nil, err
		}
	}
	if ranks != nil && ranks.Rank() != 0 {
		f.productsPath = ""
	}
	if f.productsPath != "" {
		if err := files.CheckWritable(f.productsPath, append(slices.Clip(paths), f.Topology)); err != nil {
			return nil, err
		}
	}
	c.beginWork(unknownWork)
	f.Resources, f.Comm = c.resources, ranks
	history, err := f.HistoryAcross(c.ctx, paths...)
	if err != nil {
		return nil, err
	}
	write := func(*group.Group) error { return c.writeProducts(f.productsPath, history.Summary) }
	return plain(history, group.Run(ranks, write))
}

//export go_qg_fragments_summary
func go_qg_fragments_summary(handle, solverHandle cHandle, products *C.char, target *cHandle) C.qg_status {
	return serve(handle, func(c *call) error {
		return solvers.use(solverHandle, func(s *solver) error {
			defer s.claim().Unlock()
			return results.give(target, func() (*result, error) {
				c.beginWork(unknownWork)
				summary := s.fragments.Summary(C.GoString(products) != "")
				return plain(summary, c.writeProducts(C.GoString(products), summary))
			})
		})
	})
}

func (c *call) writeProducts(path string, summary *fragment.Summary) error {
	if path == "" {
		return nil
	}
	if err := files.CheckWritable(path, nil); err != nil {
		return err
	}
	return files.WriteWhile(path, func(w io.Writer) error { return trajectory.WriteProducts(c.ctx, w, summary) })
}
