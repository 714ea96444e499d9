// Package cost foresees and follows the work of a sparse solve, so that it can be set beside that of a diagonalisation.
//
// Work is counted, never timed, so that a choice does not depend on the threads or on the load of the machine.
// The unit is one floating-point operation of a large dense product, as in tiled.Space.Work and eigen.State.Cost.
package cost

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
)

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

// Failed notes that a diagonalisation had to take over. The system will be much the same for a while.
func (h *History) Failed() { *h = History{rest: 50} }

// Foresee returns the likely work of the next sparse solve.
func (h *History) Foresee(p Problem) float64 {
	if h.rest > 0 {
		h.rest--
		return math.Inf(1)
	}
	work := h.work
	if work == 0 {
		// The gap is unknown, and a narrow one would cost more; so a near tie goes to the diagonalisation.
		work = 1.3 * p.wideGapWork()
	}
	h.work = 0
	entries := float64(p.H.Group.Total(p.H.Rows.NNZ()))
	return work + 250*entries + 1.5e5*float64(p.H.N) // for ordering, loading and exporting
}

// wideGapWork is a fit to liquids, polymers, proteins and crystals, good to about a factor of two. The
// work for each orbital grows with the number that it reaches, and faster once their ranges overlap much.
func (p Problem) wideGapWork() float64 {
	threshold := max(p.Threshold, sp2.LeastTolerance)
	eachCoupling, reach := 1e4, max(reachOf(p.H, threshold), 4)
	if p.S != nil {
		// H and S usually reach equally far, and the fit is to S.
		eachCoupling, reach = 7.5e4, max(reachOf(p.S, threshold), reach/2, 4)
	}
	work := eachCoupling * reach * math.Pow(max(reach/80, 1), 1.5)
	// P decays exponentially, so its range grows as the logarithm of the threshold.
	work *= math.Pow(math.Log(threshold)/math.Log(1e-5), 2)
	if threshold < sp2.LeastSingleTolerance {
		work *= 1.6
	}
	return work * float64(p.H.N)
}

// reachOf returns the mean number of elements in a row that matter at a threshold.
func reachOf(m *operator.Matrix, threshold float64) float64 {
	samples := min(64, 8+m.N/32) // a small system is solved too soon to look at many rows
	cutoff := 10 * threshold * spectrum.TypicalCoupling(m)
	var rows, elements float64
	for i := 0; i < m.Rows.Rows; i += 1 + int(rows)*7919%(2*m.N/samples+1) {
		_, values := m.Rows.Row(i)
		for _, value := range values {
			if math.Abs(value) > cutoff {
				elements++
			}
		}
		rows++
	}
	m.Group.Sum(&rows, &elements)
	return elements / rows
}
