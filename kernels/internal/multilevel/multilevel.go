// Package multilevel partitions graphs and hypergraphs (Hendrickson and Leland,
// Supercomputing 1995; Karypis and Kumar, SIAM J. Sci. Comput. 20, 359, 1998).
//
// A cycle (cycle.go) has three phases, each a package that knows nothing of this one:
//
//   - coarsening contracts the graph, level by level, until it is small;
//   - initial partitions that;
//   - refinement improves the blocks on each level on the way back.
//
// Package level has the types that they share. A later cycle (a V-cycle) contracts
// only within blocks, so it starts from what the last one found.
//
// Volume and core-halo cost start from a partition for the cut, and go on with
// cycles of their own, whose gains are exact on every level (halo.go).
//
// Parallel steps either only read, or work on separate data with seeds of their
// own. So the result does not depend on the threads.
package multilevel

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/refinement"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Objective is what to minimise.
type Objective int

// The objectives. The last two are for hypergraphs.
const (
	Cut Objective = iota
	Volume
	CoreHalo
	CutNet
	Connectivity
)

// Problem says what partition is wanted. CoreHalo takes no bounds or constraints.
type Problem struct {
	// Parts is from 1 to the number of vertices.
	Parts     int
	Objective Objective
	Effort    Effort
	// Limit is the most that a block may weigh, and no less than any vertex does.
	Limit int64
	// Bounds, if it has parts, stands in place of Limit.
	Bounds level.Bounds
	// Fixed is nil, or has the block of each vertex that may not move, and −1 for the others.
	Fixed []int32
	// Contiguous asks that each block of a graph be in one piece.
	Contiguous bool
	// MayEmpty lets CoreHalo leave blocks empty.
	MayEmpty bool
	// Machine, if set, weighs each cut edge by a distance.
	Machine *level.Machine
	// Proposals is the length of Anneal.
	Proposals int
	Seed      uint64
}

type partitioner struct {
	Problem
	g         *level.Graph
	irregular bool
	plan      plan
	split     *level.Split
}

// vertices describes the finest level, and completes the bounds.
func (p *Problem) vertices(team *parallel.Team, n int, weights []int64) level.Vertices {
	if weights == nil || p.Objective == CoreHalo {
		weights = level.Filled[int64](team, n, 1)
	}
	s := level.NewVertices(team, weights, len(weights)/n, p.Fixed)
	if p.Objective == CoreHalo {
		p.Limit = s.Total
	}
	if p.Bounds.Parts == 0 {
		p.Bounds = level.EvenBounds(team, p.Parts, s.Total, p.Limit)
	}
	return s
}

func newPartitioner(team *parallel.Team, input *sparse.Graph, problem Problem) *partitioner {
	weights := input.EdgeWeights
	if problem.Objective != Cut {
		weights = nil
	}
	vertices := problem.vertices(team, input.Vertices(), input.VertexWeights)
	g := level.NewGraph(team, vertices, input.Offsets, input.Indices, level.ScaledCosts(team, weights, len(input.Indices)))
	split := level.NewSplit(team, problem.Parts, problem.Machine)
	p := &partitioner{problem, g, g.Irregular(), plans[problem.Effort], split}
	unequal := slices.Min(p.Bounds.Upper) != slices.Max(p.Bounds.Upper)
	if p.Effort == Default && (unequal || g.Constraints > 1 || p.Contiguous) {
		// Under such constraints one partition varies much from seed to seed, so two are combined.
		p.plan.population = 2
	}
	return p
}

// startFrom copies a caller's partition, with the fixed vertices in their blocks; nil stays nil.
func (p *Problem) startFrom(team *parallel.Team, start []int32) []int32 {
	blocks := level.Clone(team, start)
	for v, b := range p.Fixed {
		if b != level.None && blocks != nil {
			blocks[v] = b
		}
	}
	return blocks
}

// Partition returns the block of each vertex of a simple graph. If start is not
// nil, it is improved. Errors end the call through parallel.Must.
func Partition(parent *parallel.Team, input *sparse.Graph, start []int32, problem Problem) []int32 {
	team := parent.Phase()
	defer team.Close()
	p, source := newPartitioner(team, input, problem), level.Random(problem.Seed)
	if p.Contiguous {
		p.checkComponents(team)
	}
	blocks := p.startFrom(team, start)
	switch {
	case p.Objective == Cut || p.Parts == 1:
		return p.cut(team, blocks, &source)
	case p.Objective == CoreHalo && start == nil:
		return p.coreHalo(team, &source)
	case start == nil:
		p.plan.population = 1
		blocks = p.cut(team, nil, &source)
	default:
		p.repair(team, blocks, &source)
	}
	if p.Objective == CoreHalo {
		p.haloCycles(team, level.HaloNets(team, p.g, nil), blocks, &source)
	} else {
		p.lowerVolume(team, level.HaloNets(team, p.g, input.VertexSizes), blocks, &source)
	}
	return blocks
}

// Anneal improves the core-halo cost of a partition by the published method.
func Anneal(parent *parallel.Team, input *sparse.Graph, start []int32, problem Problem) []int32 {
	team := parent.Phase()
	defer team.Close()
	p, source, blocks := newPartitioner(team, input, problem), level.Random(problem.Seed), level.Clone(team, start)
	p.repair(team, blocks, &source)
	p.halos(team, p.g, level.HaloNets(team, p.g, nil), blocks, &source).AnnealAsPublished(p.Proposals)
	return blocks
}

