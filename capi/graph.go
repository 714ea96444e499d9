package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"context"
	"io"

	graphfile "github.com/qmdgraph/qmdgraph/formats/graphs"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

var graphs = kind[*sparse.Graph]{"graph"}

// adjacency is a graph in the caller's arrays, as METIS takes it.
type adjacency[T int32 | int64] struct {
	n                                                         int64
	offsets, indices, vertexWeights, vertexSizes, edgeWeights *T
	// capacity is the length of indices, or trustOffsets.
	capacity int64
	base     C.int
}

const trustOffsets = 1 << 46

// read begins the call's work, and returns the graph unchecked. With borrow,
// it may share the caller's neighbours.
func (a adjacency[T]) read(c *call, borrow bool) (*sparse.Graph, error) {
	return a.readRows(c, borrow, a.n)
}

// readRows is read for some rows of a graph of at most so many vertices.
func (a adjacency[T]) readRows(c *call, borrow bool, vertices int64) (*sparse.Graph, error) {
	if err := cmp.Or(checkBase(a.base), csr.CheckSize(a.n, a.n)); err != nil {
		return nil, err
	}
	offsets, err := array[T](a.offsets, a.n+1, "offsets")
	if err == nil {
		err = checkOffsets(offsets, int32(a.base), a.capacity)
	}
	if err != nil {
		return nil, err
	}
	entries := int64(offsets[a.n]) - int64(a.base)
	indices, err := array[T](a.indices, entries, "indices")
	vertexWeights, weightsErr := optional[T](a.vertexWeights, a.n, "vertex_weights")
	vertexSizes, sizesErr := optional[T](a.vertexSizes, a.n, "vertex_sizes")
	edgeWeights, edgesErr := optional[T](a.edgeWeights, entries, "edge_weights")
	if err := cmp.Or(err, weightsErr, sizesErr, edgesErr); err != nil {
		return nil, err
	}
	c.beginWork(a.n + entries)
	team := c.team()
	g := &sparse.Graph{
		Offsets: converted[int64](team, offsets, T(a.base)), EdgeWeights: converted[int64](team, edgeWeights, 0),
		VertexWeights: converted[int64](team, vertexWeights, 0), VertexSizes: converted[int64](team, vertexSizes, 0),
	}
	if own, ok := any(indices).([]int32); ok && borrow && a.base == 0 {
		g.Indices = own
		return g, nil
	}
	for k, u := range indices {
		if int64(u) < int64(a.base) || int64(u) >= vertices+int64(a.base) {
			return nil, fault.Invalid("neighbour %d of the list (counting from 1) is %d, outside %d to %d",
				k+1, u, a.base, vertices-1+int64(a.base))
		}
	}
	g.Indices = converted[int32](team, indices, T(a.base))
	return g, nil
}

// converted returns a copy in another type, less base; nil stays nil.
func converted[To, From int | int32 | int64](team *parallel.Team, from []From, base From) []To {
	if from == nil {
		return nil
	}
	to := parallel.Make[To](team, len(from), "copying the arrays")
	for i, value := range from {
		to[i] = To(value - base)
	}
	return to
}

func (a adjacency[T]) create(context cHandle, target *cHandle) C.qg_status {
	return serve(context, func(c *call) error {
		return graphs.give(target, func() (*sparse.Graph, error) {
			g, err := a.read(c, false)
			if err != nil {
				return nil, err
			}
			return csr.Simple(c.team(), g)
		})
	})
}

//export go_qg_graph_from_csr32
func go_qg_graph_from_csr32(
	context cHandle, n int64, offsets, indices, vertexWeights, vertexSizes, edgeWeights *int32, capacity int64,
	base C.int, target *cHandle,
) C.qg_status {
	given := adjacency[int32]{n, offsets, indices, vertexWeights, vertexSizes, edgeWeights, capacity, base}
	return given.create(context, target)
}

//export go_qg_graph_from_csr64
func go_qg_graph_from_csr64(
	context cHandle, n int64, offsets, indices, vertexWeights, vertexSizes, edgeWeights *int64, capacity int64,
	base C.int, target *cHandle,
) C.qg_status {
	given := adjacency[int64]{n, offsets, indices, vertexWeights, vertexSizes, edgeWeights, capacity, base}
	return given.create(context, target)
}

//export go_qg_graph_from_matrix
func go_qg_graph_from_matrix(context, handle cHandle, threshold float64, target *cHandle) C.qg_status {
	return serve(context, func(c *call) error {
		return matrices.use(handle, func(m *sparse.Matrix) error {
			c.beginWork(int64(m.NNZ()))
			return graphs.give(target, func() (*sparse.Graph, error) { return csr.GraphOf(c.team(), m, threshold) })
		})
	})
}

//export go_qg_graph_read
func go_qg_graph_read(handle cHandle, path *C.char, threshold float64, target *cHandle) C.qg_status {
	return readFile(handle, graphs, path, target,
		func(ctx context.Context, r io.Reader, resources kernels.Resources) (*sparse.Graph, error) {
			return graphfile.Read(ctx, r, threshold, resources)
		})
}

//export go_qg_graph_shape
func go_qg_graph_shape(context, handle cHandle, n, m *int64) C.qg_status {
	return serve(context, func(*call) error {
		return graphs.use(handle, func(g *sparse.Graph) error {
			give(n, int64(g.Vertices()))
			give(m, int64(len(g.Indices)/2))
			return nil
		})
	})
}

//export go_qg_graph_destroy
func go_qg_graph_destroy(context, handle cHandle) C.qg_status {
	return serve(context, func(*call) error { return graphs.destroy(handle) })
}
