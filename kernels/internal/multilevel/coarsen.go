package multilevel

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// level is a graph, and where its vertices are on the next coarser one.
type level struct {
	*graph
	coarseOf []int32
}

// scheme says how to coarsen.
type scheme struct {
	// size is the most vertices in a cluster; 2 is a matching.
	size int32
	// sweeps counts the rounds of label propagation after the first.
	sweeps int
	// leeway is the weight, in mean vertices, up to which a cluster attracts about as a lone vertex does.
	leeway float64
}

// coarsener holds the workspace that all levels share.
type coarsener struct {
	team                   *parallel.Team
	random                 *random
	order, choices, labels []int32
	space                  []cluster
	tallies                []tally
	slabs                  []slabs
}

// coarsen contracts g, level by level, to about least vertices. No cluster
// spans two regions. The levels run from fine to coarse.
func coarsen(team *parallel.Team, g *graph, least int, how scheme, region []int32, random *random) []level {
	if g.size() <= least {
		return []level{{graph: g}}
	}
	work, n := team.Phase(), g.size()
	defer work.Close()
	c := &coarsener{
		team: work, random: random, order: ints(work, n), choices: ints(work, n), labels: ints(work, n),
		space: parallel.Make[cluster](work, n, purpose), tallies: make([]tally, team.Threads()), slabs: make([]slabs, team.Threads()),
	}
	maxWeight := int64(1.5*float64(g.total)/float64(least)) + 1
	var levels []level
	for g.size() > least+least/8 {
		parallel.Must(team.Poll())
		clusters := c.cluster(g, how, region, maxWeight, least)
		if clusters.count > g.size()*19/20 {
			break
		}
		coarseOf := clusters.renumber(team)
		levels = append(levels, level{g, coarseOf})
		g, region = c.contract(team, g, coarseOf, clusters.count), restrict(team, region, coarseOf, clusters.count)
	}
	return append(levels, level{graph: g})
}

// restrict carries values that clusters agree on to the coarser level.
func restrict(team *parallel.Team, values, coarseOf []int32, count int) []int32 {
	if values == nil {
		return nil
	}
	coarse := ints(team, count)
	for v, c := range coarseOf {
		coarse[c] = values[v]
	}
	return coarse
}

// project carries values to the finer level.
func project[T any](team *parallel.Team, values []T, coarseOf []int32) []T {
	fine := parallel.Make[T](team, len(coarseOf), purpose)
	team.Each(len(fine), 1<<16, func(_, begin, end int) {
		for v := begin; v < end; v++ {
			fine[v] = values[coarseOf[v]]
		}
	})
	return fine
}

func (c *coarsener) tally(worker int) *tally {
	t := &c.tallies[worker]
	if t.sums == nil {
		t.sums, t.keys = ints(c.team, len(c.labels)), ints(c.team, len(c.labels)+1)
	}
	return t
}

func (c *coarsener) cluster(g *graph, how scheme, region []int32, maxWeight int64, least int) *clustering {
	n := g.size()
	s := &clustering{
		coarsener: c, g: g, label: c.labels[:n], clusters: c.space[:n], count: n,
		region: region, maxWeight: maxWeight, maxSize: how.size, salt: uint32(c.random.next()),
	}
	s.leastWeight = float32((0.01+how.leeway)*float64(g.total)/float64(n)) + 1e-3
	c.team.Each(n, 1<<16, func(_, begin, end int) {
		for v := begin; v < end; v++ {
			s.label[v], s.clusters[v] = int32(v), cluster{g.weights[v], 1, none}
		}
	})
	order, window := s.visitOrder(g.irregular())
	for sweep := 0; sweep <= how.sweeps; sweep++ {
		s.propagate(order, window/batchStride, sweep > 0, least)
	}
	if enough := max(least, int(0.6*float64(n))); s.count > enough {
		s.joinStragglers(max(least, n/2))
	}
	return s
}

// irregular reports whether the degrees spread as in a power law, and not as in a mesh.
func (g *graph) irregular() bool {
	mean := float64(len(g.ends)) / float64(g.size())
	if float64(g.widest) < 4*mean {
		return false
	}
	squares := 0.0
	for v := range g.size() {
		squares += float64(g.degree(int32(v))) * float64(g.degree(int32(v)))
	}
	return math.Sqrt(squares/float64(g.size())) > 1.2*mean
}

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
			s.all = append(s.all, ints(team, max(need, usual)))
		}
		s.free, s.used = s.all[s.used], s.used+1
	}
	return s.free
}

// contract returns the graph of the clusters.
func (c *coarsener) contract(team *parallel.Team, g *graph, coarseOf []int32, count int) *graph {
	work := c.team.Phase()
	defer work.Close()
	members := NewBuckets(work, coarseOf, count)
	offsets, weights := parallel.Make[int64](team, count+1, purpose), parallel.Make[int64](team, count, purpose)
	grain := csr.Grain(count, len(g.ends))
	pieces := make([][]int32, (count+grain-1)/grain)
	for i := range c.slabs {
		c.slabs[i].used, c.slabs[i].free = 0, nil
	}
	work.Each(count, grain, func(worker, begin, end int) {
		most := 0
		for _, v := range members.members[members.starts[begin]:members.starts[end]] {
			most += g.degree(v)
		}
		t, space := c.tally(worker), &c.slabs[worker]
		out, used := space.room(c.team, 2*min(most, (end-begin)*count)+2, min(len(g.ends), 1<<20)), 0
		for coarse := begin; coarse < end; coarse++ {
			keys, first := 0, used
			t.sums[coarse] = 1 // so that it is never listed; twice all costs is under 2³²
			for _, v := range members.Of(coarse) {
				ends, costs := g.edges(v)
				keys = t.add(keys, ends, costs, coarseOf)
				weights[coarse] += g.weights[v]
			}
			for _, key := range t.keys[:keys] {
				out[used], out[used+1], t.sums[key] = key, t.sums[key], 0
				used += 2
			}
			t.sums[coarse], offsets[coarse+1] = 0, int64(used-first)/2
		}
		pieces[begin/grain], space.free = out[:used], out[used:]
	})
	for v := range count {
		offsets[v+1] += offsets[v]
	}
	ends, costs := ints(team, int(offsets[count])), ints(team, int(offsets[count]))
	work.Each(count, grain, func(_, begin, end int) {
		piece, ends, costs := pieces[begin/grain], ends[offsets[begin]:offsets[end]], costs[offsets[begin]:offsets[end]]
		for k := range ends {
			ends[k], costs[k] = piece[2*k], piece[2*k+1]
		}
	})
	return newGraph(team, offsets, ends, costs, weights)
}
