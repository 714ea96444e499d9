package spectrum

import (
	"math"
	"math/rand/v2"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const (
	lanczosSteps = 28
	// missChance is the chance, over start vectors, that an eigenvalue lies
	// outside the bounds at all. SP2 would still fold back one that is near.
	missChance = 1e-8
)

// Bound encloses the spectrum of m. It calls poll after each step.
func Bound(m *operator.Matrix, couplings Couplings, seed uint64, poll func() error) Range {
	discs := gershgorin(m, couplings.Strong)
	weak := couplings.weak
	m.Group.Max(&weak)
	t := lanczos(m, couplings.Strong, discs, seed, poll)
	growth := math.Sqrt(float64(m.N)) / missChance
	lowest, highest := t.edge(discs.Lowest, growth), t.edge(discs.Highest, growth)
	// An eigenvalue that SP2 maps to exactly 0 or 1 could never move.
	margin := weak + 0.005*(highest-lowest) + 1e-15*m.LargestDiagonal
	return Range{lowest - margin, highest + margin}
}

func gershgorin(m *operator.Matrix, strong *sparse.Matrix) Range {
	minusLowest, highest := math.Inf(-1), math.Inf(-1)
	for i, row := range m.Summaries {
		radius := 0.0
		_, values := strong.Row(i)
		for _, value := range values {
			radius += math.Abs(value)
		}
		minusLowest = max(minusLowest, radius-row.Diagonal)
		highest = max(highest, row.Diagonal+radius)
	}
	m.Group.Max(&minusLowest, &highest)
	return Range{-minusLowest, highest}
}

// tridiagonal holds the coefficients of the Lanczos recurrence.
type tridiagonal struct{ alpha, beta []float64 }

func lanczos(m *operator.Matrix, strong *sparse.Matrix, discs Range, seed uint64, poll func() error) (t tridiagonal) {
	centre, width := (discs.Lowest+discs.Highest)/2, discs.Width()
	v, w := startVector(m, seed), make([]float64, m.Rows.Rows)
	work := m.Team.Phase()
	defer work.Close()
	strong, ghosts := m.Localised(work, strong)
	whole := parallel.Make[float64](work, ghosts.Count(), "the bounds of the spectrum")
	beta := 0.0
	for range lanczosSteps {
		copy(whole[ghosts.FirstOwn():], v)
		rows.Share(ghosts, whole)
		alpha := 0.0
		for i := range v {
			w[i] = operator.RowTimes(strong, i, whole) + (m.Summaries[i].Diagonal-centre)*v[i] - beta*w[i]
			alpha += w[i] * v[i]
		}
		m.Group.Sum(&alpha)
		for i := range w {
			w[i] -= alpha * v[i]
		}
		beta = normalise(m, w)
		t.alpha = append(t.alpha, alpha+centre)
		t.beta = append(t.beta, max(beta, 1e-14*width))
		parallel.Must(poll())
		if beta <= 1e-12*width {
			break
		}
		v, w = w, v
	}
	return t
}

// startVector has no small element, so it meets every localised state.
func startVector(m *operator.Matrix, seed uint64) []float64 {
	random := rand.New(rand.NewPCG(seed, uint64(m.First)))
	v := make([]float64, m.Rows.Rows)
	for i := range v {
		x := 2*random.Float64() - 1
		v[i] = x + math.Copysign(0.5, x)
	}
	normalise(m, v)
	return v
}

// normalise scales v to length 1, and returns the length that it had.
func normalise(m *operator.Matrix, v []float64) float64 {
	squares := 0.0
	for _, x := range v {
		squares += x * x
	}
	m.Group.Sum(&squares)
	length := math.Sqrt(squares)
	factor := 1 / length
	for i := range v {
		v[i] *= factor
	}
	return length
}

// edge moves a sure bound inwards to where the last Lanczos polynomial has grown to growth.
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
