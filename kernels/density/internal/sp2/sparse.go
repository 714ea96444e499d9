package sp2

import (
	"errors"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// The sparse method works to a tolerance, normally the threshold. Truncating
// at it acts like noise of tolerance × the band width on H, and so moves the
// elements of P by less than that noise over the gap.
const (
	// LeastSingleTolerance is ten times the rounding error of a float32.
	LeastSingleTolerance = 6e-7
	// LeastTolerance is where truncation meets the rounding of a float64.
	LeastTolerance = 1e-15
	// mostTolerance keeps the noise well under any gap that a material has.
	mostTolerance = 3e-4
	// decisiveTolerance is fine enough to say that there is no gap.
	decisiveTolerance = 1e-5
	// GapOverNoise is the least ratio at which a gap cannot be an artefact.
	GapOverNoise = 100
	// errorOverThreshold is the most that worstError may be, in thresholds.
	errorOverThreshold = 300
	// skippedOverThreshold is the most that Skipped may be for each electron, in thresholds.
	skippedOverThreshold = 100
)

// ProductTolerance is the screening threshold for products outside SP2, whose bias no later round mends.
func ProductTolerance(threshold float64) float64 {
	return min(max(threshold/30, LeastTolerance/10), 1e-5)
}

// Sparse returns the projector to the problem's threshold, in tiles. It has passed spectrum.Verify.
func (s *State) Sparse(p Problem, space *tiled.Space) (*Result, error) {
	work := tiles{mapped: space.New(), x: space.New()}
	defer work.mapped.Release()
	r, err := s.warmOrCold(p, func(hint spectrum.Gap) (*Result, error) { return s.refine(p, &work, hint) })
	if err != nil {
		work.x.Release()
	}
	return r, err
}

// UsualTolerance is where a sparse expansion begins.
func (p Problem) UsualTolerance() float64 {
	// Orbitals that are parted from their neighbours make many light tiles, whose errors add up.
	return max(min(p.Threshold, mostTolerance)/(1+3*p.H.Scattered), LeastTolerance)
}

// refine repeats the expansion at finer tolerances until one gives a result that can be trusted.
// Nearly always, the first does.
func (s *State) refine(p Problem, work *tiles, hint spectrum.Gap) (*Result, error) {
	const mostAttempts = 6
	usual := p.UsualTolerance()
	tolerance := usual
	if hint.Known() && s.refinement > 0 {
		tolerance = max(usual*s.refinement, LeastTolerance)
	}
	var rounds []Round
	for attempt := 1; ; attempt++ {
		t, err := runTruncated(p, work, tolerance, hint)
		rounds = append(rounds, t.Rounds...)
		s.Abandoned = rounds
		if err != nil && hint.Known() {
			return nil, err
		}
		canRefine := attempt < mostAttempts && tolerance > LeastTolerance
		if finer := t.finerTolerance(err); finer < tolerance && canRefine {
			tolerance = max(finer, LeastTolerance)
			continue
		}
		if err != nil {
			return nil, err
		}
		if t.excess() > 1 && tolerance > LeastTolerance { // the attempts have run out
			return nil, errNoisy
		}
		r := t.result(work, hint, s)
		if r == nil && canRefine && !hint.Known() {
			tolerance = max(tolerance/30, LeastTolerance)
			continue
		}
		if r == nil {
			return nil, errUnverified
		}
		r.Rounds, s.Abandoned, s.refinement = rounds, nil, tolerance/usual
		if t.excess() < 0.25 && attempt == 1 {
			s.refinement = min(2*s.refinement, 1)
		}
		return r, nil
	}
}

var errUnverified = fault.NotConverged("SP2 gave a projector that fails the check of its levels; " +
	"lower the threshold, or use method eigen")

// finerTolerance returns the tolerance at which to try again after an expansion that ended so.
// It is no finer than the last if there is no need to.
func (t *truncated) finerTolerance(err error) float64 {
	// Errors of the trace can hide one level, but not many.
	misled := t.Skipped > 0.02 && t.TraceError() < 1+10*t.Skipped
	switch {
	case err == nil && t.excess() > 1:
		return t.tolerance / (2 * t.excess())
	case err == nil:
		return t.tolerance
	case misled && (t.Skipped > 0.1 || !errors.Is(err, errNarrow)):
		return t.tolerance * min(max(0.01/t.Skipped, 0.01), 0.3)
	case errors.Is(err, errNoisy):
		return t.tolerance / 10
	case errors.Is(err, errNarrow):
		return t.tolerance
	}
	return decisiveTolerance
}

// excess compares the errors of a converged expansion with what the threshold allows.
func (t *truncated) excess() float64 {
	threshold := max(t.Threshold, LeastTolerance)
	// The weight of light tiles is a few tolerances for each electron or hole, unless some are spread widely.
	carriers := max(min(t.Occupied, float64(t.H.N)-t.Occupied), 20)
	spread := t.Skipped / (skippedOverThreshold*threshold*carriers + 100*RoundingPerOrbital*float64(t.H.N))
	return max(t.worstError()/(errorOverThreshold*threshold), spread)
}
