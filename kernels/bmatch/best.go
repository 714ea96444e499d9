package bmatch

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
func (m *matching) best(v int32, rival edge) (best edge, found bool) {
	load, hasRoom := m.load(v)
	if !hasRoom {
		return rival, false
	}
	if m.degree(v) >= hubDegree {
		h := m.hubs[v]
		h.Lock()
		if h.scans++; h.scans > scansForTree {
			defer h.Unlock()
			return m.bestOfHub(v, h, load, rival)
		}
		h.Unlock()
	}
	switch {
	case m.custom != nil:
		return m.bestForCustom(v, rival)
	case m.alpha == 0.5:
		return m.bestForRoot(v, load, rival)
	}
	return m.bestForConcave(v, load, rival)
}

// bestForConcave scans a row. No edge gains more than it would with an empty vertex
// at its other end, and that ceiling rules most edges out by their weight alone.
func (m *matching) bestForConcave(v int32, load float64, rival edge) (best edge, found bool) {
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
			best, found = m.edgeAt(v, at, gain), true
		} else if own+m.rise(0, weight) < clearly*best.gain {
			tooLight = weight
		}
	}
	return best, found
}
