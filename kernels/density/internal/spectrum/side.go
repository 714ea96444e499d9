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
		if 2*count > dimension {
			count = dimension // which needs no iteration
		}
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

func (s *side) start(random *rand.Rand) {
	s.v.Fill(func(_ int, elements []float64) {
		for k := range elements {
			elements[k] = random.NormFloat64()
		}
	})
}

// purify projects once more if the vectors fill their side. They then nearly depend on each other,
// which magnifies the errors of P.
func (s *side) purify(p tiled.Operator) {
	if s.v.Count == s.dimension {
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

// resolve is the Rayleigh–Ritz step.
func (s *side) resolve(h tiled.Operator) {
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
}

// nextDegree returns the degree at which a filter that damps all from the subspace to an end has some growth.
// Where the levels are dense that is very high, and is approached round by round.
func (s *side) nextDegree(growth, gap, end float64) int {
	if len(s.passes) == 0 {
		return firstDegree
	}
	spread := max(s.levels[len(s.levels)-1]-s.levels[s.locked], levelAccuracy*gap/2)
	radius := max(end-s.levels[s.locked]-spread, 1e-3) / 2
	return max(int(min(growth/math.Acosh(1+spread/radius), degreeRise*s.passes[len(s.passes)-1].degree+1)), 1)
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
	tolerance := levelAccuracy * gap
	if s.v.Count == s.dimension {
		return true
	}
	if s.previous == nil || !(math.Abs(s.previous[k]-s.levels[k]) < 5*tolerance) {
		return false
	}
	// Near its cut, a filter may have wiped out a level.
	if s.passes[len(s.passes)-1].gain(s.levels[k]) < 2 {
		return false
	}
	settled := s.remainingError(k, 1e-3*tolerance) < tolerance/4 && !s.mayBeOvertaken(k, 0.7*tolerance)
	return settled || s.leavesNoRoom(k, 0.8*tolerance)
}

// mayBeOvertaken reports whether one of the next Ritz values is moving so fast that it may pass this one
// by some margin. This one would then be a true level, but not level k.
func (s *side) mayBeOvertaken(k int, margin float64) bool {
	for next := k + 1; next <= k+leastGuard/2; next++ {
		reach := min(s.residuals[next], 5*math.Abs(s.previous[next]-s.levels[next]))
		if s.levels[next]-reach < s.levels[k]-margin {
			return true
		}
	}
	return false
}

// remainingError extrapolates the last change of a Ritz value. A round shrinks its error by the square of the
// gain of the first level outside the subspace over its own.
func (s *side) remainingError(k int, noise float64) float64 {
	last, p := len(s.levels)-2, s.passes[len(s.passes)-1]
	outside := s.levels[last] - math.Abs(s.previous[last]-s.levels[last])/4
	contraction := 2 * (p.gain(s.levels[k]) - p.gain(outside))
	// A filter that hardly tells the Ritz values apart has not made them the outermost levels either.
	if !(contraction > 0.5) {
		return math.Inf(1)
	}
	// A change can be small by chance, so it counts as no less than the noise of rounding.
	change := max(math.Abs(s.previous[k]-s.levels[k]), noise)
	return change / math.Expm1(min(contraction, 3))
}

// leavesNoRoom reports whether a level that was nearer to the gap by some margin would have shown by now.
// It began with its share of a random vector, and the filters have amplified it more than the Ritz value.
func (s *side) leavesNoRoom(k int, margin float64) bool {
	amplitude := -math.Log(float64(s.dimension)) / 2
	for _, p := range s.passes {
		amplitude += p.gain(s.levels[k]-margin) - p.gain(p.levels[k])
	}
	return math.Exp(amplitude) > min(1, 3*s.residuals[k]/margin)
}
