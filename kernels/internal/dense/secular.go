package dense

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// root returns root j of the secular equation f(λ) = 1 + Σ weight/(pole − λ) = 0, which lies between poles j and
// j+1, or above the last. It is given as the nearer pole and an offset, so that every pole − λ keeps all its digits.
//
// Each step solves a model of f with two poles and a constant, which has the value and the slope of f (Li, "Solving
// secular equations stably and efficiently", 1993). A step that leaves the bracket of the root gives way to bisection.
func (m *merge) root(loops *tile.Algebra, j int) (origin, offset float64) {
	count := len(m.places)
	if count == 1 {
		return m.poles[0], m.weights[0]
	}
	s := m.startSearch(loops, j)
	origin, offset = m.poles[s.nearest], s.guess
	left, right := m.poles[s.left]-origin, m.poles[s.left+1]-origin
	fixedWeight, previous := s.outer, 0.0
	for step := 0; ; step++ {
		if !(s.low < offset && offset < s.high) || step > 24 && step%2 == 0 {
			if offset = s.middle(); offset == s.low || offset == s.high {
				return origin, s.awayFromPole()
			}
		}
		psi, phi, psiSlope, phiSlope := loops.Secular(m.poles, m.weights, origin, offset)
		f, slope := 1+psi+phi, psiSlope+phiSlope
		if !(math.Abs(f) > Epsilon*(2+4*(phi-psi)+math.Abs(offset)*slope)) {
			return origin, offset
		}
		if f < 0 {
			s.low = offset
		} else {
			s.high = offset
		}
		// The middle way gives each of the two poles the slope of its whole side. The other gives the nearest pole
		// its true weight. Whichever is slow hands over to the other.
		if f*previous > 0 && math.Abs(f) > math.Abs(previous)/10 && !s.outer {
			fixedWeight = !fixedWeight
		}
		previous = f
		if own := m.weights[s.nearest] / (offset * offset); fixedWeight && s.nearest == s.left {
			psiSlope, phiSlope = own, max(slope-own, 0)
		} else if fixedWeight {
			psiSlope, phiSlope = max(slope-own, 0), own
		}
		toLeft, toRight := left-offset, right-offset
		constant := f - toLeft*psiSlope - toRight*phiSlope
		change := s.solveModel(constant, (toLeft+toRight)*f-toLeft*toRight*slope, toLeft*toRight*f)
		// The convergence is quadratic, so after a step this small only rounding is left.
		if offset += change; math.Abs(change) < 0x1p-28*math.Abs(offset) {
			return origin, offset
		}
	}
}

// search is the state of the search for one root, in offsets from the nearest pole.
type search struct {
	// The model has the poles left and left+1. The root is between them, unless it is the outer one.
	left, nearest    int
	outer            bool
	low, high, guess float64
}

// startSearch finds the nearest pole from the sign of f halfway, and guesses with the far poles frozen there.
func (m *merge) startSearch(loops *tile.Algebra, j int) search {
	s := search{left: j, nearest: j, outer: j == len(m.places)-1}
	if s.outer {
		s.left--
		for _, weight := range m.weights {
			s.high += weight
		}
		s.high *= 1 + 0x1p-30
	} else {
		s.high = m.poles[j+1] - m.poles[j]
	}
	half := s.high / 2
	psi, phi, _, _ := loops.Secular(m.poles, m.weights, m.poles[j], half)
	f := 1 + psi + phi
	leftWeight, rightWeight := m.weights[s.left], m.weights[s.left+1]
	constant := f - leftWeight/(m.poles[s.left]-m.poles[j]-half) - rightWeight/(m.poles[s.left+1]-m.poles[j]-half)
	switch {
	case f >= 0:
		s.high = half
	case s.outer:
		s.low = half
	default:
		s.nearest, s.low, s.high = j+1, -half, 0
	}
	left, right := m.poles[s.left]-m.poles[s.nearest], m.poles[s.left+1]-m.poles[s.nearest]
	s.guess = s.solveModel(constant, constant*(left+right)+leftWeight+rightWeight, leftWeight*right+rightWeight*left)
	return s
}

// solveModel returns the root of ax² − bx + c that belongs to the search, without cancellation.
func (s *search) solveModel(a, b, c float64) float64 {
	radical := math.Sqrt(math.Abs(b*b - 4*a*c))
	if !s.outer {
		radical = -radical
	}
	if b*radical > 0 {
		return (b + radical) / (2 * a)
	}
	return 2 * c / (b - radical)
}

// middle bisects the bracket. A root may be many powers of ten nearer to its pole than the bracket is wide.
func (s *search) middle() float64 {
	if product := s.low * s.high; product > 0 && (s.low/s.high > 4 || s.high/s.low > 4) {
		return math.Copysign(math.Sqrt(product), s.low)
	}
	if s.low == 0 || s.high == 0 {
		return (s.low + s.high) / 8
	}
	return (s.low + s.high) / 2
}

// awayFromPole returns the end of the bracket that cannot be 0.
func (s *search) awayFromPole() float64 {
	if s.high > 0 {
		return s.high
	}
	return s.low
}
