package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/internal/panel"
)

const (
	// leastGap is the smallest gap, relative to the width of the spectrum, that
	// is told from a degenerate level. Rounding then moves P by about 1e-8.
	leastGap = 1e-8
	// roundingPerOrbital is what rounding alone adds to the excess.
	roundingPerOrbital = 4e-16
	// mostRounds is a backstop: narrowing the window to leastGap takes 100.
	mostRounds = 400
)

func (p *problem) solveDense(hint gapBounds) (_ *Result, err error) {
	x := p.solver.dense
	if p.solver.dense = nil; !x.Adopt(p.team, p.kernels.Dense, p.n) {
		if x, err = panel.New(p.team, p.kernels.Dense, p.n); err != nil {
			return nil, err
		}
	}
	defer func() {
		if err != nil || p.solver.once {
			x.Free()
		} else {
			p.solver.dense = x
		}
	}()
	first, err := x.Load(p.h, p.start())
	if err != nil {
		return nil, err
	}
	e := p.expand(first, hint)
	for !e.settled(roundingPerOrbital*float64(p.n)) && (!e.settled(1e-6) || !e.excessStagnated()) {
		f := e.next()
		if e.settled(0.01) {
			f = e.nextPlain()
		} else if !(e.gap() >= leastGap*(p.highest-p.lowest)) {
			return nil, p.degenerate(e.fermiLevel(), e.gap())
		}
		if len(e.rounds) == mostRounds {
			return nil, fault.NotConverged("SP2 did not converge in %d rounds", mostRounds)
		}
		if err := e.apply(f, x.Step); err != nil {
			return nil, err
		}
	}
	if p.solver.once {
		x.Trim()
	}
	matrix, err := x.Export()
	rounding := roundingPerOrbital * float64(p.n)
	found := e.boundGap(func(i int) float64 { return math.Abs(excess(e.rounds[i].Moments)) + 4*rounding }, rounding*(p.highest-p.lowest))
	return &Result{Matrix: matrix, Method: Dense, rounds: e.rounds, gap: found}, err
}

func (p *problem) degenerate(level, gap float64) error {
	return fault.NotConverged("no gap at the Fermi level: orbitals %d and %d are degenerate, at %.6g to within %.1g, so the density matrix is not unique; "+
		"check occupied, choose one that fills or empties the level, or set kt", p.occupied, p.occupied+1, p.inCallersUnit(level), p.inCallersUnit(gap))
}
