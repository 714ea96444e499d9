package fermi

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// expansion is the work of one attempt at the Chebyshev series.
type expansion struct {
	*sp2.Expansion
	kT       float64
	smearing Smearing
	// accuracy is that of an occupation, and tolerance what a product may skip.
	accuracy, tolerance float64
	history             []sp2.Round
	// skipped is the most weight that a round of the last zoom has lost.
	skipped float64
}

// leastAccuracy is what rounding lets a series reach.
const leastAccuracy = 3e-12

// leastTemperature, over the width of the spectrum, is what rounding lets the rounds resolve.
const leastTemperature = 1e-10

// Expand returns the Fermi operator of any system, in tiles.
//
// A series in H itself would need about width ÷ kT terms. So rounds of SP2 first zoom in on μ,
// until the few kT over which the occupation falls take up most of [0, 1]. As a function of that
// matrix Y, the occupation is smooth, and about 50 terms give it at any temperature. The traces of
// the Chebyshev polynomials of Y give μ and the entropy, and their sum then gives P.
func (state *State) Expand(p Problem, space *tiled.Space) (*Result, error) {
	if width := p.H.Width(); p.KT < leastTemperature*width {
		return nil, fault.NotConverged("there is no gap at the Fermi level, and kt is %v, too low to resolve beside the "+
			"spectrum's width of %.3g; raise kt, or use method eigen",
			p.H.InCallersUnit(p.KT), p.H.InCallersUnit(width))
	}
	if p.KT > 1e100*max(p.H.Width(), 1) {
		return nil, fault.Invalid("kt is %v, out of all proportion to the spectrum's width of %.3g; "+
			"give it in the unit of H",
			p.H.InCallersUnit(p.KT), p.H.InCallersUnit(p.H.Width()))
	}
	p.H.Lowest, p.H.Highest = p.H.Lowest-p.KT, p.H.Highest+p.KT
	t := &expansion{kT: p.KT, smearing: p.Smearing, accuracy: min(max(p.Threshold/10, leastAccuracy), 1e-5)}
	t.tolerance = min(max(p.Threshold/20, sp2.LeastTolerance/10), 3e-6)
	for warm := state.known; ; {
		r, excess, err := t.search(p, space, state)
		if err == nil {
			r.Warm = r.Warm && warm
		}
		if err != nil || excess <= 1 || t.accuracy <= leastAccuracy {
			return r, err
		}
		r.P.Release()
		finer := max(0.3/excess, 0.003)
		t.accuracy, t.tolerance = max(t.accuracy*finer, leastAccuracy), t.tolerance*finer
	}
}

// search looks for μ, and returns P with the ratio of its estimated error to what the threshold allows.
func (t *expansion) search(p Problem, space *tiled.Space, state *State) (r *Result, excess float64, err error) {
	if p.isFixed() {
		y := space.New()
		s, terms := t.series(y, t.zoom(y, p.Problem, p.Potential))
		r, excess = t.finish(s, terms, p.Potential)
		return r, excess, nil
	}
	centre, warm := math.NaN(), state.known
	if warm {
		centre = state.potential
	}
	below, above, stride := p.H.Lowest-farthest*p.KT, p.H.Highest+farthest*p.KT, 2*p.KT
	for range 100 {
		y := space.New()
		s, terms := t.series(y, t.zoom(y, p.Problem, centre))
		low, high := s.resolved()
		switch noise := t.noise(); {
		case s.count(p.Smearing, low) > p.Occupied+noise:
			above, centre = low, max(low-stride, (below+low)/2)
		case s.count(p.Smearing, high) < p.Occupied-noise:
			below, centre = high, min(high+stride, (above+high)/2)
		default:
			r, excess = t.finish(s, terms, p.Smearing.root(s.count, p.Occupied, noise, low, high, p.KT))
			r.Warm = warm
			state.potential, state.known = r.ChemicalPotential, true
			state.note(p, byExpansion, r.Entropy)
			return r, excess, nil
		}
		terms.release()
		stride *= 2
		if warm {
			centre, warm = math.NaN(), false
		}
	}
	return nil, 0, fault.NotConverged("no chemical potential gives %v occupied orbitals; lower the threshold", p.Occupied)
}

// noise is the error of a count of electrons.
func (t *expansion) noise() float64 { return float64(t.H.N) * max(t.accuracy, t.tolerance) / 2 }

