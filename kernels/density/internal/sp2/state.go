package sp2

import (
	"errors"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/panel"
)

// Result is a projector.
type Result struct {
	P      operator.Density
	Rounds []Round
	// Gap is sure to hold no level. Estimate is wider, and what the rounds themselves say.
	Gap, Estimate spectrum.Gap
	// HOMO and LUMO are best guesses of the levels beside the gap.
	HOMO, LUMO Edge
	// Warm says that the gap of the last step guided the rounds.
	Warm bool
}

// likelyGap lies between the bounds and the best guesses. The bounds put all the weight of an edge
// into one level, and so lie too far in, the more so the larger the system; the mean of an edge lies too far out.
func (r *Result) likelyGap() spectrum.Gap {
	return spectrum.Gap{HOMO: (r.Estimate.HOMO + r.HOMO.Energy) / 2, LUMO: (r.Estimate.LUMO + r.LUMO.Energy) / 2}
}

// State is what carries over from one step to the next. The zero value knows nothing.
type State struct {
	// gap is from the last cold solve, since a guided one bounds it more loosely.
	// shownGap is the width of its Estimate, and fewestRounds the fewest that a solve has taken since.
	gap          spectrum.Gap
	shownGap     float64
	fewestRounds int
	// refinement is the tolerance that the last sparse solve needed, over the usual one.
	refinement float64
	// widePlace is where tryWidth last found the gap to be wide enough.
	widePlace int
	// Abandoned has the rounds of the last sparse solve, if that failed.
	Abandoned []Round
	// panels is the work matrix of the last dense solve.
	panels *panel.Matrix
}

// warmOrCold solves with the gap of the last step and, if that fails, without.
func (s *State) warmOrCold(p Problem, solve func(hint spectrum.Gap) (*Result, error)) (*Result, error) {
	if newGuide(p.H.Range, s.gap) != nil {
		r, err := solve(s.gap)
		// A cold solve bounds the gap better, and costs far less than what the caller would do next.
		if err == nil && r.Estimate.Width() < p.WantedGap && p.WantedGap <= s.shownGap {
			err = errGapMoved
		}
		if err == nil {
			r.Warm = true
			s.fewestRounds = min(s.fewestRounds, len(r.Rounds))
			if len(r.Rounds) > s.fewestRounds+2 {
				s.gap = spectrum.UnknownGap()
			}
		}
		if !errors.Is(err, kernels.ErrNotConverged) {
			return r, err
		}
	}
	s.gap = spectrum.UnknownGap()
	r, err := solve(s.gap)
	if err == nil {
		s.gap, s.shownGap, s.fewestRounds = r.likelyGap(), r.Estimate.Width(), len(r.Rounds)
	}
	return r, err
}
