package overlap

import (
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
	precision    tiled.Precision
	// The overlap and the tolerance that it was last made for.
	overlap operator.Fingerprint
	asked   float64
	// tolerance is finer by about the squared norm of Z, which amplifies errors.
	tolerance float64
	// coldTiles is the size of Z when it was last made from nothing.
	coldTiles int
}

// mostCondition is the condition number from which an overlap counts as singular.
const mostCondition = 1e9

// iteration is the work matrices of one factorisation.
type iteration struct {
	*Factor
	n float64
	// residual is Δ = I − ZᵀSZ.
	s, residual *tiled.Matrix
}

// update makes Z a factor of s: the last step's if that still holds, or that refined, or a new one.
func (f *Factor) update(s *operator.Matrix, space *tiled.Space, tolerance float64, seed uint64) error {
	s.Team.SetStage("factoring the overlap", 0)
	if f.z == nil || f.z.Space() != space {
		*f = Factor{z: space.New(), transpose: space.New()}
	}
	overlap, usable := s.Fingerprint(), f.asked == tolerance
	if usable && !s.Group.Any(overlap != f.overlap) {
		return nil
	}
	f.overlap, f.asked = overlap, tolerance
	it := iteration{Factor: f, n: float64(s.N), s: space.New(), residual: space.New()}
	defer it.s.Release()
	defer it.residual.Release()
	// Refinement increases fill-in, so refactor after 25% growth.
	if usable && f.z.Stored() <= f.coldTiles*5/4 {
		it.s.Load(s.Rows, quadratic.InUnit(1), 0, f.precision)
		if it.finish(it.measure()) {
			return nil
		}
	}
	bounds := analysis.Run(s, analysis.Request{Bounds: true, Seed: seed}).Range
	it.s.Load(s.Rows, quadratic.InUnit(1), 0, tiled.Double)
	if err := it.newtonSchulz(bounds); err != nil {
		f.asked = 0
		return err
	}
	f.coldTiles, f.precision = f.z.Stored(), f.tolerance >= sp2.LeastSingleTolerance/6
	f.z.Convert(f.precision)
	f.transpose.Transpose(f.z)
	return nil
}

// measure renews the residual.
func (it iteration) measure() quadratic.Moments {
	return it.residual.Sandwich(it.transpose, it.s, it.z, quadratic.Step{Square: -1, Constant: 1}, it.tolerance)
}

// multiply sets Z to Z(step.Linear + step.Square·by).
func (it iteration) multiply(by *tiled.Matrix, step quadratic.Step) {
	it.z.Multiply(tiled.Product{
		Left: it.z, Right: by, Old: it.z, Step: step, Screening: quadratic.Screen(it.tolerance), General: true,
	})
	it.transpose.Transpose(it.z)
}

// newtonSchulz makes Z from a multiple of the identity by Z ← αZ(3 − α²ZᵀSZ)/2. That keeps the
// eigenvalues of ZᵀSZ within (0, 1] and takes them to 1; the scaling α hastens the least of them.
func (it iteration) newtonSchulz(bounds spectrum.Range) error {
	it.tolerance, it.precision = it.asked, tiled.Double
	it.residual.LoadIdentity(1, it.precision)
	it.z.LoadIdentity(1/math.Sqrt(bounds.Highest), it.precision)
	it.multiply(it.residual, quadratic.Step{Linear: 1}) // makes it a general matrix
	// least estimates the least eigenvalue of ZᵀSZ, and growth bounds the squared norm of Z.
	least, growth := max(bounds.Lowest/bounds.Highest, 0.05), 1/bounds.Highest
	for {
		residual := it.measure()
		switch {
		// An eigenvalue of Δ above 1 stands for a negative one of S, and soon explodes.
		case !(residual.NormSquared <= residual.Trace+1):
			return fault.Invalid("%s is not positive definite: it has a negative eigenvalue; "+
				"check its signs and both of its triangles, and cut off less of it", Name)
		case it.finish(residual):
			return nil
		case growth > 30*mostCondition:
			return fault.Invalid("%s is singular or nearly so: it has an eigenvalue under %.0e; "+
				"remove the linearly dependent basis functions", Name, 1/mostCondition)
		}
		squared := min(3/(1+math.Sqrt(least)+least), 2.4)
		alpha := math.Sqrt(squared)
		it.multiply(it.residual, quadratic.Step{Square: alpha * squared / 2, Linear: alpha * (3 - squared) / 2})
		scaled := squared * least
		least = min(scaled*((3-scaled)*(3-scaled))/4, 1)
		growth *= 9 * squared / 4
		it.tolerance = max(it.asked/max(growth/16, 1), sp2.LeastTolerance/10)
	}
}

// finish multiplies Z by (I − Δ)^(−1/2), if the binomial series for that converges fast.
// Its terms soon get small, and so cost next to nothing.
func (it iteration) finish(residual quadratic.Moments) bool {
	if !(residual.NormSquared < 0.02*it.n) {
		return false
	}
	space := it.z.Space()
	term, sum, one := space.New(), space.New(), space.New()
	defer term.Release()
	defer sum.Release()
	defer one.Release()
	one.LoadIdentity(1, it.precision)
	product := func(out, left, right, old *tiled.Matrix, step quadratic.Step) float64 {
		p := tiled.Product{Left: left, Right: right, Old: old, Step: step, Screening: quadratic.Screen(it.tolerance)}
		return out.Multiply(p).NormSquared
	}
	size := product(term, one, it.residual, nil, quadratic.Step{Square: 0.5})
	product(sum, one, term, nil, quadratic.Step{Square: 1})
	for k := 1.0; size > it.tolerance*it.tolerance*it.n; k++ {
		last := size
		size = product(term, term, it.residual, nil, quadratic.Step{Square: (2*k + 1) / (2*k + 2)})
		if size > last/9 {
			return false
		}
		product(sum, one, term, sum, quadratic.Step{Square: 1, Linear: 1})
	}
	it.multiply(sum, quadratic.Step{Square: 1, Linear: 1})
	return true
}
