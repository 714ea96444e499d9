package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/jobs/partitionfile"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/partition"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

var partitionOptions = optionsOf[C.qg_partition_options]{
	firstSize: unsafe.Offsetof(C.qg_partition_options{}.seed) + 8,
	defaults: func() C.qg_partition_options {
		o := partition.DefaultOptions()
		return C.qg_partition_options{
			objective: permanent(string(o.Objective)),
			effort:    permanent(string(o.Effort)),
			method:    permanent(string(o.Method)),
			imbalance: C.double(o.Imbalance), proposals: C.int64_t(o.Proposals), seed: C.uint64_t(o.Seed),
			shortfall: C.double(o.Shortfall), constraints: 1,
		}
	},
}

//export go_qg_partition_options_init
func go_qg_partition_options_init(options *C.qg_partition_options, size C.size_t) C.qg_status {
	return partitionOptions.init(options, size)
}

// partitionOptions translates the options, given the number of the first block.
func (c *call) partitionOptions(parts int64, given *C.qg_partition_options, base int32) (partition.Options, error) {
	all, err := partitionOptions.read(given)
	o := partition.Options{
		Parts: int(parts), Imbalance: float64(all.imbalance), Shortfall: float64(all.shortfall),
		AllParts: all.all_parts != 0, Contiguous: all.contiguous != 0, Symmetrise: all.symmetrise != 0,
		Proposals: int(all.proposals), Seed: uint64(all.seed), Resources: c.resources,
	}
	var targetsErr, matrixErr error
	o.Targets, targetsErr = optional[float64](all.targets, int64(all.targets_length), "targets")
	o.DistanceMatrix, matrixErr = optional[float64](
		all.distance_matrix, int64(all.distance_matrix_length), "distance_matrix")
	initial, initialErr := optional[int32](all.initial, int64(all.initial_length), "initial")
	fixed, fixedErr := optional[int32](all.fixed, int64(all.fixed_length), "fixed")
	architecture, architectureErr := array[int32](all.architecture, int64(all.levels), "architecture")
	distances, distancesErr := array[int32](all.distances, int64(all.levels), "distances")
	if err := cmp.Or(err, targetsErr, matrixErr, initialErr, fixedErr, architectureErr, distancesErr,
		setText(&o.Objective, all.objective, "the objective"), setText(&o.Effort, all.effort, "the effort"),
		setText(&o.Method, all.method, "the method"),
	); err != nil {
		return o, err
	}
	team := c.team()
	o.Initial, o.Fixed = converted[int32](team, initial, base), converted[int32](team, fixed, base)
	o.Architecture, o.Distances = converted[int](team, architecture, 0), converted[int](team, distances, 0)
	for v, block := range fixed {
		if block < base {
			o.Fixed[v] = -1
		}
	}
	return o, nil
}

// solveWith is the kernel's call on some input.
type solveWith func(partition.Options) (*partition.Result, error)

// partitionHandle serves a call that gives only a result.
func (c *call) partitionHandle(parts int64, options *C.qg_partition_options, target *cHandle, solve solveWith) error {
	return results.give(target, func() (*result, error) {
		o, err := c.partitionOptions(parts, options, 0)
		if err != nil {
			return nil, err
		}
		return plain(solve(o))
	})
}

//export go_qg_partition
func go_qg_partition(
	context, handle cHandle, parts int64, options *C.qg_partition_options, target *cHandle,
) C.qg_status {
	return serve(context, func(c *call) error {
		return graphs.use(handle, func(g *sparse.Graph) error {
			c.beginWork(int64(len(g.Offsets) + len(g.Indices)))
			return c.partitionHandle(parts, options, target, func(o partition.Options) (*partition.Result, error) {
				return partition.Solve(c.ctx, g, o)
			})
		})
	})
}

//export go_qg_partition_matrix
func go_qg_partition_matrix(
	context, handle cHandle, threshold float64, parts int64, options *C.qg_partition_options, target *cHandle,
) C.qg_status {
	return serve(context, func(c *call) error {
		return matrices.use(handle, func(m *sparse.Matrix) error {
			c.beginWork(int64(m.Rows + m.NNZ()))
			return c.partitionHandle(parts, options, target, func(o partition.Options) (*partition.Result, error) {
				return partition.SolveMatrix(c.ctx, m, threshold, o)
			})
		})
	})
}

//export go_qg_partition_file
func go_qg_partition_file(
	handle cHandle, path *C.char, threshold float64, parts int64, options *C.qg_partition_options, target *cHandle,
) C.qg_status {
	return serve(handle, func(c *call) error {
		name, err := goString(path, "the path")
		if err != nil {
			return err
		}
		c.beginWork(unknownWork)
		return c.partitionHandle(parts, options, target, func(o partition.Options) (*partition.Result, error) {
			input, err := files.Read(c.ctx, name, partitionfile.Reader(name, threshold, o), c.resources)
			if err != nil {
				return nil, err
			}
			return input.Solve(c.ctx, o)
		})
	})
}

// arrayCall is what the calls on the caller's arrays share.
type arrayCall[T int32 | int64] struct {
	n, parts int64
	base     C.int
	blocks   *T
	options  *C.qg_partition_options
	target   *cHandle
}

