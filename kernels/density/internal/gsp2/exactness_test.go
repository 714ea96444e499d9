package gsp2

import (
	"math"
	"testing"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// chain returns a problem whose H joins each of n orbitals to the next.
func chain(t *testing.T, n int) Problem {
	h := &sparse.Matrix{Rows: n, Cols: n, Offsets: []int64{0}}
	for i := range n {
		for j := max(i-1, 0); j <= min(i+1, n-1); j++ {
			h.Indices, h.Values = append(h.Indices, int32(j)), append(h.Values, 1+math.Sin(float64(i+j))/4)
		}
		h.Offsets = append(h.Offsets, int64(h.NNZ()))
	}
	team, err := parallel.NewTeam(t.Context(), kernels.Resources{})
	if err != nil {
		t.Fatal(err)
	}
	p := Problem{Kernels: tile.Supported()[0].Kernels()}
	p.H.Range = spectrum.Range{Lowest: -2, Highest: 4}
	if p.H.Matrix, err = operator.Check(rows.NewLayout(team, nil, n), "H", h, 1); err != nil {
		t.Fatal(err)
	}
	return p
}

// Four rounds reach 16 neighbours along a chain, so the walks between two
// orbitals of a core stray by at most 8, and those from one by at most 16.
func TestCoresAreExactWhenTheHaloCoversTheReach(t *testing.T) {
	const n, first, end = 120, 50, 70
	p := chain(t, n)
	p.Occupied = n / 2
	h, team := p.H.Rows, p.H.Team
	sequence := []sp2.Polynomial{{Branch: sp2.Lower, Fold: 0.1}, {Branch: sp2.Raise, Fold: 0.1}, {Branch: sp2.Raise}, {Branch: sp2.Lower}}
	coreRows := func(halo int) map[[2]int32]float64 {
		b := &block{core: end - first, rowOf: h.Row}
		for i := int32(first); i < end; i++ {
			b.members = append(b.members, i)
		}
		for i := range int32(halo) {
			b.members = append(b.members, first-1-i, end+i)
		}
		(&partition{blocks: []*block{b}}).runApart(p, team, sequence)
		elements := map[[2]int32]float64{}
		for i, row := range b.rows {
			for _, e := range row {
				elements[[2]int32{int32(i), e.column}] = e.value
			}
		}
		return elements
	}
	whole := coreRows(50)
	for halo, exact := range map[int]bool{16: true, 6: false} {
		part, worst := coreRows(halo), 0.0
		for at, value := range whole {
			worst = max(worst, math.Abs(part[at]-value))
		}
		if exact != (worst < 1e-14) {
			t.Errorf("a halo of %d is off by %g", halo, worst)
		}
	}
}
