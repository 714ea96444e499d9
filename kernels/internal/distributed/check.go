package distributed

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Check is NewRows for a caller's rows, which it holds to the rules of csr.Simple. Errors name global vertices.
func Check(team *parallel.Team, g *group.Group, own *sparse.Graph) *Rows {
	if own == nil {
		parallel.Must(fault.Invalid("the graph is nil; a rank with no vertices gives an empty one"))
	}
	n := own.Vertices()
	if n > 0 && (own.Offsets[0] != 0 || own.Offsets[n] != int64(len(own.Indices))) || n == 0 && len(own.Indices) > 0 {
		parallel.Must(fault.Invalid("the offsets must run from 0 to the rank's %d neighbours", len(own.Indices)))
	}
	if n > 0 {
		parallel.Must(csr.CheckAscending(own.Offsets))
	}
	layout := rows.NewLayout(team, g, n)
	all := layout.RowStarts()[g.Size()]
	parallel.Must(csr.CheckSize(int64(all), int64(all)))
	itself := func(v int) int { return v }
	checkWeights(layout, own.VertexWeights, n, "vertex weight", itself)
	checkWeights(layout, own.VertexSizes, n, "vertex size", itself)
	checkWeights(layout, own.EdgeWeights, len(own.Indices), "edge weight", func(k int) int {
		after, _ := slices.BinarySearch(own.Offsets, int64(k+1))
		return after - 1
	})

	// The hashes of the two halves of an edge cancel.
	var fingerprint uint64
	eachEdge(own, layout.First, func(e edge) {
		if uint(e.to) >= uint(all) {
			parallel.Must(csr.AtVertex(int(e.from), "has the neighbour %d, outside 1 to %d", int64(e.to)+1, all))
		}
		ends := level.Random(min(e.from, e.to))<<32 | level.Random(max(e.from, e.to))
		hash, sign := level.Random(ends.Next()).Fork(int(e.weight)), uint64(int64(e.to-e.from)>>63)
		fingerprint += (uint64(hash) ^ sign) - sign
	})
	r := NewRows(layout, own)
	r.refuseRepeats()
	if g.Total(int(fingerprint)) != 0 {
		parallel.Must(findOneWayEdge(layout, own))
		g.Any(false) // hears of the rank that has found it
		parallel.Must(fault.Invalid("the graph is not symmetric"))
	}
	return r
}

func checkWeights(layout *rows.Layout, weights []int64, count int, name string, vertexAt func(int) int) {
	if weights != nil && len(weights) != count {
		parallel.Must(fault.Invalid("there are %d %ss, where the rank's rows need %d", len(weights), name, count))
	}
	var total float64
	for k, weight := range weights {
		if total += float64(weight); weight < 0 {
			parallel.Must(csr.AtVertex(layout.First+vertexAt(k), "has a negative %s, %d", name, weight))
		}
	}
	if layout.Group.Sum(&total); total > 1<<61 {
		parallel.Must(fault.Limit("the %ss add up to more than the limit of 2^61", name))
	}
}

func (r *Rows) refuseRepeats() {
	work := r.Team.Phase()
	defer work.Close()
	listedBy := level.Make[int32](work, r.count) // 1 + the last vertex that has each as a neighbour
	for v := range r.own {
		for _, u := range r.Local.Neighbours(int(v)) {
			if listedBy[u] == v+1 {
				parallel.Must(csr.AtVertex(int(r.global(v)), "lists its neighbour %d twice; merge duplicate edges",
					r.global(u)+1))
			}
			listedBy[u] = v + 1
		}
	}
}

// findOneWayEdge sends each edge to the owner of its far end, which looks for the other half.
func findOneWayEdge(layout *rows.Layout, own *sparse.Graph) error {
	const rule = "the graph must be symmetric"
	team, out := layout.Team, make([][]edge, layout.Group.Size())
	var listed []edge
	eachEdge(own, layout.First, func(e edge) {
		group.Post(team, &listed, e)
		group.Post(team, &out[group.Owner(layout.RowStarts(), int(e.to))], e)
	})
	byEnds := func(a, b edge) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) }
	slices.SortFunc(listed, byEnds)
	for _, edges := range group.Route(layout.Group, team, out) {
		for _, e := range edges {
			switch at, found := slices.BinarySearchFunc(listed, edge{from: e.to, to: e.from}, byEnds); {
			case !found:
				return csr.AtVertex(int(e.from), "has a one-way edge: it lists %d, but vertex %d does not list %d; %s",
					e.to+1, e.to+1, e.from+1, rule)
			case listed[at].weight != e.weight:
				return csr.AtVertex(int(e.from), "gives its edge to %d the weight %d, but vertex %d gives it %d; %s",
					e.to+1, e.weight, e.to+1, listed[at].weight, rule)
			}
		}
	}
	return nil
}
