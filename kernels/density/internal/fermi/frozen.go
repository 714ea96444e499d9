package fermi

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
)

// reach returns how far from μ a level must be for its occupation to be 0 or 1, to within the threshold.
func (p Problem) reach() float64 { return -math.Log(min(max(p.Threshold, 1e-13), 1e-5)) * p.KT }

// AtZero returns the problem whose projector may do for P, if there is one.
func (p Problem) AtZero() (cold sp2.Problem, ok bool) {
	cold = p.Problem
	// The rounds close their window to about the gap; half of what is needed leaves room for that "about".
	cold.Occupied, cold.LeastGap = math.Round(p.Occupied), min(p.reach(), 12*p.KT)
	whole := math.Abs(cold.Occupied-p.Occupied) <= 1e-13*p.Occupied
	return cold, whole && 2*p.reach() <= p.H.Width()
}

// Frozen returns a projector as the result at a temperature, or nil if its gap is too narrow for that.
//
// Across a wide gap, N₊ levels at ε₊ hold N₊·exp((μ − ε₊)/kT) electrons, and N₋ levels at ε₋ as many holes.
// That gives μ and the entropy, while P itself changes by less than the threshold.
func (p Problem) Frozen(projector *sp2.Result) *Result {
	r := &Result{
		P: projector.P, Rounds: projector.Rounds, Warm: projector.Warm,
		IsProjector:       true,
		ChemicalPotential: projector.Gap.Middle(), Gap: projector.Gap, Stiffness: projector.Estimate.Width(),
	}
	if p.KT == 0 {
		return r
	}
	homo, lumo := projector.HOMO, projector.LUMO
	potential := (homo.Energy+lumo.Energy)/2 + p.KT/2*math.Log(homo.Count/lumo.Count)
	if projector.Estimate.Width() < 2*p.reach() || min(potential-homo.Energy, lumo.Energy-potential) < p.reach() {
		return nil
	}
	r.ChemicalPotential = potential
	if halfGap := (lumo.Energy - homo.Energy) / 2 / p.KT; halfGap < farFromPotential {
		carriers := math.Sqrt(homo.Count*lumo.Count) * math.Exp(-halfGap)
		r.Entropy = 2 * carriers * (halfGap + 1)
	}
	return r
}
