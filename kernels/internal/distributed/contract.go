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
	count := layout.RowStarts()[g.Group.Rank()+1] - layout.First
	arrived := exchangeGuests(work, g, layout, image)

	// The new ghosts are the clusters that own vertices have gone to, and the neighbours of those that are here.
	numbers := newNumbering(work, layout.First, count, len(g.ghosts)/4)
	local := level.Filled[int32](work, g.count, none)
	homes, most := level.Make[int32](work, int(g.own)+len(arrived.cluster)), len(arrived.ends)
	for v := range g.own {
		local[v] = numbers.local(image[v])
		if homes[v] = min(local[v], int32(count)); int(homes[v]) == count {
			continue
		}
		ends, _ := g.edges(v)
		for _, u := range ends {
			if u >= g.own && local[u] == none {
				local[u] = numbers.local(image[u])
			}
		}
		most += len(ends)
	}
	copy(homes[g.own:], arrived.cluster)
	for k, global := range arrived.ends {
		arrived.ends[k] = numbers.local(global)
	}

	members, itself := level.NewBuckets(work, homes, count+1), level.Identity(work, numbers.count())
	offsets, weights := level.Make[int64](team, count+1), level.Make[int64](team, count)
	ends, costs, t := level.Make[int32](work, most), level.Make[float32](work, most), newTally(work, numbers.count())
	used := 0
	for cluster := range count {
		level.Poll(team, cluster)
		keys := 0
		t.sums[cluster] = 1 // so that it is never listed
		for _, v := range members.Of(cluster) {
			if v < g.own {
				fineEnds, fineCosts := g.edges(v)
				keys = t.add(keys, fineEnds, fineCosts, local)
				weights[cluster] += g.weights[v]
			} else {
				fineEnds, fineCosts := arrived.edges(v - g.own)
				keys = t.add(keys, fineEnds, fineCosts, itself)
				weights[cluster] += arrived.weights[v-g.own]
			}
		}
		for _, key := range t.keys[:keys] {
			ends[used], costs[used], t.sums[key] = key, t.sums[key], 0
			used++
		}
		t.sums[cluster], offsets[cluster+1] = 0, int64(used)
	}
	edges := adjacency{offsets, level.Clone(team, ends[:used]), level.Clone(team, costs[:used]), -1}
	return newGraph(newHalo(layout, numbers), edges, weights), level.Clone(team, local[:g.own])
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
