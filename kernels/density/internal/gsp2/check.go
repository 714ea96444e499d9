package gsp2

import (
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// leak returns the largest element of PH outside a block, and whether the leaks are small enough.
// They move P by up to their size over the gap, and the energy by their square over that.
func (b *partition) leak(p Problem, gap float64) (largest float64, small bool) {
	var squares float64
	for _, block := range b.blocks {
		largest = max(largest, block.largestLeak)
		squares += block.leakSquared
	}
	p.H.Group.Max(&largest)
	p.H.Group.Sum(&squares)
	// Few of the levels that a leak mixes lie at the edges of the gap.
	apart := gap + p.coupling()/2
	return largest, largest <= 300*p.Threshold*apart && squares <= 0.1*p.Threshold*apart*p.coupling()*p.Occupied
}

// verify is spectrum.Verify for a P in rows.
func verify(p Problem, space *tiled.Space, density *sparse.Matrix, gap spectrum.Gap,
	rounds []sp2.Round,
) (spectrum.Gap, bool) {
	mapped, projector := space.New(), space.New()
	defer mapped.Release()
	defer projector.Release()
	p.H.Load(mapped, p.Start(), 0, tiled.Double)
	projector.Load(density, quadratic.InUnit(1), 0, tiled.Double)
	return spectrum.Verify(spectrum.Claim{
		Mapped: mapped, Range: p.H.Range, P: projector, Gap: gap, Flops: sp2.SpareFlops(rounds), Seed: p.Seed,
	})
}
