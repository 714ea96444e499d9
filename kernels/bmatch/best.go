package bmatch

import (
	"cmp"
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// noEdge loses to every edge.
var noEdge = edge{gain: -1}

// A gain grows with the weight only up to rounding, so a ceiling rules the
// lighter edges out only if it is under this share of the gain to beat.
const clearly = 1 - 1e-12

// losesTo reports whether an edge loses to another that shares its from.
func (e *edge) losesTo(gain float64, to int32) bool {
	return gain > e.gain || gain == e.gain && to < e.to
}

// best returns the best edge that can be added at v, if it beats the rival.
// No edge gains more than it would with an empty vertex at its other end, and
// that ceiling rules most edges out by their weight alone.
func (m *matching) best(v int32, rival edge) (best edge, found bool) {
	load, hasRoom := m.load(v)
	if !hasRoom {
		return rival, false
	}
	if m.degree(v) >= hubDegree && m.hubs[v].scans.Add(1) > scansToSort {
		return m.bestOfHub(v, load, rival)
	}
	if m.alpha == 0.5 {
		return m.bestForRoot(v, load, rival)
	}
	neighbours, weights := m.Row(int(v))
	best, tooLight := rival, 0.0
	for k, weight := range weights {
		if weight <= tooLight {
			continue
		}
		to, at := neighbours[k], m.Offsets[v]+int64(k)
		toLoad, toHasRoom := m.load(to)
		if !toHasRoom || to == v || m.isChosen(at) {
			continue
		}
		own := m.rise(load, weight)
		if gain := own + m.rise(toLoad, weight); best.losesTo(gain, to) {
			best, found = edge{v, to, at, gain, load, toLoad}, true
		}
		if own+m.rise(0, weight) < clearly*best.gain {
			tooLight = weight
		}
	}
	return best, found
}

// A long row that is scanned often is sorted, so that a scan can stop early.
const (
	hubDegree   = 128
	scansToSort = 64
)

type hub struct {
	scans    atomic.Int64
	sorting  sync.Once
	byWeight []int32      // places in the row, heaviest first
	spent    atomic.Int64 // how many of the first can never be added
}

func (m *matching) bestOfHub(v int32, load float64, rival edge) (best edge, found bool) {
	h := m.hubs[v]
	neighbours, weights := m.Row(int(v))
	h.sorting.Do(func() {
		h.byWeight = parallel.Make[int32](m.team, len(weights), purpose)
		for k := range h.byWeight {
			h.byWeight[k] = int32(k)
		}
		slices.SortFunc(h.byWeight, func(a, b int32) int { return cmp.Or(cmp.Compare(weights[b], weights[a]), int(a-b)) })
	})
	best, spent := rival, int(h.spent.Load())
	for i := spent; i < len(h.byWeight) && weights[h.byWeight[i]] > 0; i++ {
		k := h.byWeight[i]
		to, at, weight := neighbours[k], m.Offsets[v]+int64(k), weights[k]
		toLoad, toHasRoom := m.load(to)
		if !toHasRoom || to == v || m.isChosen(at) {
			if i == spent && !m.edgesLeave {
				spent++
			}
			continue
		}
		own := m.rise(load, weight)
		ceiling := own + m.rise(0, weight)
		if ceiling < clearly*best.gain {
			break
		}
		if !best.losesTo(ceiling, to) { // nor then to any later edge of this weight
			i += sort.Search(len(h.byWeight)-i, func(j int) bool { return weights[h.byWeight[i+j]] < weight }) - 1
		} else if gain := own + m.rise(toLoad, weight); best.losesTo(gain, to) {
			best, found = edge{v, to, at, gain, load, toLoad}, true
		}
	}
	h.spent.Store(int64(spent))
	return best, found
}
