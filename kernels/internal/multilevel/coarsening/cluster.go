package coarsening

import (
	"math/bits"
	"sort"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// ties is all that clustering needs to know of the edges or the nets.
type ties struct {
	// add tallies how strongly v is tied to each label, and returns the number of labels.
	add func(t *level.Tally, v int32, label []int32) int
	// work is the cost of doing so for all vertices.
	work int
	// g is nil for a hypergraph.
	g        *level.Graph
	byDegree bool
}

// clustering groups the vertices of a level by matching or by size-constrained
// label propagation (Meyerhenke, Sanders and Schulz, SEA 2014).
//
// A large graph is taken in batches. All vertices of a batch choose at once,
// from the clusters as they were, and then join one after another if there is
// still room. So the result does not depend on the threads.
type clustering struct {
	*coarsener
	ties
	weights []int64
	// A cluster is named after a vertex that has been in it.
	label    []int32
	clusters []cluster
	count    int
	salt     uint32
	// leastWeight is added to that of every cluster, which may weigh nothing.
	leastWeight float32
}

type cluster struct {
	// weight need not be exact, since its limit is only a guide.
	weight float32
	size   int32
}

const (
	none = level.None
	// Consecutive vertices go to different batches, since they are often neighbours.
	batchStride = 8
	// A window of vertices, with their edges, stays in cache for its batches.
	windowEdges = 1 << 20
	// leastForBatches is the number of edge ends that pays for the threads.
	leastForBatches = 1 << 17
	// enoughLeft is the share of the vertices that a level may keep.
	enoughLeft = 0.6
)

func (c *coarsener) cluster(vertices *level.Vertices, ties ties) *clustering {
	n := vertices.Size()
	s := &clustering{
		coarsener: c, ties: ties, weights: vertices.Weights, label: c.labels[:n], clusters: c.space[:n], count: n,
		salt:        uint32(c.random.Next()),
		leastWeight: float32((0.01+c.Leeway)*float64(vertices.Total)/float64(n)) + 1e-3,
	}
	c.team.Each(n, 1<<15, func(_, begin, end int) {
		for v := begin; v < end; v++ {
			s.label[v], s.clusters[v], s.favourites[v] = int32(v), cluster{float32(s.weights[v]), 1}, none
		}
	})
	if length := s.stretchLength(); length > 0 {
		if s.clusterStretches(length); s.count <= int(enoughLeft*float64(n)) {
			return s
		}
	}
	order, window := s.visitOrder()
	for sweep := 0; sweep <= c.Sweeps; sweep++ {
		if sweep == 1 && ties.byDegree {
			// Hubs hold many of the edges, and by now their clusters have formed around them.
			hub := bits.Len(uint(8 * (ties.work/n + 1)))
			order = order[:sort.Search(n, func(i int) bool { return bits.Len(uint(ties.g.Degree(order[i]))) > hub })]
		}
		s.propagate(order, window/batchStride, sweep > 0)
	}
	if s.count > max(c.Least, int(enoughLeft*float64(n))) {
		s.joinStragglers(max(c.Least, n/2))
	}
	return s
}

// visitOrder lists the vertices batch after batch or, so that hubs do not swallow
// all at once, from low degree to high.
func (c *clustering) visitOrder() (order []int32, window int) {
	n := len(c.label)
	window = min(max(level.RowsFor(n, c.work, windowEdges), 64), n+batchStride) / batchStride * batchStride
	order = c.order[:n]
	if c.byDegree {
		classes := c.choices[:n]
		c.team.Each(n, 1<<15, func(_, begin, end int) {
			for v := begin; v < end; v++ {
				classes[v] = int32(bits.Len(uint(c.g.Degree(int32(v)))))
			}
		})
		parallel.Group(c.team, classes, 33, func(begin int, positions []int32) {
			for i, at := range positions {
				order[at] = int32(begin + i)
			}
		})
		return order, window
	}
	c.team.Each(n, window, func(_, first, end int) {
		own := order[first:first]
		for batch := range batchStride {
			for group := first; group < end; group += batchStride {
				if v := group + (batch+int((uint32(group)^c.salt)*0x9e3779b1>>29))%batchStride; v < n {
					own = append(own, int32(v))
				}
			}
		}
	})
	return order, window
}

// propagate lets each vertex join its best neighbour. Unless all may move, one
// that has company stays.
func (c *clustering) propagate(order []int32, batch int, allMove bool) {
	if c.work < leastForBatches {
		t := c.tally(0)
		for _, v := range order {
			if c.count <= c.Least {
				return
			}
			if allMove || c.clusters[c.label[v]].size == 1 {
				if choice := c.choose(t, v, c.add(t, v, c.label)); choice != none {
					c.join(v, choice, allMove)
				}
			}
		}
		return
	}
	grain := level.RowsFor(len(c.label), c.work, 1<<12)
	movers, counts := level.Make[int32](c.team, batch), make([]int, batch/grain+1)
	for len(order) > 0 && c.count > c.Least {
		vertices := order[:min(batch, len(order))]
		order = order[len(vertices):]
		c.team.Each(len(vertices), grain, func(worker, begin, end int) {
			t := c.tally(worker)
			counts[begin/grain] = c.chooseAll(t, vertices[begin:end], movers[begin:end], c.choices[begin:end], allMove)
		})
		for begin := 0; begin < len(vertices); begin += grain {
			for i := begin; i < begin+counts[begin/grain] && c.count > c.Least; i++ {
				c.join(movers[i], c.choices[i], allMove)
			}
		}
	}
}

// chooseAll lists those of some vertices that would join a cluster, with their choices, and returns their number.
func (c *clustering) chooseAll(t *level.Tally, vertices, movers, choices []int32, allMove bool) (count int) {
	for _, v := range vertices {
		movers[count] = v
		count += level.Bit(allMove) | level.Bit(c.clusters[c.label[v]].size == 1)
	}
	vertices, count = movers[:count], 0
	if c.g != nil {
		var sink int32
		for _, key := range c.g.Warm(&t.Warmer, vertices, c.label) {
			sink += t.Sums[key] + c.clusters[key].size
		}
		t.Sink = sink
	}
	for _, v := range vertices {
		if choice := c.choose(t, v, c.add(t, v, c.label)); choice >= 0 {
			movers[count], choices[count] = v, choice
			count++
		}
	}
	return count
}

// choose returns the cluster that v should join, of some in the tally, or none. If none has
// room, it notes the favourite of v: the one that it would join if there were.
func (c *clustering) choose(t *level.Tally, v int32, keys int) int32 {
	own, room := c.label[v], c.maxWeight-float32(c.weights[v])
	best, bestScore, favourite, favouriteSum := int32(none), float32(0), int32(none), int32(0)
	for _, key := range t.Keys[:keys] {
		sum, other := t.Sums[key], &c.clusters[key]
		t.Sums[key] = 0
		if c.Regions != nil && c.Regions[key] != c.Regions[v] {
			continue
		}
		weight := other.weight
		if key == own {
			weight = max(0, weight-float32(c.weights[v]))
		} else if weight > room || other.size >= c.Size {
			if sum > favouriteSum {
				favourite, favouriteSum = key, sum
			}
			continue
		}
		// Dividing by the weight keeps the clusters even; the noise breaks ties.
		score := float32(sum) * float32(sum) * float32(1<<14+level.Tiebreak(v, key, c.salt))
		if score /= weight + c.leastWeight; score > bestScore {
			best, bestScore = key, score
		}
	}
	switch best {
	case none:
		c.favourites[v] = favourite
	case own:
		return none
	}
	return best
}

func (c *clustering) join(v, choice int32, allMove bool) {
	from, weight := &c.clusters[c.label[v]], float32(c.weights[v])
	if c.clusters[choice].size == 0 {
		choice = c.label[choice] // it has joined another since
	}
	to := &c.clusters[choice]
	if to == from || to.weight+weight > c.maxWeight || to.size >= c.Size || from.size > 1 && !allMove {
		return
	}
	from.weight, from.size, to.weight, to.size = max(0, from.weight-weight), from.size-1, to.weight+weight, to.size+1
	c.label[v] = choice
	c.count -= level.Bit(from.size == 0)
}

// joinStragglers groups the lone vertices that have one favourite, as the
// leaves of a star do, and those that have none.
func (c *clustering) joinStragglers(least int) {
	waiting := c.choices[:len(c.label)]
	clear(waiting)
	lonely := map[int32]*int32{}
	for v, label := range c.label {
		own := &c.clusters[label]
		if own.size != 1 || c.count <= least {
			continue
		}
		var slot *int32
		if favourite := c.favourites[v]; favourite != none {
			slot = &waiting[favourite]
		} else if region := c.regionOf(v); lonely[region] != nil {
			slot = lonely[region]
		} else {
			slot = new(int32)
			lonely[region] = slot
		}
		if *slot != 0 {
			c.join(int32(v), *slot-1, false)
		}
		*slot = c.label[v] + 1
	}
}

func (c *clustering) regionOf(v int) int32 {
	if c.Regions == nil {
		return 0
	}
	return c.Regions[v]
}

// renumber returns the number of each vertex's cluster, in the order of their names.
func (c *clustering) renumber(team *parallel.Team) []int32 {
	numbers, count := c.choices[:len(c.label)], int32(0)
	for name := range c.clusters {
		numbers[name] = count
		count += int32(level.Bit(c.clusters[name].size > 0))
	}
	return level.Gather(team, numbers, c.label)
}
