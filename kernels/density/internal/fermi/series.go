package fermi

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
)

// farthest is how many kT from a level its occupation stops changing.
const farthest = 40

// series is the scalar side of the expansion: the Fermi function, as a Chebyshev
// series in the matrix that some rounds have made.
type series struct {
	smearing             Smearing
	kT, centre, accuracy float64
	// At each point: the energy that the rounds map to it, and its weight in a
	// sum over all eigenvalues that is exact up to degree.
	points, energies, weights []float64
	degree                    int
}

func newSeries(e *sp2.Expansion, smearing Smearing, kT, centre, accuracy float64) (*series, error) {
	const mostNodes = 1 << 13
	for nodes := 256; nodes <= mostNodes; nodes *= 2 {
		s := &series{smearing: smearing, kT: kT, centre: centre, accuracy: accuracy}
		for i := range nodes {
			x := math.Cos(math.Pi * (float64(i) + 0.5) / float64(nodes))
			s.points, s.energies = append(s.points, x), append(s.energies, e.Energy((x+1)/2, len(e.Rounds)))
		}
		if degreeFor(s.tails(centre), accuracy) < nodes*3/8 {
			return s, nil
		}
	}
	return nil, fault.NotConverged("the Fermi function is too sharp to resolve; raise kt, or set it to 0")
}

// eachPolynomial visits T_k(x), doubled for k > 0, for k below count.
func eachPolynomial(x float64, count int, visit func(k int, value float64)) {
	visit(0, 1)
	older, newer := 2.0, 2*x
	for k := 1; k < count; k++ {
		visit(k, newer)
		older, newer = newer, 2*x*newer-older
	}
}

func (s *series) setTraces(traces []float64) {
	s.degree, s.weights = len(traces)-1, make([]float64, len(s.points))
	for i, x := range s.points {
		eachPolynomial(x, len(traces), func(k int, value float64) {
			s.weights[i] += traces[k] * value / float64(len(s.points))
		})
	}
}

func (s *series) coefficients(potential float64) []float64 {
	c := make([]float64, len(s.points)/2)
	for i, x := range s.points {
		f := s.smearing.Occupation((s.energies[i]-potential)/s.kT) / float64(len(s.points))
		eachPolynomial(x, len(c), func(k int, value float64) { c[k] += f * value })
	}
	return c
}

// tails returns the error of cutting the series off before each degree.
func (s *series) tails(potential float64) []float64 {
	const rounding = 1e-14
	tails, sum := s.coefficients(potential), 0.0
	for k, c := range slices.Backward(tails) {
		sum += max(math.Abs(c)-rounding, 0)
		tails[k] = sum
	}
	return tails
}

func degreeFor(tails []float64, accuracy float64) int {
	if k := slices.IndexFunc(tails, func(tail float64) bool { return tail <= accuracy }); k >= 0 {
		return max(k-1, 1)
	}
	return len(tails) - 1
}

// resolved returns the range of μ for which the traces are enough.
func (s *series) resolved() (low, high float64) {
	limit := func(direction float64) float64 {
		reached := 0.0
		for far := 0.5; far < 2*farthest; far *= 2 {
			if degreeFor(s.tails(s.centre+direction*far*s.kT), 2*s.accuracy) > s.degree {
				break
			}
			reached = far
		}
		return s.centre + direction*reached*s.kT
	}
	return limit(-1), limit(1)
}

func (s *series) count(by Smearing, potential float64) (sum float64) {
	for i, weight := range s.weights {
		sum += weight * by.Occupation((s.energies[i]-potential)/s.kT)
	}
	return sum
}

func (s *series) entropyBy(by Smearing, potential float64) (sum float64) {
	for i, weight := range s.weights {
		sum += weight * by.Entropy((s.energies[i]-potential)/s.kT)
	}
	if by <= Gaussian { // only those that overshoot can have a negative entropy
		return max(sum, 0)
	}
	return sum
}
