package density

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const blocksPurpose = "the blocks of the graph method"

// blocks is a partition of the orbitals, with halos.
type blocks struct {
	// The options that it was made for.
	parts     int
	threshold float64
	// edge is the least element of P that is an edge; under 0, all are.
	edge float64

	all     []*block // from large to small
	blockOf []int32
	gap     gapBounds
	// paths is the graph of P(H − μ) when the blocks were new; last adds that of the last P.
	paths, last *sparse.Graph
	firstCost   float64
	fresh       bool
}

// joinedGraph returns the graph of the large elements of a symmetric matrix, joined with another.
func (p *problem) joinedGraph(last *sparse.Graph, m *sparse.Matrix, least float64) *sparse.Graph {
	g, seen := &sparse.Graph{Offsets: parallel.Make[int64](p.team, m.Rows+1, blocksPurpose)}, parallel.Make[int32](p.team, p.n, blocksPurpose)
	for i := range m.Rows {
		columns, values := m.Row(i)
		var earlier []int32
		if last != nil {
			earlier = last.Neighbours(i)
		}
		parallel.Grow(p.team, &g.Indices, len(earlier)+len(columns), blocksPurpose)
		g.Indices, seen[p.first+i] = append(g.Indices, earlier...), int32(i+1)
		for _, j := range earlier {
			seen[j] = int32(i + 1)
		}
		for k, j := range columns {
			// H is symmetric only to rounding; an edge must be exactly.
			size := math.Abs(values[k])
			if math.Abs(size-least) < 2*asymmetry*p.largestCoupling && m == p.h && int(j) > p.first+i && int(j) < p.first+m.Rows {
				size = math.Abs(elementOf(m, int(j)-p.first, int32(p.first+i)))
			}
			if size > least && seen[j] != int32(i+1) {
				g.Indices = append(g.Indices, j)
			}
		}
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

// withHamiltonian adds the couplings that are strong enough to make an edge of P.
func (b *blocks) withHamiltonian(p *problem) *sparse.Graph {
	return p.joinedGraph(b.last, p.h, max(b.edge*p.coupling(), 2*asymmetry*p.largestCoupling))
}

func (p *problem) newBlocks(guess, paths *sparse.Matrix, edge float64) *blocks {
	p.team.SetStage("partitioning", 0)
	b := &blocks{parts: p.options.Parts, threshold: p.options.Threshold, edge: edge, paths: p.joinedGraph(nil, paths, edge), fresh: true}
	b.last = p.joinedGraph(b.paths, guess, edge)
	g := b.withHamiltonian(p)
	rows := p.h.Rows
	// Each rank makes cores of its own rows.
	problem := multilevel.Problem{Parts: b.parts*(p.first+rows)/p.n - b.parts*p.first/p.n, Objective: multilevel.CoreHalo, MayEmpty: b.parts == 0, Seed: p.options.Seed}
	if b.parts == 0 && edge >= 0 {
		// A core much smaller than a row of the graph cannot pay for its halo.
		problem.Parts = rows / max(len(g.Indices)/max(rows, 1)*2/3, 32)
	}
	if problem.Parts = max(problem.Parts, 1); rows > 0 {
		within := p.ownBlock(&sparse.Matrix{Rows: rows, Cols: p.n, Offsets: g.Offsets, Indices: g.Indices})
		b.blockOf = multilevel.Partition(p.team, &sparse.Graph{Offsets: within.Offsets, Indices: within.Indices}, nil, problem)
	}
	b.firstCost = b.findHalos(p, g)
	return b
}

// follow renews the halos from the last P and the new H, and reports whether
// the partition still suits them.
func (b *blocks) follow(p *problem) bool {
	return b.findHalos(p, b.withHamiltonian(p)) <= 1.5*b.firstCost
}

func (b *blocks) findHalos(p *problem, g *sparse.Graph) (cost float64) {
	parts := 0
	if len(b.blockOf) > 0 {
		parts = int(slices.Max(b.blockOf)) + 1
	}
	cores, seen := multilevel.NewBuckets(p.team, b.blockOf, parts), parallel.Make[int32](p.team, p.n, blocksPurpose)
	b.all = nil
	for part := range int32(parts) {
		core := cores.Of(int(part))
		if len(core) == 0 {
			continue
		}
		members := slices.Clone(core)
		for k := range members {
			members[k] += int32(p.first)
			seen[members[k]] = part + 1
		}
		add := func(j int32) {
			if seen[j] != part+1 {
				seen[j], members = part+1, append(members, j)
			}
		}
		for _, i := range core {
			for _, j := range g.Neighbours(int(i)) {
				add(j)
			}
		}
		for j := int32(0); b.edge < 0 && int(j) < p.n; j++ {
			add(j)
		}
		slices.Sort(members[len(core):])
		b.all, cost = append(b.all, &block{members: members, core: len(core), rowOf: p.h.Row}), cost+math.Pow(float64(len(members)), 3)
	}
	b.sort()
	p.group.Sum(&cost)
	return cost
}

func (b *blocks) sort() {
	slices.SortStableFunc(b.all, func(x, y *block) int { return cmp.Compare(len(y.members), len(x.members)) })
}

// each runs a task for each block: at once if they are even enough to keep the
// threads busy, and else one by one on all threads.
func (b *blocks) each(p *problem, task func(*parallel.Team, int)) {
	share := 0.0
	for _, block := range b.all {
		share += math.Pow(float64(len(block.members))/float64(len(b.all[0].members)), 3)
	}
	if share >= 3*float64(p.team.Threads()) {
		p.team.Tasks(len(b.all), task)
		return
	}
	for i := range b.all {
		p.team.Tasks(1, func(team *parallel.Team, _ int) { task(team, i) })
	}
}

// assemble makes P from the rows of the cores. Where two blocks have computed an
// element, it takes their mean.
func (b *blocks) assemble(p *problem) (m *sparse.Matrix) {
	if p.group == nil {
		m = b.assembleHere(p)
	} else {
		m = b.assembleAcross(p)
	}
	if !p.solver.once {
		// A lower threshold keeps an edge that is only flickering.
		b.last = p.joinedGraph(b.paths, m, b.edge*0.8)
	}
	return m
}

func (b *blocks) assembleHere(p *problem) *sparse.Matrix {
	holders := make([][]int32, p.n) // the blocks that have each orbital
	for _, block := range b.all {
		for _, j := range block.members {
			holders[j] = append(holders[j], b.blockOf[block.members[0]])
		}
	}
	entries, holds := csr.NewTriplets(p.team, p.n, p.n, 1), parallel.Make[int32](p.team, int(slices.Max(b.blockOf))+1, blocksPurpose)
	for _, block := range b.all {
		for row, i := range block.members[:block.core] {
			for _, part := range holders[i] {
				holds[part] = i + 1
			}
			for _, e := range block.rows[row] {
				if e.column != i && holds[b.blockOf[e.column]] == i+1 {
					e.value /= 2
				}
				parallel.Must(entries.Add(i, e.column, e.value))
			}
		}
		block.rows = nil
	}
	m, err := entries.Matrix()
	parallel.Must(err)
	return m
}
