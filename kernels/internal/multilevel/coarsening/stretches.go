package coarsening

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// A stretch is a run of consecutive vertices. It has stretchEdges edge ends or, in a large graph, more.
const stretchEdges, mostStretches = 1 << 18, 64

// leastInside is the share of the edges that must stay within their stretches.
const leastInside = 0.6

// stretchLength returns the vertices of a stretch, or 0 if stretches do not suit the level.
func (c *clustering) stretchLength() int {
	// The last levels are clustered in a random order, so that the tries of a bisection differ.
	n := len(c.label)
	if c.g == nil || c.byDegree || n <= max(5*c.Least, 1000) {
		return 0
	}
	count := min(c.work/stretchEdges+1+level.Bit(c.work >= leastForBatches/2), mostStretches)
	count += count & 1 * level.Bit(count > 1) // an even number keeps two threads equally busy
	length, inside, all := (n+count-1)/count, 0, 0
	for v := 0; v < n; v += n/256 + 1 {
		for _, u := range c.g.Neighbours(int32(v)) {
			inside, all = inside+level.Bit(int(u)/length == v/length), all+1
		}
	}
	return length * level.Bit(float64(inside) >= leastInside*float64(all))
}

// clusterStretches clusters each stretch on its own, vertex after vertex, so that threads never meet.
// In that order, and with level.Tiebreak, a grid falls into boxes, and its flat cuts live on in the coarse levels.
func (c *clustering) clusterStretches(length int) {
	joined := make([]int, len(c.label)/length+1)
	c.team.Each(len(c.label), length, func(worker, begin, end int) {
		t, poll, count := c.tally(worker), c.team.Poller(worker), 0
		var inside level.Inside[int32]
		for v := int32(begin); v < int32(end); v++ {
			if v&4095 == 4095 {
				parallel.Must(poll())
			}
			if c.clusters[c.label[v]].size > 1 {
				continue
			}
			ends, costs := c.g.Edges(v)
			ends, costs = inside.Edges(c.team, ends, costs, int32(begin), int32(end))
			if to := c.choose(t, v, t.Add(0, ends, costs, c.label)); to != none {
				in := &c.clusters[to]
				in.weight, in.size = in.weight+c.clusters[v].weight, in.size+1
				c.label[v], c.clusters[v], count = to, cluster{}, count+1
			}
		}
		joined[begin/length] = count
	})
	for _, count := range joined {
		c.count -= count
	}
}
