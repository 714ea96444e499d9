package bmatch

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// climbInRounds is Local Lazy Greedy. An edge that beats all that it touches keeps doing so, and
// Greedy would add it before any of them, so such edges may be added in any order.
//
// In a round, many climbers each go from a vertex along ever better edges until they find one, on all
// threads, while nothing changes. Then those edges are added in the climbers' order, unless an end has
// just taken another. So no result depends on the threads. A climber keeps its path for the next round,
// and a vertex is looked at only when its best edge is needed, so the neighbours of a hub cost
// nothing while it fills. When climbers get in each other's way, fewer take part in the next round.
func (m *matching) climbInRounds(epsilon float64) (rounds int) {
	m.markChosen()
	var climbers []climber
	// Neighbours are often numbered together and would get in each other's way, so starts are taken from lanes in turn.
	laneLength := (m.Rows + mostClimbers - 1) / mostClimbers
	next, last, width := 0, laneLength*mostClimbers, 1
	for ; ; rounds++ {
		for ; len(climbers) < width && next < last; next++ {
			if start := next%mostClimbers*laneLength + next/mostClimbers; start < m.Rows && m.room[start] > 0 {
				climbers = recruit(climbers, int32(start))
			}
		}
		if len(climbers) == 0 {
			return rounds
		}
		m.team.SetStage("matching", float64(next-len(climbers))/float64(last))
		// The oldest climbers wait at the front while the rounds are narrow.
		active := climbers[max(len(climbers)-width, 0):]
		m.team.Each(len(active), climbersInTask, func(_, begin, end int) {
			for k := begin; k < end; k++ {
				m.climb(&active[k], epsilon)
			}
		})
		left, thwarted := m.addFound(active)
		climbers = climbers[:len(climbers)-len(active)+left]
		if thwarted*8 <= len(active) {
			width = min(2*width, mostClimbers)
		} else {
			width = max(width*3/4, 1)
		}
	}
}

const (
	// With more climbers, their paths would leave the cache between rounds.
	mostClimbers   = 256
	climbersInTask = 16
	// A longer climb goes on in the next round, so that many climbers never go far up one slope.
	mostSteps = 64
)

type climber struct {
	start int32
	// path has edges that are each the best at their from, and beat the one before.
	path  []edge
	state climbState
	// mirror is the other entry of the edge that was found.
	mirror int64
}

type climbState uint8

const (
	climbing climbState = iota
	found               // the last edge of the path can be added
	finished            // no edge can be added at the start
)

// recruit adds a climber, which takes over the room for a path from one that has finished.
func recruit(climbers []climber, start int32) []climber {
	if len(climbers) == cap(climbers) {
		return append(climbers, climber{start: start})
	}
	climbers = climbers[:len(climbers)+1]
	c := &climbers[len(climbers)-1]
	c.start, c.path = start, c.path[:0]
	return climbers
}

func (m *matching) climb(c *climber, epsilon float64) {
	for len(c.path) > 0 && !m.isCurrent(&c.path[len(c.path)-1]) {
		c.path = c.path[:len(c.path)-1]
	}
	for range mostSteps {
		v, rival := c.start, noEdge
		if len(c.path) > 0 {
			last := &c.path[len(c.path)-1]
			v, rival = last.to, edge{to: last.from, at: last.at, gain: last.gain / epsilon}
		}
		switch better, isBetter := m.best(v, rival); {
		case isBetter:
			parallel.Grow(m.team, &c.path, 1, purpose)
			c.path = append(c.path, better)
		case len(c.path) == 0:
			c.state = finished
			return
		default:
			c.state, c.mirror = found, m.entry(v, rival.to)
			return
		}
	}
	c.state = climbing
}

// addFound ends a round. It moves the climbers that are left to the front, and counts those that achieved nothing.
func (m *matching) addFound(climbers []climber) (left, thwarted int) {
	for k := range climbers {
		c := &climbers[k]
		switch {
		case c.state == finished:
			continue
		case c.state == found && m.isCurrent(&c.path[len(c.path)-1]):
			m.add(&c.path[len(c.path)-1], c.mirror)
		default:
			thwarted++
		}
		if m.room[c.start] > 0 {
			climbers[left], *c = *c, climbers[left]
			left++
		}
	}
	return left, thwarted
}
