package fermi

import "math"

// Occupations says how electrons fill some levels.
type Occupations struct {
	// Of has the occupation of each level, from 0 to 1.
	Of                []float64
	ChemicalPotential float64
	// Entropy is −Σ f ln f + (1 − f) ln(1 − f), in units of k_B.
	Entropy float64
}

// Occupy fills ascending levels by the Fermi function f = 1/(1 + exp((level − μ)/kT)), so that the occupations add
// up to occupied. kT may be 0. Levels at μ that differ only by rounding get equal shares.
func Occupy(levels []float64, occupied, kT float64) Occupations {
	return OccupyWithin(levels, occupied, kT, 0)
}

// OccupyWithin is Occupy for levels that rounding may have moved by more than their last few digits.
func OccupyWithin(levels []float64, occupied, kT, rounding float64) Occupations {
	n := len(levels)
	o := Occupations{Of: make([]float64, n)}
	switch {
	case n == 0:
	case occupied <= 0:
		o.ChemicalPotential = finitePotential(levels[0] - outsideMargin(levels, kT))
	case occupied >= float64(n):
		o.ChemicalPotential = finitePotential(levels[n-1] + outsideMargin(levels, kT))
		for i := range o.Of {
			o.Of[i] = 1
		}
	default:
		f := newLevelFilling(levels, occupied, kT, rounding)
		shift := f.solve()
		o.ChemicalPotential = finitePotential(f.reference + shift*kT)
		for i, height := range f.heights {
			x := f.beyond(i, height) - shift
			if o.Of[i] = fermiOf(x); math.Abs(x) < farFromPotential {
				o.Entropy += math.Log1p(math.Exp(-math.Abs(x))) + math.Abs(x)*fermiOf(math.Abs(x))
			}
		}
	}
	return o
}

// farFromPotential is the distance from μ, in kT, at which exp(−x) underflows.
const farFromPotential = 746

func fermiOf(x float64) float64 {
	if x > 0 {
		tail := math.Exp(-x)
		return tail / (1 + tail)
	}
	return 1 / (1 + math.Exp(x))
}

// outsideMargin is how far outside the levels the μ of an empty or a full channel is put. The true one is infinite.
func outsideMargin(levels []float64, kT float64) float64 {
	size := max(math.Abs(levels[0]), math.Abs(levels[len(levels)-1]))
	if size == 0 {
		size = 1
	}
	return 40*kT + size/1000
}

func finitePotential(x float64) float64 { return min(max(x, -math.MaxFloat64), math.MaxFloat64) }

// levelFilling is the equation for μ = reference + shift·kT. Solving for the shift, and not for μ, keeps all digits
// of the occupations even where kT is far under the rounding of a level.
//
// The levels from low to high are the shell that is partly full at kT = 0, and are the reference. If there are none,
// the reference is the middle of the gap.
type levelFilling struct {
	occupied, reference float64
	low, high           int
	// halfGap is in units of kT, and so are heights: how far each level is above the shell or the gap, or below it.
	halfGap float64
	heights []float64
}

func newLevelFilling(levels []float64, occupied, kT, rounding float64) *levelFilling {
	n, pivot := len(levels), int(occupied)
	rounding = max(rounding, 0x1p-46*math.Abs(levels[0]), 0x1p-46*math.Abs(levels[n-1]))
	f := &levelFilling{occupied: occupied, reference: levels[pivot], low: pivot, high: pivot + 1}
	for f.low > 0 && levels[f.low]-levels[f.low-1] <= rounding {
		f.low--
	}
	for f.high < n && levels[f.high]-levels[f.high-1] <= rounding {
		f.high++
	}
	below, above := f.reference, f.reference
	if float64(f.low) == occupied {
		f.high, below = f.low, levels[f.low-1]
		f.reference, f.halfGap = below/2+above/2, (above-below)/math.Abs(kT)/2
	}
	f.heights = make([]float64, n)
	for i, level := range levels {
		switch {
		case i < f.low && level < below:
			f.heights[i] = (level - below) / math.Abs(kT)
		case i >= f.high && level > above:
			f.heights[i] = (level - above) / math.Abs(kT)
		}
	}
	return f
}

// beyond returns (level − reference)/kT.
func (f *levelFilling) beyond(i int, height float64) float64 {
	if i < f.low {
		return height - f.halfGap
	}
	return height + f.halfGap
}

// imbalance returns the logarithm of the electrons above the shell over the holes below it, and its slope by the
// shift. What the shell holds too much or too little is counted with them. Across a gap, the factor exp(−halfGap)
// is left out of both, so neither underflows.
func (f *levelFilling) imbalance(shift float64) (value, slope float64) {
	var sums, slopes [2]float64 // electrons, holes
	// The shell is counted by its electrons or by its holes, whichever are fewer.
	split := f.low
	if 2*f.occupied > float64(f.low+f.high) {
		split = f.high
	}
	sums[0], sums[1] = max(float64(split)-f.occupied, 0), max(f.occupied-float64(split), 0)
	for i, height := range f.heights {
		side, x := 0, height-shift
		if i < split {
			side, x = 1, -x
		}
		if x > farFromPotential {
			continue
		}
		rest := fermiOf(-x - f.halfGap)
		term := fermiOf(x)
		if f.low == f.high {
			term = math.Exp(-x) * rest
		}
		sums[side], slopes[side] = sums[side]+term, slopes[side]+term*rest
	}
	return math.Log(sums[0] / sums[1]), slopes[0]/sums[0] + slopes[1]/sums[1]
}

// solve returns the shift, by Newton's method within a bracket.
func (f *levelFilling) solve() float64 {
	reach := math.Log(float64(len(f.heights))) + 2
	low, high := -reach, reach
	if f.low < f.high {
		low += math.Log(min(f.occupied-float64(f.low), 1))
		high -= math.Log(min(float64(f.high)-f.occupied, 1))
	}
	shift := 0.0
	for range 200 {
		value, slope := f.imbalance(shift)
		if value < 0 {
			low = shift
		} else {
			high = shift
		}
		next := shift - value/slope
		if math.Abs(value) < 1e-9 { // the next error is its square
			return next
		}
		if !(low < next && next < high) {
			next = (low + high) / 2
		}
		shift = next
	}
	return shift
}
