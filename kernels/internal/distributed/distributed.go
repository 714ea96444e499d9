// Package distributed partitions a graph whose rows are shared among ranks. It is multilevel, with label
// propagation on the way down and up, as in ParHIP (Meyerhenke, Sanders and Schulz, IEEE TPDS 28, 2625, 2017) and
// dKaMinPar (Sanders and Seemaier, Euro-Par 2023).
//
//   - cluster.go groups the vertices of a level, also across ranks (membership.go), and contract.go makes the next
//     level of the clusters.
//   - coarsest.go gathers the last level, which is small. Every rank partitions it, and the best partition is kept.
//   - anneal.go improves the blocks on each level on the way back, for the cut (cut.go) or the volume (volume.go).
//     Ranks move vertices at the same time, so a block that is too full has a price, and no hard limit (prices.go).
//   - fm.go follows that with local searches, on a mesh.
//   - balance.go then meets the bounds exactly, and pack.go does so where single moves cannot.
//
// A rank holds its rows of each level, their ghosts, the coarsest graph, and a few numbers for each block and rank.
// The result depends on the seed and on which rank has which rows, but not on the threads.
// Errors end the call through parallel.Must.
package distributed

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// Problem says what partition is wanted. It is the same on all ranks.
type Problem struct {
	// Bounds has one constraint.
	Bounds level.Bounds
	// Objective is the cut or the volume.
	Objective multilevel.Objective
	Effort    multilevel.Effort
	Seed      uint64
}

// schedule is the length of the annealing on a level, and its first temperature in costs of a typical cut edge.
type schedule struct {
	sweeps int
	heat   float64
}

var (
	cutSchedules = [...]schedule{
		multilevel.Fast: {6, 0.5}, multilevel.Default: {32, 1}, multilevel.Strong: {160, 1},
	}
	volumeSchedules = [...]schedule{
		multilevel.Fast: {8, 0.3}, multilevel.Default: {40, 0.5}, multilevel.Strong: {120, 0.5},
	}
)

const (
	// The coarsest graph keeps about verticesPerBlock for each block, so that it can be balanced.
	verticesPerBlock = 30
	// Apart from that, its vertices and edge ends are a part of what a rank has of the input, within these limits.
	gatheredShare               = 1.0 / 16
	leastGathered, mostGathered = 1 << 15, 1 << 19
	// A sweep costs in proportion to the boundary. So where less than usualCutShare of the edges are cut, annealing
	// gets more sweeps, up to mostLonger times as many: wide blocks need them to flatten their faces.
	usualCutShare, mostLonger = 0.2, 4
	// meshHeat scales the heat of a mesh. More would melt the boundaries of a flat one.
	meshHeat = 0.75
	// leastIrregularSweeps is what a coarse level of an irregular graph gets.
	leastIrregularSweeps = 12
)

type partitioner struct {
	Problem
	finest *graph
	// irregular says that the degrees spread as in a power law, and not as in a mesh.
	irregular bool
	// heavy is the weight above which a vertex joins no cluster, and moves only for the sake of the bounds.
	heavy int64
	// random differs from rank to rank.
	random level.Random
	prices *prices
}

// Partition returns the block of each of this rank's vertices, and then of each ghost. No block is empty.
// For the cut, the two halves of an edge may differ a little, or one may be missing.
func Partition(input *Rows, problem Problem) []int32 {
	blocks := level.Make[int32](input.Team, input.count)
	if problem.Bounds.Parts == 1 {
		return blocks
	}
	team := input.Team.Phase()
	defer team.Close()
	g := input.finest(team, problem.Objective == multilevel.Cut)
	p := &partitioner{
		Problem: problem, finest: g, irregular: g.isIrregular(), prices: newPrices(team, problem.Bounds.Parts),
		heavy:  g.clusterLimit(verticesPerBlock * problem.Bounds.Parts),
		random: level.Random(problem.Seed).Fork(g.Group.Rank()),
	}
	if p.isSmall(g) {
		p.partitionCoarsest(g, input.Local.VertexSizes, blocks)
		return blocks
	}
	p.cycle(g, blocks)
	if p.Objective == multilevel.Volume {
		p.lowerVolume(input.Local.VertexSizes, blocks)
	}
	return blocks
}

