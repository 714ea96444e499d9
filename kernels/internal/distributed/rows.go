package distributed

import (
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Rows is a rank's part of a caller's graph.
type Rows struct {
	*halo
	// Local has no self-loops. Its neighbours have local numbers: the rank's own vertices, and then its ghosts.
	Local sparse.Graph
}

// NewRows takes rows with global neighbours, which are in range and not repeated. It is held in the layout's team.
func NewRows(layout *rows.Layout, own *sparse.Graph) *Rows {
	team, work := layout.Team, layout.Team.Phase()
	defer work.Close()
	numbers, local := newNumbering(work, layout, 0), *own
	local.Offsets, local.Indices = level.Make[int64](team, own.Vertices()+1), level.Make[int32](team, len(own.Indices))
	kept := 0
	for v := range own.Vertices() {
		level.Poll(team, v)
		for _, global := range own.Neighbours(v) {
			u := numbers.local(global)
			local.Indices[kept] = u
			kept += level.Bit(int(u) != v)
		}
		local.Offsets[v+1] = int64(kept)
	}
	if local.Indices = local.Indices[:kept]; kept < len(own.Indices) && own.EdgeWeights != nil {
		local.EdgeWeights = level.Make[int64](team, kept)[:0]
		eachEdge(own, layout.First, func(e edge) { local.EdgeWeights = append(local.EdgeWeights, e.weight) })
	}
	return &Rows{newHalo(layout, numbers), local}
}

// edge is one half of an edge, in global numbers.
type edge struct {
	from, to int32
	weight   int64
}

// eachEdge visits all but the self-loops of the rows from first on.
func eachEdge(own *sparse.Graph, first int, visit func(edge)) {
	for v := range own.Vertices() {
		for k := own.Offsets[v]; k < own.Offsets[v+1]; k++ {
			if from := int32(first + v); own.Indices[k] != from {
				visit(edge{from, own.Indices[k], csr.WeightAt(own.EdgeWeights, int(k))})
			}
		}
	}
}

// WithGhosts returns the blocks of the own vertices, and then those of the ghosts.
func (r *Rows) WithGhosts(own []int32) []int32 {
	blocks := level.Make[int32](r.Team, r.count)
	copy(blocks, own)
	share(r.halo, blocks)
	return blocks
}

// finest returns the first level.
func (r *Rows) finest(team *parallel.Team, weighEdges bool) *graph {
	edges, weights := adjacency{offsets: r.Local.Offsets, ends: r.Local.Indices, costMask: -1}, r.Local.VertexWeights
	if weighEdges && r.Local.EdgeWeights != nil {
		edges.costs = level.Make[float32](team, len(edges.ends))
		for k, weight := range r.Local.EdgeWeights {
			edges.costs[k] = max(float32(weight), leastCost)
		}
	} else {
		edges.setUnitCosts(team)
	}
	if weights == nil {
		weights = level.Filled[int64](team, int(r.own), 1)
	}
	return newGraph(r.halo, edges, weights)
}
