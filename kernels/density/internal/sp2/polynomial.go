package sp2

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
)

// Branch is one of SP2's two polynomials.
type Branch bool

// The branches.
const (
	Lower Branch = false // x², which lowers the trace
	Raise Branch = true  // 2x − x², which raises it
)

func (b Branch) String() string {
	if b == Raise {
		return "2x-x^2"
	}
	return "x^2"
}

// Polynomial is a branch, accelerated by scale-and-fold (Rubensson, "Nonmonotonic recursive
// polynomial expansions for linear scaling calculation of the density matrix", J. Chem.
// Theory Comput. 7, 1233, 2011): the spectrum is first stretched past the end
// that the branch squeezes, so that a stretch of length Fold doubles over.
type Polynomial struct {
	Branch Branch
	Fold   float64
}

// leastFold is the least that gains anything.
const leastFold = 0.005

func folded(branch Branch, fold float64) Polynomial {
	if fold < leastFold {
		fold = 0
	}
	return Polynomial{branch, fold}
}

func (f Polynomial) stretch() float64 { return 2 / (2 - f.Fold) }

// Step returns the coefficients.
func (f Polynomial) Step() quadratic.Step {
	a := f.stretch()
	if f.Branch == Raise {
		return quadratic.Step{Square: -a * a, Linear: 2 * a}
	}
	return quadratic.Step{Square: a * a, Linear: 2 * a * (1 - a), Constant: (1 - a) * (1 - a)}
}

// At evaluates the polynomial.
func (f Polynomial) At(x float64) float64 {
	s := f.Step()
	return (s.Square*x+s.Linear)*x + s.Constant
}

// inverse undoes the polynomial on the side that holds the gap.
func (f Polynomial) inverse(y float64) float64 {
	if f.Branch == Raise {
		return y / (1 + math.Sqrt(1-y)) / f.stretch()
	}
	return 1 - (1-math.Sqrt(y))/f.stretch()
}
