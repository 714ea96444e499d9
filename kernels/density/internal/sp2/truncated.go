package sp2

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// What a round may leave out, in tolerances: a product of tiles, and a tile while X is far from a projector.
// The errors of skipping are the larger.
const skipProduct, earlyDrop = 1.5, 2

// errNoisy says that the errors of many orbitals added up to a whole one, and
// so misled the choice of branch.
var errNoisy = fault.NotConverged("SP2 did not converge: truncation errors are too large for this system; " +
	"lower the threshold, or use method eigen")

// truncated is an expansion in sparse tiles, at one tolerance.
type truncated struct {
	*Expansion
	tolerance float64
	// opening counts the rounds before the closing ones.
	opening int
	// last is the tolerance of the closing rounds.
	last float64
}

// tiles is the Matrix of a sparse expansion. It keeps the first X, for the check of the last.
type tiles struct {
	mapped, x *tiled.Matrix
	begun     bool
}

func (w *tiles) Step(step quadratic.Step, screening quadratic.Screening) quadratic.Moments {
	if w.begun {
		return w.x.Step(step, screening)
	}
	w.begun = true
	return w.x.Multiply(tiled.Product{Left: w.mapped, Right: w.mapped, Old: w.mapped, Step: step, Screening: screening})
}

func newTruncated(p Problem, tolerance float64, hint spectrum.Gap) *truncated {
	return &truncated{Expansion: NewExpansion(p, quadratic.Moments{}, hint), tolerance: tolerance}
}

func (t *truncated) load(x *tiled.Matrix) {
	drop := t.toleranceAfter(0)
	t.Moments = t.H.Load(x, t.Start(), drop, drop >= LeastSingleTolerance)
}

func runTruncated(p Problem, work *tiles, tolerance float64, hint spectrum.Gap) (*truncated, error) {
	t := newTruncated(p, tolerance, hint)
	t.load(work.mapped)
	work.begun = false
	if err := t.Run(work, t.open); err != nil {
		return t, err
	}
	t.opening = len(t.Rounds)
	return t, t.Run(work, t.beginClosing(work.x).next)
}

// Narrow runs rounds on x, without folding, until they go from 1 to 0 within a window of energies.
// It stops sooner if a few levels stand alone, and gives up if none would be left, or more than a few.
func Narrow(p Problem, x *tiled.Matrix, tolerance, window, few float64) (e *Expansion, ok bool) {
	t := newTruncated(p, tolerance, spectrum.UnknownGap())
	t.load(x)
	err := t.Run(x, func() (Polynomial, quadratic.Screening, error) {
		k := len(t.Rounds)
		crowded := t.TraceError()*min(window/t.Window(k), 1) > few
		metallic := t.Window(k) <= 4*window && t.looksMetallic()
		switch {
		case k == MostRounds, !(t.TraceError() > 1e-3), crowded && (t.Window(k) <= window || metallic):
			return Stop(errNarrow)
		case t.Window(k) <= window, t.Window(k) <= 30*window && t.hasIsolatedLevels():
			return Stop(ErrDone)
		}
		return Polynomial{Branch: t.Trace < t.Occupied}, t.screening(), nil
	})
	return t.Expansion, err == nil
}

// hasIsolatedLevels reports whether the idempotency error has lain in a handful of levels for some rounds.
func (t *truncated) hasIsolatedLevels() bool {
	const rounds, handful = 6, 5
	k := len(t.Rounds)
	if k <= rounds {
		return false
	}
	for i := k - rounds; i < k; i++ {
		// The square of a sum, over the sum of the squares, counts the terms.
		if sum := t.Rounds[i-1].TraceError(); sum*sum > handful*t.Rounds[i].ErrorSquared {
			return false
		}
	}
	return true
}

func (t *truncated) screening() quadratic.Screening {
	tolerance := t.toleranceAfter(len(t.Rounds))
	screening := quadratic.Screening{Skip: skipProduct * tolerance, Drop: tolerance}
	if t.TraceError() > 1 { // later rounds will bring back what P needs of the smallest tiles
		screening.Drop *= earlyDrop
	}
	return screening
}

// open is the rule for the rounds that do nearly all the work.
func (t *truncated) open() (Polynomial, quadratic.Screening, error) {
	if t.nearlyConverged() {
		return Stop(ErrDone)
	}
	if err := t.checkHope(); err != nil {
		return Stop(err)
	}
	// Once the trace says little but what was skipped, following it would undo the levels that have converged.
	leads := t.guide != nil && t.guide.leads()
	if len(t.Rounds) > 0 && !leads && t.LocalErrorSquared < 1e-4 && math.Abs(t.Trace-t.Occupied) < 4*t.Skipped {
		return t.Alternate(), t.screening(), nil
	}
	return t.nextFolded(), t.screening(), nil
}

// noise is what truncation adds to H, in its unit.
func (t *truncated) noise() float64 {
	return t.tolerance * min(t.H.BandWidth, t.H.Width())
}

// toleranceAfter some rounds is finer than the tolerance while far-off levels
// keep the bands that matter squeezed into a small part of [0, 1].
func (t *truncated) toleranceAfter(rounds int) float64 {
	return max(min(t.tolerance, t.noise()/t.Window(rounds)), LeastTolerance)
}

