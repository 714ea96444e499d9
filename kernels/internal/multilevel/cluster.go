package multilevel

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// clustering groups the vertices of a level by matching or by size-constrained
// label propagation.
//
// A large graph is taken in batches. All vertices of a batch choose at once,
// from the clusters as they were, and then join one after another if there is
// still room. So the result does not depend on the threads.
type clustering struct {
	*coarsener
	g *graph
	// A cluster is named after a vertex that has been in it.
	label    []int32
	clusters []cluster
	count    int
	// Vertices of different regions are kept apart; nil is one region.
	region    []int32
	maxWeight int64
	maxSize   int32
	salt      uint32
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
	none = -1
	// Consecutive vertices go to different batches, since they are often neighbours.
	batchStride = 8
	// A window of vertices, with their edges, stays in cache for its batches.
	windowEdges = 1 << 20
	// leastForBatches is the number of edge ends that pays for the threads.
	leastForBatches = 1 << 18
)

// tally adds up costs by key.
type tally struct {
	sums, keys []int32
	_          [64]byte // keeps workers off each other's cache lines
}

// add adds the costs of some edges under the labels of their ends, given the
// number of keys so far, and returns the new number.
//
//go:noinline
func (t *tally) add(count int, ends, costs, label []int32) int {
	sums, keys := t.sums, t.keys
	costs = costs[:len(ends)]
	for k, u := range ends {
		key := label[u]
		sum := sums[key]
		keys[count] = key
		count += bit(sum == 0)
		sums[key] = sum + costs[k]
	}
	return count
}

// visitOrder lists the vertices from low degree to high, so that hubs do not
// swallow all at once, and within that batch after batch.
func (c *clustering) visitOrder(byDegree bool) (order []int32, window int) {
	n := c.g.size()
	window = min(max(verticesFor(n, len(c.g.ends), windowEdges), 64), n+batchStride) / batchStride * batchStride
	order = c.order[:0]
	for first := 0; first < n; first += window {
		for batch := range batchStride {
			for group := first; group < min(first+window, n); group += batchStride {
				if v := group + (batch+int((uint32(group)^c.salt)*0x9e3779b1>>29))%batchStride; v < n {
					order = append(order, int32(v))
				}
			}
		}
	}
	if byDegree {
		classes := c.choices[:n]
		for i, v := range order {
			classes[i] = int32(bits.Len(uint(c.g.degree(v))))
		}
		sorted := NewBuckets(c.team, classes, 32).members
		for i, at := range sorted {
			sorted[i] = order[at]
		}
		order = sorted
	}
	return order, window
}

// verticesFor returns how many of some rows hold about wanted entries.
func verticesFor(rows, entries, wanted int) int {
	return int(float64(wanted) * float64(rows) / float64(entries+rows))
}

// propagate lets each vertex join its best neighbour. Unless all may move, one
// that has company stays.
func (c *clustering) propagate(order []int32, batch int, allMove bool, least int) {
	if len(c.g.ends) < leastForBatches {
		t := c.tally(0)
		for _, v := range order {
			if c.count <= least {
				return
			}
			if allMove || c.clusters[c.label[v]].size == 1 {
				c.join(v, c.choose(t, v), allMove)
			}
		}
		return
	}
	grain := max(1, verticesFor(c.g.size(), len(c.g.ends), 1<<13))
	for len(order) > 0 && c.count > least {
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
			if c.choices[i] != none && c.count > least {
				c.join(v, c.choices[i], allMove)
			}
		}
	}
}

// choose returns the cluster that v should join or, as ^cluster - 1, the one
// that it would join if there were room.
func (c *clustering) choose(t *tally, v int32) int32 {
	ends, costs := c.g.edges(v)
	own, room := c.label[v], c.maxWeight-c.g.weights[v]
	best, bestScore, favourite, favouriteSum := int32(none), float32(0), int32(none), int32(0)
	noise := (uint32(v) ^ c.salt) | 1
	for _, key := range t.keys[:t.add(0, ends, costs, c.label)] {
		sum, other := t.sums[key], &c.clusters[key]
		t.sums[key] = 0
		if c.region != nil && c.region[key] != c.region[v] {
			continue
		}
		weight := other.weight
		if key == own {
			weight -= c.g.weights[v]
		} else if weight > room || other.size >= c.maxSize {
			if sum > favouriteSum {
				favourite, favouriteSum = key, sum
			}
			continue
		}
		// Dividing by the weight keeps the clusters even; the noise breaks ties.
		score := float32(sum) * float32(sum) * float32(1<<14+uint32(key)*noise*0x9e3779b1>>24) / (float32(weight) + c.leastWeight)
		if score > bestScore {
			best, bestScore = key, score
		}
	}
	if best == none {
		return ^favourite - 1
	}
	return best
}

func (c *clustering) join(v, choice int32, allMove bool) {
	from, weight := &c.clusters[c.label[v]], c.g.weights[v]
	if choice < 0 {
		from.favourite = ^(choice + 1)
		return
	}
	if c.clusters[choice].size == 0 {
		choice = c.label[choice] // it has joined another since
	}
	to := &c.clusters[choice]
	if to == from || to.weight+weight > c.maxWeight || to.size >= c.maxSize || from.size > 1 && !allMove {
		return
	}
	from.weight, from.size, to.weight, to.size = from.weight-weight, from.size-1, to.weight+weight, to.size+1
	c.label[v] = choice
	c.count -= bit(from.size == 0)
}

// joinStragglers groups the lone vertices that have one favourite, as the
// leaves of a star do, and those that have none.
func (c *clustering) joinStragglers(least int) {
	waiting := c.choices[:c.g.size()]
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
		} else if region := regionOf(c.region, v); lonely[region] != nil {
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

func regionOf(region []int32, v int) int32 {
	if region == nil {
		return 0
	}
	return region[v]
}

// renumber returns the number of each vertex's cluster, in order of first appearance.
func (c *clustering) renumber(team *parallel.Team) []int32 {
	numbers, coarseOf, count := c.choices[:c.g.size()], ints(team, c.g.size()), int32(0)
	clear(numbers)
	for v, label := range c.label {
		number := numbers[label]
		fresh := int32(bit(number == 0))
		count += fresh
		number += count & -fresh
		numbers[label], coarseOf[v] = number, number-1
	}
	return coarseOf
}
