package observe

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

const (
	dosPurpose = "the density of states"
	// The grid has pointsPerWidth to a standard deviation, and a Gaussian ends after tailWidths of those.
	pointsPerWidth, tailWidths = 3, 6
	mostPoints                 = 3_000_000
)

// Histogram is a density of states, in levels per unit of energy, on an even grid.
type Histogram struct{ Energies, Density []float64 }

// Broaden returns Σ weight × Gaussian(E − level), where broadening is the standard deviation.
// The levels may come in any order, and nil weights are all 1.
func Broaden(team *parallel.Team, levels, weights []float64, broadening float64) Histogram {
	checkBroadening(broadening)
	if len(levels) == 0 {
		return Histogram{}
	}
	lowest, highest := floats.Min(levels), floats.Max(levels)
	step, reach := broadening/pointsPerWidth, tailWidths*pointsPerWidth
	if !((highest-lowest)/step < mostPoints) || step < 1e-13*max(-lowest, highest) {
		parallel.Must(fault.Invalid("the broadening of the density of states is too small: a table of the spectrum "+
			"would have over %d rows, or energies too close to tell apart; raise it", mostPoints))
	}
	points := int(math.Ceil((highest-lowest)/step)) + 2*reach + 1
	table := Histogram{
		Energies: parallel.Make[float64](team, points, dosPurpose),
		Density:  parallel.Make[float64](team, points, dosPurpose),
	}
	for i := range table.Energies {
		table.Energies[i] = lowest + float64(i-reach)*step
	}
	for k, level := range levels {
		height := 1 / (broadening * math.Sqrt(2*math.Pi))
		if weights != nil {
			height *= weights[k]
		}
		place := (level - lowest) / step
		for i := int(place + 0.5); i <= int(place+0.5)+2*reach; i++ {
			widths := (float64(i-reach) - place) / pointsPerWidth
			table.Density[i] += height * math.Exp(-widths*widths/2)
		}
		if k%4096 == 0 {
			parallel.Must(team.Poll())
		}
	}
	return table
}

func checkBroadening(broadening float64) {
	if !(broadening > 1e-300 && broadening < 1e300) {
		parallel.Must(fault.Invalid("the broadening of the density of states is %v; it must be a positive energy, "+
			"from 1e-300 to 1e300", broadening))
	}
}
