package density

import (
	"fmt"
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// poorOverlap is the least eigenvalue of S, with a diagonal of ones, that goes without a warning.
const poorOverlap = 1e-7

// finish fills in what is read from a result's matrices, and then cuts them to the pattern.
func (c *call) finish(r *Result) error {
	h := c.sum.H
	h.Team.SetStage("finishing", 1)
	traces := r.traces
	if r.tracesOf != r.Matrices[0] {
		traces = c.set.Measure(r.Matrices)
	}
	r.tracesOf = nil
	r.Trace, r.BandEnergy = traces.Count, h.InCallersUnit(traces.Energy)
	if c.sum.S == nil {
		r.IdempotencyError = math.Abs(traces.Count - traces.NormSquared)
	}
	// The last round takes in the small corrections that have followed it.
	if last := len(r.rounds) - 1; last >= 0 {
		r.rounds[last].Trace, r.rounds[last].NormSquared = r.Trace, r.Trace-r.IdempotencyError
	}
	r.Iterations = len(r.rounds)
	if math.IsInf(r.BandEnergy, 0) {
		return fault.Invalid("the band energy overflows; give the Hamiltonian in a larger unit")
	}
	if c.filling.IsFixed() {
		r.ChemicalPotential = c.options.ChemicalPotential
	}
	if c.options.Atoms != nil {
		r.bonds = c.set.Bonds(r.Matrices, c.options.Atoms)
	}
	for _, matrices := range [][]*sparse.Matrix{r.Matrices, r.EnergyWeightedMatrices} {
		for k, m := range matrices {
			if c.set.List[k].IsReal { // beside complex ones, it was solved as one of them
				m.Imaginary = nil
			}
			if c.options.Pattern {
				matrices[k] = c.set.List[k].OnPattern(m)
			}
		}
	}
	r.Matrix, r.EnergyWeighted = r.Matrices[0], nil
	if c.options.EnergyWeighted {
		r.EnergyWeighted = r.EnergyWeightedMatrices[0]
	}
	return nil
}

// broadening returns that of the density of states, in the unit of the sum.
func (c *call) broadening() float64 { return math.Ldexp(c.options.DOS, -c.sum.H.Exponent) }

// setGap takes the gap and μ on the scale of h.
func (r *Result) setGap(h *operator.Matrix, gap spectrum.Gap, potential float64) {
	r.HOMO, r.LUMO = h.CallersLevel(gap.HOMO), h.CallersLevel(gap.LUMO)
	r.ChemicalPotential = min(max(h.CallersLevel(potential), -math.MaxFloat64), math.MaxFloat64)
}

// setLevels takes levels on the scale of h, and puts the nearest two in place of the bounds of the gap.
func (r *Result) setLevels(h *operator.Matrix, levels observe.Frontier) {
	r.levels = observe.Frontier{Occupations: levels.Occupations, Below: levels.Below}
	for _, energy := range levels.Energies {
		r.levels.Energies = append(r.levels.Energies, h.CallersLevel(energy))
	}
	if levels.Below > 0 {
		r.HOMO = r.levels.Energies[levels.Below-1]
	}
	if levels.Below < len(levels.Energies) {
		r.LUMO = r.levels.Energies[levels.Below]
	}
}

// setDOS takes a density of states on the scale of h.
func (r *Result) setDOS(h *operator.Matrix, dos observe.Histogram) {
	for i, energy := range dos.Energies {
		dos.Energies[i] = h.CallersLevel(energy)
		dos.Density[i] /= h.InCallersUnit(1)
	}
	r.dos = dos
}

// narrowGap moves the bounds inwards, unless they are true levels.
func (r *Result) narrowGap(margin float64) {
	if r.HOMO < r.LUMO && r.levels.Energies == nil {
		margin = min(margin, (r.LUMO-r.HOMO)/2)
		r.HOMO, r.LUMO = r.HOMO+margin, r.LUMO-margin
	}
}

func (r *Result) warnOfOverlap(least float64) {
	if least < poorOverlap {
		r.warnings = append(r.warnings, fmt.Sprintf("the overlap matrix is nearly singular, with an eigenvalue near %.1g, "+
			"so P has lost about %.0f of its 16 digits; overlap_cutoff drops such directions", least, -math.Log10(least)))
	}
}
