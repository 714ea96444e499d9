package channels

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Measure returns the traces of the channels' density matrices, summed by weight.
func (s *Set) Measure(densities []*sparse.Matrix) (sum observe.Traces) {
	for k, c := range s.List {
		t := c.measure(densities[k], s.Copies)
		sum.Count += c.Weight * t.Count
		sum.Energy += c.Weight * t.Energy
		sum.NormSquared += c.Weight * t.NormSquared
	}
	return sum
}

func (c Channel) measure(p *sparse.Matrix, copies int) observe.Traces {
	if copies == 1 {
		return observe.Measure(p, c.RealH, c.RealS)
	}
	// For Hermitian matrices, Tr PH is the sum of the products of the real parts, and of the imaginary parts.
	part := func(m *sparse.Matrix, imaginary bool) *operator.Matrix {
		if m == nil {
			return nil
		}
		view := &sparse.Matrix{Rows: m.Rows, Cols: m.Cols, Offsets: m.Offsets, Indices: m.Indices, Values: m.Values}
		if imaginary {
			view.Values = m.Imaginary
		}
		if imaginary && m.Imaginary == nil {
			view.Offsets, view.Indices = make([]int64, m.Rows+1), nil
		}
		return &operator.Matrix{Layout: c.Layout, N: m.Cols, Rows: view}
	}
	a := observe.Measure(part(p, false).Rows, part(c.H, false), part(c.S, false))
	b := observe.Measure(part(p, true).Rows, part(c.H, true), part(c.S, true))
	return observe.Traces{Count: a.Count + b.Count, Energy: a.Energy + b.Energy, NormSquared: a.NormSquared + b.NormSquared}
}

// Bonds returns Mulliken's populations and Mayer's bond orders, for two spins.
func (s *Set) Bonds(densities []*sparse.Matrix, atomOf []int32) (sum observe.Bonds) {
	total := 0.0
	for _, c := range s.List {
		total += c.Weight
	}
	realAtomOf := make([]int32, s.Copies*len(atomOf))
	for i := range realAtomOf {
		realAtomOf[i] = atomOf[i/s.Copies]
	}
	for k, c := range s.List {
		p := Embed(c.Team, densities[k], s.Copies)
		var overlap *sparse.Matrix
		if c.RealS != nil {
			overlap = c.RealS.Rows
		}
		weight := 2 * c.Weight / total / float64(s.Copies)
		observe.Mulliken(c.RealH.Layout, p, overlap, realAtomOf, int(slices.Max(atomOf))+1, weight, &sum)
		if p != densities[k] {
			csr.Free(c.Team.Budget, p)
		}
	}
	// An order is a product of two densities, each of two spins.
	for k := range sum.Orders {
		sum.Orders[k] *= 2
	}
	return sum
}
