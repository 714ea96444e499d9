package gsp2

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// mostDifference is how far an element may be from that of the sparse solve, in thresholds.
const mostDifference = 30

// sparseSolve is the result from which a new partition was made. It has passed its own check.
type sparseSolve struct {
	rows *sparse.Matrix
	*sp2.Result
}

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
	apart := gap + p.H.Coupling()/2
	return largest, largest <= 300*p.Threshold*apart && squares <= 0.1*p.Threshold*apart*p.H.Coupling()*p.Occupied
}

// agrees compares the first P of a partition with the sparse one. How near they are tells how much
// the later steps may leak, which have nothing to compare with.
func (b *partition) agrees(p Problem, density *sparse.Matrix, first *sparseSolve, leakOverGap float64) bool {
	work := p.H.Team.Phase()
	defer work.Close()
	difference := operator.Sum(work, 1, density, -1, first.rows)
	largest, allowed := operator.LargestElement(p.H.Group, difference), mostDifference*max(p.Threshold, 1e-13)
	b.mostLeak = max(leakOverGap*min(2*allowed/largest, 10), allowed)
	// The energy is counted from μ, as a correction of the trace will leave it.
	traces := observe.Measure(difference, p.H.Matrix, nil)
	energy := traces.Energy - first.Gap.Middle()*traces.Count
	enough := 0.01 * max(p.Threshold, 1e-11) * p.H.Coupling() * max(p.Occupied, 20)
	return b.edge == everyPair || largest <= allowed && math.Abs(energy) <= enough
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

// smallest returns the least size of an element off the diagonal of m, on any rank.
func smallest(p Problem, m *sparse.Matrix) float64 {
	negated := math.Inf(-1)
	for i := range m.Rows {
		columns, values := m.Row(i)
		for k, j := range columns {
			if int(j) != p.H.First+i {
				negated = max(negated, -math.Abs(values[k]))
			}
		}
	}
	p.H.Group.Max(&negated)
	return -negated
}
