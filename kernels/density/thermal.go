package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// thermal makes the Fermi function of H.
//
// A Chebyshev series in H itself would need about width ÷ kT terms. So rounds of
// SP2 first zoom in on μ, until the few kT over which the occupation falls take
// up most of [0, 1]. As a function of that matrix Y, the occupation is smooth,
// and about 50 terms give it at any temperature. The traces of the Chebyshev
// polynomials of Y give μ and the entropy; Clenshaw's recurrence then gives P.
type thermal struct {
	*expansion
	y *tiled.Matrix
	// accuracy is that of an occupation, and tolerance what a product may skip.
	accuracy, tolerance float64
	history             []round
}

// leastTemperature, over the width of the spectrum, is what rounding lets the rounds resolve.
const leastTemperature = 1e-10

func (p *problem) solveThermal(method Method) (*Result, error) {
	if width := p.highest - p.lowest; p.kT < leastTemperature*width || p.kT > 1e100*max(width, 1) {
		return nil, fault.Invalid("kt is %v, out of all proportion to the spectrum's width of %.3g; give it in the unit of H, or 0", p.options.KT, p.inCallersUnit(width))
	}
	p.lowest, p.highest = p.lowest-p.kT, p.highest+p.kT
	t := &thermal{y: p.solver.tiles, accuracy: min(max(p.threshold(method)/100, 1e-11), 1e-5), tolerance: p.tolerance(method) / 3}
	centre, warm := math.NaN(), p.solver.potential != nil
	if warm {
		centre = *p.solver.potential
	}
	below, above, stride := p.lowest-farthest*p.kT, p.highest+farthest*p.kT, 2*p.kT
	for range 100 {
		s := t.series(t.zoom(p, centre))
		low, high := s.resolved()
		switch noise := t.noise(); {
		case s.count(low) > p.filling+noise:
			above, centre = low, max(low-stride, (below+low)/2)
		case s.count(high) < p.filling-noise:
			below, centre = high, min(high+stride, (above+high)/2)
		default:
			// In a gap, any μ gives the count to within the noise; take the middle.
			r := t.finish(s, (s.potential(p.filling-noise, low, high)+s.potential(p.filling+noise, low, high))/2)
			r.Method, r.Warm = method, warm
			return r, nil
		}
		if stride *= 2; warm {
			centre, warm = math.NaN(), false
		}
	}
	return nil, fault.NotConverged("no chemical potential gives %v occupied orbitals; lower the threshold", p.filling)
}

// noise is the error of a count of electrons.
func (t *thermal) noise() float64 { return float64(t.n) * max(t.accuracy, t.tolerance) / 2 }

// zoom runs rounds of SP2 that close in on centre or, if that is NaN, on where
// the trace leads. It returns the centre.
func (t *thermal) zoom(p *problem, centre float64) float64 {
	// The rounds flatten the ends of [0, 1]; the occupation must be flat there already.
	const edge = 0.003
	reach := -math.Log(t.accuracy) * p.kT
	t.expansion = p.expand(quadratic.Moments{}, unknownGap())
	// Errors in the first rounds are magnified by the later ones.
	tolerance := func() float64 { return max(t.tolerance*min(1, 300*p.kT/t.window(len(t.rounds))), leastTolerance/10) }
	t.Moments = must(t.y.Load(p.h, p.start(), tolerance(), false))
	for {
		at, f := centre, polynomial{branch: t.image(centre) < 0.5}
		if math.IsNaN(centre) {
			at, f.branch = t.fermiLevel(), t.Trace < p.filling
			if last := len(t.rounds) - 1; last >= 0 && math.Abs(t.Trace-p.filling) < 10*t.noise() && excess(t.Moments) < 0.01 {
				f.branch = !t.rounds[last].branch
			}
		}
		empty, full := t.image(at+reach), t.image(at-reach)
		if f.branch == lower && f.at(empty) < edge || f.branch == raise && f.at(full) > 1-edge || empty == full || len(t.rounds) == mostRounds {
			t.history = append(t.history, t.rounds...)
			return at
		}
		skip := tolerance()
		must(t.Moments, t.apply(f, func(step quadratic.Step) (quadratic.Moments, error) { return t.y.Step(step, skip, skip) }))
	}
}

// image returns where the rounds so far map an energy.
func (e *expansion) image(energy float64) float64 {
	x := min(max((e.highest-energy)/(e.highest-e.lowest), 0), 1)
	for _, r := range e.rounds {
		x = r.at(x)
	}
	return x
}

// recur sets older to factor·Y·newer − older + constant.
func (t *thermal) recur(older, newer *tiled.Matrix, factor, constant, tolerance float64) quadratic.Moments {
	step := quadratic.Step{Square: factor, Linear: -1, Constant: constant}
	moments := must(older.Multiply(tiled.Product{Left: t.y, Right: newer, Old: older, Step: step, Skip: tolerance, Drop: tolerance}))
	t.history = append(t.history, round{Moments: moments, series: true})
	return moments
}

// series maps Y to [−1, 1], and takes the traces of its Chebyshev polynomials.
func (t *thermal) series(centre float64) *fermiSeries {
	s, err := newFermiSeries(t.expansion, centre, t.accuracy)
	parallel.Must(err)
	must(t.y.Step(quadratic.Step{Linear: 2, Constant: -1}, math.Inf(1), 0))
	older, newer := t.scratch(0), t.scratch(1)
	double.loadIdentity(older, t.n, 0)
	double.loadIdentity(newer, t.n, 1)
	tails := s.tails(centre)
	traces := []float64{float64(t.n)}
	for k, degree := 1, degreeFor(tails, t.accuracy)*5/4+4; k <= degree; k++ {
		t.team.SetStage("chemical potential", float64(k)/float64(degree))
		// Later terms weigh little, and need not be exact.
		tolerance := t.tolerance / min(max(30*tails[min(k, len(tails)-1)], t.tolerance/3e-4), 1)
		traces = append(traces, t.recur(older, newer, float64(min(k, 2)), 0, tolerance).Trace)
		older, newer = newer, older
	}
	s.setTraces(traces)
	return s
}

// finish leaves P in the solver's tiles.
func (t *thermal) finish(s *fermiSeries, potential float64) *Result {
	coefficients := s.coefficients(potential)[:min(degreeFor(s.tails(potential), t.accuracy/2), s.degree)+1]
	older, newer := t.scratch(0), t.scratch(1)
	double.loadIdentity(older, t.n, 0)
	double.loadIdentity(newer, t.n, 0)
	var moments quadratic.Moments
	for k := len(coefficients) - 1; k >= 0; k-- {
		t.team.SetStage("Fermi function", 1-float64(k)/float64(len(coefficients)))
		moments = t.recur(older, newer, float64(min(k+1, 2)), coefficients[k], t.tolerance)
		older, newer = newer, older
	}
	t.solver.tiles, t.solver.spare[0], t.solver.spare[1] = newer, older, t.y
	// P(1 − P) is the derivative of P by μ/kT, and mends what is left of the count.
	if shift := (t.filling - moments.Trace) / excess(moments); math.Abs(shift) < math.Sqrt(t.accuracy) {
		moments = must(newer.Step(quadratic.Step{Square: -shift, Linear: 1 + shift}, math.Sqrt(t.tolerance)*t.accuracy/(math.Abs(shift)+t.accuracy), t.tolerance))
		t.history, potential = append(t.history, round{Moments: moments, series: true}), potential+shift*t.kT
	}
	t.solver.potential = &potential
	return &Result{ChemicalPotential: potential, Entropy: s.entropy(potential), rounds: t.history, gap: unknownGap()}
}