// weights reads as many weights for each vertex as the options say.
func (a arrayCall[T]) weights(c *call, pointer *T) (weights []int64, constraints int) {
	all, err := partitionOptions.read(a.options)
	parallel.Must(err)
	if all.constraints < 1 || all.constraints > csr.MostConstraints {
		parallel.Must(fault.Invalid("constraints is %d; a vertex may have from 1 to %d weights",
			all.constraints, csr.MostConstraints))
	}
	given, err := optional[T](pointer, a.n*int64(all.constraints), "vertex_weights")
	parallel.Must(err)
	return converted[int64](c.team(), given, 0), int(all.constraints)
}

func (a arrayCall[T]) solve(c *call, solve solveWith) error {
	out, outErr := array[T](a.blocks, a.n, "blocks")
	o, err := c.partitionOptions(a.parts, a.options, int32(a.base))
	if err := cmp.Or(outErr, err); err != nil {
		return err
	}
	r, err := solve(o)
	if err != nil {
		return err
	}
	for v, block := range r.Blocks {
		out[v] = T(block) + T(a.base)
	}
	offer(a.target, &result{Result: r})
	return nil
}

func (a adjacency[T]) partition(
	context cHandle, parts int64, options *C.qg_partition_options, blocks *T, target *cHandle,
) C.qg_status {
	return serve(context, func(c *call) error {
		request, weights := arrayCall[T]{a.n, parts, a.base, blocks, options, target}, a.vertexWeights
		a.vertexWeights = nil
		g, err := a.read(c, true)
		if err != nil {
			return err
		}
		g.VertexWeights, g.Constraints = request.weights(c, weights)
		return request.solve(c, func(o partition.Options) (*partition.Result, error) {
			return partition.Solve(c.ctx, g, o)
		})
	})
}

func (a arrayCall[T]) hypergraph(context cHandle, nets int64, offsets, pins, vertexWeights, netWeights *T) C.qg_status {
	return serve(context, func(c *call) error {
		parallel.Must(cmp.Or(checkBase(a.base), csr.CheckSize(a.n, nets)))
		starts, err := array[T](offsets, nets+1, "offsets")
		parallel.Must(err)
		parallel.Must(checkOffsets(starts, int32(a.base), trustOffsets))
		listed, pinsErr := array[T](pins, int64(starts[nets])-int64(a.base), "pins")
		weights, weightsErr := optional[T](netWeights, nets, "net_weights")
		parallel.Must(cmp.Or(pinsErr, weightsErr))
		c.beginWork(a.n + nets + int64(len(listed)))
		for k, v := range listed {
			if int64(v) < int64(a.base) || int64(v) >= a.n+int64(a.base) {
				return fault.Invalid("pin %d of the list (counting from 1) is %d, outside %d to %d",
					k+1, v, a.base, a.n-1+int64(a.base))
			}
		}
		team := c.team()
		h := &sparse.Hypergraph{
			Vertices: int(a.n), Offsets: converted[int64](team, starts, T(a.base)),
			Pins: converted[int32](team, listed, T(a.base)), NetWeights: converted[int64](team, weights, 0),
		}
		h.VertexWeights, h.Constraints = a.weights(c, vertexWeights)
		return a.solve(c, func(o partition.Options) (*partition.Result, error) {
			return partition.SolveHypergraph(c.ctx, h, o)
		})
	})
}

//export go_qg_partition_hypergraph_array
func go_qg_partition_hypergraph_array(context cHandle, n, nets int64, offsets, pins, vertexWeights, netWeights *int32,
	base C.int, parts int64, blocks *int32, options *C.qg_partition_options, target *cHandle,
) C.qg_status {
	request := arrayCall[int32]{n, parts, base, blocks, options, target}
	return request.hypergraph(context, nets, offsets, pins, vertexWeights, netWeights)
}

//export go_qg_partition_hypergraph_array64
func go_qg_partition_hypergraph_array64(context cHandle, n, nets int64, offsets, pins, vertexWeights, netWeights *int64,
	base C.int, parts int64, blocks *int64, options *C.qg_partition_options, target *cHandle,
) C.qg_status {
	request := arrayCall[int64]{n, parts, base, blocks, options, target}
	return request.hypergraph(context, nets, offsets, pins, vertexWeights, netWeights)
}

//export go_qg_partition_array
func go_qg_partition_array(
	context cHandle, n int64, offsets, indices, vertexWeights, vertexSizes, edgeWeights *int32, base C.int, parts int64,
	blocks *int32, options *C.qg_partition_options, target *cHandle,
) C.qg_status {
	given := adjacency[int32]{n, offsets, indices, vertexWeights, vertexSizes, edgeWeights, trustOffsets, base}
	return given.partition(context, parts, options, blocks, target)
}

//export go_qg_partition_array64
func go_qg_partition_array64(
	context cHandle, n int64, offsets, indices, vertexWeights, vertexSizes, edgeWeights *int64, base C.int, parts int64,
	blocks *int64, options *C.qg_partition_options, target *cHandle,
) C.qg_status {
	given := adjacency[int64]{n, offsets, indices, vertexWeights, vertexSizes, edgeWeights, trustOffsets, base}
	return given.partition(context, parts, options, blocks, target)
}
