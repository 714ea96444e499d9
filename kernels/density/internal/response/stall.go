package response

import "github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"

// Pulay's mixing on the commutator HPS − SPH sees the errors of P, however smooth they are. It tries to cancel them,
// and so wanders at their size without end. The only cure is a P with smaller errors.
const (
	// wanderingChange bounds the changes of H in such an SCF, in units of the threshold times the stiffness.
	wanderingChange = 100
	// mostSetbacks is how many of those may fail to be the least so far.
	mostSetbacks = 1
	// tighterBy divides the threshold after that.
	tighterBy = 300
)

// progress follows the changes of H that are about as small as the errors of P.
type progress struct {
	least    float64
	setbacks int
}

// isStalled notes a change, in units of the threshold times the stiffness.
func (p *progress) isStalled(change float64) bool {
	switch {
	case change > wanderingChange:
		*p = progress{}
	case change < 1e-4: // the same H again, but for rounding
	case p.least == 0 || change < p.least:
		p.least = change
	default:
		p.setbacks++
	}
	return p.setbacks > mostSetbacks
}

// hasRoomToTighten reports whether all ranks have memory for the larger matrices of a tighter threshold.
// An SCF that wanders is better than one that ends in an error.
func (s *State) hasRoomToTighten(h *operator.Matrix) bool {
	const overLastRound = 30
	return !h.Group.Any(h.Team.Budget.Check(overLastRound*s.bytes(), purpose) != nil)
}

// Tightening returns what the threshold must be divided by: 1, unless this SCF has stalled.
func (s *State) Tightening() float64 {
	if s.hasStalled {
		return tighterBy
	}
	return 1
}
