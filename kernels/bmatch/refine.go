package bmatch

import "github.com/qmdgraph/qmdgraph/internal/parallel"

// refine passes over the chosen edges, and trades each for the best that its
// leaving makes room for, one at each end, if they are worth more.
func (m *matching) refine(objective float64) {
	const enough = 2e-4 // of the objective; each pass gains about a third of the last
	m.markChosen()
	for pass := 0.0; ; pass++ {
		m.team.SetStage("refining", pass/(pass+2))
		gained, work := 0.0, int64(0)
		m.eachChosen(func(from int32, at int64) {
			if to := m.Indices[at]; from < to && m.isChosen(at) {
				gained += m.trade(edge{from: from, to: to, at: at})
				work += m.degree(from) + m.degree(to)
			}
			if work > 1<<18 {
				work = 0
				parallel.Must(m.team.Poll())
			}
		})
		// A trade makes far rises grow, and a hub's tree hides those edges until it is renewed.
		for v, h := range m.hubs {
			if h.far != nil {
				m.plant(v, h)
			}
		}
		if !(gained > enough*objective) {
			m.climbInRounds(1) // for any edge that was hidden
			return
		}
	}
}

// trade returns what it gained. The old edge stays marked until it is given
// up, so that it is not offered in its own place.
func (m *matching) trade(old edge) float64 {
	ends, weight := [2]int32{old.from, old.to}, m.Values[old.at]
	if m.room[old.from] > 0 && m.room[old.to] > 0 {
		return 0
	}
	var loads [2]float64
	loss := 0.0
	for i, v := range ends {
		loads[i], _ = m.load(v)
		rest := m.loadWithout(v, ends[1-i], loads[i], weight)
		loss += m.rise(rest, weight)
		m.room[v]++
		m.setLoad(v, rest)
	}
	// An end that had room before has no edge to add, since the matching is maximal.
	added, farLoads := make([]edge, 0, 2), make([]float64, 0, 2)
	gain := 0.0
	for _, v := range ends {
		if m.room[v] > 1 {
			continue
		}
		if e, found := m.best(v, noEdge); found {
			added, farLoads, gain = append(added, e), append(farLoads, m.loads[e.to]), gain+e.gain
			m.add(&e, m.entry(e.to, e.from))
		}
	}
	if gain > loss*(1+1e-9) {
		m.flip(old.at, m.entry(old.to, old.from))
		return gain - loss
	}
	for i := len(added) - 1; i >= 0; i-- {
		m.flip(added[i].at, m.entry(added[i].to, added[i].from))
		m.room[added[i].from]++
		m.room[added[i].to]++
		m.setLoad(added[i].to, farLoads[i])
	}
	for i, v := range ends {
		m.room[v]--
		m.setLoad(v, loads[i])
	}
	return 0
}

// loadWithout returns v's load without its edge to other. Where that edge
// dwarfs the rest, subtracting would lose them.
func (m *matching) loadWithout(v, other int32, load, weight float64) float64 {
	if load-weight > 1e-4*load {
		return load - weight
	}
	rest := 0.0
	for at := m.Offsets[v]; at < m.Offsets[v+1]; at++ {
		if m.isChosen(at) && m.Indices[at] != other {
			rest += m.Values[at]
		}
	}
	return rest
}
