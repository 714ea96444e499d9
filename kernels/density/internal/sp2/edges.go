package sp2

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
)

// Edge stands for the levels next to the gap on one side: about Count of them at about Energy.
type Edge struct{ Energy, Count float64 }

// Edges estimates where the levels begin on each side of a gap, for a converged expansion.
//
// In a late round, only those levels are still away from 0 and 1. The idempotency error by the trace sums
// their distances, and that by the Frobenius norm their squares, so the two give a count and a distance.
// The sign of the trace's error tells which side they are on. noise is the error of a trace.
func (e *Expansion) Edges(gap spectrum.Gap, normAfter func(round int) float64, noise float64) (homo, lumo Edge) {
	homo, lumo = Edge{gap.HOMO, 1}, Edge{gap.LUMO, 1}
	for i, r := range e.Rounds {
		sum, surplus, norm := r.TraceError(), r.Trace-e.Occupied, normAfter(i)
		oneSided := math.Abs(surplus) > 0.7*sum && sum > 10*noise
		distance := norm * norm / ((sum + math.Abs(surplus)) / 2)
		if !oneSided || !(distance < 0.1) {
			continue
		}
		count := max(norm*norm/(distance*distance), 1)
		// An early round sees whole bands, and says nothing of their edges.
		far := 0.3 * gap.Width()
		if energy := e.Energy(distance, i+1); surplus > 0 && energy < gap.LUMO+far {
			lumo = Edge{max(energy, gap.LUMO), count}
		}
		if energy := e.Energy(1-distance, i+1); surplus < 0 && energy > gap.HOMO-far {
			homo = Edge{min(energy, gap.HOMO), count}
		}
	}
	// A side that never stood out is near its bound; so take the other alike, to keep the middle right.
	if homo.Energy == gap.HOMO {
		lumo = Edge{(lumo.Energy + gap.LUMO) / 2, math.Sqrt(lumo.Count)}
	} else if lumo.Energy == gap.LUMO {
		homo = Edge{(homo.Energy + gap.HOMO) / 2, math.Sqrt(homo.Count)}
	}
	return homo, lumo
}
