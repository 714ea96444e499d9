package multilevel

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/coarsening"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/initial"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/refinement"
)

const (
	// The coarsest graph has about so many vertices a block: enough to balance
	// a new partition, or few, for the largest moves of an old one.
	firstCycleVertices, laterCycleVertices = 15, 8
	// Several constraints take more, for each, to balance.
	constrainedVertices = 40
	// irregularHeat scales the heat: where hubs pin the blocks, a boundary has nowhere to drift.
	irregularHeat = 0.6
	fewParts      = 4
)

// scheme returns label propagation with large clusters for an irregular graph,
// whose edges merge only once its communities do. A mesh gets small clusters and, in
// later cycles, a matching, whose many levels offer moves of every size.
func (p *partitioner) scheme(regions []int32) coarsening.Scheme {
	n := p.g.Size()
	// With few blocks, a larger coarsest graph lets the tries of a bisection differ more.
	how := coarsening.Scheme{Least: max(min(n/100, 20000), min(n/15, 2000)), Size: p.plan.meshCluster, Regions: regions}
	if p.irregular {
		how.Least, how.Size, how.Sweeps, how.Leeway = min(n/100, 300), math.MaxInt32, 2, 1e4
	}
	if p.irregular && p.Parts > fewParts {
		// Many blocks must part communities, and so need levels on which those are still in pieces.
		how.Least, how.Size, how.Leeway = max(how.Least, min(2*firstCycleVertices*p.Parts, n/8)), 64, 10
	}
	how.Least = max(how.Least, firstCycleVertices*p.Parts)
	if p.g.Constraints > 1 {
		how.Least = max(how.Least, constrainedVertices*p.Parts*p.g.Constraints)
	}
	if p.Objective == CoreHalo {
		// Its cost asks for even blocks, which lighter clusters give.
		how.Least = max(2*firstCycleVertices*p.Parts, min(n/100, 20000))
	}
	if regions != nil {
		how.Least = laterCycleVertices * p.Parts
	}
	if regions != nil && !p.irregular {
		how.Size = 2
	}
	return how
}

func (p *partitioner) refiner(team *parallel.Team, random *level.Random) *refinement.Refiner {
	settings := refinement.Settings{
		Sweeps: p.plan.sweeps, Heat: p.plan.heat, Search: p.plan.search, Mesh: !p.irregular, Machine: p.Machine,
	}
	if p.irregular {
		settings.Heat *= irregularHeat
	}
	return refinement.NewRefiner(team, p.g.Size(), p.split, settings, random)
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
			r.Sweeps = max(p.plan.irregularSweeps*g.Size()/p.g.Size(), plans[Fast].sweeps)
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
func (p *partitioner) initialPartition(
	team *parallel.Team, g *level.Graph, bounds level.Bounds, source *level.Random,
) []int32 {
	bisection := initial.Bisection{Bounds: p.Bounds, Split: p.split, Tries: p.plan.bisections, Finest: g == p.g}
	if g.Fixed == nil && p.Machine.IsHierarchy() {
		return bisection.Partition(team, g, source)
	}
	// Bisection is blind to where fixed vertices and processors lie, so starts are compared after refinement.
	const tries = 4
	one := func(team *parallel.Team, try int, random *level.Random) ([]int32, level.Quality) {
		var blocks []int32
		switch {
		case g.Fixed != nil && try%2 == 1:
			blocks = initial.Grow(team, g, bounds, random)
		case !p.Machine.IsHierarchy() && try < tries/2:
			blocks = bisection.Map(team, g, p.Machine, random)
		default:
			blocks = bisection.Partition(team, g, random)
		}
		l, coarse := level.NewLayout(team, &g.Vertices, bounds, blocks), *p
		if coarse.g = g; !p.Machine.IsHierarchy() {
			initial.Place(team, g, l, p.Machine, random)
		}
		coarse.refiner(team, random).Refine(g, l, level.Filled(team, g.Size(), true))
		return blocks, l.Quality(refinement.Cost(team, g, blocks, p.Machine))
	}
	return initial.BestOf(team, tries, source, one)
}
