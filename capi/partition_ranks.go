package main

// #include "qmdgraph.h"
import "C"

import (
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/kernels/partition"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// partitionRows is partition for a rank's rows, whose neighbours have global numbers.
func (a adjacency[T]) partitionRows(context cHandle, vtxdist *T, request arrayCall[T]) C.qg_status {
	return serveTogether(context, func(c *call) error {
		weights := a.vertexWeights
		a.vertexWeights = nil
		g, err := a.readRows(c, true, csr.MaxRows)
		if err != nil {
			return err
		}
		g.VertexWeights, g.Constraints = request.weights(c, weights)
		return request.solve(c, func(o partition.Options) (*partition.Result, error) {
			// Nothing may fail on one rank alone between this check, which is collective, and the kernel.
			if err := checkDistribution(c, vtxdist, g, int64(a.base)); err != nil {
				return nil, err
			}
			o.Comm = c.comm()
			return partition.Solve(c.ctx, g, o)
		})
	})
}

// checkDistribution compares ParMETIS's vtxdist, if it is given, with the rows that the ranks have.
func checkDistribution[T int32 | int64](c *call, vtxdist *T, own *sparse.Graph, base int64) error {
	return group.Run(c.comm(), func(g *group.Group) error {
		starts := g.Starts(own.Vertices())
		given, err := optional[T](vtxdist, int64(len(starts)), "vtxdist")
		for rank, start := range given {
			if expected := int64(starts[rank]) + base; int64(start) != expected {
				return fault.Invalid("element %d of vtxdist (counting from 1) is %d, but by the numbers "+
					"of vertices that the ranks give it must be %d", rank+1, start, expected)
			}
		}
		return err
	})
}

//export go_qg_partition_rows
func go_qg_partition_rows(context cHandle, n int64, vtxdist, offsets, indices, vertexWeights, vertexSizes,
	edgeWeights *int32, base C.int, parts int64, blocks *int32, options *C.qg_partition_options, target *cHandle,
) C.qg_status {
	own := adjacency[int32]{n, offsets, indices, vertexWeights, vertexSizes, edgeWeights, trustOffsets, base}
	return own.partitionRows(context, vtxdist, arrayCall[int32]{n, parts, base, blocks, options, target})
}

//export go_qg_partition_rows64
func go_qg_partition_rows64(context cHandle, n int64, vtxdist, offsets, indices, vertexWeights, vertexSizes,
	edgeWeights *int64, base C.int, parts int64, blocks *int64, options *C.qg_partition_options, target *cHandle,
) C.qg_status {
	own := adjacency[int64]{n, offsets, indices, vertexWeights, vertexSizes, edgeWeights, trustOffsets, base}
	return own.partitionRows(context, vtxdist, arrayCall[int64]{n, parts, base, blocks, options, target})
}
