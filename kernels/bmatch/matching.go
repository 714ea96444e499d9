package bmatch

import (
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const purpose = "the matching"

// matching is the state that all algorithms share. It changes only while no other thread reads it.
type matching struct {
	*sparse.Matrix
	objective
	team *parallel.Team

	loads  []float64 // with the sign set if the vertex is full
	room   []int32
	chosen []uint64 // a bit for each entry of the matrix
	// unmarked has edges that were taken, but are not yet in chosen.
	unmarked []link
	// full has a bit for each vertex with no room. It is small enough to stay in the cache.
	full []uint64
	hubs map[int32]*hub

	// custom, unless it is nil, takes the place of objective, and gained is its value.
	custom Submodular
	gained float64
}

// link is an edge apart from the matrix.
type link struct {
	from, to int32
	weight   float64
}

// edge is an entry of the matrix, with its gain when its ends had so much room.
type edge struct {
	from, to         int32
	fromRoom, toRoom int32
	at               int64
	gain             float64
}

func newMatching(team *parallel.Team, g *sparse.Matrix, o *Options) *matching {
	m := &matching{
		Matrix: g, objective: objective{alpha: o.Alpha}, team: team, hubs: map[int32]*hub{}, custom: o.Objective,
		loads:  parallel.Make[float64](team, g.Rows, purpose),
		chosen: parallel.Make[uint64](team, g.NNZ()/64+1, purpose),
		full:   parallel.Make[uint64](team, g.Rows/64+1, purpose),
		room:   parallel.Make[int32](team, g.Rows, purpose),
	}
	if o.Concave != nil {
		m.objective = objective{concave: o.Concave}
	}
	for v := range int32(g.Rows) {
		if m.room[v] = o.capacity(int(v), m.degree(v)); m.room[v] == 0 {
			m.setLoad(v, 0)
		}
		if m.degree(v) >= hubDegree {
			m.hubs[v] = &hub{}
		}
	}
	return m
}

func (m *matching) degree(v int32) int64 { return m.Offsets[v+1] - m.Offsets[v] }

func (m *matching) load(v int32) (load float64, hasRoom bool) {
	return math.Abs(m.loads[v]), !math.Signbit(m.loads[v])
}

func (m *matching) setLoad(v int32, load float64) {
	m.full[v>>6] &^= 1 << (v & 63)
	if m.loads[v] = load; m.room[v] == 0 {
		m.loads[v] = math.Copysign(load, -1)
		m.full[v>>6] |= 1 << (v & 63)
	}
}

func (m *matching) isChosen(at int64) bool { return m.chosen[at>>6]>>(at&63)&1 != 0 }

// entry returns the place in the matrix of an edge.
func (m *matching) entry(from, to int32) int64 {
	neighbours, _ := m.Row(int(from))
	k, _ := slices.BinarySearch(neighbours, to)
	return m.Offsets[from] + int64(k)
}

// flip chooses an edge or gives it up, in both of its entries.
func (m *matching) flip(at, mirror int64) {
	m.chosen[at>>6] ^= 1 << (at & 63)
	m.chosen[mirror>>6] ^= 1 << (mirror & 63)
}

func (m *matching) edgeAt(from int32, at int64, gain float64) edge {
	to := m.Indices[at]
	return edge{from, to, m.room[from], m.room[to], at, gain}
}

// concaveGain is for an edge with room at both ends.
func (m *matching) concaveGain(l link) float64 {
	return m.rise(m.loads[l.from], l.weight) + m.rise(m.loads[l.to], l.weight)
}

// gainOf returns the gain of an edge that is not chosen, and whether both ends have room.
func (m *matching) gainOf(l link) (gain float64, available bool) {
	switch {
	case math.Signbit(m.loads[l.from]) || math.Signbit(m.loads[l.to]):
		return 0, false
	case m.custom != nil:
		return m.customGain(l.from, l.to, l.weight), true
	}
	return m.concaveGain(l), true
}

// fresh returns the edge at an entry of from's row, and whether it can be added.
func (m *matching) fresh(from int32, at int64) (edge, bool) {
	l := link{from, m.Indices[at], m.Values[at]}
	if l.weight == 0 || l.from == l.to || m.isChosen(at) {
		return edge{}, false
	}
	gain, available := m.gainOf(l)
	return m.edgeAt(from, at, gain), available
}

// isCurrent reports whether neither end of an edge has taken one since its gain was found.
func (m *matching) isCurrent(e *edge) bool {
	return m.room[e.from] == e.fromRoom && m.room[e.to] == e.toRoom
}

func (m *matching) add(e *edge, mirror int64) {
	l := link{e.from, e.to, m.Values[e.at]}
	if m.custom != nil {
		m.checkUnchanged(l, e.gain)
	}
	m.loadEnds(l)
	m.flip(e.at, mirror)
}

// take is add without the marks in chosen, which cost two searches and are not always needed.
func (m *matching) take(l link) {
	m.loadEnds(l)
	parallel.Grow(m.team, &m.unmarked, 1, purpose)
	m.unmarked = append(m.unmarked, l)
}

func (m *matching) loadEnds(l link) {
	if m.custom != nil {
		m.gained += m.customGain(l.from, l.to, l.weight)
		m.custom.Add(min(l.from, l.to), max(l.from, l.to), l.weight)
	}
	for _, v := range [2]int32{l.from, l.to} {
		m.room[v]--
		m.setLoad(v, m.loads[v]+l.weight)
	}
}

func (m *matching) markChosen() {
	links := m.unmarked
	m.unmarked = nil
	m.team.Each(len(links), 1<<12, func(_, begin, end int) {
		for _, l := range links[begin:end] {
			for _, at := range [2]int64{m.entry(l.from, l.to), m.entry(l.to, l.from)} {
				atomic.OrUint64(&m.chosen[at>>6], 1<<(at&63))
			}
		}
	})
}

// eachChosen visits the chosen entries in the order of the matrix. It may miss
// or repeat what visit changes.
func (m *matching) eachChosen(visit func(from int32, at int64)) {
	from := int32(0)
	for i := range m.chosen {
		for word := m.chosen[i]; word != 0; word &= word - 1 {
			at := int64(64*i + bits.TrailingZeros64(word))
			for m.Offsets[from+1] <= at {
				from++
			}
			visit(from, at)
		}
	}
}
