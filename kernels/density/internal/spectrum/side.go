package spectrum

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// leastGuard is the least number of vectors beyond the wanted ones. They set the rate of convergence.
const leastGuard = 6

// side is the subspace in which Frontier looks for the occupied levels, or the empty ones.
type side struct {
	// sign is −1 for the occupied side and 1 for the empty one, which has dimension levels in all.
	sign              float64
	wanted, dimension int
	// No level is nearer to the middle of the gap than bound. In M, the other side begins beyond clearUpTo.
	bound, clearUpTo float64
	v, image, spare  *tiled.Bundle

	// levels has the Ritz values, as distances from the middle of the gap, and previous those of the
	// round before. residuals has the norms of Hv − εv.
	levels, previous, residuals []float64
	// The first locked levels have converged, the last of them stalled rounds ago.
	locked, stalled int
	passes          []pass
}

// pass is a filter that has been applied, with the Ritz values that came of it.
type pass struct {
	degree, cut, radius float64
	levels              []float64
}

// gain returns the logarithm of the factor by which the filter amplified a level.
func (p pass) gain(level float64) float64 {
	angle := p.degree * math.Acosh(1+max(p.cut-level, 0)/p.radius)
	return angle + math.Log((1+math.Exp(-2*angle))/2)
}

func newSide(team *parallel.Team, space *tiled.Space, sign float64, wanted, dimension int, bound float64) *side {
	s := &side{sign: sign, wanted: wanted, dimension: dimension, bound: bound}
	if wanted > 0 {
		count := (wanted + max(leastGuard, wanted/4) + tiled.Lanes - 1) / tiled.Lanes * tiled.Lanes
		count = min(count, dimension)
		parallel.Must(team.Budget.Reserve(64*float64(count)*float64(count), "the levels near the Fermi level"))
		s.v, s.image, s.spare = space.NewBundle(team, count), space.NewBundle(team, count), space.NewBundle(team, count)
	}
	return s
}

func (s *side) open() bool { return s.locked < s.wanted }

// edge returns the distance of the nearest level, or a bound on it while that is still moving.
func (s *side) edge() float64 {
	if s.previous == nil {
		return s.bound
	}
	return max(s.bound, s.levels[0]-3*math.Abs(s.previous[0]-s.levels[0]))
}

func (s *side) start(p tiled.Operator, random *rand.Rand) {
	s.v.Fill(func(_ int, elements []float64) {
		for k := range elements {
			elements[k] = random.NormFloat64()
		}
	})
	s.project(p)
	// Vectors that nearly fill their side nearly depend on each other, which magnifies the errors of P.
	if 2*s.v.Count > s.dimension {
		s.spare.SetProduct(s.v, orthonormaliser(s.v))
		s.v, s.spare = s.spare, s.v
		s.project(p)
	}
}

// project removes from the vectors what lies across the gap.
func (s *side) project(p tiled.Operator) {
	if s.sign < 0 {
		p.Times(s.v, s.v)
		return
	}
	p.Times(s.spare, s.v)
	s.v.SetSum(s.v, -1, s.spare)
}

// orthonormaliser returns the matrix that makes the vectors orthonormal. Any that depend on the others stay short.
func orthonormaliser(v *tiled.Bundle) *mat.Dense {
	squares, rotation := diagonalise(v.Overlaps(v))
	least := 1e-14 * squares[len(squares)-1]
	rotation.Apply(func(_, k int, x float64) float64 { return x / math.Sqrt(max(squares[k], least)) }, rotation)
	return rotation
}

// resolve is the Rayleigh–Ritz step. It fails if a level is in the gap, which shows that P or the gap is wrong.
func (s *side) resolve(h tiled.Operator) bool {
	s.spare.SetProduct(s.v, orthonormaliser(s.v))
	h.Times(s.image, s.spare)
	projected := s.spare.Overlaps(s.image)
	projected.Scale(s.sign, projected)
	levels, rotation := diagonalise(projected)
	s.v.SetProduct(s.spare, rotation)
	s.spare.SetProduct(s.image, rotation)
	squares := s.spare.Overlaps(s.spare)
	s.previous, s.levels, s.residuals = s.levels, levels, make([]float64, len(levels))
	for k, level := range levels {
		s.residuals[k] = math.Sqrt(max(squares.At(k, k)-level*level, 1e-14*level*level))
	}
	if len(s.passes) > 0 {
		s.passes[len(s.passes)-1].levels = levels
	}
	s.stalled++
	return levels[0] > 0.9*s.bound
}

// nextDegree returns the degree at which a filter that damps all beyond the subspace has some growth.
// Where the levels are dense that is very high, and is approached round by round.
func (s *side) nextDegree(growth, gap float64) int {
	if len(s.passes) == 0 {
		return firstDegree
	}
	spread := max(s.levels[len(s.levels)-1]-s.levels[s.locked], levelAccuracy*gap/2)
	return int(math.Ceil(min(growth/math.Acosh(1+2*spread), degreeRise*s.passes[len(s.passes)-1].degree)))
}

// firstOpen returns the distance of the first level that has not converged, as far as it is known.
func (s *side) firstOpen() float64 {
	if len(s.passes) == 0 {
		return s.bound // random vectors say nothing of the edge
	}
	return s.levels[s.locked]
}

// inM returns the eigenvalue of M for a level at some distance.
func (s *side) inM(distance float64) float64 { return 0.5 + s.sign*(distance-0.5) }

// lock accepts the levels that have converged, from the gap outwards.
func (s *side) lock(gap float64) {
	for s.open() && s.converged(s.locked, gap) {
		s.locked, s.stalled = s.locked+1, 0
	}
}

// converged reports whether Ritz value k is near enough to level k.
func (s *side) converged(k int, gap float64) bool {
	tolerance, residual := levelAccuracy*gap, s.residuals[k]
	// What a vector has from across the gap, through the errors of P, moves it by at most residual² ÷ gap.
	if residual*residual > tolerance*gap/2 {
		return false
	}
	if s.v.Count == s.dimension {
		return true
	}
	return s.remainingError(k) < tolerance/4 || s.leavesNoRoom(k, 0.8*tolerance)
}

// remainingError extrapolates the last change of a Ritz value. A round shrinks its error by the square of the
// gain of the first level outside the subspace over its own. Within a dense band that says little.
func (s *side) remainingError(k int) float64 {
	last, p := len(s.levels)-2, s.passes[len(s.passes)-1]
	outside := s.levels[last] - math.Abs(s.previous[last]-s.levels[last])/4
	contraction := 2 * (p.gain(s.levels[k]) - p.gain(outside))
	if !(contraction > 0) {
		return math.Inf(1)
	}
	// A change can be small by chance, so it counts as no less than rounding makes it.
	change := max(math.Abs(s.previous[k]-s.levels[k]), 1e-9*s.bound)
	return change / math.Expm1(min(contraction, 3))
}

// leavesNoRoom reports whether a level that was nearer to the gap by some margin would have shown by now.
// It began with its share of a random vector, and the filters have amplified it more than the Ritz value.
func (s *side) leavesNoRoom(k int, margin float64) bool {
	amplitude := -math.Log(float64(s.dimension)) / 2
	for _, p := range s.passes {
		amplitude += p.gain(s.levels[k]-margin) - p.gain(p.levels[k])
	}
	return math.Exp(amplitude) > min(1, s.residuals[k]/margin)
}
