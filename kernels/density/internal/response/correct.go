package response

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// correct takes a surplus out of Tr PH and keeps Tr PS, by P ← (1 + a)·P + b·I.
//
// The finite difference has a small part of second order, which moves electrons from all full levels to
// all empty ones. It hardly shows in an element, but its energy grows with the system, and an SCF that
// waits for the energy to settle would see it. This correction moves the electrons back.
func correct(p Problem, density *sparse.Matrix, surplus float64) {
	h := p.H
	traceH, traceS := 0.0, 0.0
	for i, row := range h.Summaries {
		traceH += row.Diagonal
		if p.S == nil {
			traceS++
		} else {
			traceS += p.S.Summaries[i].Diagonal
		}
	}
	h.Group.Sum(&traceH, &traceS)
	now := observe.Measure(density, h, p.S)
	b := -surplus / (traceH - traceS*now.Energy/now.Count)
	a := -b * traceS / now.Count
	if !(max(math.Abs(a), math.Abs(b)) < 30*p.Threshold) {
		return // P and I are too alike in energy to trade one for the other
	}
	operator.Scale(h.Team, density, 1+a)
	for i := range density.Rows {
		columns, values := density.Row(i)
		if k, found := slices.BinarySearch(columns, int32(h.First+i)); found {
			values[k] += b
		}
	}
}

// largestRowNorm estimates the norm of a matrix that is laid out as h is.
func largestRowNorm(h *operator.Matrix, m *sparse.Matrix) (largest float64) {
	for i := range m.Rows {
		_, values := m.Row(i)
		largest = max(largest, floats.Dot(values, values))
	}
	h.Group.Max(&largest)
	return math.Sqrt(largest)
}