// cut partitions for the cut, afresh if blocks is nil.
func (p *partitioner) cut(team *parallel.Team, blocks []int32, source *level.Random) []int32 {
	if p.Parts == 1 {
		return level.Make[int32](team, p.g.Size())
	}
	given := blocks != nil
	if !given {
		blocks = p.withoutIsolated(team, source)
		if p.irregular && p.g.Fixed == nil && p.g.Constraints == 1 && !p.Contiguous {
			blocks = p.tryCoreAndPeriphery(team, blocks, source)
		}
	}
	cycles := 0
	if damaged := p.repair(team, blocks, source); given || damaged {
		cycles = 1 + p.plan.cycles
	} else if p.tight() {
		cycles = p.plan.cycles
	}
	if cycles == 0 && !p.tight() {
		return blocks
	}
	// Blocks may come out empty or heavy again; then the start stands.
	best, least := blocks, p.measure(team, blocks)
	for range max(cycles, 1) {
		trial := level.Clone(team, best)
		if cycles > 0 {
			trial = p.cycle(team, best, best, source)
		}
		l := p.layout(team, trial)
		if p.tight() && !p.Contiguous {
			refinement.RefinePairs(team, p.g, l, source)
		}
		p.fillEmptyBlocks(team, l)
		if p.Contiguous && !p.makeContiguous(team, l, source) {
			continue
		}
		if q := p.measure(team, trial); q.Beats(least) {
			best, least = trial, q
		}
	}
	return best
}

// tight reports whether the bounds leave single moves too little room.
func (p *partitioner) tight() bool {
	totals, _ := p.g.Totals()
	room := make([]float64, len(totals))
	for i, upper := range p.Bounds.Upper {
		room[i%len(room)] += min(float64(upper)-p.Bounds.Target[i], p.Bounds.Target[i]-float64(p.Bounds.Lower[i]))
	}
	for c, total := range totals {
		if room[c] < float64(total)*max(0.004, float64(p.Parts)/float64(p.g.Size())) {
			return true
		}
	}
	return false
}

// withoutIsolated partitions as if isolated vertices weighed nothing, and then
// uses them to fill the light blocks.
func (p *partitioner) withoutIsolated(team *parallel.Team, source *level.Random) []int32 {
	var isolated []int32
	for v := range int32(p.g.Size()) {
		if p.g.Degree(v) == 0 && !p.g.IsFixed(v) {
			isolated = level.Append(team, isolated, v)
		}
	}
	if isolated == nil || p.Contiguous || p.g.Constraints > 1 {
		return p.evolve(team, source)
	}
	lightened, g, weights := *p, *p.g, level.Clone(team, p.g.Weights)
	for _, v := range isolated {
		weights[v] = 0
	}
	g.Vertices, lightened.g = g.With(team, weights, g.Fixed), &g
	bounds, left := &lightened.Bounds, float64(g.Total)/float64(max(p.g.Total, 1))
	bounds.Target, bounds.Lower = level.Clone(team, bounds.Target), level.Clone(team, bounds.Lower)
	for b, target := range bounds.Target {
		bounds.Target[b], bounds.Lower[b] = left*target, max(0, bounds.Lower[b]-int64((1-left)*target))
	}
	l := level.NewLayout(team, &g.Vertices, p.Bounds, lightened.evolve(team, source))
	l.Vertices = &p.g.Vertices
	refinement.Deal(team, l, refinement.ByWeight(l.Vertices, isolated), false)
	return l.Blocks
}

// evolve makes a population of partitions, and then lets the better of each
// pair run a cycle that contracts no edge that either cuts.
func (p *partitioner) evolve(team *parallel.Team, source *level.Random) []int32 {
	if p.plan.population == 1 && p.plan.cycles == 0 {
		return p.cycle(team, nil, nil, source)
	}
	type member struct {
		blocks []int32
		level.Quality
	}
	improve := func(team *parallel.Team, m *member, regions []int32, random *level.Random) {
		blocks := p.cycle(team, m.blocks, regions, random)
		if q := p.measure(team, blocks); m.blocks == nil || !m.Beats(q) {
			*m = member{blocks, q}
		}
	}
	population, seed := make([]member, p.plan.population), level.Random(source.Next())
	team.Tasks(len(population), func(team *parallel.Team, i int) {
		own := seed.Fork(i)
		improve(team, &population[i], nil, &own)
	})
	for half := len(population) / 2; half > 0; half /= 2 {
		seed = level.Random(source.Next())
		team.Tasks(half, func(team *parallel.Team, i int) {
			m, other, own := &population[i], population[i+half], seed.Fork(i)
			if other.Beats(m.Quality) {
				*m, other = other, *m
			}
			spread := int32(math.MaxInt32 / p.Parts)
			for v, b := range m.blocks {
				other.blocks[v] = b*spread + other.blocks[v]%spread
			}
			improve(team, m, other.blocks, &own)
		})
	}
	for range p.plan.cycles {
		improve(team, &population[0], population[0].blocks, source)
	}
	return population[0].blocks
}

func (p *partitioner) layout(team *parallel.Team, blocks []int32) *level.Layout {
	return level.NewLayout(team, &p.g.Vertices, p.Bounds, blocks)
}

func (p *partitioner) measure(parent *parallel.Team, blocks []int32) level.Quality {
	team := parent.Phase()
	defer team.Close()
	return p.layout(team, blocks).Quality(refinement.Cost(team, p.g, blocks, p.Machine))
}
