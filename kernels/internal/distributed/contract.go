package distributed

import (
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
)

// guests is the vertices of other ranks that are in this one's clusters.
type guests struct {
	// The ends of their edges are coarse vertices, in global numbers.
	adjacency
	cluster []int32
	weights []int64
}

// contract returns the graph of the clusters, each on its owner, and the local number there of each own vertex.
func contract(team *parallel.Team, g *graph, c *clustering) (coarse *graph, coarseOf []int32) {
	work := team.Phase()
	defer work.Close()
	layout, image := numberClusters(team, work, c)
	count := int32(layout.RowStarts()[g.Group.Rank()+1] - layout.First)
	arrived := exchangeGuests(work, g, layout, image)

	// The new ghosts are the clusters that own vertices have gone to, and the neighbours of those that are here.
	numbers, coarseOf := newNumbering(work, layout, len(g.ghosts)/4), level.Make[int32](team, int(g.own))
	// A cluster's row is at first its members' rows, end to end. Filling them in the order of the vertices, and
	// merging them in that of the clusters, reads memory in order both times.
	next, weights := level.Make[int64](team, int(count)+2), level.Make[int64](team, int(count))
	for v := range g.own {
		if coarseOf[v] = numbers.local(image[v]); coarseOf[v] < count {
			next[coarseOf[v]+2] += int64(g.degree(v))
			weights[coarseOf[v]] += g.weights[v]
		}
	}
	for i, cluster := range arrived.cluster {
		next[cluster+2] += int64(arrived.degree(int32(i)))
		weights[cluster] += arrived.weights[i]
	}
	for cluster := range count {
		next[cluster+2] += next[cluster+1]
	}
	ends, costs := level.Make[int32](work, int(next[count+1])), level.Make[float32](work, int(next[count+1]))
	for v, cluster := range coarseOf {
		if level.Poll(team, v); cluster >= count {
			continue
		}
		fineEnds, fineCosts := g.edges(int32(v))
		at := next[cluster+1]
		for k, u := range fineEnds {
			ends[at], costs[at] = image[u], fineCosts[k]
			at++
		}
		next[cluster+1] = at
	}
	for i, cluster := range arrived.cluster {
		fineEnds, fineCosts := arrived.edges(int32(i))
		copy(costs[next[cluster+1]:], fineCosts)
		next[cluster+1] += int64(copy(ends[next[cluster+1]:], fineEnds))
	}
	numbers.localise(ends)
	edges := adjacency{next[:count+1], ends, costs, -1}
	used := edges.mergeParallel(work, numbers.count())
	edges.ends, edges.costs = level.Clone(team, ends[:used]), level.Clone(team, costs[:used])
	return newGraph(newHalo(layout, numbers), edges, weights), coarseOf
}

// mergeParallel adds up the edges of a row that have one end, and drops self-loops.
// It works in place, and returns the number of edges that are left.
func (a *adjacency) mergeParallel(team *parallel.Team, vertices int) (used int64) {
	t, begin := newTally(team, vertices), int64(0)
	for row, end := range a.offsets[1:] {
		level.Poll(team, row)
		t.sums[row] = 1 // so that it is never listed
		for _, key := range t.keys[:t.addUnderEnds(a.ends[begin:end], a.costs[begin:end])] {
			a.ends[used], a.costs[used], t.sums[key] = key, t.sums[key], 0
			used++
		}
		t.sums[row], a.offsets[row+1], begin = 0, used, end
	}
	return used
}

// numberClusters returns who owns the coarse vertices, and the global one of each vertex and ghost.
func numberClusters(team, work *parallel.Team, c *clustering) (layout *rows.Layout, image []int32) {
	c.answerApplications() // some vertices have yet to say that they have left
	layout = rows.NewLayout(team, c.Group, c.ownClusters())
	numbers, next := level.Make[int32](work, int(c.own)), int32(layout.First)
	for name := range c.own {
		numbers[name] = next
		next += int32(level.Bit(c.clusters[name].size > 0))
	}
	type question struct{ vertex, cluster int32 }
	out := make([][]question, c.Group.Size())
	image = level.Make[int32](work, c.count)
	for v, name := range c.label[:c.own] {
		if name < c.own {
			image[v] = numbers[name]
		} else {
			rank, theirs := c.locate(c.names.global(name))
			out[rank] = level.Append(work, out[rank], question{int32(v), theirs})
		}
	}
	in := group.Exchange(c.Group, work, out)
	for _, questions := range in {
		for i, q := range questions {
			questions[i].cluster = numbers[q.cluster]
		}
	}
	for _, answers := range group.Exchange(c.Group, work, in) {
		for _, a := range answers {
			image[a.vertex] = a.cluster
		}
	}
	share(c.halo, image)
	return layout, image
}

// exchangeGuests sends the row of each vertex whose cluster is on another rank there.
func exchangeGuests(team *parallel.Team, g *graph, coarse *rows.Layout, image []int32) guests {
	messages := team.Phase()
	defer messages.Close()
	type head struct {
		cluster, degree int32
		weight          int64
	}
	type link struct {
		end  int32
		cost float32
	}
	heads, links := make([][]head, g.Group.Size()), make([][]link, g.Group.Size())
	starts, here := coarse.RowStarts(), g.Group.Rank()
	for v := range g.own {
		cluster := int(image[v])
		if starts[here] <= cluster && cluster < starts[here+1] {
			continue
		}
		rank := group.Owner(starts, cluster)
		ends, costs := g.edges(v)
		parallel.Grow(messages, &links[rank], len(ends), level.Purpose)
		for k, u := range ends {
			links[rank] = append(links[rank], link{image[u], costs[k]})
		}
		group.Post(messages, &heads[rank], head{int32(cluster - starts[rank]), int32(len(ends)), g.weights[v]})
	}
	heads, links = group.Exchange(g.Group, messages, heads), group.Exchange(g.Group, messages, links)

	count, entries := 0, 0
	for rank := range heads {
		count, entries = count+len(heads[rank]), entries+len(links[rank])
	}
	in := guests{cluster: level.Make[int32](team, count)[:0], weights: level.Make[int64](team, count)[:0]}
	in.offsets, in.costMask = level.Make[int64](team, count+1)[:1], -1
	in.ends, in.costs = level.Make[int32](team, entries)[:0], level.Make[float32](team, entries)[:0]
	for rank := range heads {
		for _, h := range heads[rank] {
			in.offsets = append(in.offsets, in.offsets[len(in.cluster)]+int64(h.degree))
			in.cluster, in.weights = append(in.cluster, h.cluster), append(in.weights, h.weight)
		}
		for _, l := range links[rank] {
			in.ends, in.costs = append(in.ends, l.end), append(in.costs, l.cost)
		}
	}
	return in
}
