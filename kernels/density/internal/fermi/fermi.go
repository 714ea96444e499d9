// Package fermi fills levels at a temperature, and makes the Fermi operator
//
//	P = 1 / (1 + exp((H − μ) / kT))
//
// in time linear in the orbitals. How it does so depends on how many levels lie within some kT of μ:
//
//	none    frozen.go     P is the projector of zero temperature, and costs the same.
//	a few   deflation.go  their eigenvectors correct a projector, for about twice that cost.
//	many    expansion.go  a Chebyshev series (Goedecker and Colombo, "Efficient linear scaling algorithm for
//	                      tight-binding molecular dynamics", Phys. Rev. Lett. 73, 122, 1994), in about 35 products.
package fermi

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// Problem adds a temperature, in the unit of H. Where Occupied is NaN, Potential fixes μ.
type Problem struct {
	sp2.Problem
	KT, Potential float64
	Smearing      Smearing
}

func (p Problem) isFixed() bool { return math.IsNaN(p.Occupied) }

// Filling returns how the problem fills levels.
func (p Problem) Filling() Filling {
	return Filling{Count: p.Occupied, Potential: p.Potential, KT: p.KT, Smearing: p.Smearing}
}

// NoEntropy is the entropy under which no level counts as partly filled.
const NoEntropy = 1e-5

// Result is a density matrix at a temperature.
type Result struct {
	P                          operator.Density
	Rounds                     []sp2.Round
	ChemicalPotential, Entropy float64
	// Occupied is what the trace should be, or NaN if that is unknown.
	Occupied float64
	// Gap, if it is known, holds no level.
	Gap spectrum.Gap
	// Stiffness is the size of a change of H that would change P wholly.
	Stiffness float64
	// IsProjector says that it came from Frozen.
	IsProjector bool
	// Warm says that what the last step found still held.
	Warm bool
	// Unresolved says that some levels at μ are too close, beside the errors of H, to share out their electrons.
	Unresolved bool
}

// State is what carries over from one step to the next. The zero value knows nothing.
type State struct {
	// potential is the μ of the last expansion, if known says so.
	potential float64
	known     bool
	// last is the way that the last step needed, at the temperature and threshold in lastAt.
	last   way
	lastAt [2]float64
	// failedAt is the entropy with which the cheaper ways last failed.
	failedAt float64
	// shifted is for the projector of a deflation.
	shifted sp2.State
}

type way int

const (
	anyWay way = iota
	byDeflation
	byExpansion
)

// note remembers a way, unless the levels have moved so far from μ that a cheaper one may do next time.
// The entropy shows that, where it stands out from its errors.
func (state *State) note(p Problem, taken way, entropy float64) {
	if state.last != taken {
		state.failedAt = entropy
	}
	state.last, state.lastAt = anyWay, [2]float64{p.KT, p.Threshold}
	isLikeFailure := entropy > max(state.failedAt/2, 100*p.Threshold)
	if isLikeFailure || taken == byDeflation && entropy > 0.01 || entropy > 4*fewLevels {
		state.last = taken
	}
}

// Repeat takes the way that the last step needed. If there is none, or it fails, the error is one of convergence.
func (state *State) Repeat(p Problem, space *tiled.Space) (r *Result, err error) {
	switch {
	case state.last == anyWay || p.isFixed() || state.lastAt[0] != p.KT || p.Threshold == 0 && state.lastAt[1] > 0:
		err = fault.NotConverged("there is no last step to repeat")
	case state.last == byExpansion:
		r, err = state.Expand(p, space)
	default:
		if r, err = state.Deflate(p, space); err == nil {
			r.Warm = true
		}
	}
	if err != nil {
		state.last = anyWay
	}
	return r, err
}
