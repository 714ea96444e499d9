package gsp2

import (
	"errors"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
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

// traceExcess returns the error of the trace, or of idempotency if that is more, over the tolerance.
func (p Problem) traceExcess(e *sp2.Expansion) float64 {
	return max(math.Abs(e.Trace-p.Occupied), math.Abs(e.TraceError())) / p.traceTolerance()
}

func (p Problem) converged(e *sp2.Expansion) bool { return p.traceExcess(e) <= 1 }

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
		near := 30 * max(p.traceTolerance(), p.Threshold*p.Occupied/200)
		if !p.converged(e) && e.Settled(near) && guess != nil && b.edge != everyPair {
			return nil, &narrowHalos{traceExcess: p.traceExcess(e)}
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
	var err error
	if guess == nil {
		r.HOMO, r.LUMO = sp2.Edge{Energy: gap.HOMO, Count: 1}, sp2.Edge{Energy: gap.LUMO, Count: 1}
		tiles := loadTiles(p, space, density)
		r.Gap, err = tiles.verify(spectrum.Claim{Gap: gap, Flops: sp2.SpareFlops(e.Rounds)})
		tiles.release()
	} else {
		err = b.compare(p, density, guess, leak/gap.Width())
	}
	if err != nil {
		csr.Free(p.H.Team.Budget, density)
		if narrow := new(narrowHalos); errors.As(err, &narrow) && !inStep {
			b.keepSolved()
		}
		return nil, err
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
		b.last = joinedGraph(p.H.Matrix, b.paths, density, func(row int) float64 { return 0.8 * b.edgeOf(row) })
	}
}

func (b *partition) keepSolved() {
	b.solved = map[int32]block{}
	for _, block := range b.blocks {
		b.solved[block.members[0]] = *block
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
	return sp2.Sequence(p.H.Range, narrower, p.levelTolerance())
}

// levelTolerance is how far from 0 or 1 the rounds may leave a level, so that all of them take a tenth of the trace's.
func (p Problem) levelTolerance() float64 {
	return max(p.traceTolerance()/max(float64(p.H.N), 1000)/10, 1e-15)
}

// runApart applies a sequence to each block, with nothing shared until the end.
func (b *partition) runApart(p Problem, held *parallel.Team, sequence []sp2.Polynomial) *sp2.Expansion {
	p.H.Team.SetStage("SP2 on blocks", 0.5)
	b.each(p.H.Team, func(team *parallel.Team, i int) {
		block := b.blocks[i]
		if old := b.solved[block.members[0]]; slices.Equal(old.members, block.members) {
			block.adopt(held, old)
		} else {
			block.follow(team, held, p, sequence)
		}
	})
	b.solved = nil

	const figures = 4 // of a round
	sums, parts := make([]float64, 0, figures*len(sequence)), make([]quadratic.Moments, len(b.blocks))
	for k := range sequence {
		for i, block := range b.blocks {
			parts[i] = block.history[k]
		}
		m := quadratic.Sum(parts)
		sums = append(sums, m.Trace, m.NormSquared, float64(m.Stored), float64(m.Flops))
	}
	p.H.Group.SumEach(sums)
	whole := sp2.NewExpansion(p.Problem, quadratic.Moments{}, spectrum.UnknownGap())
	for k, f := range sequence {
		m := sums[figures*k:]
		whole.Record(f, quadratic.Moments{Trace: m[0], NormSquared: m[1], Stored: int64(m[2]), Flops: int64(m[3])})
	}
	return whole
}

// follow applies a sequence, and finishes. The sequence is long enough for a level at the very edge of the
// gap. Few blocks have one, so each leaves out the last rounds once its core has converged.
func (b *block) follow(team, held *parallel.Team, p Problem, sequence []sp2.Polynomial) {
	e := sp2.NewExpansion(p.Problem, b.load(team, p), spectrum.UnknownGap())
	e.Quiet = true
	next := e.Follow(sequence)
	parallel.Must(e.Run(b, func() (sp2.Polynomial, quadratic.Screening, error) {
		if math.Abs(e.TraceError()) <= p.levelTolerance()*float64(b.core) {
			return sp2.Stop(sp2.ErrDone)
		}
		return next()
	}))
	b.finish(team, held, p.least, b.rowOfX)
	idle := e.Moments
	idle.Flops = 0
	b.history = slices.Repeat([]quadratic.Moments{idle}, len(sequence))
	for k, round := range e.Rounds {
		b.history[k] = round.Moments
	}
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
