package bmatch

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// A long row that has been scanned often gets a tree, which finds its best edge in about logarithmic time.
const (
	hubDegree    = 128
	scansForTree = 48
)

// hub is a vertex with a long row.
//
// A gain is the rise at the hub plus that at the far end. The first changes for all edges whenever the hub takes
// one, so a heap of gains would be stale throughout. The tree therefore keeps the edges by falling weight, and
// holds only the far rises, which change one at a time. No edge under a node gains more than the hub's rise for
// the node's first edge plus the node's largest far rise. Far rises only fall, so they are renewed when visited.
type hub struct {
	sync.Mutex
	scans int
	// byWeight has places in the row, and weights their weights.
	byWeight []int32
	weights  []float64
	// far[1] is the root, far[k] has the children 2k and 2k+1, and the second half are the leaves.
	far []float64
}

// gone is the far rise of an edge that cannot be added.
var gone = math.Inf(-1)

// plant builds a hub's tree, or renews all of it.
func (m *matching) plant(v int32, h *hub) {
	_, weights := m.Row(int(v))
	if h.far == nil {
		h.byWeight = parallel.Make[int32](m.team, len(weights), purpose)
		h.weights = parallel.Make[float64](m.team, len(weights), purpose)
		h.far = parallel.Make[float64](m.team, 2<<bits.Len(uint(len(weights)-1)), purpose)
		for k := range h.byWeight {
			h.byWeight[k] = int32(k)
		}
		slices.SortFunc(h.byWeight, func(a, b int32) int {
			if weights[a] == weights[b] || m.custom != nil {
				return cmp.Compare(a, b)
			}
			return cmp.Compare(weights[b], weights[a])
		})
	}
	leaves := len(h.far) / 2
	for k := range leaves {
		if h.far[leaves+k] = gone; k < len(weights) {
			h.weights[k], h.far[leaves+k] = weights[h.byWeight[k]], m.farRise(v, m.Offsets[v]+int64(h.byWeight[k]))
		}
	}
	for node := leaves - 1; node > 0; node-- {
		h.far[node] = max(h.far[2*node], h.far[2*node+1])
	}
}

// farRise returns the part of an edge's gain that the tree holds, which for the caller's objective is all of it.
func (m *matching) farRise(v int32, at int64) float64 {
	to := m.Indices[at]
	load, hasRoom := m.load(to)
	switch {
	case !hasRoom || to == v || m.Values[at] == 0 || m.isChosen(at):
		return gone
	case m.custom != nil:
		return m.customGain(v, to, m.Values[at])
	}
	return m.rise(load, m.Values[at])
}

// hubSearch is a branch-and-bound search of a hub's tree.
type hubSearch struct {
	*matching
	*hub
	v     int32
	load  float64
	best  edge
	found bool
}

func (m *matching) bestOfHub(v int32, h *hub, load float64, rival edge) (best edge, found bool) {
	if h.far == nil {
		m.plant(v, h)
	}
	s := hubSearch{matching: m, hub: h, v: v, load: load, best: rival}
	s.visit(1, 0, len(h.far)/2, s.ownRise(0))
	return s.best, s.found
}

func (s *hubSearch) ownRise(k int) float64 {
	if s.custom != nil {
		return 0
	}
	return s.rise(s.load, s.weights[k])
}

// visit searches the node that has so many leaves from the first on, given the hub's rise for that first one.
func (s *hubSearch) visit(node, first, leaves int, own float64) {
	ceiling := own + s.far[node]
	if ceiling < 0 || ceiling < clearly*s.best.gain {
		return
	}
	at := s.Offsets[s.v] + int64(s.byWeight[first])
	// Among edges of one weight the ceiling is exact, and the first would win a tie.
	isExact := s.custom != nil || s.weights[first] == s.weights[min(first+leaves, len(s.weights))-1]
	if isExact && !s.best.losesTo(ceiling, s.Indices[at]) {
		return
	}
	if leaves == 1 {
		s.far[node] = s.farRise(s.v, at)
		s.checkFallen(s.v, s.Indices[at], s.far[node], ceiling)
		if gain := own + s.far[node]; gain >= 0 && s.best.losesTo(gain, s.Indices[at]) {
			s.best, s.found = s.edgeAt(s.v, at, gain), true
		}
		return
	}
	left, right, half, rightOwn := 2*node, 2*node+1, leaves/2, own
	if !isExact && s.far[right] != gone {
		rightOwn = s.ownRise(first + half)
	}
	if rightOwn+s.far[right] > own+s.far[left] {
		s.visit(right, first+half, half, rightOwn)
		s.visit(left, first, half, own)
	} else {
		s.visit(left, first, half, own)
		s.visit(right, first+half, half, rightOwn)
	}
	s.far[node] = max(s.far[left], s.far[right])
}
