package response

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
)

// pace tells cheaply that H has changed too much to be followed. In MD it does so at every step, and comparing
// and copying whole matrices would then take a fifth of the time for nothing.
type pace struct {
	rows []operator.Summary // of the last H
	// longestProbe is the most by which that may change.
	longestProbe float64
	// leaps counts the steps in a row that have changed it by more.
	leaps int
}

// note compares the rows' diagonals and norms with the last ones, which bounds their change from below.
func (p *pace) note(h *operator.Matrix) (change float64) {
	for i := range min(len(p.rows), len(h.Summaries)) {
		was, is := p.rows[i], h.Summaries[i]
		change = max(change, math.Abs(is.Diagonal-was.Diagonal), math.Abs(math.Sqrt(is.Squares)-math.Sqrt(was.Squares)))
	}
	h.Group.Max(&change)
	if p.leaps++; change <= p.longestProbe {
		p.leaps = 0
	}
	p.rows = append(p.rows[:0], h.Summaries...)
	return change
}

// isRunning reports whether the next step is likely to be a leap too.
func (p *pace) isRunning() bool { return p.leaps >= 2 }
