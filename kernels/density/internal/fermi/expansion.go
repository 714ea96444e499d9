// Package fermi fills levels at a temperature, and makes the Fermi operator
//
//	P = 1 / (1 + exp((H − μ) / kT))
//
// without eigenvectors, by a Chebyshev series (Goedecker and Colombo, "Efficient linear scaling
// algorithm for tight-binding molecular dynamics", Phys. Rev. Lett. 73, 122, 1994).
//
// A series in H itself would need about width ÷ kT terms. So rounds of SP2 first zoom in on μ,
// until the few kT over which the occupation falls take up most of [0, 1]. As a function of that
// matrix Y, the occupation is smooth, and about 50 terms give it at any temperature. The traces of
// the Chebyshev polynomials of Y give μ and the entropy; Clenshaw's recurrence then gives P.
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

// Problem adds a temperature, in the unit of H.
type Problem struct {
	sp2.Problem
	KT float64
}

// Result is a density matrix at a temperature.
type Result struct {
	P                          operator.Density
	Rounds                     []sp2.Round
	ChemicalPotential, Entropy float64
	// Warm says that the last step's μ was near enough to start from.
	Warm bool
}

// State is what carries over from one step to the next. The zero value knows nothing.
type State struct {
	potential float64
	known     bool
}

// expansion is the work of one solve.
type expansion struct {
	*sp2.Expansion
	kT float64
	// accuracy is that of an occupation, and tolerance what a product may skip.
	accuracy, tolerance float64
	// y is the zoomed Hamiltonian; older and newer are the last two terms of a recurrence.
	y, older, newer *tiled.Matrix
	history         []sp2.Round
}

// leastTemperature, over the width of the spectrum, is what rounding lets the rounds resolve.
const leastTemperature = 1e-10

// Expand returns the Fermi operator, in tiles.
func (state *State) Expand(p Problem, space *tiled.Space) (*Result, error) {
	if width := p.H.Width(); p.KT < leastTemperature*width || p.KT > 1e100*max(width, 1) {
		return nil, fault.Invalid("kt is %v, out of all proportion to the spectrum's width of %.3g; "+
			"give it in the unit of H, or 0", p.H.InCallersUnit(p.KT), p.H.InCallersUnit(width))
	}
	p.H.Lowest, p.H.Highest = p.H.Lowest-p.KT, p.H.Highest+p.KT
	t := &expansion{
		kT: p.KT, accuracy: min(max(p.Threshold/100, 1e-11), 1e-5), tolerance: sp2.ProductTolerance(p.Threshold) / 3,
		y: space.New(), older: space.New(), newer: space.New(),
	}
	centre, warm := math.NaN(), state.known
	if warm {
		centre = state.potential
	}
	below, above, stride := p.H.Lowest-farthest*p.KT, p.H.Highest+farthest*p.KT, 2*p.KT
	for range 100 {
		s := t.series(t.zoom(p.Problem, centre))
		low, high := s.resolved()
		switch noise := t.noise(); {
		case s.count(low) > p.Occupied+noise:
			above, centre = low, max(low-stride, (below+low)/2)
		case s.count(high) < p.Occupied-noise:
			below, centre = high, min(high+stride, (above+high)/2)
		default:
			// In a gap, any μ gives the count to within the noise; take the middle.
			r := t.finish(s, (s.potential(p.Occupied-noise, low, high)+s.potential(p.Occupied+noise, low, high))/2)
			r.Warm = warm
			*state = State{potential: r.ChemicalPotential, known: true}
			return r, nil
		}
		stride *= 2
		if warm {
			centre, warm = math.NaN(), false
		}
	}
	return nil, fault.NotConverged("no chemical potential gives %v occupied orbitals; lower the threshold", p.Occupied)
}

// noise is the error of a count of electrons.
func (t *expansion) noise() float64 { return float64(t.H.N) * max(t.accuracy, t.tolerance) / 2 }

