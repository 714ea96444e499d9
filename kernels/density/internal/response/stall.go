package response

import "github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"

// Pulay's mixing on the commutator HPS − SPH sees the errors of P, however smooth they are. It tries to cancel them,
// and so wanders at their size without end. The only cure is a P with smaller errors.
//
// But that cure moves P by those errors, which would set back an SCF that is only slow, as Broyden's mixing of charges
// often is. So it waits for clear signs, and then holds until that SCF is over.
const (
	// The changes of H in such an SCF lie between these, in units of the threshold times the stiffness.
	leastWandering, mostWandering = 0.5, 100
	// A change under this share of the least so far is progress.
	progressBy = 0.7
	// mostSetbacks is how many changes in a row may make none.
	mostSetbacks = 2
	// One of them must be so many times the least, which tells wandering from the even steps of a scan.
	jumpBy = 1.5
	// tighterBy divides the threshold after that.
	tighterBy = 300
)

// progress follows the changes of H that are about as small as the errors of P.
type progress struct {
	least, largestSetback float64
	setbacks              int
}

// isStalled notes a change, in units of the threshold times the stiffness.
func (p *progress) isStalled(change float64) bool {
	switch {
	case change > mostWandering:
		*p = progress{}
	case change < 1e-4: // the same H again, but for rounding
	case p.least == 0 || change < progressBy*p.least:
		*p = progress{least: change}
	case change > leastWandering:
		p.setbacks, p.largestSetback = p.setbacks+1, max(p.largestSetback, change)
	}
	return p.setbacks > mostSetbacks && p.largestSetback > jumpBy*p.least
}

// stall is an SCF that has stalled, and goes on with a tighter threshold. The zero value is none.
type stall struct {
	overlap operator.Fingerprint
	// leeway is how far H may still move before it counts as that of another SCF.
	leeway float64
}

// follow ends a stall once S has changed, or H has moved far.
func (s *stall) follow(p Problem, change float64) {
	if s.leeway -= change; s.leeway <= 0 || p.H.Group.Any(p.key().overlap != s.overlap) {
		*s = stall{}
	}
}

// hasRoomToTighten reports whether all ranks have memory for the larger matrices of a tighter threshold.
// An SCF that wanders is better than one that ends in an error.
func (s *State) hasRoomToTighten(h *operator.Matrix) bool {
	const overLastRound = 30
	return !h.Group.Any(h.Team.Budget.Check(overLastRound*s.bytes(), purpose) != nil)
}

func (s *State) hasStalled() bool { return s.stall.leeway > 0 }

// Tightening returns what the threshold must be divided by: 1, unless this SCF has stalled.
func (s *State) Tightening() float64 {
	if s.hasStalled() {
		return tighterBy
	}
	return 1
}
