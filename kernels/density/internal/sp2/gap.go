package sp2

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
)

// BoundGap bounds the gap of a converged expansion, given a bound on the idempotency
// error after each round, and how far errors may have moved the levels.
//
// An error under 1/4 leaves a range around 1/2 with no eigenvalue of X, and the rounds map
// that back to one of H (Rubensson and Niklasson, "Interior eigenvalues from density matrix
// expansions in quantum mechanical molecular dynamics", SIAM J. Sci. Comput. 36, B147, 2014).
func (e *Expansion) BoundGap(errorAfter func(round int) float64, noise float64) spectrum.Gap {
	level := e.FermiLevel()
	found := spectrum.Gap{HOMO: level, LUMO: level}
	for i := range e.Rounds {
		idempotency := errorAfter(i)
		if !(idempotency < 0.25) {
			continue
		}
		edge := 2 * idempotency / (1 + math.Sqrt(1-4*idempotency)) // solves x − x² = idempotency
		homo, lumo := e.Energy(1-edge, i+1)+noise, e.Energy(edge, i+1)-noise
		if homo < level && level < lumo {
			found = spectrum.Gap{HOMO: min(found.HOMO, homo), LUMO: max(found.LUMO, lumo)}
		}
	}
	return found
}

// BoundGapByTraces is BoundGap from Tr(X − X²), which may be off by floor.
func (e *Expansion) BoundGapByTraces(floor, noise float64) spectrum.Gap {
	return e.BoundGap(func(i int) float64 { return math.Abs(e.Rounds[i].TraceError()) + floor }, noise)
}
