package distributed

import (
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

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

// meetGhosts learns the clusters of the ghosts.
func (c *clustering) meetGhosts() {
	c.names = newNumbering(c.team, c.Layout, len(c.ghosts))
	for _, ghost := range c.ghosts {
		c.names.local(ghost)
	}
	share(c.halo, c.clusters)
	for v := range c.own {
		if c.label[v] != v {
			c.noteChange(v)
		}
	}
	c.announce()
}

func (c *clustering) noteChange(v int32) {
	if c.isWatched(v) {
		c.changed = level.Append(c.team, c.changed, v)
	}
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
