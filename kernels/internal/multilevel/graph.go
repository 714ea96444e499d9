package multilevel

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const purpose = "partitioning the graph"

// graph is one level. Its edge costs are positive and add up to under 2³¹, so
// any sum of them fits an int32.
type graph struct {
	offsets []int64
	ends    []int32
	// costs is as long as the longest row and all 1 if costMask is 0.
	costs    []int32
	costMask int64
	weights  []int64

	total, heaviest int64 // of the vertices
	widest          int
}

func (g *graph) size() int { return len(g.weights) }

func (g *graph) degree(v int32) int { return int(g.offsets[v+1] - g.offsets[v]) }

func (g *graph) edges(v int32) (ends, costs []int32) {
	begin := g.offsets[v]
	ends = g.ends[begin:g.offsets[v+1]]
	return ends, g.costs[begin&g.costMask:][:len(ends)]
}

func newGraph(team *parallel.Team, offsets []int64, ends, costs []int32, weights []int64) *graph {
	g := &graph{offsets: offsets, ends: ends, costs: costs, costMask: -1, weights: weights}
	for v, weight := range weights {
		g.total, g.heaviest, g.widest = g.total+weight, max(g.heaviest, weight), max(g.widest, g.degree(int32(v)))
	}
	if costs == nil {
		g.costs, g.costMask = filled[int32](team, g.widest, 1), 0
	}
	return g
}

// scaledCosts fits a graph's edge weights to what a level needs. Only the
// search sees them; a result is scored with the caller's.
func scaledCosts(team *parallel.Team, g *sparse.Graph) []int32 {
	room := math.MaxInt32 - int64(len(g.Indices)/2) - 1<<10
	if room <= 0 {
		parallel.Must(fault.Limit("the graph has %d edges, and the limit is 2^31", len(g.Indices)/2))
	}
	if len(g.EdgeWeights) == 0 {
		return nil
	}
	var total int64
	for _, weight := range g.EdgeWeights {
		total += weight
	}
	scale := 1.0
	if total/2 > room || slices.Contains(g.EdgeWeights, 0) {
		scale = float64(room) / float64(total/2+1)
	}
	costs := ints(team, len(g.Indices))
	for k, weight := range g.EdgeWeights {
		costs[k] = max(1, int32(scale*float64(weight)))
	}
	return costs
}

// induced returns the subgraph on some vertices. place gives the new number of
// each, and inside tells them from the others.
func (g *graph) induced(team *parallel.Team, vertices, place []int32, inside func(int32) bool) *graph {
	most := 0
	for _, v := range vertices {
		most += g.degree(v)
	}
	offsets, weights := parallel.Make[int64](team, len(vertices)+1, purpose), parallel.Make[int64](team, len(vertices), purpose)
	newEnds, newCosts, count := ints(team, most), ints(team, most), 0
	for i, v := range vertices {
		ends, costs := g.edges(v)
		for k, u := range ends {
			newEnds[count], newCosts[count] = place[u], costs[k]
			count += bit(inside(u))
		}
		offsets[i+1], weights[i] = int64(count), g.weights[v]
	}
	return newGraph(team, offsets, newEnds[:count], newCosts[:count], weights)
}

// Buckets lists the indices of each key, in ascending order.
type Buckets struct{ starts, members []int32 }

// NewBuckets sorts indices by their keys, which are under count.
func NewBuckets(team *parallel.Team, keys []int32, count int) Buckets {
	b := Buckets{ints(team, count+2), ints(team, len(keys))}
	for _, key := range keys {
		b.starts[key+2]++
	}
	for key := range count {
		b.starts[key+2] += b.starts[key+1]
	}
	for i, key := range keys {
		b.members[b.starts[key+1]] = int32(i)
		b.starts[key+1]++
	}
	return b
}

// Of returns the indices that have a key.
func (b Buckets) Of(key int) []int32 { return b.members[b.starts[key]:b.starts[key+1]] }

func ints(team *parallel.Team, n int) []int32 { return parallel.Make[int32](team, n, purpose) }

func filled[T any](team *parallel.Team, n int, value T) []T {
	s := parallel.Make[T](team, n, purpose)
	for i := range s {
		s[i] = value
	}
	return s
}

// clone copies a slice; nil stays nil.
func clone[T any](team *parallel.Team, s []T) []T {
	if s == nil {
		return nil
	}
	return append(parallel.Make[T](team, len(s), purpose)[:0], s...)
}

func identity(team *parallel.Team, n int) []int32 {
	s := ints(team, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// poll checks for cancellation once in 4,096 turns of a loop.
func poll(team *parallel.Team, turn int) {
	if turn&4095 == 0 {
		parallel.Must(team.Poll())
	}
}

func bit(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