// zoom runs rounds of SP2 that close in on centre or, if that is NaN, on where
// the trace leads. It returns the centre.
func (t *expansion) zoom(p sp2.Problem, centre float64) (at float64) {
	// The rounds flatten the ends of [0, 1]; the occupation must be flat there already.
	const edge = 0.003
	reach := -math.Log(t.accuracy) * t.kT
	t.Expansion = sp2.NewExpansion(p, quadratic.Moments{}, spectrum.UnknownGap())
	// Errors in the first rounds are magnified by the later ones.
	tolerance := func() float64 {
		return max(t.tolerance*min(1, 300*t.kT/t.Window(len(t.Rounds))), sp2.LeastTolerance/10)
	}
	t.Moments = p.H.Load(t.y, p.Start(), tolerance(), tiled.Double)
	parallel.Must(t.Run(t.y, func() (sp2.Polynomial, quadratic.Screening, error) {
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
	t.history = append(t.history, t.Rounds...)
	return at
}

// recur makes the next term, factor·Y·newer − older + constant.
func (t *expansion) recur(factor, constant, tolerance float64) quadratic.Moments {
	moments := t.older.Multiply(tiled.Product{
		Left: t.y, Right: t.newer, Old: t.older,
		Step:      quadratic.Step{Square: factor, Linear: -1, Constant: constant},
		Screening: quadratic.Screen(tolerance),
	})
	t.older, t.newer = t.newer, t.older
	t.history = append(t.history, sp2.Round{Moments: moments, Series: true})
	return moments
}

// series maps Y to [−1, 1], and takes the traces of its Chebyshev polynomials.
func (t *expansion) series(centre float64) *series {
	s, err := newSeries(t.Expansion, t.kT, centre, t.accuracy)
	parallel.Must(err)
	t.y.Rescale(t.y, 2, -1, 0)
	t.older.LoadIdentity(0, tiled.Double)
	t.newer.LoadIdentity(1, tiled.Double)
	tails := s.tails(centre)
	traces := []float64{float64(t.H.N)}
	for k, degree := 1, degreeFor(tails, t.accuracy)*5/4+4; k <= degree; k++ {
		t.H.Team.SetStage("chemical potential", float64(k)/float64(degree))
		// Later terms weigh little, and need not be exact.
		tolerance := t.tolerance / min(max(30*tails[min(k, len(tails)-1)], t.tolerance/3e-4), 1)
		traces = append(traces, t.recur(float64(min(k, 2)), 0, tolerance).Trace)
	}
	s.setTraces(traces)
	return s
}

func (t *expansion) finish(s *series, potential float64) *Result {
	coefficients := s.coefficients(potential)[:min(degreeFor(s.tails(potential), t.accuracy/2), s.degree)+1]
	t.older.LoadIdentity(0, tiled.Double)
	t.newer.LoadIdentity(0, tiled.Double)
	var moments quadratic.Moments
	for k := len(coefficients) - 1; k >= 0; k-- {
		t.H.Team.SetStage("Fermi function", 1-float64(k)/float64(len(coefficients)))
		moments = t.recur(float64(min(k+1, 2)), coefficients[k], t.tolerance)
	}
	t.y.Release()
	t.older.Release()
	// P(1 − P) is the derivative of P by μ/kT, and mends what is left of the count.
	if shift := (t.Occupied - moments.Trace) / moments.TraceError(); math.Abs(shift) < math.Sqrt(t.accuracy) {
		skip := math.Sqrt(t.tolerance) * t.accuracy / (math.Abs(shift) + t.accuracy)
		moments = t.newer.Step(quadratic.Step{Square: -shift, Linear: 1 + shift}, quadratic.Screening{Skip: skip, Drop: t.tolerance})
		t.history = append(t.history, sp2.Round{Moments: moments, Series: true})
		potential += shift * t.kT
	}
	return &Result{P: operator.InTiles{P: t.newer}, ChemicalPotential: potential, Entropy: s.entropy(potential), Rounds: t.history}
}
