package gsp2

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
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

// verify completes a claim about a P in rows, and gives it to spectrum.Verify.
func verify(p Problem, space *tiled.Space, density *sparse.Matrix, claim spectrum.Claim) (spectrum.Gap, bool) {
	claim.Mapped, claim.P, claim.Range, claim.Seed = space.New(), space.New(), p.H.Range, p.Seed
	defer claim.Mapped.Release()
	defer claim.P.Release()
	p.H.Load(claim.Mapped, p.Start(), 0, tiled.Double)
	claim.P.Load(density, quadratic.InUnit(1), 0, tiled.Double)
	return spectrum.Verify(claim)
}

// verifyThermal looks for states that the blocks have lost. Confined to a block, a widely spread state may rise
// above μ; its P is then zero there, and nothing leaks. But if P is f(H), the levels of H + σP are ε + σf(ε),
// and those lie within a range as they do for a projector, with some kT on each side of μ for the gap.
func verifyThermal(p Problem, space *tiled.Space, density *sparse.Matrix, filling fermi.Filling, potential float64) bool {
	const reach, step = 60, 0.05 // in kT
	claim := spectrum.Claim{Shift: max(potential-p.H.Lowest, p.H.Highest-potential) + 20*filling.KT}
	lifted := func(level float64) float64 {
		level = min(max(level, p.H.Lowest), p.H.Highest)
		return level + claim.Shift*filling.At(level, potential)
	}
	levels := []float64{lifted(p.H.Lowest), lifted(p.H.Highest)}
	for x := -reach * 1.0; x <= reach; x += step {
		levels = append(levels, lifted(potential+x*filling.KT))
	}
	claim.HOMO, claim.LUMO = slices.Max(levels)-claim.Shift, slices.Min(levels)
	// The errors of P, times σ, must be well under that gap.
	if !(claim.Gap.Width() > 10*p.Threshold*claim.Shift) {
		return false
	}
	_, ok := verify(p, space, density, claim)
	return ok
}

// commutator estimates the largest norm of a row of PH − HP, over a typical coupling. It is 0 for any function
// of H, and shows a block that has lost its part of a state that the others have.
func commutator(p Problem, space *tiled.Space, density *sparse.Matrix) float64 {
	work := p.H.Team.Phase()
	defer work.Close()
	h, tiles := space.New(), space.New()
	defer h.Release()
	defer tiles.Release()
	p.H.Load(h, quadratic.InUnit(p.coupling()), 0, tiled.Double)
	tiles.Load(density, quadratic.InUnit(1), 0, tiled.Double)
	ph, hp := space.RandomBlock(work, tiled.Lanes, p.Seed), space.RandomBlock(work, tiled.Lanes, p.Seed)
	h.Times(ph, ph)
	tiles.Times(ph, ph)
	tiles.Times(hp, hp)
	h.Times(hp, hp)
	largest := 0.0
	for i := range ph.Rows() {
		largest = max(largest, floats.Distance(ph.Row(i), hp.Row(i), 2))
	}
	p.H.Group.Max(&largest)
	return largest / math.Sqrt(tiled.Lanes)
}