func (p *partitioner) isSmall(g *graph) bool {
	share := gatheredShare * (float64(p.finest.allVertices) + p.finest.allEnds) / float64(g.Group.Size())
	return g.allVertices <= verticesPerBlock*p.Bounds.Parts*5/4 ||
		float64(g.allVertices)+g.allEnds <= min(max(share, leastGathered), mostGathered)
}

// cycle fills in the blocks of a level, from those of the next coarser one.
func (p *partitioner) cycle(g *graph, blocks []int32) {
	p.projectCoarser(g, blocks)
	team := g.Team.Phase()
	defer team.Close()
	team.SetStage("refining", 0.5+0.5*float64(g.allVertices)/float64(2*p.finest.allVertices))
	r := p.newRefiner(team, g, blocks)
	r.objective = newCut(r)
	if r.anneal(r.cutSchedule()); g == p.finest {
		r.rebalance()
	}
	if !p.irregular && p.Effort != multilevel.Fast {
		r.searchLocally()
	}
	if g == p.finest {
		r.finish()
	}
}

// cutSchedule fits the annealing to a level.
func (r *refiner) cutSchedule() schedule {
	plan := cutSchedules[r.Effort]
	switch {
	case r.irregular:
		// Hubs pin the blocks, so long annealing gains little; least on coarse levels, which keep most of the edges.
		least := min(plan.sweeps, leastIrregularSweeps)
		plan.sweeps = max(plan.sweeps*5/8*r.g.allVertices/r.finest.allVertices, least)
	case r.Effort != multilevel.Fast:
		plan.sweeps = int(float64(plan.sweeps) * min(max(usualCutShare/r.cutShare, 1), mostLonger))
		plan.heat *= meshHeat
	}
	return plan
}

func (p *partitioner) projectCoarser(g *graph, blocks []int32) {
	team := g.Team.Phase()
	defer team.Close()
	team.SetStage("coarsening", 0.5-0.5*float64(g.allVertices)/float64(p.finest.allVertices))
	coarse, coarseOf := p.coarsen(team, g)
	coarseBlocks := level.Make[int32](team, coarse.count)
	if p.isSmall(coarse) || coarse.allVertices > g.allVertices/20*19 {
		p.partitionCoarsest(coarse, nil, coarseBlocks)
	} else {
		p.cycle(coarse, coarseBlocks)
	}
	for v, c := range coarseOf {
		blocks[v] = coarseBlocks[c]
	}
	share(g.halo, blocks)
}

// coarsen returns the next level, and the local number there of each own vertex.
func (p *partitioner) coarsen(team *parallel.Team, g *graph) (coarse *graph, coarseOf []int32) {
	work := team.Phase()
	defer work.Close()
	return contract(team, g, p.cluster(work, g))
}

// lowerVolume goes on from a partition for the cut, which stands if nothing better is found.
func (p *partitioner) lowerVolume(sizes []int64, blocks []int32) {
	team := p.finest.Team.Phase()
	defer team.Close()
	p.prices = newPrices(team, p.Bounds.Parts)
	r, start := p.newRefiner(team, p.finest, blocks), level.Clone(team, blocks)
	volume := newVolume(r, sizes)
	r.objective = volume
	before := volume.total()
	r.anneal(volumeSchedules[p.Effort])
	if r.rebalance(); r.prices.excess() == 0 {
		if r.finish(); volume.total() < before {
			return
		}
	}
	copy(blocks, start)
}

// boundsOn returns bounds that the clusters of a level can meet.
func (p *partitioner) boundsOn(team *parallel.Team, g *graph) level.Bounds {
	if g == p.finest {
		return p.Bounds
	}
	return p.Bounds.Relaxed(team, &level.Vertices{Constraints: 1, Heaviest: min(g.heaviest, 2*p.heavy)})
}
