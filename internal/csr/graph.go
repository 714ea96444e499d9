package csr

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const (
	checkingGraph = "checking the graph"
	// mostTotalWeight leaves room to add and subtract totals in an int64.
	mostTotalWeight = 1 << 61
	// MostConstraints is the most weights that a vertex may have.
	MostConstraints = 1024
	mustBeSymmetric = "the graph must be symmetric (partition takes |A| + |A|ᵀ with the option symmetrise)"
)

// VertexError is a fault in what a graph says of one vertex, numbered from 0.
type VertexError struct {
	Vertex int
	Fault  string
}

func (e *VertexError) Error() string {
	return fmt.Sprintf("vertex %d (counting from 1) %s", e.Vertex+1, e.Fault)
}

// AtVertex returns an invalid-input error that holds a VertexError.
func AtVertex(v int, format string, args ...any) error {
	return fault.Invalid("%w", &VertexError{v, fmt.Sprintf(format, args...)})
}

// Simple checks a caller's graph and returns it without self-loops. It copies
// the graph only if it has some.
func Simple(team *parallel.Team, g *sparse.Graph) (simple *sparse.Graph, err error) {
	defer parallel.Recover(&err)
	parallel.Must(checkGraphShape(g))
	n := g.Vertices()
	var imbalance atomic.Uint64
	var loops atomic.Int64
	sorted := make([][]int32, team.Threads())
	team.Each(n, Grain(n, len(g.Indices)), func(worker, begin, end int) {
		var sum uint64
		scratch := sorted[worker]
		for v := begin; v < end; v++ {
			if !ascendingBelow(g.Neighbours(v), n) {
				checkNeighbours(team, g, v, &scratch)
			}
			hash, selves := edgeFingerprint(g, v)
			if sum += hash; selves > 0 {
				loops.Add(selves)
			}
		}
		sorted[worker] = scratch
		imbalance.Add(sum)
	})
	if imbalance.Load() != 0 {
		return nil, findOneWayEdge(team, g)
	}
	if loops.Load() > 0 {
		return withoutLoops(team, g, len(g.Indices)-int(loops.Load())), nil
	}
	return g, nil
}

func checkGraphShape(g *sparse.Graph) error {
	if g == nil || len(g.Offsets) == 0 {
		return fault.Invalid("the graph is nil, or has no offsets")
	}
	n := g.Vertices()
	if g.Offsets[0] != 0 || g.Offsets[n] != int64(len(g.Indices)) {
		return fault.Invalid("the offsets run from %d to %d, but there are %d neighbours",
			g.Offsets[0], g.Offsets[n], len(g.Indices))
	}
	if err := cmp.Or(CheckSize(int64(n), int64(n)), CheckAscending(g.Offsets)); err != nil {
		return err
	}
	itself := func(v int) int { return v }
	owner := func(k int) int { after, _ := slices.BinarySearch(g.Offsets, int64(k+1)); return after - 1 }
	return cmp.Or(
		checkVertexWeights(g.VertexWeights, n, g.Constraints),
		checkWeights(g.VertexSizes, n, "vertex size", itself),
		checkWeights(g.EdgeWeights, len(g.Indices), "edge weight", owner))
}

func checkVertexWeights(weights []int64, n, constraints int) error {
	switch {
	case constraints < 0 || constraints > MostConstraints:
		return fault.Invalid("constraints is %d; a vertex may have from 1 to %d weights", constraints, MostConstraints)
	case constraints > 1 && weights == nil && n > 0:
		return fault.Invalid("constraints is %d, but there are no vertex weights", constraints)
	}
	constraints = max(constraints, 1)
	return checkWeights(weights, n*constraints, "vertex weight", func(k int) int { return k / constraints })
}

func checkWeights(weights []int64, count int, name string, vertex func(int) int) error {
	if weights != nil && len(weights) != count {
		return fault.Invalid("there are %d %ss, where the graph needs %d", len(weights), name, count)
	}
	var total int64
	for k, weight := range weights {
		if weight < 0 {
			return AtVertex(vertex(k), "has a negative %s, %d", name, weight)
		}
		if weight > mostTotalWeight-total {
			return fault.Limit("the %ss add up to more than the limit of 2^61", name)
		}
		total += weight
	}
	return nil
}

