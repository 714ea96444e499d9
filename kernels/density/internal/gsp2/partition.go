package gsp2

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/balance"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// manyCores is the number from which a partition for the cut is a good start.
const manyCores = 64

// partition is the cores, with their halos.
type partition struct {
	// The options that it was made for.
	parts         int
	given         []int32
	threshold, kT float64
	// edge is the least element of P that is an edge, or everyPair.
	edge float64
	// rowEdges, unless it is nil, has that for each of this rank's rows: less, for those that need a wider halo.
	rowEdges []float64
	// least is the size under which the blocks drop elements.
	least float64
	// firstLeak is the leak of the first step, over the gap. mostLeak is the largest that should leave P good enough.
	firstLeak, mostLeak float64
	// mostCommutator is the same for PH − HP, at a temperature.
	mostCommutator float64

	blocks  []*block // from large to small
	blockOf []int32
	// solved has the blocks of the last attempt by their first orbital, while only a few halos are being widened.
	solved map[int32]block
	gap    spectrum.Gap
	// paths is the graph of P(H − μ) when the partition was new; last adds that of the last P.
	paths, last *sparse.Graph
	// cost is the sum of cubes with the halos of the first step, and coresCost with those for which the cores were chosen.
	cost, coresCost float64
	// total counts the blocks of all ranks. It is 0 until the partition has given an answer.
	total int
}

// takeHalos makes the blocks from the graphs of the guess and of H. It chooses the cores too, unless they are to be kept.
func (b *partition) takeHalos(p Problem, guess *guess, keepCores bool) {
	h := p.H
	freeGraph(h.Team, b.paths)
	freeGraph(h.Team, b.last)
	b.paths = joinedGraph(h.Matrix, nil, guess.paths, b.edgeOf)
	b.last = joinedGraph(h.Matrix, b.paths, guess.rows, b.edgeOf)
	g := b.withHamiltonian(p)
	defer freeGraph(h.Team, g)
	if !keepCores {
		b.blockOf = chooseCores(p, g, b.edge, false)
	}
	b.cost = b.findHalos(p, g)
	if keepCores {
		return
	}
	if b.cost > p.wholeCost() && p.Cores == nil && p.Parts == 0 {
		b.blockOf = chooseCores(p, g, b.edge, true)
		b.cost = b.findHalos(p, g)
	}
	b.coresCost = b.cost
}

// withoutGaps numbers the blocks that occur from 0.
func withoutGaps(blockOf []int32) []int32 {
	occurring, numbers := slices.Compact(slices.Sorted(slices.Values(blockOf))), make([]int32, len(blockOf))
	for i, block := range blockOf {
		number, _ := slices.BinarySearch(occurring, block)
		numbers[i] = int32(number)
	}
	return numbers
}

// chooseCores partitions this rank's own rows, unless the caller has.
// Unless it is thorough, it takes for granted that many small cores cost less than a few large ones.
func chooseCores(p Problem, g *sparse.Graph, edge float64, thorough bool) []int32 {
	h, rows := p.H, p.H.Rows.Rows
	if p.Cores != nil {
		return withoutGaps(p.Cores)
	}
	if rows == 0 {
		return nil
	}
	h.Team.SetStage("partitioning", 0)
	parts := p.Parts*(h.First+rows)/h.N - p.Parts*h.First/h.N
	if p.Parts == 0 && edge != everyPair {
		// A core much smaller than a row of the graph cannot pay for its halo.
		parts = rows / max(len(g.Indices)/rows*2/3, 32)
	}
	within := h.OwnBlock(&sparse.Matrix{Rows: rows, Cols: h.N, Offsets: g.Offsets, Indices: g.Indices})
	work := h.Team.Phase()
	defer work.Close()
	graph := &sparse.Graph{Offsets: within.Offsets, Indices: within.Indices}
	problem := multilevel.Problem{Parts: max(parts, 1), Effort: multilevel.Fast, Seed: p.Seed}
	var start []int32
	if parts >= manyCores && !thorough {
		problem.Limit = balance.Limit(int64(rows), parts, 0.3)
		start = multilevel.Partition(work, graph, nil, problem)
	}
	problem.Objective, problem.MayEmpty = multilevel.CoreHalo, p.Parts == 0
	return multilevel.Partition(work, graph, start, problem)
}

// follow takes the partition into a new step. It renews the halos from the last P and
// the new H, and reports whether the cores still suit them.
func (b *partition) follow(p Problem) bool {
	for _, g := range []*sparse.Graph{b.paths, b.last} {
		parallel.Must(p.H.Team.Budget.Reserve(float64(8*cap(g.Offsets)+4*cap(g.Indices)), purpose))
	}
	if b.parts != p.Parts || b.threshold != p.Threshold || p.H.Group.Any(!slices.Equal(b.given, p.Cores)) {
		return false
	}
	g := b.withHamiltonian(p)
	defer freeGraph(p.H.Team, g)
	return b.findHalos(p, g) <= 1.5*b.cost
}

// findHalos makes the blocks, and returns their cost on all ranks.
func (b *partition) findHalos(p Problem, g *sparse.Graph) (cost float64) {
	h, parts := p.H, 0
	if len(b.blockOf) > 0 {
		parts = int(slices.Max(b.blockOf)) + 1
	}
	work := h.Team.Phase()
	defer work.Close()
	cores := level.NewBuckets(work, b.blockOf, parts)
	numbering, neighbours := rows.NewNumbering(h.First, h.Rows.Rows, g.Indices), g.Indices
	if h.Group != nil {
		neighbours = parallel.Make[int32](work, len(g.Indices), purpose)
		numbering.Localise(neighbours, g.Indices)
	}
	seen := parallel.Make[int32](work, numbering.Count(), purpose)
	b.blocks = nil
	for part := range int32(parts) {
		core := cores.Of(int(part))
		if len(core) == 0 {
			continue
		}
		var members []int32
		add := func(local int32) {
			if seen[local] != part+1 {
				seen[local] = part + 1
				group.Post(work, &members, numbering.Global(local))
			}
		}
		for _, i := range core {
			add(i + int32(numbering.FirstOwn()))
		}
		for k := 0; k < len(core) && b.edge != everyPair; k++ {
			for _, j := range neighbours[g.Offsets[core[k]]:g.Offsets[core[k]+1]] {
				add(j)
			}
		}
		for j := int32(0); b.edge == everyPair && int(j) < h.N; j++ {
			if !numbering.Owns(j) || b.blockOf[int(j)-h.First] != part {
				group.Post(work, &members, j)
			}
		}
		slices.Sort(members[len(core):])
		next := &block{members: members, core: len(core), rowOf: h.Rows.Row}
		b.blocks = append(b.blocks, next)
		cost += next.cost()
	}
	b.sort()
	h.Group.Sum(&cost)
	return cost
}

func (b *partition) sort() {
	slices.SortStableFunc(b.blocks, func(x, y *block) int { return cmp.Compare(len(y.members), len(x.members)) })
}
