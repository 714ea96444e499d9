package channels

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/overlap"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
)

// Outline stands in for Check and Sum where complex channels on one rank will only be diagonalised. The real
// matrices then have no rows, since making those would take a quarter of the time of a small solve.
// It returns nil for real channels, and for any that are out of the ordinary; Check then says what is wrong.
func Outline(team *parallel.Team, given []Given) (*Set, *Sum) {
	if !slices.ContainsFunc(given, Given.isComplex) {
		return nil, nil
	}
	set := &Set{Copies: 2}
	for _, g := range given {
		c, ok := outline(team, g)
		if !ok {
			return nil, nil
		}
		set.List = append(set.List, c)
	}
	_, orbitals := set.Capacity()
	h := &operator.Matrix{Layout: rows.NewLayout(team, nil, 2*orbitals), Name: hamiltonian, N: 2 * orbitals, Copies: 2}
	sum := &Sum{H: h, set: set}
	for _, c := range set.List {
		h.LargestDiagonal = max(h.LargestDiagonal, c.RealH.LargestDiagonal)
		h.LargestCoupling = max(h.LargestCoupling, c.RealH.LargestCoupling)
		if c.RealS != nil {
			sum.S = &operator.Matrix{Layout: h.Layout, Name: overlap.Name, N: h.N, Copies: 2}
		}
	}
	return set, sum
}

func outline(team *parallel.Team, given Given) (c Channel, ok bool) {
	if !given.hasWeight() || given.H == nil || given.H.Rows < 1 {
		return c, false
	}
	c = Channel{Given: given, Layout: rows.NewLayout(team, nil, given.H.Rows), IsReal: !given.isComplex()}
	var err error
	if c.H, err = operator.Canonical(c.Layout, hamiltonian, c.H); err != nil {
		return c, false
	}
	realLayout := rows.NewLayout(team, nil, 2*c.H.Rows)
	if c.RealH, _ = operator.Outline(realLayout, hamiltonian, c.H); c.RealH == nil || c.RealH.LargestCoupling == 0 {
		return c, false
	}
	if c.S == nil {
		return c, true
	}
	if c.S, err = operator.Canonical(c.Layout, overlap.Name, c.S); err != nil || c.S.Cols != c.H.Cols {
		return c, false
	}
	var leastDiagonal float64
	c.RealS, leastDiagonal = operator.Outline(realLayout, overlap.Name, c.S)
	return c, leastDiagonal > 0
}
