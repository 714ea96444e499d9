package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"context"
	"io"
	"math"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/matching"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const chargeAsGiven, chargeAuto = math.MinInt32, C.QG_CHARGE_AUTO

var bondsOptions = optionsOf[C.qg_bonds_options]{
	firstSize: unsafe.Offsetof(C.qg_bonds_options{}.charge) + 4,
	defaults: func() C.qg_bonds_options {
		o := bondorder.DefaultOptions()
		return C.qg_bonds_options{
			bonds: permanent(string(o.Bonds)), scale: C.double(o.Scale), min_order: C.double(o.MinOrder),
			charge: chargeAsGiven, frame: trajectory.Every,
		}
	},
}

//export go_qg_bonds_options_init
func go_qg_bonds_options_init(options *C.qg_bonds_options, size C.size_t) C.qg_status {
	return bondsOptions.init(options, size)
}

// bonds collects the molecules that find gives to its last argument, and writes them if the options ask for that.
func (c *call) bonds(
	given *C.qg_bonds_options, input *C.char, find func(*trajectory.Bonds, func(*trajectory.Molecule) error) error,
) (*result, error) {
	all, err := bondsOptions.read(given)
	if err != nil {
		return nil, err
	}
	b, collection := &trajectory.Bonds{Frame: int(all.frame)}, trajectory.NewCollection(c.memoryLimit)
	b.AutoCharge, b.MetalBonds = all.charge == chargeAuto, all.metal_bonds != 0
	if all.charge != chargeAsGiven && !b.AutoCharge {
		b.Charge = new(int(all.charge))
	}
	var hydrogensErr error
	b.Hydrogens, hydrogensErr = optional[int32](all.hydrogens, int64(all.hydrogens_length), "hydrogens")
	b.Input, err = spelledRule{
		all.types, all.bonds, all.cutoffs, all.min_orders, all.scale, all.min_order,
		all.topology, all.cell, all.cell_length,
	}.parse(&b.BondRule)
	if err := cmp.Or(err, hydrogensErr); err != nil {
		return nil, err
	}
	if b.Warn = collection.Warn; all.output == nil {
		return plain(collection, find(b, collection.Add))
	}
	output := C.GoString(all.output)
	if err := files.CheckWritable(output, []string{C.GoString(input), b.Topology}); err != nil {
		return nil, err
	}
	collection.Warn(trajectory.OutputWarning(output))
	return plain(collection, files.WriteWhile(output, func(w io.Writer) error {
		return find(b, func(m *trajectory.Molecule) error {
			return cmp.Or(m.Write(c.ctx, w, output), collection.Add(m))
		})
	}))
}

//export go_qg_bonds_array
func go_qg_bonds_array(handle cHandle, atoms *C.qg_atoms, options *C.qg_bonds_options, target *cHandle) C.qg_status {
	return serve(handle, func(c *call) error {
		r, err := c.bonds(options, nil, func(b *trajectory.Bonds, use func(*trajectory.Molecule) error) error {
			if b.Frame != trajectory.Every && b.Frame != 0 {
				return fault.Invalid("frame is %d, but only a file has several", b.Frame)
			}
			system, _, err := c.system(atoms, &b.Input)
			if err != nil {
				return err
			}
			b.Resources = c.resources
			m, err := b.Solve(c.ctx, system)
			if err != nil {
				return err
			}
			return use(m)
		})
		if err == nil {
			offer(target, r)
		}
		return err
	})
}

//export go_qg_bonds_file
func go_qg_bonds_file(handle cHandle, path *C.char, options *C.qg_bonds_options, target *cHandle) C.qg_status {
	return serve(handle, func(c *call) error {
		return results.give(target, func() (*result, error) {
			return c.bonds(options, path, func(b *trajectory.Bonds, use func(*trajectory.Molecule) error) error {
				_, err := readPath(c, path, func(ctx context.Context, r io.Reader, resources kernels.Resources) (any, error) {
					b.Resources = resources
					return nil, b.Run(ctx, r, use)
				})
				return err
			})
		})
	})
}

//export go_qg_matching
func go_qg_matching(handle, graph cHandle, target *cHandle) C.qg_status {
	return serve(handle, func(c *call) error {
		return graphs.use(graph, func(g *sparse.Graph) error {
			c.beginWork(int64(g.Vertices() + len(g.Indices)))
			return results.give(target, func() (*result, error) {
				return plain(matching.Solve(c.ctx, g, matching.Options{Resources: c.resources}))
			})
		})
	})
}
