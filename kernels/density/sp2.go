package density

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
)

// branch is one of SP2's two polynomials.
type branch bool

const (
	lower branch = false // x², which lowers the trace
	raise branch = true  // 2x − x², which raises it
)

func (b branch) String() string {
	if b == raise {
		return "2x-x^2"
	}
	return "x^2"
}

// polynomial is a branch, accelerated by scale-and-fold (Rubensson, J. Chem.
// Theory Comput. 7, 1233, 2011): the spectrum is first stretched past the end
// that the branch squeezes, so that a stretch of length fold doubles over.
type polynomial struct {
	branch branch
	fold   float64
}

// leastFold is the least that gains anything.
const leastFold = 0.005

func (f polynomial) stretch() float64 { return 2 / (2 - f.fold) }

func (f polynomial) step() quadratic.Step {
	a := f.stretch()
	if f.branch == raise {
		return quadratic.Step{Square: -a * a, Linear: 2 * a}
	}
	return quadratic.Step{Square: a * a, Linear: 2 * a * (1 - a), Constant: (1 - a) * (1 - a)}
}

func (f polynomial) at(x float64) float64 {
	s := f.step()
	return (s.Square*x+s.Linear)*x + s.Constant
}

// inverse undoes the polynomial on the side that holds the gap.
func (f polynomial) inverse(y float64) float64 {
	if f.branch == raise {
		return y / (1 + math.Sqrt(1-y)) / f.stretch()
	}
	return 1 - (1-math.Sqrt(y))/f.stretch()
}

// round is one squaring, and the matrix that it gave.
type round struct {
	polynomial
	quadratic.Moments
	// series marks a term of a Chebyshev series, which has no polynomial.
	series bool
}

// excess is Tr(X − X²): at least half the distance of all eigenvalues
// together from 0 and 1.
func excess(m quadratic.Moments) float64 { return m.Trace - m.NormSquared }

// expansion chooses SP2's polynomials, and knows what they have done so far.
type expansion struct {
	*problem
	quadratic.Moments // of the current X
	rounds            []round
	// The gap's image lies between these, so all beyond them may be folded.
	belowGap, aboveGap float64
	// guide, if set, follows the gap of the last step through the rounds.
	guide *guide
}

func (p *problem) start() quadratic.Start {
	return quadratic.Start{Zero: p.highest, Width: p.highest - p.lowest}
}

func (p *problem) expand(first quadratic.Moments, hint gapBounds) *expansion {
	return &expansion{problem: p, Moments: first, aboveGap: 1, guide: p.newGuide(hint)}
}

// next returns the polynomial that brings the trace nearer to occupied.
//
// Folding needs bounds on the gap, which a cold start lacks. But the traces of
// X and X² are the mean and variance of its eigenvalues, and by Cantelli's
// inequality no quantile can lie far from the mean. That costs nothing, cannot
// be wrong, and saves about one round in six.
func (e *expansion) next() polynomial {
	const safety = 0.9 // leaves room for what truncation does to the bounds
	if e.guide != nil && e.guide.leads() {
		return e.guide.next()
	}
	n, occupied := float64(e.n), float64(e.occupied)
	mean := e.Trace / n
	deviation := math.Sqrt(max(e.NormSquared/n-mean*mean, 0) + 1e-6)
	odds := math.Sqrt(occupied / (n - occupied))
	e.belowGap, e.aboveGap = max(e.belowGap, mean-deviation*odds), min(e.aboveGap, mean+deviation/odds)

	f := polynomial{lower, safety * e.belowGap}
	if e.Trace < occupied {
		f = polynomial{raise, safety * (1 - e.aboveGap)}
	}
	if f.fold < leastFold {
		f.fold = 0
	}
	return f
}

// nextPlain is next without folding. Once the count of eigenvalues near 1 is
// right it alternates, which squares the error every two rounds, whereas the
// trace by then says little but noise.
func (e *expansion) nextPlain() polynomial {
	if last := len(e.rounds) - 1; last >= 0 && e.settled(0.01) {
		return polynomial{branch: !e.rounds[last].branch}
	}
	return polynomial{branch: e.Trace < float64(e.occupied)}
}

// settled reports whether both the excess and the error of the trace are at
// most tolerance. For one of 0.25 or less, X then has occupied eigenvalues
// near 1 and all others near 0.
func (e *expansion) settled(tolerance float64) bool {
	return math.Abs(excess(e.Moments)) <= tolerance && math.Abs(e.Trace-float64(e.occupied)) <= 2*tolerance
}

// stagnated reports whether rounding and truncation dominate an error. In
// exact arithmetic two unlike plain rounds take an error e to at most 4.41 e²
// (Kruchinina, Rudberg and Rubensson, J. Chem. Theory Comput. 12, 5788, 2016).
func stagnated(first, second polynomial, before, after float64) bool {
	return first.branch != second.branch && first.fold == 0 && second.fold == 0 && after >= 4.41*before*before
}

// excessStagnated applies stagnated to the last two rounds.
func (e *expansion) excessStagnated() bool {
	if len(e.rounds) < 3 {
		return false
	}
	r := e.rounds[len(e.rounds)-3:]
	return stagnated(r[1].polynomial, r[2].polynomial, math.Abs(excess(r[0].Moments)), math.Abs(excess(r[2].Moments)))
}

// apply runs one round.
func (e *expansion) apply(f polynomial, square func(quadratic.Step) (quadratic.Moments, error)) error {
	// The excess falls slowly and then fast, so the rounds are the better guide.
	e.team.SetStage("SP2", 1-math.Exp2(-float64(len(e.rounds))/6))
	moments, err := square(f.step())
	if err != nil {
		return err
	}
	e.Moments, e.rounds = moments, append(e.rounds, round{polynomial: f, Moments: moments})
	e.belowGap, e.aboveGap = f.at(e.belowGap), f.at(e.aboveGap)
	if e.guide != nil {
		return e.guide.follow(e, f)
	}
	return nil
}

// energy returns the eigenvalue of H that the first rounds map to x.
func (e *expansion) energy(x float64, rounds int) float64 {
	for _, r := range slices.Backward(e.rounds[:rounds]) {
		x = r.inverse(x)
	}
	return e.highest - x*(e.highest-e.lowest)
}

// window returns the range of energies over which the first rounds go from 1
// to 0: the whole spectrum at first, and about a quarter of the gap at the end.
func (e *expansion) window(rounds int) float64 {
	return 2 * (e.energy(0.25, rounds) - e.energy(0.75, rounds))
}

// gap estimates the gap of a converged expansion, and bounds that of any other.
func (e *expansion) gap() float64 { return 4 * e.window(len(e.rounds)) }

// fermiLevel returns the energy that the rounds so far half fill.
func (e *expansion) fermiLevel() float64 { return e.energy(0.5, len(e.rounds)) }
