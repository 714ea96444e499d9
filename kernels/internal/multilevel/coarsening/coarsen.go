// Package coarsening is the first phase of multilevel partitioning. It groups
// the vertices of a level into clusters (cluster.go), and contracts each to one
// vertex of the next level (contract.go for graphs, hypergraph.go for hypergraphs).
package coarsening

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// Level is a graph, and where its vertices are on the next coarser one.
type Level struct {
	*level.Graph
	CoarseOf []int32
}

// Scheme says how to coarsen.
type Scheme struct {
	// Least is about the number of vertices at which to stop.
	Least int
	// Size is the most vertices in a cluster; 2 is a matching.
	Size int32
	// Sweeps counts the rounds of label propagation after the first.
	Sweeps int
	// Leeway is the weight, in mean vertices, up to which a cluster attracts about as a lone vertex does.
	Leeway float64
	// Regions, if not nil, labels the vertices; no cluster has two labels.
	Regions []int32
}

// coarsener holds the workspace that all levels share.
type coarsener struct {
	Scheme
	team                               *parallel.Team
	random                             *level.Random
	maxWeight                          float32
	choices, labels, favourites, order []int32
	space                              []cluster
	tallies                            []level.Tally
	pieces                             [][][2]int32
}

func newCoarsener(team *parallel.Team, finest *level.Vertices, how Scheme, random *level.Random) *coarsener {
	n := finest.Size()
	if finest.Fixed != nil {
		// A cluster is all free, or all fixed to one block. Regions are blocks or parts of them.
		regions := level.Make[int32](team, n)
		copy(regions, how.Regions)
		for v, block := range finest.Fixed {
			if block != level.None {
				regions[v] = ^block
			}
		}
		how.Regions = regions
	}
	return &coarsener{
		Scheme: how, team: team, random: random, maxWeight: 1.5*float32(finest.Total)/float32(how.Least) + 1,
		choices: level.Make[int32](team, n), labels: level.Make[int32](team, n),
		order: level.Make[int32](team, n), favourites: level.Make[int32](team, n),
		space:   level.Make[cluster](team, n),
		tallies: make([]level.Tally, team.Threads()),
	}
}

func (c *coarsener) tally(worker int) *level.Tally {
	return c.tallies[worker].Prepare(c.team, len(c.labels))
}

// step returns the coarse vertex of each vertex, in the budget of keep, and their
// number. It returns nil if the level is small enough, or hardly shrinks.
func (c *coarsener) step(keep *parallel.Team, s *level.Vertices, ties ties) (coarseOf []int32, count int) {
	if s.Size() <= c.Least+c.Least/8 {
		return nil, 0
	}
	parallel.Must(c.team.Poll())
	clusters := c.cluster(s, ties)
	if clusters.count > s.Size()*19/20 {
		return nil, 0
	}
	coarseOf = clusters.renumber(keep)
	c.Regions = level.Restrict(c.team, c.Regions, coarseOf, clusters.count)
	return coarseOf, clusters.count
}

// Coarsen contracts g level by level. The levels run from fine to coarse.
func Coarsen(team *parallel.Team, g *level.Graph, how Scheme, random *level.Random) []Level {
	if g.Size() <= how.Least {
		return []Level{{Graph: g}}
	}
	work := team.Phase()
	defer work.Close()
	c := newCoarsener(work, &g.Vertices, how, random)
	var levels []Level
	for {
		coarseOf, count := c.step(team, &g.Vertices, edgeTies(g, how.Sweeps > 0))
		if levels = append(levels, Level{g, coarseOf}); coarseOf == nil {
			return levels
		}
		c.Sweeps = min(c.Sweeps, 1) // coarse levels are dense, and settle sooner
		g = c.contract(team, g, coarseOf, count)
	}
}

func edgeTies(g *level.Graph, byDegree bool) ties {
	return ties{g: g, byDegree: byDegree, work: len(g.Ends), add: func(t *level.Tally, v int32, label []int32) int {
		ends, costs := g.Edges(v)
		return t.Add(0, ends, costs, label)
	}}
}
