package bmatch

import (
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const purpose = "the matching"

// matching is the state that all algorithms share. Workers read it without a
// lock: as edges are added, what they see can only overrate a gain.
type matching struct {
	*sparse.Matrix
	objective
	team *parallel.Team

	loads  []atomic.Uint64 // the bits of each load, with the sign set if the vertex is full
	chosen []atomic.Uint64 // a bit for each entry of the matrix
	hubs   map[int32]*hub

	adding sync.Mutex // guards room, and all writing
	room   []int32

	edgesLeave bool // so that a full vertex may have room again
}

const fullBit = 1 << 63

// edge is an entry of the matrix, with its gain at the loads that were seen.
type edge struct {
	from, to         int32
	at               int64
	gain             float64
	fromLoad, toLoad float64
}

func newMatching(team *parallel.Team, g *sparse.Matrix, o *Options) *matching {
	m := &matching{
		Matrix: g, objective: objective{alpha: o.Alpha}, team: team, hubs: map[int32]*hub{},
		loads:  parallel.Make[atomic.Uint64](team, g.Rows, purpose),
		chosen: parallel.Make[atomic.Uint64](team, g.NNZ()/64+1, purpose),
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
	word := m.loads[v].Load()
	return math.Float64frombits(word &^ fullBit), word&fullBit == 0
}

func (m *matching) setLoad(v int32, load float64) {
	word := math.Float64bits(load)
	if m.room[v] == 0 {
		word |= fullBit
	}
	m.loads[v].Store(word)
}

func (m *matching) isChosen(at int64) bool { return m.chosen[at>>6].Load()>>(at&63)&1 != 0 }

// flip chooses an edge or gives it up, in both of its entries.
func (m *matching) flip(e edge) {
	neighbours, _ := m.Row(int(e.to))
	k, _ := slices.BinarySearch(neighbours, e.from)
	for _, at := range [2]int64{e.at, m.Offsets[e.to] + int64(k)} {
		m.chosen[at>>6].Store(m.chosen[at>>6].Load() ^ 1<<(at&63))
	}
}

// fresh returns the edge at an entry of from's row, and whether it can be added.
func (m *matching) fresh(from int32, at int64) (edge, bool) {
	to, weight := m.Indices[at], m.Values[at]
	fromLoad, fromHasRoom := m.load(from)
	toLoad, toHasRoom := m.load(to)
	if !fromHasRoom || !toHasRoom || weight == 0 || from == to || m.isChosen(at) {
		return edge{}, false
	}
	return edge{from, to, at, m.rise(fromLoad, weight) + m.rise(toLoad, weight), fromLoad, toLoad}, true
}

// isCurrent reports whether an edge can still be added, with the same gain.
func (m *matching) isCurrent(e edge) bool {
	return m.loads[e.from].Load() == math.Float64bits(e.fromLoad) && m.loads[e.to].Load() == math.Float64bits(e.toLoad) && !m.isChosen(e.at)
}

func (m *matching) add(e edge) {
	m.flip(e)
	m.room[e.from]--
	m.room[e.to]--
	m.setLoad(e.from, e.fromLoad+m.Values[e.at])
	m.setLoad(e.to, e.toLoad+m.Values[e.at])
}

// eachChosen visits the chosen entries in the order of the matrix. It may miss
// or repeat what visit changes.
func (m *matching) eachChosen(visit func(from int32, at int64)) {
	from := int32(0)
	for i := range m.chosen {
		for word := m.chosen[i].Load(); word != 0; word &= word - 1 {
			at := int64(64*i + bits.TrailingZeros64(word))
			for m.Offsets[from+1] <= at {
				from++
			}
			visit(from, at)
		}
	}
}
