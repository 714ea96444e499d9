package spectrum

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// A residual moves a level by about its square over the gap. Up to cleanResidual of the gap that is
	// an eighth of levelAccuracy; over worstResidual, M is too far from what it should be to mend that.
	cleanResidual, worstResidual = 0.0035, 0.15
	mostPolishes                 = 5
)

// vouch removes what the errors of P have left in the converged vectors of a side, if that matters.
// It reports whether the wanted levels are then those of H.
func (f *frontier) vouch(s *side) bool {
	for polishes := 0; ; polishes++ {
		gap := f.gap()
		residual := slices.Max(s.residuals[:s.wanted]) / gap
		// What a polish leaves lies near the level, where a residual counts for more; so it must also come to rest.
		atRest := polishes == 0 ||
			floats.Distance(s.levels[:s.wanted], s.previous[:s.wanted], math.Inf(1)) < levelAccuracy*gap/4
		if residual <= cleanResidual && atRest {
			return s.levels[0] > 0.9*s.bound && f.keepsOrder(s, levelAccuracy*gap)
		}
		if !(residual < worstResidual) || polishes == mostPolishes {
			return false
		}
		f.polish(s, gap)
		s.resolve(f.h)
	}
}

// keepsOrder reports whether the errors of M are too small to have pushed a wanted level out of the subspace.
// They shift the levels in it unequally, and presumably those just outside it by as much.
func (f *frontier) keepsOrder(s *side, tolerance float64) bool {
	if s.v.Count == s.dimension {
		return true
	}
	f.m.Times(s.image, s.v)
	inM, shifts := s.v.Overlaps(s.image), make([]float64, s.wanted+leastGuard/2)
	for k := range shifts {
		shifts[k] = inM.At(k, k) + f.centre - s.inM(s.levels[k])
	}
	low, high := slices.Min(shifts[s.wanted:]), slices.Max(shifts[s.wanted:])
	for k, shift := range shifts[:s.wanted] {
		if room := s.levels[len(s.levels)-2] - s.levels[k]; !(max(high, shift)-min(low, shift) < tolerance/3+room/8) {
			return false
		}
	}
	return true
}

// polish damps all that lies a gap or more from each Ritz value ε about tenfold. It descends on |H − ε|,
// which is (1 − 2P)(H − ε), by Polyak's heavy ball. Here the errors of P only slow the descent.
func (f *frontier) polish(s *side, gap float64) {
	const farthest = 2 // no two levels are more than 2σ apart
	ratio := math.Sqrt(gap / farthest)
	step, decay := 4/(farthest*(1+ratio)*(1+ratio)), (1-ratio)/(1+ratio)
	energies := mat.NewDense(s.v.Count, s.v.Count, nil)
	for k, level := range s.levels {
		energies.Set(k, k, s.sign*level)
	}
	work := f.team.Phase()
	defer work.Close()
	move := f.space.NewBundle(work, s.v.Count)
	for range int(2/ratio) + 1 {
		f.h.Times(s.image, s.v)
		s.spare.SetProduct(s.v, energies)
		s.image.SetSum(s.image, -1, s.spare)
		f.p.Times(s.spare, s.image)
		s.image.SetSum(s.image, -2, s.spare)
		move.SetSum(s.image, decay*decay, move)
		s.v.SetSum(s.v, -step, move)
	}
}
