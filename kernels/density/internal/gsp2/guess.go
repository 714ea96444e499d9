package gsp2

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// mostDifference is how far an element may be from that of the guess, in thresholds.
const mostDifference = 30

// guess is the sparse P from which a new partition is made. It has passed its own check.
type guess struct {
	rows *sparse.Matrix
	// paths is P(H − μ), in a unit that makes it about as large as P. It shows the orbitals that
	// a core depends on although P is zero there by symmetry, as on a bipartite lattice.
	paths     *sparse.Matrix
	potential float64
	// slack multiplies the error that is allowed in the band energy.
	slack float64
}

// newGuess releases the tiles.
func newGuess(p Problem, tiles *tiled.Matrix, potential, slack float64) *guess {
	space, least := tiles.Space(), max(p.finestEdge(), sp2.LeastTolerance)
	product := space.New()
	p.H.Load(product, quadratic.Start{Zero: potential, Width: 2 * p.coupling()}, least, tiled.Double)
	product.Multiply(tiled.Product{
		Left: tiles, Right: product, Step: quadratic.Step{Square: 1}, Screening: quadratic.Screen(least),
	})
	rows := operator.ExportDensity(tiles, operator.Truncation{Threshold: p.Threshold, Share: 1})
	g := &guess{rows, product.Export(least), potential, slack}
	product.Release()
	tiles.Release()
	space.Trim()
	return g
}

// compare returns errHalos unless the first P of a partition agrees with the guess. How near they are
// tells how much the later steps may leak, which have nothing to compare with.
func (b *partition) compare(p Problem, density *sparse.Matrix, guess *guess, leakOverGap float64) error {
	work := p.H.Team.Phase()
	defer work.Close()
	difference := operator.Sum(work, 1, density, -1, guess.rows)
	largest := operator.LargestElement(p.H.Group, difference)
	allowed := mostDifference * max(p.Threshold*max(p.Dilution, 1), 1e-13)
	b.firstLeak = leakOverGap
	b.mostLeak = max(leakOverGap*min(2*allowed/largest, 10), allowed)
	// The energy is counted from μ, as a correction of the trace will leave it.
	traces := observe.Measure(difference, p.H.Matrix, nil)
	energy := traces.Energy - guess.potential*traces.Count
	enough := 0.01 * guess.slack * max(p.Threshold, 1e-11) * p.coupling() * max(p.Occupied, 20)
	switch {
	case b.edge == everyPair, largest <= allowed && math.Abs(energy) <= enough:
		return nil
	case !(math.Abs(energy) <= enough):
		return errHalos
	}
	narrow := &narrowHalos{inRows: true}
	for i := range difference.Rows {
		// A row that is nearly too far off may be so once its neighbours' halos have changed.
		if _, values := difference.Row(i); floats.Norm(values, math.Inf(1)) > 0.8*allowed {
			narrow.rows = append(narrow.rows, i)
		}
	}
	return narrow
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
