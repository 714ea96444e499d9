package level

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Graph is one level. Its edge costs are positive and add up to under 2³¹, so
// any sum of them fits an int32.
type Graph struct {
	Vertices
	Offsets []int64
	Ends    []int32
	// costs is as long as the longest row and all 1 if costMask is 0.
	costs    []int32
	costMask int64
}

// NewGraph makes a graph of its arrays; nil costs are all 1.
func NewGraph(team *parallel.Team, vertices Vertices, offsets []int64, ends, costs []int32) *Graph {
	g := &Graph{Vertices: vertices, Offsets: offsets, Ends: ends, costs: costs, costMask: -1}
	if costs == nil {
		widest := 0
		for v := range int32(g.Size()) {
			widest = max(widest, g.Degree(v))
		}
		g.costs, g.costMask = Filled[int32](team, widest, 1), 0
	}
	return g
}

// Degree returns the number of edges of v.
func (g *Graph) Degree(v int32) int { return int(g.Offsets[v+1] - g.Offsets[v]) }

// Edges returns the far ends and the costs of the edges of v.
func (g *Graph) Edges(v int32) (ends, costs []int32) {
	begin := g.Offsets[v]
	ends = g.Ends[begin:g.Offsets[v+1]]
	return ends, g.costs[begin&g.costMask:][:len(ends)]
}

// Neighbours returns the far ends of the edges of v.
func (g *Graph) Neighbours(v int32) []int32 { return g.Ends[g.Offsets[v]:g.Offsets[v+1]] }

// OnBoundary reports whether v has a neighbour in another block.
func (g *Graph) OnBoundary(v int32, blocks []int32) bool {
	own := blocks[v]
	for _, u := range g.Neighbours(v) {
		if blocks[u] != own {
			return true
		}
	}
	return false
}

// Irregular reports whether the degrees spread as in a power law, and not as in a mesh.
func (g *Graph) Irregular() bool {
	var squares uint64
	widest := 0
	for v := range int32(g.Size()) {
		degree := g.Degree(v)
		squares, widest = squares+uint64(degree*degree), max(widest, degree)
	}
	mean := float64(len(g.Ends)) / float64(g.Size())
	return float64(widest) >= 4*mean && math.Sqrt(float64(squares)/float64(g.Size())) > 1.2*mean
}

// ScaledCosts fits the weights of some edge ends, or nil, to what a Graph needs.
// Only the search sees them; a result is scored with the caller's.
func ScaledCosts(team *parallel.Team, weights []int64, ends int) []int32 {
	room := math.MaxInt32 - int64(ends/2) - 1<<10
	if room <= 0 {
		parallel.Must(fault.Limit("the graph has %d edges, and the limit is 2^31", ends/2))
	}
	if len(weights) == 0 {
		return nil
	}
	var total int64
	for _, weight := range weights {
		total += weight
	}
	scale := 1.0
	if total/2 > room || slices.Contains(weights, 0) {
		scale = float64(room) / float64(total/2+1)
	}
	costs := Make[int32](team, ends)
	for k, weight := range weights {
		costs[k] = max(1, int32(scale*float64(weight)))
	}
	return costs
}

// Induced returns the subgraph on some vertices. place gives the new number of
// each; they are those whose label is one or other.
func (g *Graph) Induced(team *parallel.Team, vertices, place, labels []int32, one, other int32) *Graph {
	most := 1
	for _, v := range vertices {
		most += g.Degree(v)
	}
	offsets := Make[int64](team, len(vertices)+1)
	newEnds, newCosts, count := Make[int32](team, most), Make[int32](team, most), 0
	for i, v := range vertices {
		ends, costs := g.Edges(v)
		for k, u := range ends {
			newEnds[count], newCosts[count] = place[u], costs[k]
			count += Bit(labels[u] == one) | Bit(labels[u] == other)
		}
		offsets[i+1] = int64(count)
	}
	return NewGraph(team, g.Subset(team, vertices), offsets, newEnds[:count], newCosts[:count])
}

// Components numbers the connected pieces of the blocks, or of the graph if blocks is nil.
func (g *Graph) Components(team *parallel.Team, blocks []int32) (of []int32, count int) {
	// Union-find, in which a parent is never above its child.
	of = Identity(team, g.Size())
	root := func(v int32) int32 {
		for of[v] != v {
			of[v], v = of[of[v]], of[v]
		}
		return v
	}
	for v := range int32(len(of)) {
		Poll(team, int(v))
		own := v
		for _, u := range g.Neighbours(v) {
			if u < v && (blocks == nil || blocks[u] == blocks[v]) {
				other := root(u)
				of[max(own, other)], own = min(own, other), min(own, other)
			}
		}
	}
	for v, parent := range of {
		if int(parent) == v {
			of[v], count = int32(count), count+1
		} else {
			of[v] = of[parent]
		}
	}
	return of, count
}
