package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"math"
	"slices"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/jobs/spinfile"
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
