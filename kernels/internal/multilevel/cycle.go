package multilevel

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/coarsening"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/initial"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/refinement"
)

// The coarsest graph has about so many vertices a block: enough to balance
// a new partition, or few, for the largest moves of an old one.
const firstCycleVertices, laterCycleVertices = 30, 8

// scheme returns label propagation with large clusters for an irregular graph.
// A mesh gets small clusters and, in later cycles, a matching, whose many
// levels offer moves of every size.
func (p *partitioner) scheme(regions []int32) coarsening.Scheme {
	how := coarsening.Scheme{Size: p.plan.meshCluster, Regions: regions}
	how.Least = max(firstCycleVertices*p.Parts*p.g.Constraints, min(p.g.Size()/100, 20000))
	if regions != nil {
		how.Least, how.Size = laterCycleVertices*p.Parts, 2
	}
	if p.irregular {
		how.Size, how.Sweeps, how.Leeway = 64, 1, 10
	}
	return how
}

func (p *partitioner) refiner(team *parallel.Team, random *level.Random) *refinement.Refiner {
	return refinement.NewRefiner(team, p.g.Size(), p.split, refinement.Settings{
		Sweeps: p.plan.sweeps, Heat: p.plan.heat, Search: p.plan.search, Mesh: !p.irregular, Machine: p.Machine,
	}, random)
}

// boundsOn returns the bounds for a level, of which 0 is the finest.
func (p *Problem) boundsOn(team *parallel.Team, depth int, s *level.Vertices) level.Bounds {
	if depth == 0 {
		return p.Bounds
	}
	return p.Bounds.Relaxed(team, s)
}

// cycle coarsens within regions, partitions the coarsest graph unless start
// does, and refines on the way back. It leaves start as it is.
func (p *partitioner) cycle(parent *parallel.Team, start, regions []int32, random *level.Random) []int32 {
	team := parent.Phase()
	defer team.Close()
	team.SetStage("coarsening", 0.1)
	levels := coarsening.Coarsen(team, p.g, p.scheme(regions), random)
	last := len(levels) - 1
	blocks := level.Clone(team, start)
	if start == nil {
		blocks = p.initialPartition(team, levels[last].Graph, p.boundsOn(team, last, &levels[last].Vertices), random)
	}
	for i := 0; i < last && start != nil; i++ {
		blocks = level.Restrict(team, blocks, levels[i].CoarseOf, levels[i+1].Size())
	}
	r, near := p.refiner(team, random), level.Filled(team, len(blocks), true)
	l := level.NewLayout(team, &levels[last].Vertices, p.Bounds, blocks)
	for i := last; ; i-- {
		team.SetStage("refining", 1-0.5*float64(i+1)/float64(len(levels)))
		g := levels[i].Graph
		l.Vertices, l.Bounds = &g.Vertices, p.boundsOn(team, i, &g.Vertices)
		if p.irregular {
			// Its coarse levels keep most of the edges, and gain little from long annealing.
			r.Sweeps = max(p.plan.sweeps*g.Size()/p.g.Size(), plans[Fast].sweeps)
		}
		if p.Contiguous {
			refinement.Connect(team, g, l, near)
		}
		if r.Refine(g, l, near); i == 0 {
			return l.Blocks
		}
		l.Blocks, near = level.Gather(team, l.Blocks, levels[i-1].CoarseOf), level.Gather(team, near, levels[i-1].CoarseOf)
	}
}

// initialPartition partitions the coarsest graph, whose own bounds are given.
func (p *partitioner) initialPartition(team *parallel.Team, g *level.Graph, bounds level.Bounds, source *level.Random) []int32 {
	bisection := initial.Bisection{Bounds: p.Bounds, Split: p.split, Tries: p.plan.bisections, Finest: g == p.g}
	if g.Fixed == nil && p.Machine.IsHierarchy() {
		return bisection.Partition(team, g, source)
	}
	// Bisection is blind to where fixed vertices and processors lie, so starts are compared after refinement.
	const tries = 4
	return initial.BestOf(team, tries, source, func(team *parallel.Team, try int, random *level.Random) ([]int32, level.Quality) {
		var blocks []int32
		if g.Fixed != nil && try%2 == 1 {
			blocks = initial.Grow(team, g, bounds, random)
		} else {
			blocks = bisection.Partition(team, g, random)
		}
		l, coarse := level.NewLayout(team, &g.Vertices, bounds, blocks), *p
		if coarse.g = g; !p.Machine.IsHierarchy() {
			initial.Place(team, g, l, p.Machine, random)
		}
		coarse.refiner(team, random).Refine(g, l, level.Filled(team, g.Size(), true))
		return blocks, l.Quality(refinement.Cost(team, g, blocks, p.Machine))
	})
}
