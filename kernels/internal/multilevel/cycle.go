package multilevel

import "github.com/qmdgraph/qmdgraph/internal/parallel"

// Effort trades time for quality.
type Effort int

// The efforts.
const (
	Fast Effort = iota
	Default
	Strong
)

// plan holds what an effort stands for.
type plan struct {
	// population is a power of two; cycles follow its last pair.
	population, cycles int
	// meshCluster is the most vertices in a cluster of a regular graph.
	meshCluster int32
	// bisections is the tries for the first; later ones get fewer.
	bisections int
	// sweeps is the length of the annealing on each level, which starts at heat.
	sweeps int
	heat   float64
	search localSearch

	haloCycles, haloSweeps int
}

var plans = [...]plan{
	Fast: {
		population: 1, meshCluster: 6, bisections: 2, sweeps: 4, heat: 0.5,
		search: localSearch{patience: 10, reach: 0.15, depth: 0.25}, haloCycles: 1, haloSweeps: 3,
	},
	Default: {
		population: 1, meshCluster: 4, bisections: 4, sweeps: 28, heat: 0.7,
		search: localSearch{patience: 40, reach: 0.6, depth: 0.6}, haloCycles: 2, haloSweeps: 5,
	},
	Strong: {
		population: 4, cycles: 1, meshCluster: 4, bisections: 4, sweeps: 60, heat: 1,
		search: localSearch{patience: 40, reach: 0.6, depth: 1.5}, haloCycles: 5, haloSweeps: 16,
	},
}

const (
	// The coarsest graph has about so many vertices a block: enough to balance
	// a new partition, or few, for the largest moves of an old one.
	firstCycleVertices, laterCycleVertices = 30, 8
	// overfill is the share by which annealing may overload a block at first.
	overfill = 0.1
	// hugeBoundary is the number of links from which sweeps are cut short.
	hugeBoundary = 1 << 22
)

// scheme returns label propagation with large clusters for an irregular graph.
// A mesh gets small clusters and, in later cycles, a matching, whose many
// levels offer moves of every size.
func (p *partitioner) scheme(later bool) scheme {
	switch {
	case p.irregular:
		return scheme{size: 64, sweeps: 1, leeway: 10}
	case later:
		return scheme{size: 2}
	}
	return scheme{size: p.plan.meshCluster}
}

// cycle coarsens within regions, partitions the coarsest graph unless start
// does, and refines on the way back. It leaves start as it is.
func (p *partitioner) cycle(parent *parallel.Team, start, region []int32, random *random) ([]int32, quality) {
	team, g := parent.Phase(), p.g
	defer team.Close()
	team.SetStage("coarsening", 0.1)
	least := max(firstCycleVertices*p.Parts, min(g.size()/100, 20000))
	if start != nil {
		least = laterCycleVertices * p.Parts
	}
	levels := coarsen(team, g, least, p.scheme(start != nil), region, random)
	blocks := clone(team, start)
	if start == nil {
		blocks = p.initialPartition(team, levels[len(levels)-1].graph, random)
	} else {
		for i, l := range levels[:len(levels)-1] {
			blocks = restrict(team, blocks, l.coarseOf, levels[i+1].size())
		}
	}
	var near []bool
	for i := len(levels) - 1; ; i-- {
		team.SetStage("refining", 1-0.5*float64(i+1)/float64(len(levels)))
		// Heavy clusters need more room than the limit may give.
		limit := p.Limit
		if i > 0 {
			limit = max(limit, g.total/int64(p.Parts)+levels[i].heaviest)
		}
		work := team.Phase()
		s := p.newKWay(newLayout(work, levels[i].graph, blocks, p.Parts, limit, random), near)
		p.refine(s)
		work.Close()
		if i == 0 {
			return blocks, s.quality()
		}
		blocks, near = project(team, blocks, levels[i-1].coarseOf), project(team, s.boundary(team), levels[i-1].coarseOf)
	}
}

func (p *partitioner) refine(s *kWay) {
	s.rebalance()
	sweeps := p.plan.sweeps * hugeBoundary / max(len(s.links), hugeBoundary)
	if p.irregular {
		// Its coarse levels keep most of the edges, and gain little from long annealing.
		sweeps = sweeps * s.g.size() / p.g.size()
	}
	s.anneal(max(sweeps, plans[Fast].sweeps), p.plan.heat)
	s.searchLocally(p.plan.search)
}
