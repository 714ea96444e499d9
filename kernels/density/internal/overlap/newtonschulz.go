package overlap

import (
	"errors"
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/analysis"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// Factor is a sparse inverse factor Z, kept from step to step. The zero value has none yet.
type Factor struct {
	z, transpose *tiled.Matrix
	// The overlap and the tolerance that it was last made for.
	overlap operator.Fingerprint
	asked   float64
	// growth bounds the squared norm of Z, which is the inverse of the least eigenvalue of S.
	growth float64
	// coldTiles is the size of Z when it was last made from nothing.
	coldTiles int
}

// roughTolerance is for the iteration itself. Any Z that is nearly a factor can be made an exact one, so
// only that last step needs the tolerance that was asked for, and the rest is several times cheaper.
const roughTolerance = 3e-5

// magnification returns how much Z may enlarge the errors of a matrix, beyond what a usual overlap does.
func (f *Factor) magnification() float64 { return max(f.growth/16, 1) }

// tolerance returns what a product with Z may skip.
func (f *Factor) tolerance() float64 { return f.finer(f.asked) }

func (f *Factor) finer(tolerance float64) float64 {
	return max(tolerance/f.magnification(), sp2.LeastTolerance/10)
}

func (f *Factor) convert(to tiled.Precision) {
	if f.z.Precision() != to {
		f.z.Convert(to)
		f.transpose.Transpose(f.z)
	}
}

// iteration is the work matrices of one factorisation.
type iteration struct {
	*Factor
	given *operator.Matrix
	// residual is Δ = I − ZᵀSZ.
	s, residual *tiled.Matrix
	// screen is what its products may skip.
	screen float64
}

// update makes Z a factor of s: the last step's if that still holds, or that refined, or a new one.
func (f *Factor) update(s *operator.Matrix, space *tiled.Space, tolerance, mostGrowth float64, seed uint64) error {
	s.Team.SetStage("factoring the overlap", 0)
	if f.z == nil || f.z.Space() != space {
		*f = Factor{z: space.New(), transpose: space.New()}
	}
	overlap, usable := s.Fingerprint(), f.asked == tolerance && f.growth <= mostGrowth
	if usable && !s.Group.Any(overlap != f.overlap) {
		return nil
	}
	f.overlap, f.asked = overlap, tolerance
	it := &iteration{Factor: f, given: s, s: space.New(), residual: space.New()}
	defer it.s.Release()
	defer it.residual.Release()
	// Refinement increases fill-in, so refactor after 25% growth.
	if usable && f.z.Stored() <= f.coldTiles*5/4 && it.refine() {
		return nil
	}
	bounds := analysis.Run(s, analysis.Request{Bounds: true, Seed: seed}).Range
	err := it.newtonSchulz(bounds, max(roughTolerance, tolerance), mostGrowth)
	if !errors.Is(err, ErrIllConditioned) && (err != nil || !it.refine()) {
		err = it.newtonSchulz(bounds, tolerance, mostGrowth)
	}
	if err != nil {
		f.asked = 0
	}
	f.coldTiles = f.z.Stored()
	return err
}

// refine makes a Z that is nearly a factor exact, and reports whether it was near enough.
func (it *iteration) refine() bool {
	it.screen = it.tolerance() / 2
	it.setPrecision(tiled.Double)
	return it.finish(it.measure())
}

func (it *iteration) setPrecision(to tiled.Precision) {
	it.convert(to)
	it.s.Load(it.given.Rows, quadratic.InUnit(1), it.screen/100, to)
}

// measure renews the residual.
func (it *iteration) measure() quadratic.Moments {
	return it.residual.Sandwich(it.transpose, it.s, it.z, quadratic.Step{Square: -1, Constant: 1}, it.screen)
}

// multiply sets Z to Z(step.Linear + step.Square·by).
func (it *iteration) multiply(by *tiled.Matrix, step quadratic.Step) {
	it.z.Multiply(tiled.Product{
		Left: it.z, Right: by, Old: it.z, Step: step, Screening: quadratic.Screen(it.screen), General: true,
	})
	it.transpose.Transpose(it.z)
}

// newtonSchulz makes Z from a multiple of the identity by Z ← αZ(3 − α²ZᵀSZ)/2. That keeps the
// eigenvalues of ZᵀSZ within (0, 1] and takes them to 1; the scaling α hastens the least of them.
func (it *iteration) newtonSchulz(bounds spectrum.Range, tolerance, mostGrowth float64) error {
	it.growth, it.screen = 1/bounds.Highest, tolerance
	precision := tiled.Precision(tolerance >= sp2.LeastSingleTolerance)
	it.residual.LoadIdentity(1, precision)
	it.z.LoadIdentity(math.Sqrt(it.growth), precision)
	it.multiply(it.residual, quadratic.Step{Linear: 1}) // makes it a general matrix
	it.setPrecision(precision)
	// least estimates the least eigenvalue of ZᵀSZ.
	least := max(bounds.Lowest/bounds.Highest, 0.05)
	for {
		residual := it.measure()
		switch {
		// An eigenvalue of Δ above 1 stands for a negative one of S, and soon explodes.
		case !(residual.NormSquared <= residual.Trace+1):
			return fault.Invalid("%s is not positive definite: it has a negative eigenvalue; "+
				"check its signs and both of its triangles, and cut off less of it", Name)
		case it.growth > mostGrowth:
			return ErrIllConditioned
		case it.finish(residual):
			return nil
		}
		squared := min(3/(1+math.Sqrt(least)+least), 2.4)
		alpha := math.Sqrt(squared)
		it.multiply(it.residual, quadratic.Step{Square: alpha * squared / 2, Linear: alpha * (3 - squared) / 2})
		scaled := squared * least
		least = min(scaled*((3-scaled)*(3-scaled))/4, 1)
		it.growth *= 9 * squared / 4
		it.screen = it.finer(tolerance)
		if it.screen < sp2.LeastSingleTolerance && it.z.Precision() == tiled.Single {
			it.setPrecision(tiled.Double)
		}
	}
}

// finish multiplies Z by (I − Δ)^(−1/2), if the binomial series for that converges fast.
// Its terms soon get small, and so cost next to nothing.
func (it *iteration) finish(residual quadratic.Moments) bool {
	n, precision := float64(it.given.N), it.z.Precision()
	if !(residual.NormSquared < 0.02*n) {
		return false
	}
	term, sum := it.z.Space().New(), it.z.Space().New()
	defer term.Release()
	defer sum.Release()
	half := []tiled.Term{{Factor: 0.5, Matrix: it.residual}}
	size := term.Combine(half, 0, it.screen, precision).NormSquared
	sum.Combine(half, 0, it.screen, precision)
	for k := 1.0; size > it.screen*it.screen*n; k++ {
		last := size
		size = term.Multiply(tiled.Product{
			Left: term, Right: it.residual,
			Step: quadratic.Step{Square: (2*k + 1) / (2*k + 2)}, Screening: quadratic.Screen(it.screen),
		}).NormSquared
		if size > last/9 {
			return false
		}
		sum.Combine([]tiled.Term{{Factor: 1, Matrix: sum}, {Factor: 1, Matrix: term}}, 0, it.screen, precision)
	}
	it.multiply(sum, quadratic.Step{Square: 1, Linear: 1})
	return true
}
