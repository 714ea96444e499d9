package density

import (
	"errors"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// The graph method is G-SP2 (Niklasson and others, J. Chem. Phys. 144, 234101,
// 2016). The rows of a polynomial of H that belong to a core depend only on the
// orbitals within its reach, so each block runs dense SP2 on its core and halo.
const (
	// edgeOverThreshold gives the least element of P that is an edge. What a
	// halo leaves out moves the energy and the trace only by its square.
	edgeOverThreshold = 20
	mostEdge          = 3e-3
)

func (p *problem) solveGraph() (*Result, error) {
	s := p.solver
	if b := s.blocks; b != nil && b.parts == p.options.Parts && b.threshold == p.options.Threshold && b.follow(p) {
		r, err := b.solve(p)
		if err == nil {
			r.Warm = true
		}
		if !errors.Is(err, kernels.ErrNotConverged) {
			return r, err
		}
	}
	// A sparse solve gives the graph and the gap.
	first, err := p.solveSparse(unknownGap())
	if err != nil {
		return nil, err
	}
	guess, paths := p.export(s.tiles, 1, p.options.Threshold), p.paths(first.gap)
	for edge := min(edgeOverThreshold*p.options.Threshold, mostEdge); ; edge /= 2 {
		if edge <= p.options.Threshold {
			edge = -1 // every halo holds all
		}
		s.blocks = p.newBlocks(guess, paths, edge)
		s.blocks.gap = first.gap
		if r, err := s.blocks.solve(p); !errors.Is(err, kernels.ErrNotConverged) || edge < 0 {
			return r, err
		}
	}
}

// coupling returns the norm of a typical row of H, off the diagonal.
func (p *problem) coupling() float64 { return p.bandWidth / bandWidthOverCoupling }

// paths returns P(H − μ), in a unit that makes it about as large as P. It shows
// the orbitals that a core depends on although P is zero there by symmetry, as
// on a bipartite lattice.
func (p *problem) paths(gap gapBounds) *sparse.Matrix {
	x, product, least := p.solver.tiles, p.scratch(0), max(p.options.Threshold, leastTolerance)
	must(product.Load(p.h, quadratic.Start{Zero: (gap.homo + gap.lumo) / 2, Width: 2 * p.coupling()}, least, false))
	must(product.Multiply(tiled.Product{Left: x, Right: product, Step: quadratic.Step{Square: 1}, Skip: least, Drop: least}))
	return p.export(product, 1, least)
}

// tight reports whether the halos were wide enough. What leaks out of a block
// would move P by its size over the gap, and the energy by its square over that.
func (b *blocks) tight(p *problem, gap float64) bool {
	var largest, squares float64
	for _, block := range b.all {
		largest, squares = max(largest, block.largestLeak), squares+block.leakSquared
	}
	p.group.Max(&largest)
	p.group.Sum(&squares)
	// Few of the levels that it mixes lie at the edges of the gap.
	apart := gap + p.coupling()/2
	return largest <= 300*p.options.Threshold*apart && squares <= 0.1*p.options.Threshold*apart*p.coupling()*float64(p.occupied)
}

// traceTolerance is how far the cores' trace may be off.
func (p *problem) traceTolerance() float64 {
	n := float64(p.n)
	return min(50*p.options.Threshold*max(n/1e4, 1), 0.1) + 1e3*roundingPerOrbital*n
}

// solve lets the blocks run by themselves if the gap is known and that gives the
// right trace, and otherwise in step.
func (b *blocks) solve(p *problem) (*Result, error) {
	b.deal(p)
	tolerance := p.traceTolerance()
	good := func(e *expansion) bool {
		return math.Abs(e.Trace-float64(p.occupied)) <= tolerance && math.Abs(excess(e.Moments)) <= tolerance
	}
	var e *expansion
	if sequence := p.sequence(b.gap); sequence != nil {
		e = b.runApart(p, sequence)
		// With the gap where it was, choosing the branches otherwise would not help.
		if !good(e) && e.settled(30*tolerance) && b.fresh && b.edge >= 0 {
			return nil, errHalos
		}
	}
	inStep := e == nil || !good(e)
	if inStep {
		if e = b.runInStep(p); !good(e) {
			return nil, errHalos
		}
	}
	floor := math.Abs(excess(e.Moments)) + 4*roundingPerOrbital*float64(p.n)
	found := e.boundGap(func(i int) float64 { return math.Abs(excess(e.rounds[i].Moments)) + floor }, max(b.edge, 0)*p.coupling())
	if !b.tight(p, found.lumo-found.homo) {
		return nil, errHalos
	}
	if b.fresh = false; inStep {
		b.gap = found
	}
	r := &Result{Matrix: b.assemble(p), Method: Graph, Parts: p.group.Total(len(b.all)), rounds: e.rounds, gap: found}
	if p.group == nil {
		r.Blocks = slices.Clone(b.blockOf)
	}
	return r, nil
}

var errHalos = fault.NotConverged("SP2 did not converge on the blocks; use method sparse or dense")

// sequence returns rounds that converge all levels outside a gap, or nil if it is unknown.
func (p *problem) sequence(g gapBounds) (sequence []polynomial) {
	// The levels may have moved a little.
	margin := 0.05 * (g.lumo - g.homo)
	guide := p.newGuide(gapBounds{g.homo + margin, g.lumo - margin})
	enough := max(p.traceTolerance()/float64(p.n)/10, 1e-15)
	for guide != nil && guide.distance() > enough && len(sequence) < mostRounds {
		sequence = append(sequence, guide.next())
		guide.advance(sequence[len(sequence)-1])
	}
	return sequence
}

// runApart applies a sequence to each block, with nothing shared until the end.
func (b *blocks) runApart(p *problem, sequence []polynomial) *expansion {
	p.team.SetStage("SP2 on blocks", 0.5)
	moments := make([][]quadratic.Moments, len(sequence))
	for k := range moments {
		moments[k] = make([]quadratic.Moments, len(b.all))
	}
	b.each(p, func(team *parallel.Team, i int) {
		block := b.all[i]
		block.load(team, p)
		for k, f := range sequence {
			moments[k][i] = block.step(f.step())
		}
		block.finish(team, p)
	})
	e := p.expand(quadratic.Moments{}, unknownGap())
	own := make([]quadratic.Moments, len(sequence))
	for k := range own {
		own[k] = quadratic.Sum(moments[k])
	}
	ranks, parts := group.Gather(p.group, p.team, own), make([]quadratic.Moments, p.group.Size())
	for k, f := range sequence {
		for rank := range parts {
			parts[rank] = ranks[rank][k]
		}
		e.Moments = quadratic.Sum(parts)
		e.rounds = append(e.rounds, round{polynomial: f, Moments: e.Moments})
	}
	return e
}

// runInStep chooses each branch from the summed traces of the cores. It holds
// all blocks at once.
func (b *blocks) runInStep(p *problem) *expansion {
	team := p.team.Phase()
	defer team.Close()
	all := func(do func(*block) quadratic.Moments) quadratic.Moments {
		moments := make([]quadratic.Moments, len(b.all))
		for i, block := range b.all {
			moments[i] = do(block)
		}
		return quadratic.Sum(moments).Over(p.group)
	}
	e := p.expand(all(func(block *block) quadratic.Moments { return block.load(team, p) }), unknownGap())
	for enough := p.traceTolerance() / 100; !e.settled(enough) && (!e.settled(0.01) || !e.excessStagnated()); {
		if len(e.rounds) == mostRounds || e.gap() < max(gapOverNoise*p.options.Threshold*p.bandWidth, leastGap*(p.highest-p.lowest)) && b.edge >= 0 {
			break
		}
		parallel.Must(e.apply(e.nextPlain(), func(step quadratic.Step) (quadratic.Moments, error) {
			return all(func(block *block) quadratic.Moments { return block.step(step) }), nil
		}))
	}
	for _, block := range b.all {
		block.finish(team, p)
	}
	return e
}
