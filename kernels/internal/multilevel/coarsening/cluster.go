package coarsening

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// ties is all that clustering needs to know of the edges or the nets.
type ties struct {
	// add tallies how strongly v is tied to each label, and returns the number of labels.
	add func(t *level.Tally, v int32, label []int32) int
	// work is the cost of doing so for all vertices.
	work int
	// offsets, if not nil, gives degrees by which to order the vertices.
	offsets []int64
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
	weight int64
	size   int32
	// favourite is the best neighbour that was full, for a vertex left alone.
	favourite int32
}

const (
	none = level.None
	// Consecutive vertices go to different batches, since they are often neighbours.
	batchStride = 8
	// A window of vertices, with their edges, stays in cache for its batches.
	windowEdges = 1 << 20
	// leastForBatches is the number of edge ends that pays for the threads.
	leastForBatches = 1 << 18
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
			s.label[v], s.clusters[v] = int32(v), cluster{s.weights[v], 1, none}
		}
	})
	work := c.team.Phase()
	defer work.Close()
	order, window := s.visitOrder(work)
	for sweep := 0; sweep <= c.Sweeps; sweep++ {
		s.propagate(order, window/batchStride, sweep > 0)
	}
	if s.count > max(c.Least, int(0.6*float64(n))) {
		s.joinStragglers(max(c.Least, n/2))
	}
	return s
}

// visitOrder lists the vertices from low degree to high, so that hubs do not
// swallow all at once, and within that batch after batch.
func (c *clustering) visitOrder(team *parallel.Team) (order []int32, window int) {
	n := len(c.label)
	window = min(max(level.RowsFor(n, c.work, windowEdges), 64), n+batchStride) / batchStride * batchStride
	order = level.Make[int32](team, n)
	team.Each(n, window, func(_, first, end int) {
		own := order[first:first]
		for batch := range batchStride {
			for group := first; group < end; group += batchStride {
				if v := group + (batch+int((uint32(group)^c.salt)*0x9e3779b1>>29))%batchStride; v < n {
					own = append(own, int32(v))
				}
			}
		}
	})
	if c.offsets == nil {
		return order, window
	}
	classes, sorted := c.choices[:n], level.Make[int32](team, n)
	team.Each(n, 1<<15, func(_, begin, end int) {
		for i, v := range order[begin:end] {
			classes[begin+i] = int32(bits.Len64(uint64(c.offsets[v+1] - c.offsets[v])))
		}
	})
	parallel.Group(team, classes, 33, func(begin int, positions []int32) {
		for i, at := range positions {
			sorted[at] = order[begin+i]
		}
	})
	return sorted, window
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
				c.join(v, c.choose(t, v), allMove)
			}
		}
		return
	}
	grain := level.RowsFor(len(c.label), c.work, 1<<13)
	for len(order) > 0 && c.count > c.Least {
		vertices := order[:min(batch, len(order))]
		order = order[len(vertices):]
		c.team.Each(len(vertices), grain, func(worker, begin, end int) {
			t := c.tally(worker)
			for i := begin; i < end; i++ {
				if c.choices[i] = none; allMove || c.clusters[c.label[vertices[i]]].size == 1 {
					c.choices[i] = c.choose(t, vertices[i])
				}
			}
		})
		for i, v := range vertices {
			if c.choices[i] != none && c.count > c.Least {
				c.join(v, c.choices[i], allMove)
			}
		}
	}
}

// choose returns the cluster that v should join, or none to stay, or, as
// ^cluster - 1, the one that it would join if there were room.
func (c *clustering) choose(t *level.Tally, v int32) int32 {
	own, room := c.label[v], c.maxWeight-c.weights[v]
	best, bestScore, favourite, favouriteSum := int32(none), float32(0), int32(none), int32(0)
	noise := (uint32(v) ^ c.salt) | 1
	for _, key := range t.Keys[:c.add(t, v, c.label)] {
		sum, other := t.Sums[key], &c.clusters[key]
		t.Sums[key] = 0
		if c.Regions != nil && c.Regions[key] != c.Regions[v] {
			continue
		}
		weight := other.weight
		if key == own {
			weight -= c.weights[v]
		} else if weight > room || other.size >= c.Size {
			if sum > favouriteSum {
				favourite, favouriteSum = key, sum
			}
			continue
		}
		// Dividing by the weight keeps the clusters even; the noise breaks ties.
		score := float32(sum) * float32(sum) * float32(1<<14+uint32(key)*noise*0x9e3779b1>>24)
		if score /= float32(weight) + c.leastWeight; score > bestScore {
			best, bestScore = key, score
		}
	}
	switch best {
	case none:
		return ^favourite - 1
	case own:
		return none
	}
	return best
}

func (c *clustering) join(v, choice int32, allMove bool) {
	from, weight := &c.clusters[c.label[v]], c.weights[v]
	if choice < 0 {
		from.favourite = ^(choice + 1)
		return
	}
	if c.clusters[choice].size == 0 {
		choice = c.label[choice] // it has joined another since
	}
	to := &c.clusters[choice]
	if to == from || to.weight+weight > c.maxWeight || to.size >= c.Size || from.size > 1 && !allMove {
		return
	}
	from.weight, from.size, to.weight, to.size = from.weight-weight, from.size-1, to.weight+weight, to.size+1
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
		if own.favourite != none {
			slot = &waiting[own.favourite]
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
