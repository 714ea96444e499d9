package density

import (
	"math"
	"math/rand/v2"

	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const (
	lanczosSteps = 28
	// missChance is the chance, over start vectors, that an eigenvalue lies
	// outside the bounds at all. SP2 would still fold back one that is near.
	missChance = 1e-8
)

// boundSpectrum sets the bounds of H's spectrum from its diagonal and strong
// couplings, given a bound on the norm of the rest. Gershgorin's discs alone
// would be about three times too wide.
func (p *problem) boundSpectrum(strong *sparse.Matrix, weak float64, poll func() error) error {
	lowest, highest := math.Inf(1), math.Inf(-1)
	for i, row := range p.rows {
		radius := 0.0
		_, values := strong.Row(i)
		for _, value := range values {
			radius += math.Abs(value)
		}
		lowest, highest = min(lowest, row.diagonal-radius), max(highest, row.diagonal+radius)
	}
	lowest = -lowest
	p.group.Max(&lowest, &highest, &weak)
	lowest = -lowest
	t, err := p.lanczos(strong, (lowest+highest)/2, highest-lowest, poll)
	if err != nil {
		return err
	}
	growth := math.Sqrt(float64(p.n)) / missChance
	lowest, highest = t.edge(lowest, growth), t.edge(highest, growth)
	// An eigenvalue that maps to exactly 0 or 1 could never move.
	margin := weak + 0.005*(highest-lowest) + 1e-15*p.largestDiagonal
	p.lowest, p.highest = lowest-margin, highest+margin
	return nil
}

// tridiagonal holds the coefficients of the Lanczos recurrence.
type tridiagonal struct{ alpha, beta []float64 }

func (p *problem) lanczos(strong *sparse.Matrix, centre, width float64, poll func() error) (t tridiagonal, err error) {
	v, w, spread := p.startVector(), make([]float64, p.h.Rows), p.spreader(strong)
	beta := 0.0
	for range lanczosSteps {
		alpha, whole := 0.0, spread(v)
		for i := range v {
			w[i] = rowTimes(strong, i, whole) + (p.rows[i].diagonal-centre)*v[i] - beta*w[i]
			alpha += w[i] * v[i]
		}
		p.group.Sum(&alpha)
		for i := range w {
			w[i] -= alpha * v[i]
		}
		beta = p.normalise(w)
		t.alpha, t.beta = append(t.alpha, alpha+centre), append(t.beta, max(beta, 1e-14*width))
		if err = poll(); err != nil || beta <= 1e-12*width {
			break
		}
		v, w = w, v
	}
	return t, err
}

// startVector has no small element, so it meets every localised state.
func (p *problem) startVector() []float64 {
	random := rand.New(rand.NewPCG(p.options.Seed, uint64(p.first)))
	v := make([]float64, p.h.Rows)
	for i := range v {
		x := 2*random.Float64() - 1
		v[i] = x + math.Copysign(0.5, x)
	}
	p.normalise(v)
	return v
}

// normalise scales v to length 1, and returns the length that it had.
func (p *problem) normalise(v []float64) float64 {
	squares := 0.0
	for _, x := range v {
		squares += x * x
	}
	p.group.Sum(&squares)
	length := math.Sqrt(squares)
	factor := 1 / length
	for i := range v {
		v[i] *= factor
	}
	return length
}

// edge moves a sure bound inwards to where the last Lanczos polynomial has
// grown to growth. That polynomial of H turns the start vector into a unit
// vector, so an eigenvector further out overlaps the start by under 1/growth
// (van Dorsselaer, Hochstenbach and van der Vorst, SIMAX 22, 837, 2000).
func (t tridiagonal) edge(outside, growth float64) float64 {
	inside := t.alpha[0]
	side := math.Copysign(1, outside-inside)
	for range 16 {
		x := (inside + outside) / 2
		// A change of sign means that x has a Ritz value beyond it.
		previous, value, beta := 0.0, 1.0, 0.0
		for k := 0; k < len(t.alpha) && value > 0; k++ {
			previous, value, beta = value, (side*(x-t.alpha[k])*value-beta*previous)/t.beta[k], t.beta[k]
		}
		if value >= growth {
			outside = x
		} else {
			inside = x
		}
	}
	return outside
}
