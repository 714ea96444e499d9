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
	p.H.Group.SumAndMax([]*float64{&squares}, &largest)
	// Few of the levels that a leak mixes lie at the edges of the gap.
	apart := gap + p.coupling()/2
	return largest, largest <= 300*p.Threshold*apart && squares <= 0.1*p.Threshold*apart*p.coupling()*p.Occupied
}

// tiles is H, mapped onto [0, 1], and a P, for the checks that multiply them with vectors.
type tiles struct {
	Problem
	mapped, density *tiled.Matrix
}

func loadTiles(p Problem, space *tiled.Space, density *sparse.Matrix) tiles {
	t := tiles{Problem: p, mapped: space.New(), density: space.New()}
	p.H.Load(t.mapped, p.Start(), 0, tiled.Double)
	t.density.Load(density, quadratic.InUnit(1), 0, tiled.Double)
	return t
}

func (t tiles) release() {
	t.density.Release()
	t.mapped.Release()
}

// verify completes a claim, and gives it to spectrum.Verify. It returns errHalos if that refuses it.
func (t tiles) verify(claim spectrum.Claim) (spectrum.Gap, error) {
	claim.Mapped, claim.P, claim.Range, claim.Seed = t.mapped, t.density, t.H.Range, t.Seed
	gap, ok := spectrum.Verify(claim)
	if !ok {
		return gap, errHalos
	}
	return gap, nil
}

// verifyThermal looks for states that the blocks have lost. Confined to a block, a widely spread state may rise
// above μ; its P is then zero there, and nothing leaks. But if P is f(H), the levels of H + σP are ε + σf(ε),
// and those lie within a range as they do for a projector, with some kT on each side of μ for the gap.
func (t tiles) verifyThermal(filling fermi.Filling, potential float64) error {
	const reach, step = 60, 0.05 // in kT
	claim := spectrum.Claim{Shift: max(potential-t.H.Lowest, t.H.Highest-potential) + 20*filling.KT}
	lifted := func(level float64) float64 {
		level = min(max(level, t.H.Lowest), t.H.Highest)
		return level + claim.Shift*filling.At(level, potential)
	}
	levels := []float64{lifted(t.H.Lowest), lifted(t.H.Highest)}
	for x := -reach * 1.0; x <= reach; x += step {
		levels = append(levels, lifted(potential+x*filling.KT))
	}
	claim.HOMO, claim.LUMO = slices.Max(levels)-claim.Shift, slices.Min(levels)
	// The errors of P, times σ, must be well under that gap.
	if !(claim.Gap.Width() > 10*t.Threshold*claim.Shift) {
		return errHalos
	}
	_, err := t.verify(claim)
	return err
}

// commutator estimates the largest norm of a row of PH − HP, over a typical coupling. It is 0 for any function
// of H, and shows a block that has lost its part of a state that the others have.
func (t tiles) commutator() float64 {
	work := t.H.Team.Phase()
	defer work.Close()
	space := t.mapped.Space()
	ph, hp := space.RandomBlock(work, tiled.Lanes, t.Seed), space.RandomBlock(work, tiled.Lanes, t.Seed)
	t.mapped.Times(ph, ph)
	t.density.Times(ph, ph)
	t.density.Times(hp, hp)
	t.mapped.Times(hp, hp)
	largest := 0.0
	for i := range ph.Rows() {
		largest = max(largest, floats.Distance(ph.Row(i), hp.Row(i), 2))
	}
	t.H.Group.Max(&largest)
	return largest / math.Sqrt(tiled.Lanes) * t.H.Width() / t.coupling()
}
