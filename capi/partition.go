package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/kernels/partition"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

var partitionOptions = optionsOf[C.qg_partition_options]{
	firstSize: unsafe.Offsetof(C.qg_partition_options{}.seed) + 8,
	defaults: func() C.qg_partition_options {
		o := partition.DefaultOptions()
		return C.qg_partition_options{
			objective: permanent(string(o.Objective)), effort: permanent(string(o.Effort)), method: permanent(string(o.Method)),
			imbalance: C.double(o.Imbalance), proposals: C.int64_t(o.Proposals), seed: C.uint64_t(o.Seed),
		}
	},
}

//export go_qg_partition_options_init
func go_qg_partition_options_init(options *C.qg_partition_options, size C.size_t) C.qg_status {
	return partitionOptions.init(options, size)
}

// partition solves, given the number of the first block in the initial partition.
func (c *call) partition(g *sparse.Graph, parts int64, given *C.qg_partition_options, base int32) (*partition.Result, error) {
	all, err := partitionOptions.read(given)
	o := partition.Options{
		Parts: int(parts), Imbalance: float64(all.imbalance), AllParts: all.all_parts != 0, Proposals: int(all.proposals),
		Seed: uint64(all.seed), Resources: c.resources,
	}
	initial, initialErr := optional[int32](all.initial, int64(all.initial_length), "initial")
	architecture, architectureErr := array[int32](all.architecture, int64(all.levels), "architecture")
	distances, distancesErr := array[int32](all.distances, int64(all.levels), "distances")
	if err := cmp.Or(err, initialErr, architectureErr, distancesErr,
		setText(&o.Objective, all.objective, "the objective"), setText(&o.Effort, all.effort, "the effort"), setText(&o.Method, all.method, "the method"),
	); err != nil {
		return nil, err
	}
	team := c.team()
	o.Initial, o.Architecture, o.Distances = converted[int32](team, initial, base), converted[int](team, architecture, 0), converted[int](team, distances, 0)
	return partition.Solve(c.ctx, g, o)
}

//export go_qg_partition
func go_qg_partition(context, handle cHandle, parts int64, options *C.qg_partition_options, target *cHandle) C.qg_status {
	return serve(context, func(c *call) error {
		return graphs.use(handle, func(g *sparse.Graph) error {
			c.beginWork(int64(len(g.Offsets) + len(g.Indices)))
			return results.give(target, func() (*result, error) { return plain(c.partition(g, parts, options, 0)) })
		})
	})
}

func (a adjacency[T]) partition(context cHandle, parts int64, options *C.qg_partition_options, blocks *T, target *cHandle) C.qg_status {
	return serve(context, func(c *call) error {
		g, err := a.read(c, true)
		out, outErr := array[T](blocks, a.n, "blocks")
		if err := cmp.Or(err, outErr); err != nil {
			return err
		}
		r, err := c.partition(g, parts, options, int32(a.base))
		if err != nil {
			return err
		}
		for v, block := range r.Blocks {
			out[v] = T(block) + T(a.base)
		}
		offer(target, &result{Result: r})
		return nil
	})
}

//export go_qg_partition_array
func go_qg_partition_array(context cHandle, n int64, offsets, indices, vertexWeights, vertexSizes, edgeWeights *int32, base C.int,
	parts int64, blocks *int32, options *C.qg_partition_options, target *cHandle,
) C.qg_status {
	return adjacency[int32]{n, offsets, indices, vertexWeights, vertexSizes, edgeWeights, trustOffsets, base}.partition(context, parts, options, blocks, target)
}

//export go_qg_partition_array64
func go_qg_partition_array64(context cHandle, n int64, offsets, indices, vertexWeights, vertexSizes, edgeWeights *int64, base C.int,
	parts int64, blocks *int64, options *C.qg_partition_options, target *cHandle,
) C.qg_status {
	return adjacency[int64]{n, offsets, indices, vertexWeights, vertexSizes, edgeWeights, trustOffsets, base}.partition(context, parts, options, blocks, target)
}
