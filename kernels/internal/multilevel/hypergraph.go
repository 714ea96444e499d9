package multilevel

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/coarsening"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/initial"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/refinement"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const netHeat = 0.3

// hyperPartitioner runs the cycles of a hypergraph.
type hyperPartitioner struct {
	Problem
	h     *level.Hypergraph
	plan  plan
	split *level.Split
}

// PartitionHypergraph returns the block of each vertex of a hypergraph whose nets
// list no pin twice. If start is not nil, it is improved. Errors end the call through parallel.Must.
func PartitionHypergraph(parent *parallel.Team, input *sparse.Hypergraph, start []int32, problem Problem) []int32 {
	team := parent.Phase()
	defer team.Close()
	if problem.Parts == 1 {
		return level.Make[int32](team, input.Vertices)
	}
	vertices := problem.vertices(team, input.Vertices, input.VertexWeights)
	h := level.NewHypergraph(team, vertices, level.Lists{Offsets: input.Offsets, Items: input.Pins}, input.NetWeights)
	p := &hyperPartitioner{problem, h, plans[problem.Effort], level.NewSplit(team, problem.Parts, nil)}
	source, best := level.Random(p.Seed), p.startFrom(team, start)
	if start == nil {
		best = p.cycle(team, nil, &source)
	}
	least := p.repair(team, best, &source)
	for range p.plan.netCycles + level.Bit(start != nil) {
		trial := p.cycle(team, best, &source)
		if level.NewLayout(team, &h.Vertices, p.Bounds, trial).Quality(0).Excess > 0 {
			continue
		}
		if q := p.repair(team, trial, &source); q.Beats(least) {
			best, least = trial, q
		}
	}
	return best
}

func (p *hyperPartitioner) settings(sweeps int) refinement.NetSettings {
	return refinement.NetSettings{CutNet: p.Objective == CutNet, Sweeps: sweeps, Heat: netHeat}
}

// repair makes a partition meet the bounds and use every block, and returns its quality.
func (p *hyperPartitioner) repair(team *parallel.Team, blocks []int32, random *level.Random) level.Quality {
	l := level.NewLayout(team, &p.h.Vertices, p.Bounds, blocks)
	if !l.Balanced() {
		refinement.RefineNets(team, p.h, l, p.settings(0), random)
	}
	if !l.Balanced() {
		parallel.Must(refinement.Pack(team, l))
		refinement.RefineNets(team, p.h, l, p.settings(p.plan.netSweeps), random)
		if l.Quality(0).Excess > 0 {
			parallel.Must(refinement.Pack(team, l))
		}
	}
	refinement.FillEmptyBlocks(team, l, func(v int32) int64 { return int64(len(p.h.Nets.At(v))) })
	return l.Quality(refinement.NetCost(team, p.h, l, p.Objective == CutNet))
}

// cycle is that of a graph, for a hypergraph. It leaves start as it is.
func (p *hyperPartitioner) cycle(parent *parallel.Team, start []int32, random *level.Random) []int32 {
	team := parent.Phase()
	defer team.Close()
	team.SetStage("coarsening", 0.1)
	how := coarsening.Scheme{Least: max(60*p.Parts*p.h.Constraints, 400), Size: 3, Regions: start}
	if start != nil {
		how.Least = laterCycleVertices * p.Parts
	}
	levels := coarsening.CoarsenHypergraph(team, p.h, how, random)
	last := len(levels) - 1
	blocks := level.Clone(team, start)
	if start == nil {
		blocks = p.initialPartition(team, levels[last].Hypergraph, p.boundsOn(team, last, &levels[last].Vertices), random)
	}
	for i := 0; i < last && start != nil; i++ {
		blocks = level.Restrict(team, blocks, levels[i].CoarseOf, levels[i+1].Size())
	}
	for i := last; ; i-- {
		team.SetStage("refining", 1-0.5*float64(i+1)/float64(len(levels)))
		h := levels[i].Hypergraph
		l := level.NewLayout(team, &h.Vertices, p.boundsOn(team, i, &h.Vertices), blocks)
		if refinement.RefineNets(team, h, l, p.settings(p.plan.netSweeps), random); i == 0 {
			return blocks
		}
		blocks = level.Gather(team, blocks, levels[i-1].CoarseOf)
	}
}

// initialPartition partitions the graph of the nets' cliques several times, and
// keeps what is best after refinement for the true objective.
func (p *hyperPartitioner) initialPartition(
	team *parallel.Team, h *level.Hypergraph, bounds level.Bounds, source *level.Random,
) []int32 {
	cliques := &partitioner{Problem: p.Problem, g: h.Cliques(team), plan: plans[Default], split: p.split}
	try := func(team *parallel.Team, _ int, random *level.Random) ([]int32, level.Quality) {
		blocks := cliques.initialPartition(team, cliques.g, bounds, random)
		l := level.NewLayout(team, &h.Vertices, bounds, blocks)
		return blocks, refinement.RefineNets(team, h, l, p.settings(p.plan.netSweeps/2), random)
	}
	return initial.BestOf(team, p.plan.netTries, source, try)
}
