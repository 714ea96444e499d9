package distributed

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

const none = level.None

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

// closed is the size of a cluster whose only vertex has applied to another. It keeps two from changing places.
const closed = 1 << 30

// application asks that a vertex join a cluster or, if the vertex is none, says that one has left it.
type application struct {
	cluster, vertex int32
	weight          float32
}

// membership is a cluster under its global name.
type membership struct {
	name int32
	cluster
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
	// A second sweep is for the vertices that were turned away.
	for sweep := range 2 {
		c.salt = uint32(p.random.Next())
		c.sweep(order, p.irregular && sweep > 0)
	}
	if c.remaining() > 0.6 {
		c.joinStragglers(true)
		if c.remaining() > 0.8 {
			c.joinStragglers(false)
		}
	}
	return c
}

func newClustering(team *parallel.Team, g *graph) *clustering {
	c := &clustering{
		graph: g, team: team, names: newNumbering(team, g.First, int(g.own), len(g.ghosts)),
		label: level.Identity(team, g.count), clusters: level.Make[cluster](team, g.count),
		favourite: level.Filled[int32](team, int(g.own), none), tally: newTally(team, g.count),
		applications: make([][]application, g.Group.Size()), mail: newMailbox[membership](team, g.halo),
	}
	for _, ghost := range g.ghosts {
		c.names.local(ghost)
	}
	for v, weight := range g.weights {
		c.clusters[v] = cluster{float32(weight), 1}
	}
	share(g.halo, c.clusters)
	return c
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
			switch to := c.choose(v); {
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
func (c *clustering) choose(v int32) int32 {
	t, own, weight := &c.tally, c.label[v], float32(c.weights[v])
	best, bestScore, favouriteSum := int32(none), float32(0), float32(0)
	noise := (uint32(v) ^ c.salt) | 1
	ends, costs := c.edges(v)
	for _, key := range t.keys[:t.add(0, ends, costs, c.label)] {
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
		score := sum / (other.weight + c.leeway) * sum * (1 + float32(uint32(key)*noise*0x9e3779b1>>24)/(1<<14))
		if score > bestScore {
			best, bestScore = key, score
		}
	}
	if best == own {
		return none
	}
	return best
}

func (c *clustering) noteChange(v int32) {
	if c.isWatched(v) {
		c.changed = level.Append(c.team, c.changed, v)
	}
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

func (c *clustering) apply(v, to int32) {
	weight := float32(c.weights[v])
	if c.isAlone(v) {
		c.clusters[c.label[v]].size += closed
	}
	c.clusters[to].weight += weight
	c.clusters[to].size++
	c.send(to, v, weight)
}

func (c *clustering) send(to, v int32, weight float32) {
	rank, name := c.locate(c.names.global(to))
	c.applications[rank] = level.Append(c.team, c.applications[rank], application{name, v, weight})
}

func (c *clustering) answerApplications() {
	messages := c.team.Phase()
	defer messages.Close()
	type answer struct {
		vertex   int32
		admitted bool
		membership
	}
	answers := make([][]answer, c.Group.Size())
	for rank, list := range group.Exchange(c.Group, messages, c.applications) {
		answers[rank] = level.Make[answer](messages, len(list))[:0]
		for _, a := range list {
			if a.vertex == none {
				c.resize(a.cluster, a.weight, -1)
				continue
			}
			admitted := c.clusters[a.cluster].size > 0 && c.hasRoom(c.clusters[a.cluster], a.weight)
			if admitted {
				c.resize(a.cluster, a.weight, 1)
			}
			answers[rank] = append(answers[rank], answer{a.vertex, admitted, c.membership(a.cluster)})
		}
	}
	for rank := range c.applications {
		c.applications[rank] = c.applications[rank][:0]
	}
	for _, list := range group.Exchange(c.Group, messages, answers) {
		for _, a := range list {
			if from := c.label[a.vertex]; from < c.own {
				c.clusters[from].size &^= closed
			}
			if to := c.hearOf(a.membership); a.admitted {
				c.join(a.vertex, to)
			}
		}
	}
}

func (c *clustering) membership(name int32) membership {
	m := membership{c.names.global(name), c.clusters[name]}
	m.size &^= closed
	return m
}

// hearOf returns the local name of a cluster, and notes what another rank says of it.
func (c *clustering) hearOf(m membership) int32 {
	name := c.names.local(m.name)
	if int(name) == len(c.clusters) {
		room := int(name) + int(name)/4 + 1
		parallel.Must(memory.Resize(c.team.Budget, &c.clusters, room, level.Purpose))
		parallel.Must(memory.Resize(c.team.Budget, &c.tally.sums, room, level.Purpose))
		parallel.Must(memory.Resize(c.team.Budget, &c.tally.keys, room+1, level.Purpose))
	}
	if name >= c.own {
		c.clusters[name] = m.cluster
	}
	return name
}

func (c *clustering) announce() {
	for _, v := range c.changed {
		c.mail.post(v, c.membership(c.label[v]))
	}
	c.changed = c.changed[:0]
	c.mail.deliver(func(ghost int32, m membership) { c.label[ghost] = c.hearOf(m) })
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
