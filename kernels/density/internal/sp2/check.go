package sp2

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
)

// result checks a converged expansion, and returns nil if it is wrong.
func (t *truncated) result(work *tiles, hint spectrum.Gap, s *State) *Result {
	r := &Result{P: operator.InTiles{P: work.x}, Estimate: t.BoundGap(t.errorAfter, 10*t.noise())}
	r.HOMO, r.LUMO = t.Edges(r.Estimate, t.measuredAfter, t.Skipped)
	t.H.Team.SetStage("checking", 1)
	claim := spectrum.Claim{
		Mapped: work.mapped, Range: t.H.Range, P: work.x, Gap: r.likelyGap(),
		Tolerance: t.last, Flops: SpareFlops(t.Rounds), Seed: t.Seed,
	}
	// A guide makes many levels converge together, so its rounds may show little of the gap, or nothing.
	// The check then shows how much of the last gap is left.
	const mostOfIt = 0.7
	if claim.Gap.Width() < mostOfIt*hint.Width() {
		claim.Gap, claim.Wanted = hint, mostOfIt*hint.Width()
	}
	var ok bool
	if r.Gap, ok = spectrum.Verify(claim); !ok {
		return nil
	}
	if claim.Wanted > 0 {
		r.widen(claim.Gap, r.Gap)
	}
	s.tryWidth(r, claim, t.WantedGap)
	return r
}

// tryWidth tests whether the gap is as wide as wanted, where the rounds have shown less. They put all the weight of an
// edge into one level, so in a large system they may show only half of the gap.
func (s *State) tryWidth(r *Result, claim spectrum.Claim, wanted float64) {
	if r.Estimate.Width() >= wanted || r.Estimate.Width() < wanted/3 {
		return
	}
	// Either bound may be the tight one, so the width is tried in the middle, and then from each.
	shown, width := r.Estimate, 1.1*wanted
	places := []float64{shown.Middle() - width/2, shown.HOMO, shown.LUMO - width}
	for tried := range places {
		// A try that fails takes several times as long as one that holds, so begin with the last that held.
		place := (s.widePlace + tried) % len(places)
		claim.Gap, claim.Wanted = spectrum.Gap{HOMO: places[place], LUMO: places[place] + width}, wanted
		if verified, ok := spectrum.Verify(claim); ok && verified.Width() >= wanted {
			s.widePlace = place
			r.widen(claim.Gap, verified)
			return
		}
	}
}

// widen takes a verified part of a claimed gap in place of what the rounds have shown, if it is wider.
func (r *Result) widen(claimed, verified spectrum.Gap) {
	if verified.Width() > r.Estimate.Width() {
		r.Gap, r.Estimate = verified, verified
		count := math.Sqrt(r.HOMO.Count * r.LUMO.Count) // the check says nothing of which edge has more levels
		r.HOMO, r.LUMO = Edge{claimed.HOMO, count}, Edge{claimed.LUMO, count}
	}
}

// SpareFlops returns what a check may spend on tighter bounds, after some rounds.
func SpareFlops(rounds []Round) float64 {
	spare := 2e6
	for _, round := range rounds {
		spare += 0.04 * float64(round.Flops)
	}
	return spare
}
