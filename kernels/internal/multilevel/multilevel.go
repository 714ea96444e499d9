// Package multilevel partitions graphs.
//
// A cycle contracts the graph, level by level, until it is small (cluster.go,
// coarsen.go); splits that by recursive bisection (initial.go, twoway.go); and
// refines the blocks on each level on the way back, by label propagation and
// annealing (propagate.go) and by FM (fm.go). A later cycle contracts only
// within blocks, so it starts from what the last one found.
//
// Volume and core-halo cost start from a partition for the cut, and go on with
// cycles of their own, whose gains are exact on every level (nets.go, halo.go).
//
// Parallel steps either only read, or work on separate data with seeds of their
// own. So the result does not depend on the threads.
package multilevel

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Objective is what to minimise.
type Objective int

// The objectives.
const (
	Cut Objective = iota
	Volume
	CoreHalo
)

// Problem says what partition is wanted.
type Problem struct {
	// Parts is from 1 to the number of vertices.
	Parts     int
	Objective Objective
	Effort    Effort
	// Limit is the most that a block may weigh, and no less than any vertex
	// does. CoreHalo has none.
	Limit int64
	// MayEmpty lets CoreHalo leave blocks empty.
	MayEmpty bool
	// Machine, if set, weighs each cut edge by a distance.
	Machine *Machine
	// Proposals is the length of Anneal.
	Proposals int
	Seed      uint64
}

type partitioner struct {
	Problem
	g         *graph
	irregular bool
	plan      plan
}

func newPartitioner(team *parallel.Team, input *sparse.Graph, problem Problem) *partitioner {
	weights, unweighted := input.VertexWeights, *input
	if weights == nil || problem.Objective == CoreHalo {
		weights = filled[int64](team, input.Vertices(), 1)
	}
	if problem.Objective != Cut {
		unweighted.EdgeWeights = nil
	}
	g := newGraph(team, input.Offsets, input.Indices, scaledCosts(team, &unweighted), weights)
	return &partitioner{problem, g, g.irregular(), plans[problem.Effort]}
}

// Partition returns the block of each vertex of a simple graph. If start is not
// nil, it is improved. Errors end the call through parallel.Must.
func Partition(parent *parallel.Team, input *sparse.Graph, start []int32, problem Problem) []int32 {
	team := parent.Phase()
	defer team.Close()
	p, source := newPartitioner(team, input, problem), random(problem.Seed)
	blocks := clone(team, start)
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
	sizes := input.VertexSizes
	if p.Objective == CoreHalo {
		sizes = nil
	}
	p.haloCycles(team, finestNets(team, p.g, sizes), blocks, &source)
	return blocks
}

// Anneal improves the core-halo cost of a partition by the published method.
func Anneal(parent *parallel.Team, input *sparse.Graph, start []int32, problem Problem) []int32 {
	team := parent.Phase()
	defer team.Close()
	p, source, blocks := newPartitioner(team, input, problem), random(problem.Seed), clone(team, start)
	p.repair(team, blocks, &source)
	p.annealAsPublished(team, blocks, &source)
	return blocks
}

// cut partitions for the cut, afresh if blocks is nil.
func (p *partitioner) cut(team *parallel.Team, blocks []int32, source *random) []int32 {
	if p.Parts == 1 {
		return ints(team, p.g.size())
	}
	given := blocks != nil
	if !given {
		blocks = p.withoutIsolated(team, source)
	}
	if damaged := p.repair(team, blocks, source); !given && !damaged && !p.tight() {
		return blocks
	}
	// Blocks may come out empty or heavy again; then the start stands.
	best, least := blocks, p.measure(team, blocks, source)
	for range 1 + p.plan.cycles {
		trial, _ := p.cycle(team, best, best, source)
		if p.tight() {
			p.refinePairs(team, p.g, trial, source)
		}
		l := newLayout(team, p.g, trial, p.Parts, p.Limit, source)
		l.fillEmptyBlocks()
		if q := p.measure(team, trial, source); q.beats(least) {
			best, least = trial, q
		}
	}
	return best
}

// tight reports whether the limit leaves single moves too little room.
func (p *partitioner) tight() bool {
	mean := float64(p.g.total) / float64(p.Parts)
	return float64(p.Limit)-mean < max(0.004*mean, float64(p.g.total)/float64(p.g.size()))
}

// withoutIsolated partitions as if isolated vertices weighed nothing, and then
// uses them to fill the light blocks.
func (p *partitioner) withoutIsolated(team *parallel.Team, source *random) []int32 {
	var isolated []int32
	for v := range int32(p.g.size()) {
		if p.g.degree(v) == 0 {
			parallel.Grow(team, &isolated, 1, purpose)
			isolated = append(isolated, v)
		}
	}
	if isolated == nil {
		return p.evolve(team, source)
	}
	lightened, g := *p, *p.g
	lightened.g, g.weights = &g, clone(team, g.weights)
	for _, v := range isolated {
		g.total, g.weights[v] = g.total-g.weights[v], 0
	}
	l := newLayout(team, &g, lightened.evolve(team, source), p.Parts, p.Limit, source)
	l.g = p.g
	l.deal(p.g.byWeight(isolated), false)
	return l.blocks
}

// evolve makes a population of partitions, and then lets the better of each
// pair run a cycle that contracts no edge that either cuts.
func (p *partitioner) evolve(team *parallel.Team, source *random) []int32 {
	type member struct {
		blocks []int32
		quality
	}
	improve := func(team *parallel.Team, m *member, region []int32, random *random) {
		if blocks, q := p.cycle(team, m.blocks, region, random); m.blocks == nil || !m.beats(q) {
			*m = member{blocks, q}
		}
	}
	population, seed := make([]member, p.plan.population), random(source.next())
	team.Tasks(len(population), func(team *parallel.Team, i int) {
		own := seed.fork(i)
		improve(team, &population[i], nil, &own)
	})
	for half := len(population) / 2; half > 0; half /= 2 {
		seed = random(source.next())
		team.Tasks(half, func(team *parallel.Team, i int) {
			m, other, own := &population[i], population[i+half], seed.fork(i)
			if other.beats(m.quality) {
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

// repair makes a partition meet the limit and use every block, as far as the
// problem asks, and reports whether it had to move vertices far.
func (p *partitioner) repair(parent *parallel.Team, blocks []int32, source *random) (damaged bool) {
	team := parent.Phase()
	defer team.Close()
	l := newLayout(team, p.g, blocks, p.Parts, p.Limit, source)
	if p.Objective != CoreHalo && l.excess() > 0 {
		p.newKWay(l, nil).rebalance()
		if damaged = l.excess() > 0; damaged {
			parallel.Must(l.pack())
		}
	}
	if !p.MayEmpty {
		l.fillEmptyBlocks()
	}
	return damaged
}

func (p *partitioner) measure(parent *parallel.Team, blocks []int32, source *random) quality {
	team := parent.Phase()
	defer team.Close()
	return p.newKWay(newLayout(team, p.g, blocks, p.Parts, p.Limit, source), nil).quality()
}
