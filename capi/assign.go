package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/formats/loads"
	"github.com/qmdgraph/qmdgraph/kernels/assign"
)

var assignOptions = optionsOf[C.qg_assign_options]{
	firstSize: unsafe.Offsetof(C.qg_assign_options{}.capacities) + 8,
	defaults: func() C.qg_assign_options {
		return C.qg_assign_options{method: permanent(string(assign.DefaultOptions().Method))}
	},
}

//export go_qg_assign_options_init
func go_qg_assign_options_init(options *C.qg_assign_options, size C.size_t) C.qg_status {
	return assignOptions.init(options, size)
}

func (c *call) assign(taskLoads []float64, ranks int64, given *C.qg_assign_options) (*assign.Result, error) {
	all, err := assignOptions.read(given)
	speeds, speedsErr := optional[float64](all.speeds, ranks, "speeds")
	capacities, capacitiesErr := optional[int32](all.capacities, ranks, "capacities")
	o := assign.Options{Ranks: int(ranks), Speeds: speeds, Capacities: capacities, Resources: c.resources}
	if err := cmp.Or(err, speedsErr, capacitiesErr, setText(&o.Method, all.method, "the method")); err != nil {
		return nil, err
	}
	return assign.Solve(c.ctx, taskLoads, o)
}

//export go_qg_assign_array
func go_qg_assign_array(
	context cHandle, tasks int64, given *float64, ranks int64, owners *int32, options *C.qg_assign_options,
	target *cHandle,
) C.qg_status {
	return serve(context, func(c *call) error {
		in, err := array[float64](given, tasks, "loads")
		out, outErr := array[int32](owners, tasks, "owners")
		if err := cmp.Or(err, outErr); err != nil {
			return err
		}
		c.beginWork(tasks)
		r, err := c.assign(in, ranks, options)
		if err != nil {
			return err
		}
		copy(out, r.Owners)
		offer(target, &result{Result: r})
		return nil
	})
}

//export go_qg_assign_file
func go_qg_assign_file(
	context cHandle, path *C.char, ranks int64, options *C.qg_assign_options, target *cHandle,
) C.qg_status {
	return serve(context, func(c *call) error {
		return results.give(target, func() (*result, error) {
			list, err := readPath(c, path, loads.Read)
			if err != nil {
				return nil, err
			}
			return plain(c.assign(list.Loads, ranks, options))
		})
	})
}

var screenOptions = optionsOf[C.qg_screen_options]{
	firstSize: unsafe.Offsetof(C.qg_screen_options{}.threshold) + 8,
	defaults: func() C.qg_screen_options {
		return C.qg_screen_options{threshold: C.double(assign.DefaultScreenOptions().Threshold)}
	},
}

//export go_qg_screen_options_init
func go_qg_screen_options_init(options *C.qg_screen_options, size C.size_t) C.qg_status {
	return screenOptions.init(options, size)
}

//export go_qg_screen
func go_qg_screen(
	context, schwarzHandle, densityHandle cHandle, options *C.qg_screen_options, target *cHandle,
) C.qg_status {
	return serve(context, func(c *call) error {
		return results.give(target, func() (*result, error) {
			_, schwarz, schwarzErr := matrices.find(schwarzHandle)
			_, density, densityErr := matrices.find(densityHandle)
			all, err := screenOptions.read(options)
			if err := cmp.Or(schwarzErr, densityErr, err); err != nil {
				return nil, err
			}
			c.beginWork(int64(schwarz.NNZ()) * int64(schwarz.Rows))
			return plain(assign.Screen(c.ctx, schwarz, density,
				assign.ScreenOptions{Threshold: float64(all.threshold), Resources: c.resources}))
		})
	})
}
