// Package distributed partitions a graph whose rows are shared among ranks.
package distributed

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/balance"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Problem says what partition is wanted.
type Problem struct {
	Parts     int
	Imbalance float64
	Seed      uint64
}

// Partition returns the block of each of this rank's vertices. The two halves of an edge may differ a little.
func Partition(layout *rows.Layout, own *sparse.Graph, problem Problem) []int32 {
	type edge struct {
		u, v   int32
		weight int64
	}
	var edges []edge
	for v := range own.Vertices() {
		for k := own.Offsets[v]; k < own.Offsets[v+1]; k++ {
			if u := int32(layout.First + v); u < own.Indices[k] {
				edges = append(edges, edge{u, own.Indices[k], csr.WeightAt(own.EdgeWeights, int(k))})
			}
		}
	}
	n := layout.Group.Total(own.Vertices())
	triplets := csr.NewTriplets(layout.Team, n, n, 1)
	for _, e := range slices.Concat(group.Gather(layout.Group, layout.Team, edges)...) {
		parallel.Must(triplets.Add(e.u, e.v, float64(e.weight)))
	}
	m, err := triplets.Matrix()
	parallel.Must(err)
	whole := &sparse.Graph{Offsets: m.Offsets, Indices: m.Indices}
	for _, weight := range m.Values {
		whole.EdgeWeights = append(whole.EdgeWeights, int64(weight))
	}
	limit := balance.Limit(int64(n), problem.Parts, problem.Imbalance)
	blocks := multilevel.Partition(layout.Team, whole, nil,
		multilevel.Problem{Parts: problem.Parts, Limit: limit, Seed: problem.Seed})
	return blocks[layout.First:][:own.Vertices()]
}
