package coarsening

import (
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// waveEdges is the number of fine edge ends that each thread contracts between two copies to the coarse graph.
const waveEdges = 1 << 18

// contract returns the graph of the clusters. Their edges, whose number is not known
// beforehand, are gathered a wave of pieces at a time, so that the workspace stays in cache.
func (c *coarsener) contract(team *parallel.Team, g *level.Graph, coarseOf []int32, count int) *level.Graph {
	work := c.team.Phase()
	defer work.Close()
	var members level.Buckets
	var vertices level.Vertices
	work.Each(2, 1+level.Bit(g.Size() < 1<<15), func(_, begin, end int) {
		if begin == 0 {
			members = level.NewBuckets(work, coarseOf, count)
		}
		if end == 2 {
			vertices = g.Merged(team, coarseOf, count)
		}
	})
	const piecesInWave = 16
	grain := level.RowsFor(count, len(g.Ends), waveEdges/piecesInWave)
	wave, offsets := grain*piecesInWave*team.Threads(), level.Make[int64](team, count+1)
	var ends, costs []int32
	for first := 0; first < count; first += wave {
		size := min(wave, count-first)
		for len(c.pieces)*grain < size {
			c.pieces = append(c.pieces, nil)
		}
		work.Each(size, grain, func(worker, begin, end int) {
			piece := &c.pieces[begin/grain]
			*piece = c.gather(worker, g, coarseOf, members, first+begin, offsets[first+begin+1:first+end+1], (*piece)[:0])
		})
		for v := first; v < first+size; v++ {
			offsets[v+1] += offsets[v]
		}
		if need := int(offsets[first+size]); need > len(ends) {
			// The rest will have about as many edges for each fine vertex.
			guess := float64(need) * float64(g.Size()) / float64(members.Starts[first+size])
			room := need + min(int(1.1*(guess-float64(need))), len(g.Ends)-need)
			parallel.Must(memory.Resize(team.Budget, &ends, room, level.Purpose))
			parallel.Must(memory.Resize(team.Budget, &costs, room, level.Purpose))
		}
		work.Each(size, grain, func(_, begin, _ int) {
			ends, costs := ends[offsets[first+begin]:], costs[offsets[first+begin]:]
			for k, edge := range c.pieces[begin/grain] {
				ends[k], costs[k] = edge[0], edge[1]
			}
		})
	}
	return level.NewGraph(team, vertices, offsets, ends[:offsets[count]], costs[:offsets[count]])
}

// gather appends the far ends and costs of the edges of some clusters, from a first one, and sets their degrees.
func (c *coarsener) gather(
	worker int, g *level.Graph, coarseOf []int32, members level.Buckets, first int, degrees []int64, edges [][2]int32,
) [][2]int32 {
	t, most := c.tally(worker), 0
	fine := members.Members[members.Starts[first]:members.Starts[first+len(degrees)]]
	for _, v := range fine {
		most += g.Degree(v)
	}
	var sink int32
	for _, key := range g.Warm(&t.Warmer, fine, coarseOf) {
		sink += t.Sums[key]
	}
	t.Sink = sink
	parallel.Grow(c.team, &edges, min(most, len(degrees)*len(members.Starts)), level.Purpose)
	for i := range degrees {
		keys := 0
		t.Sums[first+i] = 1 // so that it is never listed; twice all costs is under 2³²
		for _, v := range members.Of(first + i) {
			ends, costs := g.Edges(v)
			keys = t.Add(keys, ends, costs, coarseOf)
		}
		for _, key := range t.Keys[:keys] {
			edges, t.Sums[key] = append(edges, [2]int32{key, t.Sums[key]}), 0
		}
		t.Sums[first+i], degrees[i] = 0, int64(keys)
	}
	return edges
}
