// Package diagonal answers the problems whose density matrix is diagonal, whatever the gap:
// no orbital occupied, all occupied, or no coupling at zero temperature. It takes linear time.
package diagonal

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
)

const purpose = "the density matrix"

// Applies reports whether the problem is one of this package's.
func Applies(h *operator.Matrix, occupied, kT float64) bool {
	return occupied == 0 || occupied == float64(h.N) || h.LargestCoupling == 0 && kT == 0
}

// Solve occupies the orbitals with the lowest diagonal elements.
func Solve(problem fermi.Problem, count float64) (*fermi.Result, error) {
	h, occupied := problem.H.Matrix, int(count)
	levels := parallel.Make[float64](h.Team, len(h.Summaries), purpose)
	for i, row := range h.Summaries {
		levels[i] = row.Diagonal
	}
	gap := spectrum.Gap{HOMO: math.Inf(-1), LUMO: math.Inf(1)}
	if occupied > 0 {
		gap.HOMO = h.Group.Select(levels, occupied-1)
	}
	if occupied < h.N {
		gap.LUMO = h.Group.Select(levels, occupied)
	}
	if gap.HOMO == gap.LUMO {
		return nil, sp2.Degenerate(h, count, gap.HOMO, 0)
	}
	p, err := csr.Build(h.Team, len(h.Summaries), h.N, csr.Grain(h.N, h.N), purpose,
		func(i int) int {
			if h.Summaries[i].Diagonal <= gap.HOMO {
				return 1
			}
			return 0
		},
		func(i int, columns []int32, values []float64) error {
			if len(columns) > 0 {
				columns[0], values[0] = int32(h.First+i), 1
			}
			return nil
		})
	// For an empty or a full channel, μ lies outside the spectrum by as much as makes the occupations 0 or 1.
	potential := gap.Middle()
	switch occupied {
	case 0:
		potential = problem.H.Lowest - 40*problem.KT
	case h.N:
		potential = problem.H.Highest + 40*problem.KT
	}
	if h.LargestCoupling > 0 {
		gap = spectrum.UnknownGap()
	}
	return &fermi.Result{
		P: operator.InRows{P: p}, Gap: gap, ChemicalPotential: potential, Occupied: count, IsProjector: true,
	}, err
}
