package fermi

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

var errNotFrozen = fault.NotConverged("no gap at the Fermi level: some levels lie too near the chemical potential " +
	"for a projector; set kt, or use method eigen")

// reach returns how far from μ a level must be for its occupation to be 0 or 1, to within the threshold.
func (p Problem) reach() float64 { return p.Smearing.reach(min(max(p.Threshold, 1e-13), 1e-5)) * p.KT }

// AtZero returns the problem whose projector may do for P. For a fixed μ, it counts the levels under that.
func (p Problem) AtZero(space *tiled.Space) (cold sp2.Problem, err error) {
	cold = p.Problem
	// The rounds close their window to about the gap; half of what is needed leaves room for that "about".
	cold.LeastGap = p.Smearing.reach(1e-5) * p.KT
	cold.WantedGap = 2 * p.reach()
	n := float64(p.H.N)
	if p.isFixed() {
		cold.Occupied, err = sp2.Count(cold, space, p.Potential)
		tooNear := cold.Occupied == 0 && p.Potential+p.reach() > p.H.Lowest ||
			cold.Occupied == n && p.Potential-p.reach() < p.H.Highest
		if err == nil && tooNear && p.KT > 0 {
			err = errNotFrozen
		}
		return cold, err
	}
	cold.Occupied = math.Round(p.Occupied)
	whole := math.Abs(cold.Occupied-p.Occupied) <= 1e-13*p.Occupied
	if p.Occupied != 0 && p.Occupied != n && !(whole && 2*p.reach() <= p.H.Width()) {
		err = errNotFrozen
	}
	return cold, err
}

// Frozen returns a projector on so many levels as the result at a temperature, unless its gap is too narrow for that.
//
// Across a wide gap, N₊ levels at ε₊ hold N₊·exp((μ − ε₊)/kT) electrons, and N₋ levels at ε₋ as many holes.
// That gives μ and the entropy, while P itself changes by less than the threshold.
func (p Problem) Frozen(projector *sp2.Result, occupied float64) (*Result, error) {
	gap, homo, lumo := projector.Estimate, projector.HOMO, projector.LUMO
	r := &Result{
		P: projector.P, Rounds: projector.Rounds, Warm: projector.Warm, IsProjector: true, Occupied: occupied,
		ChemicalPotential: projector.Gap.Middle(), Gap: projector.Gap, Stiffness: gap.Width(),
	}
	isClear := true
	switch {
	case p.isFixed():
		// sp2.Count has found no level at μ. The bounds are loose, by a share of the gap.
		r.ChemicalPotential = p.Potential
		distance := min(p.Potential-gap.HOMO, gap.LUMO-p.Potential)
		isClear = distance >= p.reach() || p.KT == 0 && distance > -gap.Width()/2
	case p.KT > 0:
		r.ChemicalPotential = (homo.Energy + lumo.Energy) / 2
		if p.Smearing == FermiDirac {
			r.ChemicalPotential += p.KT / 2 * math.Log(homo.Count/lumo.Count)
		}
		distance := min(r.ChemicalPotential-homo.Energy, lumo.Energy-r.ChemicalPotential)
		isClear = gap.Width() >= 2*p.reach() && distance >= p.reach()
	}
	if !isClear {
		return nil, errNotFrozen
	}
	for _, edge := range []sp2.Edge{homo, lumo} {
		if p.KT > 0 {
			r.Entropy += edge.Count * p.Smearing.Entropy((edge.Energy-r.ChemicalPotential)/p.KT)
		}
	}
	return r, nil
}

// Frontier returns up to count levels on each side of the gap of a projector, where H has copies of each.
// It fails for any other result, or if it cannot vouch for them.
func (p Problem) Frontier(r *Result, space *tiled.Space, count, copies int) (levels observe.Frontier, ok bool) {
	if !r.IsProjector || len(r.Rounds) == 0 {
		return levels, false
	}
	projector := r.P.Tiles(space, tiled.Double)
	if _, inRows := r.P.(operator.InRows); inRows {
		defer projector.Release()
	}
	below, above := min(count, int(r.Occupied)/copies), min(count, (p.H.N-int(r.Occupied))/copies)
	full, empty, ok := spectrum.Frontier(p.H.Matrix, p.H.Range, r.Gap, projector, below*copies, above*copies, p.Seed)
	if !ok {
		return levels, false
	}
	filling := Filling{KT: p.KT, Smearing: p.Smearing}
	for i, energy := range append(full, empty...) {
		if i%copies == 0 {
			levels.Energies = append(levels.Energies, energy)
			levels.Occupations = append(levels.Occupations, filling.At(energy, r.ChemicalPotential))
		}
	}
	levels.Below = below
	return levels, true
}
