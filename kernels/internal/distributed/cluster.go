package distributed

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

const none = level.None

// enoughLeft is the share of the vertices that a level may keep.
const enoughLeft = 0.6

// clustering is size-constrained label propagation, in which a cluster may span ranks.
//
// A cluster is named after a vertex that has been in it, and belongs to the owner of that vertex. A vertex joins
// a cluster of its own rank at once. To join another it applies, and the owner admits it if there is still room.
// Vertices are taken in batches, after each of which the ranks answer, and tell each other the new labels.
type clustering struct {
	*graph
	team *parallel.Team
	// names numbers the clusters: as the vertices and ghosts are, and then those that only a ghost's label names.
	names    *numbering
	label    []int32
	clusters []cluster
	// favourite is the best neighbouring cluster of an own vertex that found them all full.
	favourite []int32

	limit cluster
	// leeway is the weight up to which a cluster attracts about as a lone vertex does.
	leeway float32
	salt   uint32
	tally  tally

	applications [][]application
	// changed lists the watched vertices whose labels, or whose clusters, have changed in this batch.
	changed []int32
	mail    *mailbox[membership]
}

// cluster is exact on its owner, and elsewhere as it was last heard of.
type cluster struct {
	weight float32
	size   int32
}

// cluster groups the vertices of a mesh in fours at most, and those of an irregular graph in large clusters.
func (p *partitioner) cluster(team *parallel.Team, g *graph) *clustering {
	c := newClustering(team, g)
	mean := float32(g.totalWeight) / float32(g.allVertices)
	weightLimit := g.clusterLimit(max(verticesPerBlock*p.Bounds.Parts, g.allVertices/100))
	c.limit, c.leeway = cluster{float32(weightLimit), 4}, 0.01*mean+1e-3
	order := level.Identity(team, int(g.own))
	if p.irregular {
		c.limit.size, c.leeway, order = 64, 10*mean+1e-3, c.byDegree()
	}
	c.salt = uint32(level.Random(p.Seed).Fork(g.allVertices))
	// Where rows are scattered, keeping to a rank's own neighbours makes worse clusters. On the first level that
	// costs least and saves most.
	if !p.irregular && (!g.scattered || g == p.finest) {
		if c.sweepLocally(); c.remaining() <= enoughLeft {
			return c
		}
	}
	c.meetGhosts()
	// A second sweep is for the vertices that were turned away.
	for sweep := range 2 {
		c.sweep(order, p.irregular && sweep > 0)
	}
	if c.remaining() > enoughLeft {
		c.joinStragglers(true)
		if c.remaining() > 0.8 {
			c.joinStragglers(false)
		}
	}
	return c
}

func newClustering(team *parallel.Team, g *graph) *clustering {
	c := &clustering{
		graph: g, team: team,
		label: level.Identity(team, g.count), clusters: level.Make[cluster](team, g.count),
		favourite: level.Filled[int32](team, int(g.own), none), tally: newTally(team, g.count),
		applications: make([][]application, g.Group.Size()), mail: newMailbox[membership](team, g.halo),
	}
	for v, weight := range g.weights {
		c.clusters[v] = cluster{float32(weight), 1}
	}
	return c
}

// sweepLocally clusters without a word to other ranks. A vertex stays alone if a ghost suits it much better.
// In this order, and with level.Tiebreak, a grid falls into boxes, and its flat cuts live on in the coarse levels.
func (c *clustering) sweepLocally() {
	var inside level.Inside[float32]
	for v := range c.own {
		if level.Poll(c.team, int(v)); !c.isAlone(v) {
			continue
		}
		ends, costs := c.edges(v)
		ends, costs = inside.Edges(c.team, ends, costs, 0, c.own)
		if to := c.choose(v, ends, costs); to != none {
			weight := float32(c.weights[v])
			c.label[v], c.clusters[v] = to, cluster{}
			c.clusters[to] = cluster{c.clusters[to].weight + weight, c.clusters[to].size + 1}
		}
	}
}

