package density

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/memory"
)

// isTrivial reports whether P is diagonal, whatever the gap.
func (p *problem) isTrivial() bool {
	return p.filling == 0 || p.filling == float64(p.n) || p.largestCoupling == 0 && p.kT == 0
}

// solveTrivially occupies the orbitals with the lowest diagonal elements.
func (p *problem) solveTrivially(method Method) (*Result, error) {
	levels, err := memory.Make[float64](p.team.Budget, len(p.rows), "the density matrix")
	if err != nil {
		return nil, err
	}
	for i, row := range p.rows {
		levels[i] = row.diagonal
	}
	levels = p.whole(levels)
	slices.Sort(levels)
	if p.occupied > 0 && p.occupied < p.n && levels[p.occupied-1] == levels[p.occupied] {
		return nil, p.degenerate(levels[p.occupied], 0)
	}
	matrix, err := csr.Build(p.team, len(p.rows), p.n, csr.Grain(p.n, p.n), "the density matrix",
		func(i int) int {
			if p.occupied > 0 && p.rows[i].diagonal <= levels[p.occupied-1] {
				return 1
			}
			return 0
		},
		func(i int, columns []int32, values []float64) error {
			if len(columns) > 0 {
				columns[0], values[0] = int32(p.first+i), 1
			}
			return nil
		})
	levels = append(append([]float64{math.Inf(-1)}, levels...), math.Inf(1))
	found := gapBounds{levels[p.occupied], levels[p.occupied+1]}
	if p.largestCoupling > 0 {
		found = unknownGap()
	}
	return &Result{Matrix: matrix, Method: method, gap: found}, err
}
