package blossom

import (
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// isScattered reports whether, in a sample of the edges of a large graph, many have ends that are far apart in number.
func isScattered(g *sparse.Graph) bool {
	const samples, small = 512, 1 << 12
	n, far, edges := g.Vertices(), 0, 0
	for k := 0; k < samples && n >= small; k++ {
		v := k * n / samples
		neighbours := g.Neighbours(v)
		for _, w := range neighbours[:min(len(neighbours), 8)] {
			if edges++; max(int(w)-v, v-int(w)) > n/16 {
				far++
			}
		}
	}
	return 8*far > edges
}

// breadthFirst renumbers a graph, so that neighbours are near in memory, and a
// greedy matching grows as one front and leaves few holes. places is the inverse of order.
func breadthFirst(team *parallel.Team, g *sparse.Graph) (near *sparse.Graph, order, places []int32) {
	const batch = 64
	n := g.Vertices()
	near = &sparse.Graph{
		Offsets: parallel.Make[int64](team, n+1, purpose),
		Indices: parallel.Make[int32](team, len(g.Indices), purpose),
	}
	order, places = parallel.Make[int32](team, n+1, purpose), parallel.Make[int32](team, n, purpose)
	var spans [batch][2]int64
	// Until the end, places counts from 1. Each step runs over a batch, so that its cache misses overlap.
	for done, found, seed, rounds := 0, int32(0), 0, 0; done < n; rounds++ {
		if done == int(found) {
			for places[seed] != 0 {
				seed++
			}
			order[found], places[seed], found = int32(seed), found+1, found+1
		}
		some := order[done:min(done+batch, int(found))]
		for k, v := range some {
			spans[k] = [2]int64{g.Offsets[v], g.Offsets[v+1]}
		}
		for _, span := range spans[:len(some)] {
			if span[1] > span[0] {
				atomic.LoadInt32(&g.Indices[span[0]])
			}
		}
		begin := near.Offsets[done]
		at := begin
		for _, span := range spans[:len(some)] {
			for _, w := range g.Indices[span[0]:span[1]] {
				near.Indices[at] = w
				at++
			}
			done++
			near.Offsets[done] = at
		}
		list := near.Indices[begin:at]
		for _, w := range list {
			atomic.LoadInt32(&places[w])
		}
		for k, w := range list {
			place := places[w]
			isNew := int32(uint32(place-1) >> 31)
			order[found] = w
			found += isNew
			place += isNew * found
			places[w], list[k] = place, place-1
		}
		if rounds%(1<<12) == 0 {
			parallel.Must(team.Poll())
		}
	}
	for v := range places {
		places[v]--
	}
	return near, order[:n], places
}

// renumber copies mates: to[v] comes from from[source[v]], under its number in numbers.
func renumber(team *parallel.Team, to, from, source, numbers []int32) {
	team.Each(len(to), 1<<14, func(_, begin, end int) {
		for v := begin; v < end; v++ {
			to[v] = from[source[v]]
		}
		for v := begin; v < end; v++ {
			if to[v] >= 0 {
				to[v] = numbers[to[v]]
			}
		}
	})
}
