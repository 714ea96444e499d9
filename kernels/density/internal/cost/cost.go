// Package cost foresees and follows the work of a sparse solve, so that it can be set beside that of a diagonalisation.
//
// Work is counted, never timed, so that a choice does not depend on the threads or on the load of the machine.
// The unit is one floating-point operation of a large dense product, as in eigen.State.Cost.
package cost

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
)

// tileCost is the cost of a unit of tiled.Space.Work.
const tileCost = 1.5

// usualThreshold is that at which the reach of an orbital is counted.
const usualThreshold = 1e-5

// Problem is what can be known of the work before it begins. S may be nil.
type Problem struct {
	H, S      *operator.Matrix
	Threshold float64
}

// History is how the sparse solves of the last steps went. The zero value has none.
type History struct {
	work float64
	// rest counts the steps until one is tried again.
	rest int
}

// Succeeded notes the work of a sparse solve.
func (h *History) Succeeded(work float64) { *h = History{work: work} }

// Failed notes that a diagonalisation had to take over, or would have cost less.
// The system will be much the same for a while.
func (h *History) Failed() { *h = History{rest: 50} }

// Favours reports whether the next sparse solve is likely to cost no more than a rival.
func (h *History) Favours(p Problem, rival float64) bool {
	if h.rest > 0 {
		h.rest--
		return false
	}
	last := h.work
	h.work = 0
	entries := float64(p.H.Group.Total(p.H.Rows.NNZ()))
	left := rival - 250*entries - 1.5e5*float64(p.H.N) // less ordering, loading and exporting
	switch {
	case last > 0 && tileCost*last <= left:
		return true
	case last > 0:
		h.Failed() // or the two methods would take turns, and neither be warm
		return false
	case left < 0:
		return false
	}
	reach := max(reachOf(p.H), 4)
	if p.S == nil {
		return p.work(1e4, reach) <= left
	}
	// H and S usually reach equally far, and the fit is to S. In a covalent solid, P reaches much further than either.
	const eachCoupling = 7.5e4
	reach = max(reachOf(p.S), reach/2, 4)
	return p.work(eachCoupling, reach) <= left && p.work(eachCoupling, bondedReach(p.S)/3) <= left
}

// Speedup returns how much sooner some ranks finish a sparse solve than one. Where that is in any doubt beside a
// diagonalisation, each has few rows, and spends much of its time on those of its neighbours.
func Speedup(ranks int) float64 { return math.Pow(float64(ranks), 0.6) }

// work is a fit to liquids, polymers, proteins and crystals, good to about a factor of two. The
// work for each orbital grows with the number that it reaches, and faster once their ranges overlap much.
func (p Problem) work(eachCoupling, reach float64) float64 {
	threshold := max(p.Threshold, sp2.LeastTolerance)
	work := eachCoupling * reach * math.Pow(max(reach/80, 1), 1.5)
	// P decays exponentially, so its range grows as the logarithm of the threshold. The power is that of liquids.
	work *= max(math.Pow(math.Log(threshold)/math.Log(usualThreshold), 4), 0.55)
	// The gap is unknown, and a narrow one would cost more; so a near tie goes to the diagonalisation.
	return 1.3 * work * float64(p.H.N)
}