// checkNeighbours looks for neighbours that are out of range or repeated.
func checkNeighbours(team *parallel.Team, g *sparse.Graph, v int, scratch *[]int32) {
	neighbours, n := g.Neighbours(v), g.Vertices()
	var seen [8]uint64
	suspects := (*scratch)[:0]
	parallel.Grow(team, &suspects, len(neighbours), checkingGraph)
	*scratch = suspects
	for _, u := range neighbours {
		if uint(u) >= uint(n) {
			parallel.Must(AtVertex(v, "has the neighbour %d, outside 1 to %d", int64(u)+1, n))
		}
		hash := uint32(u) * 0x9e3779b1 >> 23
		if seen[hash>>6]&(1<<(hash&63)) != 0 {
			suspects = append(suspects, u)
		}
		seen[hash>>6] |= 1 << (hash & 63)
	}
	refuse := func(u int32) {
		if int(u) != v {
			parallel.Must(AtVertex(v, "lists its neighbour %d twice; merge duplicate edges", u+1))
		}
	}
	if len(suspects) <= 16 {
		for _, u := range suspects {
			if slices.Contains(neighbours[slices.Index(neighbours, u)+1:], u) {
				refuse(u)
			}
		}
		return
	}
	sorted := suspects[:0]
	sorted = append(sorted, neighbours...)
	slices.Sort(sorted)
	for k, u := range sorted[1:] {
		if u == sorted[k] {
			refuse(u)
		}
	}
}

// edgeFingerprint hashes the edges of v, with signs that cancel those of their other ends.
func edgeFingerprint(g *sparse.Graph, v int) (sum uint64, loops int64) {
	first := int(g.Offsets[v])
	for k, u := range g.Neighbours(v) {
		if int(u) == v {
			loops++
			continue
		}
		hash := scramble(uint64(min(int(u), v))<<32|uint64(max(int(u), v)), 0xd6e8feb86659fd93)
		if g.EdgeWeights != nil {
			hash += scramble(uint64(g.EdgeWeights[first+k]), 0xa0761d6478bd642f)
		}
		sign := uint64((int64(u) - int64(v)) >> 63)
		sum += (scramble(hash, 0x9e3779b97f4a7c15) ^ sign) - sign
	}
	return sum, loops
}

func scramble(x, odd uint64) uint64 {
	high, low := bits.Mul64(x, odd)
	return high ^ low
}

// findOneWayEdge finds a vertex whose edges out and in differ, and then the edge.
func findOneWayEdge(team *parallel.Team, g *sparse.Graph) error {
	type edge struct{ from, to int }
	each := func(visit func(e edge, weight int64)) {
		for v := range g.Vertices() {
			for k, u := range g.Neighbours(v) {
				visit(edge{v, int(u)}, WeightAt(g.EdgeWeights, int(g.Offsets[v])+k))
			}
		}
	}
	sums := parallel.Make[uint64](team, g.Vertices(), checkingGraph)
	each(func(e edge, weight int64) {
		hash := func(v int) uint64 {
			return scramble(scramble(uint64(v+1), 0xd6e8feb86659fd93)+uint64(weight), 0x9e3779b97f4a7c15)
		}
		sums[e.from] += hash(e.to)
		sums[e.to] -= hash(e.from)
	})
	suspect := slices.IndexFunc(sums, func(sum uint64) bool { return sum != 0 })
	var edges []edge
	weights := map[edge]int64{}
	each(func(e edge, weight int64) {
		if e.from == suspect || e.to == suspect {
			edges, weights[e] = append(edges, e), weight
		}
	})
	for _, e := range edges {
		if back, found := weights[edge{e.to, e.from}]; !found {
			return AtVertex(e.from, "has a one-way edge: it lists %d, but vertex %d does not list %d; %s",
				e.to+1, e.to+1, e.from+1, mustBeSymmetric)
		} else if back != weights[e] {
			return AtVertex(e.from, "gives its edge to %d the weight %d, but vertex %d gives it %d; %s",
				e.to+1, weights[e], e.to+1, back, mustBeSymmetric)
		}
	}
	return fault.Invalid("the graph is not symmetric")
}

// WeightAt returns an element of a list of weights, which may be nil for all 1.
func WeightAt(weights []int64, k int) int64 {
	if weights == nil {
		return 1
	}
	return weights[k]
}

func withoutLoops(team *parallel.Team, g *sparse.Graph, entries int) *sparse.Graph {
	simple := *g
	simple.Offsets = parallel.Make[int64](team, len(g.Offsets), checkingGraph)
	simple.Indices = parallel.Make[int32](team, entries, checkingGraph)[:0]
	if g.EdgeWeights != nil {
		simple.EdgeWeights = parallel.Make[int64](team, entries, checkingGraph)[:0]
	}
	for v := range g.Vertices() {
		for k, u := range g.Neighbours(v) {
			if int(u) == v {
				continue
			}
			if simple.Indices = append(simple.Indices, u); g.EdgeWeights != nil {
				simple.EdgeWeights = append(simple.EdgeWeights, g.EdgeWeights[int(g.Offsets[v])+k])
			}
		}
		simple.Offsets[v+1] = int64(len(simple.Indices))
	}
	return &simple
}
