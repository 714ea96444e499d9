package matching

import (
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// isPlain reports whether a graph is sound and of the usual form: no weights, no self-loops, and sorted neighbours.
// It takes a third of the time of the full check, which on a lattice is longer than the matching.
func isPlain(team *parallel.Team, g *sparse.Graph) bool {
	if g == nil || len(g.Offsets) < 2 || len(g.Offsets) > math.MaxInt32/2 ||
		g.VertexWeights != nil || g.VertexSizes != nil || g.EdgeWeights != nil {
		return false
	}
	if g.Offsets[0] != 0 || g.Offsets[g.Vertices()] != int64(len(g.Indices)) {
		return false
	}
	var imbalance atomic.Uint64
	var faulty atomic.Bool
	team.Each(g.Vertices(), grain, func(_, begin, end int) {
		sum, ok := fingerprint(g, begin, end)
		if imbalance.Add(sum); !ok {
			faulty.Store(true)
		}
	})
	return imbalance.Load() == 0 && !faulty.Load()
}

// fingerprint hashes the edges of some vertices, with signs that cancel those of their other ends.
func fingerprint(g *sparse.Graph, begin, end int) (sum uint64, ok bool) {
	offsets, indices, n := g.Offsets, g.Indices, int64(g.Vertices())
	for v := int64(begin); v < int64(end); v++ {
		first, last, before := offsets[v], offsets[v+1], int64(-1)
		if first < 0 || first > last || last > int64(len(indices)) {
			return 0, false
		}
		for _, neighbour := range indices[first:last] {
			w := int64(neighbour)
			if w <= before || w >= n || w == v {
				return 0, false
			}
			// Neither the sum nor the product depends on which end comes first.
			high, low := bits.Mul64(uint64(v*w)^0xa0761d6478bd642f, uint64(v+w)*0x9e3779b97f4a7c15)
			sign := uint64((w - v) >> 63)
			sum, before = sum+(high^low^sign)-sign, w
		}
	}
	return sum, true
}
