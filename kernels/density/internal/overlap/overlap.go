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
	"errors"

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
	// LeastEigenvalue is that of S, with a diagonal of ones, under which to give ErrIllConditioned.
	LeastEigenvalue float64
	// Cutoff, unless it is 0, gives the same error for an eigenvalue of S as it is.
	Cutoff float64
	// OnPattern asks for the matrices that come back on just the entries that H or S lists.
	OnPattern bool
}

// ErrIllConditioned says that S has a smaller eigenvalue than the problem allows, or may have.
var ErrIllConditioned = errors.New("the overlap matrix is nearly singular")

// Basis is a problem in the orthogonal basis, with the way back.
type Basis struct {
	factor *Factor
	// scales give S a diagonal of ones; they are nil if it has one.
	scales []float64
	// given is H after that scaling, and orthogonal is ZᵀHZ in its Unit.
	given      analysis.Result
	orthogonal *tiled.Matrix
	onPattern  bool
}

// Orthogonalise orders the orbitals for H, factors S, and makes ZᵀHZ.
func (f *Factor) Orthogonalise(p Problem, tiling *analysis.Tiling) (*Basis, error) {
	scales := normalisers(p.S)
	s := rescaled(p.S, scales)
	h := analysis.Run(centred(rescaled(p.H, scales), s), analysis.Request{Tiling: tiling})
	mostGrowth := 1 / max(p.LeastEigenvalue, 2*p.Cutoff/leastDiagonal(p.S))
	if err := f.update(s, tiling.Space, p.Tolerance, mostGrowth, p.Seed); err != nil {
		if p.Cutoff > 0 { // it would drop a negative eigenvalue too
			err = ErrIllConditioned
		}
		return nil, err
	}
	h.Team.SetStage(stage, 0)
	x, tolerance := tiling.Space.New(), f.tolerance()*h.BandShare()
	f.convert(f.precision())
	x.Load(h.Rows, quadratic.InUnit(h.Unit()), tolerance, f.z.Precision())
	x.Sandwich(f.transpose, x, f.z, quadratic.Step{Square: 1}, quadratic.Screen(tolerance))
	return &Basis{factor: f, scales: scales, given: h, orthogonal: x, onPattern: p.OnPattern}, nil
}

// Magnification returns how much Z may enlarge the errors of a matrix that it takes back.
func (b *Basis) Magnification() float64 { return b.factor.magnification() }

// BandWidth returns that of the Hamiltonian as it was given.
func (b *Basis) BandWidth() float64 { return b.given.BandWidth }

// InTiles returns ZᵀHZ for a method that starts from tiles. Its rows only serve to bound the spectrum.
func (b *Basis) InTiles() *operator.Matrix {
	unit := b.given.Unit()
	cutoff := spectrum.WeakCoupling * b.given.BandShare() / analysis.BandWidthOverCoupling / tile.Size
	h := b.given.Like(operator.Export(b.orthogonal, unit, cutoff))
	h.Noise = b.noise()
	h.Tiles = &operator.Tiles{Matrix: b.orthogonal, Unit: unit, Omitted: unit * b.orthogonal.NormUnder(cutoff)}
	return h
}

// InRows returns ZᵀHZ with all its elements in rows.
func (b *Basis) InRows() *operator.Matrix {
	h := b.given.Like(operator.Export(b.orthogonal, b.given.Unit(), b.factor.tolerance()*b.given.BandShare()/8))
	h.Noise = b.noise()
	return h
}

func (b *Basis) noise() float64 { return b.factor.asked * b.given.BandShare() * b.given.Unit() }

// MostShift is how far the change of basis may move a level, in units of its noise: the errors
// of many tiles add up in a state that is spread over them.
const MostShift = 60

// Excess compares the noise of a change of basis with what a threshold allows, given the size of a
// change of H that would change P wholly. It is 0 where nothing could be done about it.
func Excess(noise, stiffness, threshold float64) float64 {
	if stiffness == 0 || threshold < 1e-12 {
		return 0
	}
	return noise / (stiffness * min(30*threshold, 0.05/MostShift))
}

// LeastEigenvalue returns a rough lower bound on that of S.
func (b *Basis) LeastEigenvalue() float64 { return 1 / b.factor.growth }

// Release gives up the tiles of ZᵀHZ.
func (b *Basis) Release() { b.orthogonal.Release() }

// Restore returns Z x Zᵀ × unit, without the elements of Z x Zᵀ under threshold. It releases x.
func (b *Basis) Restore(x *tiled.Matrix, unit, threshold float64) *sparse.Matrix {
	defer x.Release()
	b.transform(x)
	if b.onPattern {
		m := x.ExportOn(b.given.Rows)
		operator.Scale(b.given.Team, m, unit)
		return b.unscaled(m)
	}
	return b.unscaled(operator.Export(x, unit, threshold))
}

// RestoreDensity is Restore for P.
func (b *Basis) RestoreDensity(p *tiled.Matrix, t operator.Truncation) *sparse.Matrix {
	defer p.Release()
	b.transform(p)
	if b.onPattern {
		return b.unscaled(p.ExportOn(b.given.Rows))
	}
	return b.unscaled(operator.ExportDensity(p, t))
}

func (b *Basis) transform(x *tiled.Matrix) {
	b.given.Team.SetStage(stage, 1)
	f := b.factor
	x.Convert(f.precision())
	x.Sandwich(f.z, x, f.transpose, quadratic.Step{Square: 1}, f.backScreening())
}

// Precision returns that in which to hand over a matrix that is to be restored.
func (b *Basis) Precision() tiled.Precision { return b.factor.precision() }

func (b *Basis) unscaled(m *sparse.Matrix) *sparse.Matrix {
	rescale(b.given.Layout, m, m.Values, b.scales)
	return m
}
