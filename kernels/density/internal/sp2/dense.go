package sp2

import (
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/panel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Dense returns the projector to rounding. With keep, its work matrix stays for the next step.
func (s *State) Dense(p Problem, kernel tile.Dense, keep bool) (*Result, error) {
	x := s.panels
	s.panels = nil
	if !x.Adopt(p.H.Team, kernel, p.H.N) {
		x = panel.New(p.H.Team, kernel, p.H.N)
	}
	r, err := s.warmOrCold(p, func(hint spectrum.Gap) (*Result, error) {
		e := NewExpansion(p, x.Load(p.H.Rows, p.Start()), hint)
		if err := e.Run(x, e.toRounding); err != nil {
			return nil, err
		}
		if !keep {
			x.Trim()
		}
		rounding := RoundingPerOrbital * float64(p.H.N)
		gap := e.BoundGapByTraces(1e-11+100*rounding, rounding*p.H.Width())
		return &Result{
			P: operator.InRows{P: x.Export()}, Rounds: e.Rounds,
			Gap: gap, Estimate: gap, HOMO: Edge{gap.HOMO, 1}, LUMO: Edge{gap.LUMO, 1},
		}, nil
	})
	if err == nil && keep {
		s.panels = x
	} else {
		x.Free()
	}
	return r, err
}

// toRounding is the rule for exact products.
func (e *Expansion) toRounding() (Polynomial, quadratic.Screening, error) {
	if e.Settled(RoundingPerOrbital*float64(e.H.N)) || e.Settled(1e-6) && e.Stagnated() {
		return Stop(ErrDone)
	}
	if len(e.Rounds) == MostRounds {
		return Stop(fault.NotConverged("SP2 did not converge in %d rounds", MostRounds))
	}
	if e.Settled(0.01) {
		return e.NextPlain(), quadratic.Screening{}, nil
	}
	return e.nextFolded(), quadratic.Screening{}, e.checkWindow()
}
