package fermi

import "math"

// Smearing is an occupation function f of x = (level − μ) ÷ kT, with the entropy s for which ds = x df.
// The widths are ELSI's.
type Smearing int

// The smearings.
const (
	// FermiDirac is 1 ÷ (1 + exp x).
	FermiDirac Smearing = iota
	// Gaussian is erfc(x) ÷ 2.
	Gaussian
	// MethfesselPaxton is of first order ("High-precision sampling for Brillouin-zone integration
	// in metals", Phys. Rev. B 40, 3616, 1989). It overshoots both 0 and 1.
	MethfesselPaxton
	// Cold is that of Marzari, Vanderbilt, De Vita and Payne (Phys. Rev. Lett. 82, 3296, 1999). It overshoots only 1.
	Cold
)

// flat is the x beyond which the functions made from Gaussians have underflowed.
const flat = 30

// Occupation returns f.
func (s Smearing) Occupation(x float64) float64 {
	switch {
	case s == FermiDirac:
		return fermiOf(x)
	case x > flat:
		return 0
	case x < -flat:
		return 1
	case s == Gaussian:
		return math.Erfc(x) / 2
	case s == MethfesselPaxton:
		return math.Erfc(x)/2 - x*math.Exp(-x*x)/(2*math.SqrtPi)
	}
	u := x + 1/math.Sqrt2
	return math.Erfc(u)/2 + math.Exp(-u*u)/(math.Sqrt2*math.SqrtPi)
}

// Entropy returns s.
func (s Smearing) Entropy(x float64) float64 {
	switch size := math.Abs(x); {
	case s == FermiDirac && size < farFromPotential:
		return math.Log1p(math.Exp(-size)) + size*fermiOf(size)
	case size > flat:
		return 0
	case s == Gaussian:
		return math.Exp(-x*x) / (2 * math.SqrtPi)
	case s == MethfesselPaxton:
		return (1 - 2*x*x) * math.Exp(-x*x) / (4 * math.SqrtPi)
	}
	u := x + 1/math.Sqrt2
	return u * math.Exp(-u*u) / (math.Sqrt2 * math.SqrtPi)
}

// reach returns the x beyond which f is 0 or 1 to within an accuracy.
func (s Smearing) reach(accuracy float64) float64 {
	if s == FermiDirac {
		return -math.Log(accuracy)
	}
	return math.Sqrt(-math.Log(accuracy)) + 0.7
}

// stiffness returns about the range of x over which f changes.
func (s Smearing) stiffness() float64 {
	if s == FermiDirac {
		return 10
	}
	return 4
}

// root returns the μ between low and high at which a count of electrons is target, to within noise.
// In a gap, it takes the middle of those that do. Where f overshoots there may be several, and it takes the
// one nearest to the Gaussian's. width is kT, in the unit of μ.
func (s Smearing) root(count func(Smearing, float64) float64, target, noise, low, high, width float64) float64 {
	bisect := func(by Smearing, target, under, over float64) float64 {
		for range 80 {
			middle := (under + over) / 2
			if math.Abs(over-under) < 1e-15*width || middle == under || middle == over {
				break
			}
			if count(by, middle) < target {
				under = middle
			} else {
				over = middle
			}
		}
		return under
	}
	monotone := min(s, Gaussian)
	start := (bisect(monotone, target-noise, low, high) + bisect(monotone, target+noise, low, high)) / 2
	surplus := count(s, start) - target
	if s == monotone || math.Abs(surplus) <= noise {
		return start
	}
	const step = 0.02
	for distance := step * width; distance < flat*width; distance += step * width {
		nearest := math.Inf(1)
		for _, far := range []float64{start - distance, start + distance} {
			if (count(s, far)-target)*surplus > 0 {
				continue
			}
			under, over := far-math.Copysign(step*width, far-start), far
			if surplus > 0 {
				under, over = over, under
			}
			if found := bisect(s, target, under, over); math.Abs(found-start) < math.Abs(nearest-start) {
				nearest = found
			}
		}
		if !math.IsInf(nearest, 0) {
			return nearest
		}
	}
	return start
}
