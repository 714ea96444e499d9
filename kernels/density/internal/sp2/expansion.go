// Package sp2 purifies a Hamiltonian into the projector on its lowest eigenvectors, by second-order
// spectral projection (Niklasson, "Expansion algorithm for the density matrix", Phys. Rev. B 66,
// 155115, 2002).
//
// The spectrum of H is mapped, reversed, into [0, 1]. Each round then applies
//
//	X ← X²        if Tr X is above the number of occupied orbitals,
//	X ← 2X − X²   if it is below,
//
// until every eigenvalue is 0 or 1. The idempotency error, a norm of X − X², says how far that is.
// A round is one matrix product: n³ operations if X is dense, and O(n) in sparse tiles if there
// is a gap. The rounds grow as the logarithm of the spectrum's width over the gap.
//
// [Expansion.Run] is the only loop. A [Matrix] does its products, and a [Rule] chooses its rounds:
//
//	dense.go      to rounding
//	truncated.go  to a tolerance; sparse.go chooses the tolerance, and repeats if need be
//	guide.go      from known bounds of the gap, with no regard to the trace
//
// check.go verifies a sparse result, and the width of its gap.
package sp2

import (
	"errors"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/analysis"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
)

const (
	// LeastGap is the smallest gap, relative to the width of the spectrum, that
	// is told from a degenerate level. Rounding then moves P by about 1e-8.
	LeastGap = 1e-8
	// RoundingPerOrbital is what rounding alone adds to Tr(X − X²).
	RoundingPerOrbital = 4e-16
	// MostRounds is a backstop: narrowing the window to LeastGap takes 100.
	MostRounds = 400
)

// Matrix is the X of an expansion: sparse tiles, dense panels, a core with its halo, or a Joint of several.
type Matrix interface {
	// Step applies a quadratic polynomial, and measures the result.
	Step(quadratic.Step, quadratic.Screening) quadratic.Moments
}

// Joint is several matrices that share one Fermi level. They take the same
// rounds, and the sum of their traces chooses those.
type Joint []Matrix

// Step advances each matrix.
func (j Joint) Step(step quadratic.Step, screening quadratic.Screening) quadratic.Moments {
	parts := make([]quadratic.Moments, len(j))
	for i, x := range j {
		parts[i] = x.Step(step, screening)
	}
	return quadratic.Sum(parts)
}

// Rule chooses the next round of an expansion. It returns ErrDone if there is
// to be none, and any other error if going on is hopeless.
type Rule func() (Polynomial, quadratic.Screening, error)

// ErrDone is how a Rule ends an expansion that has succeeded.
var ErrDone = errors.New("the expansion is done")

// Stop is what a Rule returns in place of a round.
func Stop(why error) (Polynomial, quadratic.Screening, error) {
	return Polynomial{}, quadratic.Screening{}, why
}

// Problem is a Hamiltonian in an orthogonal basis, and how far to fill it.
type Problem struct {
	H analysis.Result
	// Occupied is the trace to reach.
	Occupied float64
	// Threshold is the size under which elements of P may be dropped.
	Threshold float64
	// LeastGap, unless it is 0, is the gap under which the caller has no use for a projector.
	LeastGap float64
	// WantedGap is how wide the gap must be shown to be, or the caller will solve again in a dearer way.
	WantedGap float64
	// Seed picks the vectors that check a sparse result.
	Seed uint64
}

// Start returns the map of the spectrum onto [0, 1].
func (p Problem) Start() quadratic.Start {
	return quadratic.Start{Zero: p.H.Highest, Width: p.H.Width()}
}

// Round is one product, and the matrix that it gave.
type Round struct {
	Polynomial
	quadratic.Moments
	// Name, unless it is empty, says what the round did in place of a Polynomial.
	Name string
}

// Expansion knows what the rounds have done so far.
type Expansion struct {
	Problem
	quadratic.Moments // of the current X
	Rounds            []Round
	// Quiet leaves the report of progress alone, as a task on a worker must.
	Quiet bool

	// Skipped is the most that screening has taken from the trace in one round: the weight of the
	// tiles that are too light to be squared. A state that is spread widely enough lies wholly in those.
	Skipped float64

	// The gap's image lies between these, so all beyond them may be folded.
	belowGap, aboveGap float64
	// guide, if set, follows the gap of the last step through the rounds.
	guide *guide
}

// NewExpansion begins with the moments of the first X, and any bounds of the gap.
func NewExpansion(p Problem, first quadratic.Moments, hint spectrum.Gap) *Expansion {
	return &Expansion{Problem: p, Moments: first, aboveGap: 1, guide: newGuide(p.H.Range, hint)}
}

// Run applies rounds to x until the rule stops it.
func (e *Expansion) Run(x Matrix, rule Rule) error {
	for {
		f, screening, err := rule()
		if errors.Is(err, ErrDone) {
			return nil
		}
		if err != nil {
			return err
		}
		if !e.Quiet {
			// The idempotency error falls slowly and then fast, so the rounds are the better measure.
			e.H.Team.SetStage("SP2", 1-math.Exp2(-float64(len(e.Rounds))/6))
		}
		step, before := f.Step(), e.Moments
		e.Record(f, x.Step(step, screening))
		if screening.Light == 0 {
			exact := step.Square*before.NormSquared + step.Linear*before.Trace + step.Constant*float64(e.H.N)
			e.Skipped = max(e.Skipped, math.Abs(e.Trace-exact))
		}
		if e.guide != nil && !e.guide.follow(e, f) {
			return errGapMoved
		}
	}
}

