// Package overlap turns Hc = εSc into a problem in an orthogonal basis, and its answer back.
//
// With an inverse factor Z, for which ZᵀSZ = I, the orthogonal Hamiltonian is ZᵀHZ, and the
// density matrix P′ of that gives P = ZP′Zᵀ. A sparse Z comes from the Newton–Schulz iteration
//
//	Z ← Z (3I − ZᵀSZ) / 2
//
// (Jansík and others, "Linear-scaling symmetric square-root decomposition of the overlap matrix",
// J. Chem. Phys. 126, 124104, 2007). It takes three products a round, and rounds that grow as the
// logarithm of the condition number of S. Each change of basis takes two more products.
package overlap

import (
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/analysis"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Name is what errors call S.
const Name = "the overlap matrix"

const stage = "changing the basis"

// Problem is a pair of matrices, and what a product with Z may skip.
type Problem struct {
	H, S      *operator.Matrix
	Tolerance float64
	Seed      uint64
}

// Basis is a problem in the orthogonal basis, with the way back.
type Basis struct {
	factor *Factor
	// scales give S a diagonal of ones; they are nil if it has one.
	scales []float64
	// given is H after that scaling, and orthogonal is ZᵀHZ in its Unit.
	given      analysis.Result
	orthogonal *tiled.Matrix
}

// Orthogonalise orders the orbitals for H, factors S, and makes ZᵀHZ.
func (f *Factor) Orthogonalise(p Problem, tiling *analysis.Tiling) (*Basis, error) {
	scales := normalisers(p.S)
	h := analysis.Run(rescaled(p.H, scales), analysis.Request{Tiling: tiling})
	if err := f.update(rescaled(p.S, scales), tiling.Space, p.Tolerance, p.Seed); err != nil {
		return nil, err
	}
	h.Team.SetStage(stage, 0)
	x, tolerance := tiling.Space.New(), f.tolerance*h.BandShare()
	x.Load(h.Rows, quadratic.InUnit(h.Unit()), tolerance, f.precision)
	x.Sandwich(f.transpose, x, f.z, quadratic.Step{Square: 1}, tolerance)
	return &Basis{factor: f, scales: scales, given: h, orthogonal: x}, nil
}

// Magnification returns how much Z may enlarge the errors of a matrix that it takes back.
func (b *Basis) Magnification() float64 { return b.factor.asked / b.factor.tolerance }

// BandWidth returns that of the Hamiltonian as it was given.
func (b *Basis) BandWidth() float64 { return b.given.BandWidth }

// InTiles returns ZᵀHZ for a method that starts from tiles. Its rows only serve to bound the spectrum.
func (b *Basis) InTiles() *operator.Matrix {
	unit := b.given.Unit()
	cutoff := spectrum.WeakCoupling * b.given.BandShare() / analysis.BandWidthOverCoupling / tile.Size
	h := b.given.Like(operator.Export(b.orthogonal, unit, cutoff))
	h.Tiles = &operator.Tiles{Matrix: b.orthogonal, Unit: unit, Omitted: unit * b.orthogonal.NormUnder(cutoff)}
	return h
}

// InRows returns ZᵀHZ with all its elements in rows.
func (b *Basis) InRows() *operator.Matrix {
	return b.given.Like(operator.Export(b.orthogonal, b.given.Unit(), b.factor.tolerance*b.given.BandShare()/8))
}

// Release gives up the tiles of ZᵀHZ.
func (b *Basis) Release() { b.orthogonal.Release() }

// Restore returns Z x Zᵀ × unit, without the elements of Z x Zᵀ under threshold. It releases x.
func (b *Basis) Restore(x *tiled.Matrix, unit, threshold float64) *sparse.Matrix {
	defer x.Release()
	b.given.Team.SetStage(stage, 1)
	f := b.factor
	x.Convert(f.precision)
	x.Sandwich(f.z, x, f.transpose, quadratic.Step{Square: 1}, f.tolerance)
	m := operator.Export(x, unit, threshold)
	rescale(m, m.Values, b.scales, b.given.First)
	return m
}
