package sp2

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// Count returns the number of levels under an energy. Its rounds keep the image of that
// energy near one half, whatever the trace, until no level is left between 0 and 1.
func Count(p Problem, space *tiled.Space, energy float64) (float64, error) {
	if energy <= p.H.Lowest {
		return 0, nil
	}
	if energy >= p.H.Highest {
		return float64(p.H.N), nil
	}
	x := space.New()
	defer x.Release()
	for tolerance := min(p.UsualTolerance(), decisiveTolerance); ; tolerance /= 10 {
		t := newTruncated(p, max(tolerance, LeastTolerance), spectrum.UnknownGap())
		t.load(x)
		least := max(GapOverNoise*t.noise(), LeastGap*p.H.Width(), p.LeastGap)
		err := t.Run(x, func() (Polynomial, quadratic.Screening, error) {
			switch {
			case math.Abs(t.TraceError()) < 0.02+3*t.Skipped:
				return Stop(ErrDone)
			case t.GapEstimate() < least || len(t.Rounds) == MostRounds:
				return Stop(fault.NotConverged("no gap at the Fermi level: a level lies within about %.1g "+
					"of the chemical potential %.6g; move that, set kt, or use method eigen",
					p.H.InCallersUnit(least), p.H.CallersLevel(energy)))
			}
			return Polynomial{Branch: t.Image(energy) < 0.5}, t.screening(), nil
		})
		// Errors of the trace must not add up to a level.
		if err != nil || t.Skipped < 0.02 || tolerance <= LeastTolerance {
			return math.Round(t.Trace), err
		}
	}
}