// Record adds a round to the history.
func (e *Expansion) Record(f Polynomial, moments quadratic.Moments) {
	e.Moments = moments
	e.Rounds = append(e.Rounds, Round{Polynomial: f, Moments: moments})
	e.belowGap, e.aboveGap = f.At(e.belowGap), f.At(e.aboveGap)
}

// nextFolded returns the polynomial that brings the trace nearer to Occupied.
//
// Folding needs bounds on the gap, which a cold start lacks. But the traces of
// X and X² are the mean and variance of its eigenvalues, and by Cantelli's
// inequality no quantile can lie far from the mean. That costs nothing, cannot
// be wrong, and saves about one round in six.
func (e *Expansion) nextFolded() Polynomial {
	const safety = 0.9 // leaves room for what truncation does to the bounds
	if e.guide != nil && e.guide.leads() {
		return e.guide.next()
	}
	n := float64(e.H.N)
	mean := e.Trace / n
	deviation := math.Sqrt(max(e.NormSquared/n-mean*mean, 0) + 1e-6)
	odds := math.Sqrt(e.Occupied / (n - e.Occupied))
	e.belowGap = max(e.belowGap, mean-deviation*odds)
	e.aboveGap = min(e.aboveGap, mean+deviation/odds)
	if e.Trace < e.Occupied {
		return folded(Raise, safety*(1-e.aboveGap))
	}
	return folded(Lower, safety*e.belowGap)
}

// NextPlain is nextFolded without folding. Once the count of eigenvalues near 1 is
// right it alternates, which squares the error every two rounds, whereas the
// trace by then says little but noise.
func (e *Expansion) NextPlain() Polynomial {
	if len(e.Rounds) > 0 && e.Settled(0.01) {
		return e.Alternate()
	}
	return Polynomial{Branch: e.Trace < e.Occupied}
}

// Alternate returns the branch that the last round did not take.
func (e *Expansion) Alternate() Polynomial {
	return Polynomial{Branch: !e.Rounds[len(e.Rounds)-1].Branch}
}

// Settled reports whether both Tr(X − X²) and the error of the trace are at
// most tolerance. For one of 0.25 or less, X then has Occupied eigenvalues
// near 1 and all others near 0.
func (e *Expansion) Settled(tolerance float64) bool {
	return math.Abs(e.TraceError()) <= tolerance && math.Abs(e.Trace-e.Occupied) <= 2*tolerance
}

// stagnated reports whether rounding and truncation dominate an idempotency error. In exact
// arithmetic two unlike plain rounds take an error e to at most 4.41 e² (Kruchinina, Rudberg and
// Rubensson, "Parameterless stopping criteria for recursive density matrix expansions",
// J. Chem. Theory Comput. 12, 5788, 2016).
func stagnated(first, second Polynomial, before, after float64) bool {
	return first.Branch != second.Branch && first.Fold == 0 && second.Fold == 0 && after >= 4.41*before*before
}

// Stagnated reports whether the last two rounds have failed to square Tr(X − X²).
func (e *Expansion) Stagnated() bool {
	if len(e.Rounds) < 3 {
		return false
	}
	r := e.Rounds[len(e.Rounds)-3:]
	return stagnated(r[1].Polynomial, r[2].Polynomial, math.Abs(r[0].TraceError()), math.Abs(r[2].TraceError()))
}

// Image returns where the rounds so far map an energy.
func (e *Expansion) Image(energy float64) float64 {
	x := firstImage(e.H.Range, energy)
	for _, r := range e.Rounds {
		x = r.At(x)
	}
	return x
}

func firstImage(r spectrum.Range, energy float64) float64 {
	return min(max((r.Highest-energy)/r.Width(), 0), 1)
}

// Energy returns the eigenvalue of H that the first rounds map to x.
func (e *Expansion) Energy(x float64, rounds int) float64 {
	for _, r := range slices.Backward(e.Rounds[:rounds]) {
		x = r.inverse(x)
	}
	return e.H.Highest - x*e.H.Width()
}

// Window returns the range of energies over which the first rounds go from 1
// to 0: the whole spectrum at first, and about a quarter of the gap at the end.
func (e *Expansion) Window(rounds int) float64 {
	return 2 * (e.Energy(0.25, rounds) - e.Energy(0.75, rounds))
}

// GapEstimate estimates the gap of a converged expansion, and bounds that of any other.
func (e *Expansion) GapEstimate() float64 { return 4 * e.Window(len(e.Rounds)) }

// FermiLevel returns the energy that the rounds so far half fill.
func (e *Expansion) FermiLevel() float64 { return e.Energy(0.5, len(e.Rounds)) }

// Degenerate is the error for a level of h that is only partly filled.
func Degenerate(h *operator.Matrix, occupied, level, gap float64) error {
	occupied /= float64(h.Copies)
	return fault.NotConverged("no gap at the Fermi level: orbitals %.0f and %.0f are degenerate, at %.6g to within %.1g, "+
		"so the density matrix is not unique; check occupied, choose one that fills or empties the level, or set kt",
		occupied, occupied+1, h.CallersLevel(level), h.InCallersUnit(gap))
}

var errNarrow = fault.NotConverged("the gap at the Fermi level is too narrow for a projector")

// checkWindow returns an error if the window has closed on a level, or further than the caller wants.
func (e *Expansion) checkWindow() error {
	if e.GapEstimate() < e.LeastGap {
		return errNarrow
	}
	if gap := e.GapEstimate(); !(gap >= LeastGap*e.H.Width()) {
		return Degenerate(e.H.Matrix, e.Occupied, e.FermiLevel(), gap)
	}
	return nil
}