// byDegree lists the vertices from low degree to high, so that hubs do not swallow all at once.
func (c *clustering) byDegree() []int32 {
	classes := level.Make[int32](c.team, int(c.own))
	for v := range c.own {
		classes[v] = int32(bits.Len(uint(c.degree(v))))
	}
	return level.NewBuckets(c.team, classes, 33).Members
}

// remaining returns the clusters of all ranks as a share of their vertices.
func (c *clustering) remaining() float64 {
	return float64(c.Group.Total(c.ownClusters())) / float64(c.allVertices)
}

func (c *clustering) ownClusters() (count int) {
	for _, own := range c.clusters[:c.own] {
		count += level.Bit(own.size > 0)
	}
	return count
}

func (c *clustering) isAlone(v int32) bool {
	return c.label[v] < c.own && c.clusters[c.label[v]].size == 1
}

// sweep lets each vertex join its best neighbour. Unless all may move, one that has company stays.
func (c *clustering) sweep(order []int32, allMove bool) {
	batches := 1
	if c.scattered {
		batches = 6
	}
	for batch := range batches {
		for i, v := range order[len(order)*batch/batches : len(order)*(batch+1)/batches] {
			if level.Poll(c.team, i); !allMove && !c.isAlone(v) {
				continue
			}
			ends, costs := c.edges(v)
			switch to := c.choose(v, ends, costs); {
			case to == none:
			case to < c.own:
				c.join(v, to)
			default:
				c.apply(v, to)
			}
		}
		c.answerApplications()
		c.announce()
	}
}

func (c *clustering) hasRoom(in cluster, weight float32) bool {
	return in.size < c.limit.size && in.weight+weight <= c.limit.weight
}

// choose returns the cluster that v should join, or none.
func (c *clustering) choose(v int32, ends []int32, costs []float32) int32 {
	t, own, weight := &c.tally, c.label[v], float32(c.weights[v])
	best, bestScore, favouriteSum := int32(none), float32(0), float32(0)
	for _, key := range t.keys[:t.add(ends, costs, c.label)] {
		sum, other := t.sums[key], c.clusters[key]
		t.sums[key] = 0
		if key == own {
			other.weight = max(other.weight-weight, 0)
		} else if !c.hasRoom(other, weight) {
			if sum > favouriteSum {
				c.favourite[v], favouriteSum = key, sum
			}
			continue
		}
		// Dividing by the weight keeps the clusters even; the noise breaks ties.
		score := sum / (other.weight + c.leeway) * sum * (1 + float32(level.Tiebreak(v, key, c.salt))/(1<<14))
		if score > bestScore {
			best, bestScore = key, score
		}
	}
	if best == own {
		return none
	}
	return best
}

// resize adds a vertex of some weight to an own cluster or, with a sign of −1, takes it out.
func (c *clustering) resize(name int32, weight float32, sign int32) {
	in := &c.clusters[name]
	in.weight, in.size = max(in.weight+float32(sign)*weight, 0), in.size+sign
	if sign > 0 {
		c.noteChange(name)
	}
}

// join moves v to a cluster of this rank, or to one that has admitted it.
func (c *clustering) join(v, to int32) {
	from, weight := c.label[v], float32(c.weights[v])
	if from < c.own {
		c.resize(from, weight, -1)
	} else {
		c.send(from, none, weight)
	}
	if to < c.own {
		c.resize(to, weight, 1)
	}
	c.label[v] = to
	c.noteChange(v)
}

// joinStragglers groups the lone vertices of this rank: those that have one favourite, as the leaves of a star do,
// or else any. The ghosts' labels are then out of date.
func (c *clustering) joinStragglers(byFavourite bool) {
	waiting := level.Filled[int32](c.team, len(c.clusters)+1, none)
	for v := range c.own {
		if !c.isAlone(v) {
			continue
		}
		slot := &waiting[(c.favourite[v]+1)*int32(level.Bit(byFavourite))]
		if *slot != none && c.hasRoom(c.clusters[*slot], float32(c.weights[v])) {
			c.join(v, *slot)
		}
		*slot = c.label[v]
	}
}
