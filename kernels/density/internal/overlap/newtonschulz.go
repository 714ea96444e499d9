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

// usualGrowth is that of the overlap of a minimal basis. Up to mostCommutingGrowth, Z may be taken to commute with S.
const usualGrowth, mostCommutingGrowth = 16, 40

// leastSingleTolerance is where what a product skips comes down to the rounding of a float32.
const leastSingleTolerance = 1e-7

// magnification returns how much Z may enlarge the errors of a matrix, beyond what a usual overlap does.
func (f *Factor) magnification() float64 { return max(f.growth/usualGrowth, 1) }

// tolerance returns what a product with Z may skip.
func (f *Factor) tolerance() float64 { return f.finer(f.asked) }

// backScreening is for the way back from the orthogonal basis, where light tiles may lose what the threshold would
// drop. On the way there they may not, since their errors add up in a level that is spread over many of them.
func (f *Factor) backScreening() quadratic.Screening {
	skip := min(15*f.tolerance(), 2e-5)
	return quadratic.Screening{Skip: skip, Drop: skip, Light: 0.004}
}

// precision returns that of the products with Z.
func (f *Factor) precision() tiled.Precision {
	return f.tolerance() >= leastSingleTolerance
}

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
	// sDrop is the norm under which s lacks tiles, or 0 before it is loaded.
	sDrop     float64
	screening quadratic.Screening
	// commutes says that Z is stored as a symmetric matrix. It is a polynomial of S, so all products are symmetric
	// but for screening, and half of each will do. Those errors would grow from round to round if S were
	// ill-conditioned, and are not measured; so this is only for a rough start.
	commutes bool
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
	it.screening, it.commutes = quadratic.Screen(it.tolerance()/2), false
	it.setPrecision(it.precision())
	return it.finish(it.measure())
}

func (it *iteration) setPrecision(to tiled.Precision) {
	it.convert(to)
	drop := min(it.screening.Skip, it.tolerance()/2) / 100
	if it.sDrop == 0 || it.sDrop > 10*drop || it.s.Precision() != to {
		it.s.Load(it.given.Rows, quadratic.InUnit(1), drop, to)
		it.sDrop = drop
	}
}

// measure renews the residual.
func (it *iteration) measure() quadratic.Moments {
	step := quadratic.Step{Square: -1, Constant: 1}
	if !it.commutes {
		return it.residual.Sandwich(it.transpose, it.s, it.z, step, it.screening)
	}
	it.residual.Multiply(tiled.Product{Left: it.s, Right: it.z, Step: quadratic.Step{Square: 1}, Screening: it.screening})
	return it.residual.Multiply(tiled.Product{Left: it.z, Right: it.residual, Step: step, Screening: it.screening})
}

// multiply sets Z to Z(step.Linear + step.Square·by).
func (it *iteration) multiply(by *tiled.Matrix, step quadratic.Step) {
	product := tiled.Product{Left: it.z, Right: by, Old: it.z, Step: step, Screening: it.screening}
	product.General = !it.commutes
	it.z.Multiply(product)
	if product.General {
		it.transpose.Transpose(it.z)
	}
}

// newtonSchulz makes Z from a multiple of the identity by Z ← αZ(3 − α²ZᵀSZ)/2. That keeps the
// eigenvalues of ZᵀSZ within (0, 1] and takes them to 1; the scaling α hastens the least of them.
func (it *iteration) newtonSchulz(bounds spectrum.Range, tolerance, mostGrowth float64) error {
	it.growth, it.screening, it.commutes = 1/bounds.Highest, quadratic.Screen(tolerance), tolerance >= roughTolerance
	precision := tiled.Precision(tolerance >= sp2.LeastSingleTolerance)
	it.z.LoadIdentity(math.Sqrt(it.growth), precision)
	it.setPrecision(precision)
	residual := it.residual.Combine([]tiled.Term{{Factor: -it.growth, Matrix: it.s}}, 1, tolerance, precision)
	// least estimates the least eigenvalue of ZᵀSZ.
	least := max(bounds.Lowest/bounds.Highest, 0.05)
	for ; ; residual = it.measure() {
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
		it.growth *= 9 * squared / 4
		it.commutes = it.commutes && it.growth <= mostCommutingGrowth
		it.multiply(it.residual, quadratic.Step{Square: alpha * squared / 2, Linear: alpha * (3 - squared) / 2})
		scaled := squared * least
		least = min(scaled*((3-scaled)*(3-scaled))/4, 1)
		it.screening = quadratic.Screen(it.finer(tolerance))
		if it.screening.Skip < sp2.LeastSingleTolerance && it.z.Precision() == tiled.Single {
			it.setPrecision(tiled.Double)
		}
	}
}

// finish multiplies Z by (I − Δ)^(−1/2), if the binomial series for that converges fast.
// Its terms soon get small, and so cost next to nothing.
func (it *iteration) finish(residual quadratic.Moments) bool {
	if !(residual.NormSquared < 0.02*float64(it.given.N)) {
		return false
	}
	// The series is Δ/2 times I + 3Δ/4 + 5Δ²/8 and so on. Of its powers, those that screening would skip are not made.
	series, skip := it.residual, it.screening.Skip
	if largest := it.residual.LargestTile(); largest*largest >= skip {
		series = it.z.Space().New()
		defer series.Release()
		if !it.sumSeries(series, residual.NormSquared, largest) {
			return false
		}
	}
	it.commutes = false
	it.multiply(series, quadratic.Step{Square: 0.5, Linear: 1})
	return true
}

// sumSeries sets sum to Δ + 3Δ²/4 + 5Δ³/8 and so on, and reports whether the terms fell fast enough.
func (it *iteration) sumSeries(sum *tiled.Matrix, normSquared, largestTile float64) bool {
	work := it.z.Space().New()
	defer work.Release()
	skip, term, before := it.screening.Skip, it.residual, it.residual
	for k := 1.0; k == 1 || term.LargestTile()*largestTile >= skip; k++ {
		last := normSquared
		normSquared = work.Multiply(tiled.Product{
			Left: term, Right: it.residual,
			Step: quadratic.Step{Square: (2*k + 1) / (2*k + 2)}, Screening: quadratic.Screen(skip),
		}).NormSquared
		if normSquared > last/9 {
			return false
		}
		sum.Combine([]tiled.Term{{Factor: 1, Matrix: before}, {Factor: 1, Matrix: work}}, 0, skip, it.z.Precision())
		term, before = work, sum
	}
	return true
}
