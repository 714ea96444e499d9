package fermi

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// powers evaluates Chebyshev series of a matrix Y in few products (Paterson and Stockmeyer, "On the number
// of nonscalar multiplications necessary to evaluate polynomials", SIAM J. Comput. 2, 60, 1973).
//
// It stores T₁(Y) to Tₖ(Y). Since Tⱼₖ = Tⱼ(Tₖ) and Tⱼₖ₊ᵢ = 2TᵢTⱼₖ − Tⱼₖ₋ᵢ, any series is one in Tₖ whose coefficients
// are sums of the stored terms. A degree d then costs k products for those, d/k for the traces, and d/k for the sum.
type powers struct {
	// terms[i] is Tᵢ(Y); the first is nil, and stands for the identity.
	terms     []*tiled.Matrix
	precision tiled.Precision
	// record is given each product.
	record func(sp2.Round)
}

// newPowers takes over y. toleranceFor says what the term of a degree may skip.
func newPowers(y *tiled.Matrix, degree int, toleranceFor func(int) float64, record func(sp2.Round)) *powers {
	p := &powers{terms: []*tiled.Matrix{nil, y}, precision: y.Precision(), record: record}
	for i := 2; i <= int(math.Sqrt(1.5*float64(degree))); i++ {
		next := y.Space().New()
		p.recur(next, y, p.terms[i-1], p.terms[i-2], toleranceFor(i))
		p.terms = append(p.terms, next)
	}
	return p
}

func (p *powers) stride() int { return len(p.terms) - 1 }

func (p *powers) release() {
	for _, term := range p.terms[1:] {
		term.Release()
	}
}

// recur sets out to 2·x·newer − older, where an older of nil is the identity.
func (p *powers) recur(out, x, newer, older *tiled.Matrix, tolerance float64) {
	step := quadratic.Step{Square: 2, Linear: -1}
	if older == nil {
		step = quadratic.Step{Square: 2, Constant: -1}
	}
	p.multiply(out, tiled.Product{Left: x, Right: newer, Old: older, Step: step, Screening: quadratic.Screen(tolerance)})
}

func (p *powers) multiply(out *tiled.Matrix, product tiled.Product) {
	p.record(sp2.Round{Moments: out.Multiply(product), Name: "chebyshev"})
}

// traces returns Tr Tᵢ(Y) up to a degree, or somewhat further. Most come from inner products.
func (p *powers) traces(orbitals, degree int, toleranceFor func(int) float64) []float64 {
	k, traces := p.stride(), []float64{float64(orbitals)}
	for _, term := range p.terms[1:] {
		traces = append(traces, term.Moments().Trace)
	}
	giant := p.terms[k]
	work := [2]*tiled.Matrix{giant.Space().New(), giant.Space().New()}
	defer work[0].Release()
	defer work[1].Release()
	// newer is Tⱼₖ, and older the one before.
	var older *tiled.Matrix
	for j, newer := 1, giant; ; j++ {
		for i := 1; i <= k; i++ {
			traces = append(traces, 2*tiled.Inner(newer, p.terms[i])-traces[j*k-i])
		}
		if len(traces) > degree {
			return traces
		}
		p.recur(work[j%2], giant, newer, older, toleranceFor((j+1)*k))
		older, newer = newer, work[j%2]
	}
}

// sum returns Σ coefficients[i]·Tᵢ(Y), by Clenshaw's recurrence in Tₖ.
func (p *powers) sum(coefficients []float64, tolerance float64) *tiled.Matrix {
	k := p.stride()
	// After this, c[jk+i] is the coefficient of Tᵢ·Tⱼₖ.
	c := slices.Clone(coefficients)
	for m := len(c) - 1; m > k; m-- {
		if i := m % k; i > 0 {
			c[m-2*i] -= c[m]
			c[m] *= 2
		}
	}
	giant := p.terms[k]
	older, newer := giant.Space().New(), giant.Space().New()
	last := (len(c) - 1) / k
	for j := last; j >= 0; j-- {
		var terms []tiled.Term
		for i := 1; i < k && j*k+i < len(c); i++ {
			terms = append(terms, tiled.Term{Factor: c[j*k+i], Matrix: p.terms[i]})
		}
		if j+2 <= last {
			terms = append(terms, tiled.Term{Factor: -1, Matrix: older})
		}
		older.Combine(terms, c[j*k], tolerance/2, p.precision)
		if j < last {
			p.multiply(older, tiled.Product{
				Left: giant, Right: newer, Old: older,
				Step: quadratic.Step{Square: float64(min(j+1, 2)), Linear: 1}, Screening: quadratic.Screen(tolerance),
			})
		}
		older, newer = newer, older
	}
	older.Release()
	return newer
}