// floor estimates the idempotency error that truncation alone causes.
func (t *truncated) floor() float64 {
	return t.tolerance * math.Sqrt(float64(t.Stored)/(tile.Size*tile.Size))
}

// measuredAfter returns the idempotency error after round i, which the next one measured.
func (t *truncated) measuredAfter(i int) float64 {
	if i+1 >= t.opening {
		return math.Inf(1)
	}
	return math.Sqrt(t.Rounds[i+1].ErrorSquared)
}

// errorAfter bounds that error.
func (t *truncated) errorAfter(i int) float64 { return t.measuredAfter(i) + t.floor() }

// worstError estimates, after the rounds, how far truncation can have moved an
// element of P: in each it mixed the levels by its size over the gap's image.
func (t *truncated) worstError() float64 {
	width := t.H.Width()
	middle, half := (t.H.Highest-t.FermiLevel())/width, t.GapEstimate()/width/2
	below, above := max(middle-half, 0), min(middle+half, 1)
	worst := t.toleranceAfter(0) / (above - below)
	for i, r := range t.Rounds {
		// The estimate of the gap may reach past where the polynomial turns.
		below, above = r.At(max(below, r.inverse(0))), r.At(min(above, r.inverse(1)))
		worst = max(worst, t.toleranceAfter(i)/(above-below))
	}
	// Far levels add rounds at the start, each of which mixes about as much as the worst.
	if t.H.BandWidth > 0 && width > t.H.BandWidth {
		worst *= 1 + math.Log2(width/t.H.BandWidth)/2
	}
	return worst
}

// nearlyConverged reports whether two closing rounds are likely to finish. It may be wrong,
// since they check. The floor of the whole error grows with the system, and could hide one
// level; so the local error must be small too, whatever the size.
func (t *truncated) nearlyConverged() bool {
	k := len(t.Rounds)
	if k < 4 || math.Abs(t.Trace-t.Occupied) > 0.25+float64(t.H.N)*t.tolerance {
		return false
	}
	return t.hasFallenTo(6*t.floor(), func(r Round) float64 { return r.ErrorSquared }) &&
		t.hasFallenTo(closable(t.tolerance), func(r Round) float64 { return r.LocalErrorSquared })
}

// closable returns the distance from 0 or 1 at which two more rounds bring a level within some tolerances.
func closable(tolerance float64) float64 { return min(2.5*math.Sqrt(tolerance), 8e-3) }

// hasFallenTo reports whether an idempotency error is under a goal, or falls no more. A round
// measures the square of that of the matrix before it, so that of the current one is extrapolated.
func (t *truncated) hasFallenTo(goal float64, squared func(Round) float64) bool {
	k := len(t.Rounds)
	measured := func(roundsAgo int) float64 { return math.Sqrt(squared(t.Rounds[k-roundsAgo])) }
	r := t.Rounds[k-3:]
	if stagnated(r[0].Polynomial, r[1].Polynomial, measured(3), measured(1)) {
		return true
	}
	expected := 2 * measured(1)
	if r[0].Branch != r[1].Branch && r[1].Branch != r[2].Branch {
		// The last such pair of rounds shows how far under the worst case the
		// error falls, though less so each time, as fewer levels are left.
		shape := 3 * measured(2) / (measured(4) * measured(4))
		expected = min(expected, min(shape, 4.41)*measured(2)*measured(2))
	} else if r[1].Branch != r[2].Branch && r[1].Fold+r[2].Fold == 0 {
		expected = min(expected, 4.41*measured(2)*measured(2))
	}
	return min(expected, measured(1)) <= goal
}

// checkHope returns an error if going on is hopeless.
func (t *truncated) checkHope() error {
	if len(t.Rounds) >= MostRounds || !(math.Abs(t.NormSquared) <= 2*float64(t.H.N)) {
		return errNoisy
	}
	if err := t.checkWindow(); err != nil {
		return err
	}
	gap, least := t.GapEstimate(), GapOverNoise*t.noise()
	if gap < 4*t.LeastGap && t.looksMetallic() {
		return errNarrow
	}
	if gap >= least && (gap >= 10*least || !t.looksMetallic()) {
		return nil
	}
	return fault.NotConverged("no gap at the Fermi level: near %.6g there is none as wide as %.1g, "+
		"the least that this threshold resolves, as in a metal or a half-filled degenerate level; "+
		"check occupied, set kt or, if the gap is real but small, lower the threshold or use method eigen",
		t.H.CallersLevel(t.FermiLevel()), t.H.InCallersUnit(least))
}

// looksMetallic reports whether many levels remain in the window, and have
// thinned out no faster than it has narrowed. Stopping on that spares a metal
// the rounds in which it fills in most.
func (t *truncated) looksMetallic() bool {
	const span = 4
	k := len(t.Rounds)
	// A guide's folds keep the idempotency error high however wide the gap is.
	if k <= span || t.TraceError() < 2 || t.guide != nil && t.guide.leads() {
		return false
	}
	return t.TraceError()/t.Window(k) >= 0.9*t.Rounds[k-1-span].TraceError()/t.Window(k-span)
}
