package gsp2

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// mostError is how far an element may be off at worst, in thresholds.
const mostError = 200

var errHalos = fault.NotConverged("SP2 did not converge on the blocks; use method sparse or eigen")

// traceTolerance is how far the cores' trace may be off. Mending that moves the energy, which
// is known to a share of itself; so with few electrons it must be less.
func (p Problem) traceTolerance() float64 {
	n := float64(p.H.N)
	thresholds := 50 * max(n/1e4, 1)
	if !math.IsNaN(p.Occupied) {
		thresholds = min(thresholds, max(p.Occupied, 20)/20)
	}
	return min(thresholds*p.Threshold, 0.1) + 1e3*sp2.RoundingPerOrbital*n
}

func (p Problem) converged(e *sp2.Expansion) bool {
	return math.Abs(e.Trace-p.Occupied) <= p.traceTolerance() && math.Abs(e.TraceError()) <= p.traceTolerance()
}

// solve lets the blocks run apart if the gap is known and that gives the right trace, and otherwise in step.
// It checks the result beside the guess, if there is one.
func (b *partition) solve(p Problem, space *tiled.Space, guess *guess) (*sp2.Result, error) {
	// held has the blocks' rows of H and of P, which last only for this attempt.
	held := p.H.Team.Phase()
	defer held.Close()
	defer b.forgetRows()
	b.assignToRanks(p, held)
	var e *sp2.Expansion
	if sequence := p.sequence(b.gap); sequence != nil {
		e = b.runApart(p, held, sequence)
		// With the gap where it was, choosing the branches otherwise would not help.
		if !p.converged(e) && e.Settled(30*p.traceTolerance()) && b.total == 0 && b.edge != everyPair {
			return nil, errHalos
		}
	}
	inStep := e == nil || !p.converged(e)
	if inStep {
		e = b.runInStep(p, held)
	}
	if !p.converged(e) {
		return nil, errHalos
	}
	floor := math.Abs(e.TraceError()) + 4*sp2.RoundingPerOrbital*float64(p.H.N)
	gap := e.BoundGapByTraces(floor, max(b.edge, 0)*p.H.Coupling())
	leak, small := b.leak(p, gap.Width())
	// A leak moves P by at most its size over the gap. More is harmless only if the first step has shown that.
	harmless := max(mostError*max(p.Threshold, 1e-13), min(b.mostLeak, 1.5*b.firstLeak))
	if !small || guess == nil && leak > harmless*gap.Width() {
		return nil, errHalos
	}
	density := b.assemble(p)
	r := &sp2.Result{P: operator.InRows{P: density}, Rounds: e.Rounds, Estimate: gap}
	var ok bool
	if guess == nil {
		r.HOMO, r.LUMO = sp2.Edge{Energy: gap.HOMO, Count: 1}, sp2.Edge{Energy: gap.LUMO, Count: 1}
		r.Gap, ok = verify(p, space, density, spectrum.Claim{Gap: gap, Flops: sp2.SpareFlops(e.Rounds)})
	} else {
		ok = b.agrees(p, density, guess, leak/gap.Width())
	}
	if !ok {
		csr.Free(p.H.Team.Budget, density)
		return nil, errHalos
	}
	if inStep {
		b.gap = gap
	}
	b.accept(p, density)
	return r, nil
}

// accept notes that the blocks have given an answer, whose graph the next step starts from.
func (b *partition) accept(p Problem, density *sparse.Matrix) {
	b.total = p.H.Group.Total(len(b.blocks))
	if p.Keep {
		freeGraph(p.H.Team, b.last)
		// A lower threshold keeps an edge that is only flickering.
		b.last = joinedGraph(p.H.Matrix, b.paths, density, b.edge*0.8)
	}
}

func (b *partition) forgetRows() {
	for _, block := range b.blocks {
		block.rows, block.rowOf = nil, nil
	}
}