// zoom runs rounds of SP2 that close in on centre or, if that is NaN, on where
// the trace leads. It returns the centre.
func (t *expansion) zoom(y *tiled.Matrix, p sp2.Problem, centre float64) (at float64) {
	// The rounds flatten the ends of [0, 1]; the occupation must be flat there already.
	const edge = 0.003
	reach := t.smearing.reach(t.accuracy) * t.kT
	t.Expansion = sp2.NewExpansion(p, quadratic.Moments{}, spectrum.UnknownGap())
	// Errors in the first rounds are magnified by the later ones.
	tolerance := func() float64 {
		return max(t.tolerance*min(1, 300*t.kT/t.Window(len(t.Rounds))), sp2.LeastTolerance/10)
	}
	t.Moments = p.H.Load(y, p.Start(), tolerance(), tiled.Double)
	parallel.Must(t.Run(y, func() (sp2.Polynomial, quadratic.Screening, error) {
		f := sp2.Polynomial{Branch: t.Image(centre) < 0.5}
		at = centre
		if math.IsNaN(centre) {
			at, f.Branch = t.FermiLevel(), t.Trace < p.Occupied
			if len(t.Rounds) > 0 && math.Abs(t.Trace-p.Occupied) < 10*t.noise() && t.TraceError() < 0.01 {
				f = t.Alternate()
			}
		}
		empty, full := t.Image(at+reach), t.Image(at-reach)
		flattens := f.Branch == sp2.Lower && f.At(empty) < edge || f.Branch == sp2.Raise && f.At(full) > 1-edge
		if flattens || empty == full || len(t.Rounds) == sp2.MostRounds {
			return sp2.Stop(sp2.ErrDone)
		}
		return f, quadratic.Screen(tolerance()), nil
	}))
	t.history, t.skipped = append(t.history, t.Rounds...), t.Skipped
	return at
}

// series maps y to [−1, 1], and takes the traces of its Chebyshev polynomials.
func (t *expansion) series(y *tiled.Matrix, centre float64) (*series, *powers) {
	t.H.Team.SetStage("chemical potential", 0.5)
	s, err := newSeries(t.Expansion, t.smearing, t.kT, centre, t.accuracy)
	parallel.Must(err)
	y.Combine([]tiled.Term{{Factor: 2, Matrix: y}}, -1, 0, t.tolerance >= sp2.LeastSingleTolerance/2)
	tails := s.tails(centre)
	// Later terms weigh little, and need not be exact.
	toleranceFor := func(degree int) float64 {
		return t.tolerance / min(max(10*tails[min(degree, len(tails)-1)], t.tolerance/1e-3, 1e-3), 1)
	}
	degree := degreeFor(tails, t.accuracy)*5/4 + 4
	terms := newPowers(y, degree, toleranceFor, func(r sp2.Round) { t.history = append(t.history, r) })
	s.setTraces(terms.traces(t.H.N, degree, toleranceFor))
	return s, terms
}

func (t *expansion) finish(s *series, terms *powers, potential float64) (r *Result, excess float64) {
	t.H.Team.SetStage("Fermi function", 0.75)
	degree := min(degreeFor(s.tails(potential), t.accuracy/2), s.degree)
	p := terms.sum(s.coefficients(potential)[:degree+1], t.tolerance)
	terms.release()
	p.Convert(tiled.Double)
	// P(1 − P) is the derivative of P by μ/kT, and mends what is left of the count.
	missing, partlyFilled := t.Occupied-p.Moments().Trace, p.Moments().TraceError()
	if shift := missing / partlyFilled; math.Abs(shift) < math.Sqrt(t.accuracy) && t.smearing == FermiDirac {
		screening := quadratic.Screening{Skip: t.tolerance / (math.Abs(shift) + t.accuracy) / 100, Drop: t.tolerance}
		moments := p.Step(quadratic.Step{Square: -shift, Linear: 1 + shift}, screening)
		t.history = append(t.history, sp2.Round{Moments: moments, Name: "chebyshev"})
		potential += shift * t.kT
	}
	// An error of the count goes to the levels that are partly filled, and matters if they are few.
	if math.IsNaN(missing) {
		missing = 0
	}
	// Functions that overshoot make Tr(P − P²) small, though many levels are partly filled.
	partlyFilled = max(partlyFilled, s.entropyBy(Gaussian, potential)/2, 0.1)
	excess = max(t.skipped, math.Abs(missing), t.noise()/4) / (100 * max(t.Threshold, 1e-11) * partlyFilled)
	return &Result{
		P: operator.InTiles{P: p}, Rounds: t.history, Gap: spectrum.UnknownGap(), Stiffness: t.smearing.stiffness() * t.kT,
		ChemicalPotential: potential, Entropy: s.entropyBy(t.smearing, potential), Occupied: t.Occupied,
	}, excess
}
