package observe

import (
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/analysis"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// EnergyWeighted returns Σ f ε c cᵀ in an orthogonal basis, divided by the Unit of H. That is PH,
// since the two commute; for a projector, PHP is the same with a smaller error.
func EnergyWeighted(p *tiled.Matrix, h analysis.Result, isProjector bool, tolerance float64) *tiled.Matrix {
	tolerance *= h.BandShare()
	w, product := p.Space().New(), quadratic.Step{Square: 1}
	h.Load(w, quadratic.InUnit(h.Unit()), tolerance, p.Precision())
	if isProjector {
		w.Sandwich(p, w, p, product, quadratic.Screening{Skip: 3 * tolerance, Drop: tolerance, Light: 0.01 * h.BandShare()})
	} else {
		w.Multiply(tiled.Product{Left: p, Right: w, Step: product, Screening: quadratic.Screen(tolerance)})
	}
	if h.Shift != 0 {
		w.Combine([]tiled.Term{{Factor: 1, Matrix: w}, {Factor: h.Shift / h.Unit(), Matrix: p}}, 0, 0, p.Precision())
	}
	return w
}
