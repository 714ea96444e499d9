package bmatch

import (
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// local is Local Lazy Greedy. An edge that beats all that it touches keeps
// doing so, and Greedy would add it before any of them, so such edges may be
// added in any order. In place of rounds over all vertices, each worker climbs
// from a vertex along ever better edges until it finds one, which looks at a
// vertex only when its best edge is needed.
func (m *matching) local(epsilon float64) {
	grain := csr.Grain(m.Rows, m.NNZ())
	if epsilon < 1 {
		grain = max(m.Rows, 1) // the order matters then, so one worker does it all
	}
	climbers := make([]climber, m.team.Threads())
	m.team.Each(m.Rows, grain, func(worker, begin, end int) {
		c := climber{m, epsilon, m.team.Poller(worker), climbers[worker].path, 0}
		for v := begin; v < end; v++ {
			if worker == 0 && v%1024 == 0 {
				m.team.SetStage("matching", float64(v)/float64(m.Rows))
			}
			c.settle(int32(v))
		}
		climbers[worker] = c
	})
}

type climber struct {
	*matching
	epsilon float64
	poll    func() error
	path    []edge // each is the best at its from, and beats the one before it
	work    int64
}

// settle adds edges until none can be added at a vertex.
func (c *climber) settle(start int32) {
	for {
		v, rival := start, noEdge
		for len(c.path) > 0 && !c.isCurrent(c.path[len(c.path)-1]) {
			c.path = c.path[:len(c.path)-1]
		}
		if len(c.path) > 0 {
			last := c.path[len(c.path)-1]
			v, rival = last.to, edge{to: last.from, at: last.at, gain: last.gain / c.epsilon}
		}
		if c.work += c.degree(v) + 16; c.work > 1<<18 {
			c.work = 0
			parallel.Must(c.poll())
		}
		switch better, found := c.best(v, rival); {
		case found:
			parallel.Grow(c.team, &c.path, 1, purpose)
			c.path = append(c.path, better)
		case len(c.path) == 0:
			return
		default:
			c.addIfCurrent(c.path[len(c.path)-1])
		}
	}
}

func (m *matching) addIfCurrent(e edge) {
	m.adding.Lock()
	defer m.adding.Unlock()
	if m.isCurrent(e) {
		m.add(e)
	}
}
