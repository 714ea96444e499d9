package fermi

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
)

// Filling says how to fill levels.
type Filling struct {
	// Count is the sum of the occupations, by weight, or NaN if Potential fixes μ.
	Count, Potential float64
	// KT is the width of the smearing, and may be 0.
	KT       float64
	Smearing Smearing
}

// IsFixed reports whether μ is given.
func (f Filling) IsFixed() bool { return math.IsNaN(f.Count) }

// At returns the occupation of a level, for a μ.
func (f Filling) At(level, potential float64) float64 {
	return f.Smearing.Occupation(f.height(level, potential))
}

// height returns how far a level is above a reference, in kT. It is finite even if kT is 0.
func (f Filling) height(level, reference float64) float64 {
	if level == reference {
		return 0
	}
	return min(max((level-reference)/f.KT, -1e6), 1e6)
}

// Fill is Occupy for any filling, and for ascending levels that have weights; nil weights are all 1.
func (f Filling) Fill(levels, weights []float64) Occupations {
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(levels))
	}
	if f.IsFixed() {
		return f.occupations(levels, weights, f.Potential, 0)
	}
	total, weight := 0.0, weights[0]
	for _, w := range weights {
		total += w
	}
	count := f.Count / weight
	if whole := math.Round(count); math.Abs(count-whole) <= 1e-14*whole {
		count = whole
	}
	switch usual := f.Smearing == FermiDirac && slices.Min(weights) == slices.Max(weights); {
	case f.Count >= total*(1-1e-14):
		return Occupy(levels, float64(len(levels)), f.KT)
	case usual || f.Count == 0:
		o := Occupy(levels, count, f.KT)
		o.Entropy *= weight
		return o
	}
	return f.search(withoutRounding(levels), weights, total)
}

// withoutRounding makes levels equal that differ only by rounding, so that they get equal shares at any kT.
func withoutRounding(levels []float64) []float64 {
	equal := slices.Clone(levels)
	rounding := 1e-13 * max(math.Abs(levels[0]), math.Abs(levels[len(levels)-1]))
	for i := 1; i < len(levels); i++ {
		if levels[i]-levels[i-1] <= rounding {
			equal[i] = equal[i-1]
		}
	}
	return equal
}

// search finds μ as a shift from the level in which the electrons end, which keeps its digits however small kT is.
func (f Filling) search(levels, weights []float64, total float64) Occupations {
	rounding := 1e-13 * total
	if f.KT == 0 { // weights come with few digits, and a sliver of a level is never meant
		rounding = 1e-6 * min(f.Count, 1000*slices.Min(weights))
	}
	last, below := 0, weights[0]
	for last+1 < len(levels) && below < f.Count-rounding {
		last++
		below += weights[last]
	}
	if last+1 < len(levels) && below <= f.Count+rounding {
		if homo, lumo := levels[last], levels[last+1]; f.height(lumo, homo) > 2*f.Smearing.reach(1e-11) {
			return f.occupations(levels, weights, homo/2+lumo/2, f.lean(levels, weights, last))
		}
	}
	count := func(by Smearing, shift float64) (sum float64) {
		for i, level := range levels {
			sum += weights[i] * by.Occupation(f.height(level, levels[last])-shift)
		}
		return sum
	}
	const farthestShift = 200
	shift := f.Smearing.root(count, f.Count, 1e-14*min(total, 100*f.Count), -farthestShift, farthestShift, 1)
	return f.occupations(levels, weights, levels[last], shift)
}

// lean returns how far μ lies from the middle of a wide gap after level homo, in kT: away from the side with more states.
func (f Filling) lean(levels, weights []float64, homo int) float64 {
	if f.Smearing != FermiDirac {
		return 0
	}
	var holes, electrons float64
	for i, level := range levels {
		if i <= homo {
			holes += weights[i] * math.Exp(f.height(level, levels[homo]))
		} else {
			electrons += weights[i] * math.Exp(-f.height(level, levels[homo+1]))
		}
	}
	return math.Log(holes/electrons) / 2
}

// occupations fills to μ = reference + shift·kT.
func (f Filling) occupations(levels, weights []float64, reference, shift float64) Occupations {
	o := Occupations{Of: make([]float64, len(levels)), ChemicalPotential: finitePotential(reference + shift*f.KT)}
	for i, level := range levels {
		x := f.height(level, reference) - shift
		o.Of[i] = f.Smearing.Occupation(x)
		o.Entropy += weights[i] * f.Smearing.Entropy(x)
	}
	return o
}

// Stiffness returns the size of a change of H that would change the occupations at μ wholly.
func (f Filling) Stiffness() float64 { return f.Smearing.stiffness() * f.KT }

// FillShared is Fill at a temperature, for levels in any order that are shared among ranks and lie within some bounds.
// Their weights may be off by noise in all. It returns μ and the entropy, and the sum of the occupations.
func (f Filling) FillShared(g *group.Group, levels, weights []float64, bounds spectrum.Range, noise float64,
) (o Occupations, count float64) {
	sum := func(of func(x float64) float64, potential float64) (sum float64) {
		for i, level := range levels {
			sum += weights[i] * of(f.height(level, potential))
		}
		g.Sum(&sum)
		return sum
	}
	if o.ChemicalPotential = f.Potential; !f.IsFixed() {
		electrons := func(by Smearing, potential float64) float64 { return sum(by.Occupation, potential) }
		margin := farFromPotential * f.KT
		noise = min(noise, f.Count/100)
		o.ChemicalPotential = f.Smearing.root(electrons, f.Count, noise, bounds.Lowest-margin, bounds.Highest+margin, f.KT)
	}
	o.Entropy = sum(f.Smearing.Entropy, o.ChemicalPotential)
	return o, sum(f.Smearing.Occupation, o.ChemicalPotential)
}
