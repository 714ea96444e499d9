package sp2

import (
	"errors"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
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
)

// ProductTolerance is the screening threshold for products outside SP2, whose bias no later round mends.
func ProductTolerance(threshold float64) float64 {
	return min(max(threshold/30, LeastTolerance/10), 1e-5)
}

// Sparse returns the projector to the problem's threshold, in tiles.
func (s *State) Sparse(p Problem, space *tiled.Space) (*Result, error) {
	x := space.New()
	r, err := s.warmOrCold(p, func(hint spectrum.Gap) (*Result, error) { return s.refine(p, x, hint) })
	if err != nil {
		x.Release()
	}
	return r, err
}

// refine repeats the expansion at a finer tolerance in the rare case that the gap turns out too small for the first.
func (s *State) refine(p Problem, x *tiled.Matrix, hint spectrum.Gap) (*Result, error) {
	threshold := max(p.Threshold, LeastTolerance)
	// Orbitals that are parted from their neighbours make many light tiles, whose errors add up.
	usual := max(min(threshold, mostTolerance)/(1+3*p.H.Scattered), LeastTolerance)
	tolerance := usual
	if hint.Known() && s.refinement > 0 {
		tolerance = max(usual*s.refinement, LeastTolerance)
	}
	var rounds []Round
	for refined := false; ; {
		t, err := runTruncated(p, x, tolerance, hint)
		if err != nil && hint.Known() {
			return nil, err
		}
		rounds = append(rounds, t.Rounds...)
		switch {
		case errors.Is(err, kernels.ErrNotConverged) && tolerance > decisiveTolerance:
			tolerance = decisiveTolerance
			continue
		case errors.Is(err, errNoisy) && !refined:
			tolerance, refined = tolerance/10, true
			continue
		case err != nil:
			return nil, err
		}
		over := t.worstError() / (errorOverThreshold * threshold)
		if over > 1 && !refined && tolerance > LeastTolerance {
			tolerance, refined = max(tolerance/(2*over), LeastTolerance), true
			continue
		}
		s.refinement = tolerance / usual
		if over < 0.25 {
			s.refinement = min(2*s.refinement, 1)
		}
		return &Result{P: operator.InTiles{P: x}, Rounds: rounds, Gap: t.BoundGap(t.errorAfter, 10*t.noise())}, nil
	}
}
