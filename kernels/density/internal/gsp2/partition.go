package gsp2

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// partition is the cores, with their halos.
type partition struct {
	// The options that it was made for.
	parts         int
	given         []int32
	threshold, kT float64
	// edge is the least element of P that is an edge, or everyPair.
	edge float64
	// least is the size under which the blocks drop elements.
	least float64
	// firstLeak is the leak of the first step, over the gap. mostLeak is the largest that should leave P good enough.
	firstLeak, mostLeak float64
	// mostCommutator is the same for PH − HP, at a temperature.
	mostCommutator float64

	blocks  []*block // from large to small
	blockOf []int32
	gap     spectrum.Gap
	// paths is the graph of P(H − μ) when the partition was new; last adds that of the last P.
	paths, last *sparse.Graph
	firstCost   float64
	// total counts the blocks of all ranks. It is 0 until the partition has given an answer.
	total int
}

func newPartition(p Problem, guess *guess, edge float64) *partition {
	h := p.H
	h.Team.SetStage("partitioning", 0)
	b := &partition{parts: p.Parts, given: slices.Clone(p.Cores), threshold: p.Threshold, edge: edge, least: p.least}
	b.paths = joinedGraph(h.Matrix, nil, guess.paths, edge)
	b.last = joinedGraph(h.Matrix, b.paths, guess.rows, edge)
	g := b.withHamiltonian(p)
	defer freeGraph(h.Team, g)
	if p.Cores != nil {
		b.blockOf = withoutGaps(p.Cores)
	} else if h.Rows.Rows > 0 {
		b.blockOf = chooseCores(p, g, edge)
	}
	b.firstCost = b.findHalos(p, g)
	return b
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

// chooseCores partitions this rank's own rows.
func chooseCores(p Problem, g *sparse.Graph, edge float64) []int32 {
	h, rows := p.H, p.H.Rows.Rows
	parts := p.Parts*(h.First+rows)/h.N - p.Parts*h.First/h.N
	if p.Parts == 0 && edge != everyPair {
		// A core much smaller than a row of the graph cannot pay for its halo.
		parts = rows / max(len(g.Indices)/rows*2/3, 32)
	}
	within := h.OwnBlock(&sparse.Matrix{Rows: rows, Cols: h.N, Offsets: g.Offsets, Indices: g.Indices})
	work := h.Team.Phase()
	defer work.Close()
	return multilevel.Partition(work, &sparse.Graph{Offsets: within.Offsets, Indices: within.Indices}, nil,
		multilevel.Problem{Parts: max(parts, 1), Objective: multilevel.CoreHalo, MayEmpty: p.Parts == 0, Seed: p.Seed})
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
	return b.findHalos(p, g) <= 1.5*b.firstCost
}

func freeGraph(team *parallel.Team, g *sparse.Graph) {
	memory.Free(team.Budget, &g.Offsets)
	memory.Free(team.Budget, &g.Indices)
}

// withHamiltonian adds to the last graph the couplings that are strong enough to make an edge of P.
func (b *partition) withHamiltonian(p Problem) *sparse.Graph {
	least := max(b.edge*p.H.Coupling(), 2*operator.Asymmetry*p.H.LargestCoupling)
	return joinedGraph(p.H.Matrix, b.last, p.H.Rows, least)
}

// joinedGraph returns the graph of the elements over least of a symmetric m, joined with any other graph.
// The neighbours of each vertex are sorted.
func joinedGraph(h *operator.Matrix, other *sparse.Graph, m *sparse.Matrix, least float64) *sparse.Graph {
	g := &sparse.Graph{Offsets: parallel.Make[int64](h.Team, m.Rows+1, purpose)}
	for i := range m.Rows {
		columns, values := m.Row(i)
		var earlier []int32
		if other != nil {
			earlier = other.Neighbours(i)
		}
		parallel.Grow(h.Team, &g.Indices, len(earlier)+len(columns), purpose)
		for k, j := range columns {
			// H is symmetric only to rounding; an edge must be exactly.
			size, mirrorRow := math.Abs(values[k]), int(j)-h.First
			borderline := math.Abs(size-least) < 2*operator.Asymmetry*h.LargestCoupling
			if borderline && m == h.Rows && mirrorRow > i && mirrorRow < m.Rows {
				size = math.Abs(elementOf(m, mirrorRow, int32(h.First+i)))
			}
			if size > least && int(j) != h.First+i {
				for ; len(earlier) > 0 && earlier[0] <= j; earlier = earlier[1:] {
					if earlier[0] < j {
						g.Indices = append(g.Indices, earlier[0])
					}
				}
				g.Indices = append(g.Indices, j)
			}
		}
		g.Indices = append(g.Indices, earlier...)
		g.Offsets[i+1] = int64(len(g.Indices))
	}
	return g
}

func elementOf(m *sparse.Matrix, i int, j int32) float64 {
	columns, values := m.Row(i)
	if k, found := slices.BinarySearch(columns, j); found {
		return values[k]
	}
	return 0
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
