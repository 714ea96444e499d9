package coarsening

import (
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// slabs is a worker's space for coarse edges, whose number is not known beforehand.
type slabs struct {
	all  [][]int32
	used int
	free []int32
	_    [64]byte
}

func (s *slabs) room(team *parallel.Team, need, usual int) []int32 {
	for len(s.free) < need {
		if s.used == len(s.all) {
			s.all = append(s.all, level.Make[int32](team, max(need, usual)))
		}
		s.free, s.used = s.all[s.used], s.used+1
	}
	return s.free
}

// contract returns the graph of the clusters.
func (c *coarsener) contract(team *parallel.Team, g *level.Graph, coarseOf []int32, count int) *level.Graph {
	work := c.team.Phase()
	defer work.Close()
	members, offsets := level.NewBuckets(work, coarseOf, count), level.Make[int64](team, count+1)
	grain := csr.Grain(count, len(g.Ends))
	pieces := make([][]int32, (count+grain-1)/grain)
	for i := range c.slabs {
		c.slabs[i].used, c.slabs[i].free = 0, nil
	}
	work.Each(count, grain, func(worker, begin, end int) {
		most := 0
		for _, v := range members.Members[members.Starts[begin]:members.Starts[end]] {
			most += g.Degree(v)
		}
		t, space := c.tally(worker), &c.slabs[worker]
		out, used := space.room(c.team, 2*min(most, (end-begin)*count)+2, min(len(g.Ends), 1<<20)), 0
		for coarse := begin; coarse < end; coarse++ {
			keys, first := 0, used
			t.Sums[coarse] = 1 // so that it is never listed; twice all costs is under 2³²
			for _, v := range members.Of(coarse) {
				ends, costs := g.Edges(v)
				keys = t.Add(keys, ends, costs, coarseOf)
			}
			for _, key := range t.Keys[:keys] {
				out[used], out[used+1], t.Sums[key] = key, t.Sums[key], 0
				used += 2
			}
			t.Sums[coarse], offsets[coarse+1] = 0, int64(used-first)/2
		}
		pieces[begin/grain], space.free = out[:used], out[used:]
	})
	for v := range count {
		offsets[v+1] += offsets[v]
	}
	ends, costs := level.Make[int32](team, int(offsets[count])), level.Make[int32](team, int(offsets[count]))
	work.Each(count, grain, func(_, begin, end int) {
		piece, ends, costs := pieces[begin/grain], ends[offsets[begin]:offsets[end]], costs[offsets[begin]:]
		for k := range ends {
			ends[k], costs[k] = piece[2*k], piece[2*k+1]
		}
	})
	return level.NewGraph(team, g.Merged(team, coarseOf, count), offsets, ends, costs)
}
