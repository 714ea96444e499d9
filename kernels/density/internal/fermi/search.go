package fermi

import "math"

// Search looks for the μ at which a count of electrons is right, where each count is dear.
// It takes secant steps, and bisects when one would leave the bracket.
type Search struct {
	// Potential is the one to try next.
	Potential, KT float64

	// last is the trial before, and tooLow and tooHigh the nearest on each side.
	last, tooLow, tooHigh *trial
	stride                float64
}

type trial struct{ potential, missing float64 }

// Step takes the electrons that were missing at Potential, and Tr(P − P²), which is kT times the slope of the count.
func (s *Search) Step(missing, partlyFilled float64) {
	now, slope := &trial{s.Potential, missing}, partlyFilled/s.KT
	if s.last != nil {
		slope = (s.last.missing - missing) / (s.Potential - s.last.potential)
	}
	s.last = now
	if missing > 0 {
		s.tooLow = now
	} else {
		s.tooHigh = now
	}
	step := missing / slope
	if s.tooLow != nil && s.tooHigh != nil {
		low, high := s.tooLow.potential, s.tooHigh.potential
		if s.Potential += step; !(low < s.Potential && s.Potential < high) {
			s.Potential = (low + high) / 2
		}
		return
	}
	// In a gap, the slope says nothing.
	s.stride = max(3*s.stride, 3*s.KT)
	if !(slope > 0 && math.Abs(step) < s.stride) {
		step = math.Copysign(s.stride, missing)
	}
	s.Potential += step
}