// sequence returns rounds that converge all levels outside a gap, or nil if it is unknown.
func (p Problem) sequence(gap spectrum.Gap) []sp2.Polynomial {
	// The levels may have moved a little.
	margin := 0.05 * gap.Width()
	narrower := spectrum.Gap{HOMO: gap.HOMO + margin, LUMO: gap.LUMO - margin}
	return sp2.Sequence(p.H.Range, narrower, max(p.traceTolerance()/max(float64(p.H.N), 1000)/10, 1e-15))
}

// runApart applies a sequence to each block, with nothing shared until the end.
func (b *partition) runApart(p Problem, held *parallel.Team, sequence []sp2.Polynomial) *sp2.Expansion {
	p.H.Team.SetStage("SP2 on blocks", 0.5)
	histories := make([][]sp2.Round, len(b.blocks))
	b.each(p.H.Team, func(team *parallel.Team, i int) {
		block := b.blocks[i]
		e := sp2.NewExpansion(p.Problem, block.load(team, p), spectrum.UnknownGap())
		e.Quiet = true
		parallel.Must(e.Run(block, e.Follow(sequence)))
		block.finish(team, held, p.least, block.rowOfX)
		histories[i] = e.Rounds
	})
	sums, parts := make([]quadratic.Moments, len(sequence)), make([]quadratic.Moments, len(b.blocks))
	for k := range sequence {
		for i, history := range histories {
			parts[i] = history[k].Moments
		}
		sums[k] = quadratic.Sum(parts)
	}
	whole := sp2.NewExpansion(p.Problem, quadratic.Moments{}, spectrum.UnknownGap())
	for k, f := range sequence {
		whole.Record(f, sums[k].Over(p.H.Group))
	}
	return whole
}

// each runs a task for each block: at once if they are even enough to keep the
// threads busy, and else one by one on all threads.
func (b *partition) each(team *parallel.Team, task func(*parallel.Team, int)) {
	share := 0.0
	for _, block := range b.blocks {
		share += block.cost() / b.blocks[0].cost()
	}
	if share >= 3*float64(team.Threads()) {
		team.Tasks(len(b.blocks), task)
		return
	}
	for i := range b.blocks {
		team.Tasks(1, func(team *parallel.Team, _ int) { task(team, i) })
	}
}

// allRanks is the blocks of every rank as one matrix.
type allRanks struct {
	own   sp2.Joint
	group *group.Group
}

func (a allRanks) Step(step quadratic.Step, screening quadratic.Screening) quadratic.Moments {
	return a.own.Step(step, screening).Over(a.group)
}

// runInStep chooses each branch from the summed traces of the cores. It holds all blocks at once.
func (b *partition) runInStep(p Problem, held *parallel.Team) *sp2.Expansion {
	h := p.H
	team := h.Team.Phase()
	defer team.Close()
	all, first := allRanks{group: h.Group}, make([]quadratic.Moments, len(b.blocks))
	for i, block := range b.blocks {
		first[i] = block.load(team, p)
		all.own = append(all.own, block)
	}
	e := sp2.NewExpansion(p.Problem, quadratic.Sum(first).Over(h.Group), spectrum.UnknownGap())
	leastGap := max(sp2.GapOverNoise*p.Threshold*h.BandWidth, sp2.LeastGap*h.Width())
	parallel.Must(e.Run(all, func() (sp2.Polynomial, quadratic.Screening, error) {
		converged := e.Settled(p.traceTolerance()/100) || e.Settled(0.01) && e.Stagnated()
		hopeless := len(e.Rounds) == sp2.MostRounds || e.GapEstimate() < leastGap && b.edge != everyPair
		if converged || hopeless {
			return sp2.Stop(sp2.ErrDone)
		}
		return e.NextPlain(), quadratic.Screening{}, nil
	}))
	for _, block := range b.blocks {
		block.finish(team, held, p.least, block.rowOfX)
	}
	return e
}
