package level

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Lists is a list of items for each index.
type Lists struct {
	Offsets []int64
	Items   []int32
}

// At returns one list.
func (l *Lists) At(i int32) []int32 { return l.Items[l.Offsets[i]:l.Offsets[i+1]] }

// Transposed returns, for each of count items, the lists that hold it.
func (l *Lists) Transposed(team *parallel.Team, count int) Lists {
	t := Lists{Make[int64](team, count+2), Make[int32](team, len(l.Items))}
	for _, item := range l.Items {
		t.Offsets[item+2]++
	}
	for i := range count {
		t.Offsets[i+2] += t.Offsets[i+1]
	}
	for i := range int32(len(l.Offsets) - 1) {
		for _, item := range l.At(i) {
			t.Items[t.Offsets[item+1]] = i
			t.Offsets[item+1]++
		}
	}
	t.Offsets = t.Offsets[:count+1]
	return t
}

// Hypergraph is one level of vertices and of nets, which join any number of them.
type Hypergraph struct {
	Vertices
	// Pins lists the vertices of each net, and Nets the nets of each vertex.
	Pins, Nets Lists
	NetWeights []int64
	// Private is the weight of the nets that contraction has left wholly within a vertex.
	Private []int64
}

// NewHypergraph describes the finest level. Nil weights are all 1.
func NewHypergraph(team *parallel.Team, vertices Vertices, pins Lists, weights []int64) *Hypergraph {
	if weights == nil {
		weights = Filled[int64](team, len(pins.Offsets)-1, 1)
	}
	n := vertices.Size()
	return &Hypergraph{vertices, pins, pins.Transposed(team, n), weights, Make[int64](team, n)}
}

// HaloNets returns the hypergraph that describes halos exactly. Each vertex makes
// a net of itself and its neighbours, and a block needs that vertex, in its core
// or its halo, just when it holds a pin of the net. Nets weigh sizes, or 1 if that is nil.
func HaloNets(team *parallel.Team, g *Graph, sizes []int64) *Hypergraph {
	n := g.Size()
	all := Lists{Make[int64](team, n+1), Make[int32](team, len(g.Ends)+n)[:0]}
	for v := range int32(n) {
		all.Items = append(append(all.Items, v), g.Neighbours(v)...)
		all.Offsets[v+1] = int64(len(all.Items))
	}
	if sizes == nil {
		sizes = Filled[int64](team, n, 1)
	}
	return &Hypergraph{g.Vertices, all, all, sizes, Make[int64](team, n)}
}

// Cliques returns a graph whose cut is like the hypergraph's. A small net becomes a
// clique that costs the net's weight at each pin. In a large one, each pin is
// joined only to the next few around a ring.
func (h *Hypergraph) Cliques(team *parallel.Team) *Graph {
	const reach = 12
	work, n := team.Phase(), h.Size()
	defer work.Close()
	partners := func(pins int) int { return min(pins-1, 2*reach) }
	var total, entries float64
	for e, weight := range h.NetWeights {
		pins := len(h.Pins.At(int32(e)))
		total, entries = total+float64(weight)*float64(pins), entries+float64(pins*partners(pins))
	}
	scale := (1 << 30) / max(total, 1)
	// The costs are rounded up, and must still add up to under 2³¹.
	ScaledCosts(work, nil, int(entries)+1<<30)
	// The places of the pins, in the order of Nets.
	places, next := Make[int32](work, len(h.Pins.Items)), Clone(work, h.Nets.Offsets)
	for e := range int32(len(h.NetWeights)) {
		for place, v := range h.Pins.At(e) {
			places[next[v]] = int32(place)
			next[v]++
		}
	}
	offsets, t := Make[int64](team, n+1), new(Tally).Prepare(work, n)
	ends, costs := []int32{}, []int32{}
	for v := range int32(n) {
		Poll(team, int(v))
		keys := t.Keys[:0]
		for k, e := range h.Nets.At(v) {
			pins, place := h.Pins.At(e), int(places[h.Nets.Offsets[v]+int64(k)])
			count := partners(len(pins))
			cost := 1 + int32(scale*float64(h.NetWeights[e])/float64(max(count, 1)))
			for i := -count / 2; i <= (count+1)/2; i++ {
				if u := pins[(place+i+len(pins))%len(pins)]; u != v {
					if t.Sums[u] == 0 {
						keys = append(keys, u)
					}
					t.Sums[u] += cost
				}
			}
		}
		for _, u := range keys {
			ends, costs, t.Sums[u] = Append(team, ends, u), Append(team, costs, t.Sums[u]), 0
		}
		offsets[v+1] = int64(len(ends))
	}
	return NewGraph(team, h.Vertices, offsets, ends, costs)
}
