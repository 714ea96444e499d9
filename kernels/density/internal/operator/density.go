package operator

import (
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Density is P in the storage in which a method has made it.
type Density interface {
	// Rows returns it in the caller's order. Small elements may be left out.
	Rows(Truncation) *sparse.Matrix
	// Tiles returns it in some precision, for further products. The caller releases them.
	Tiles(space *tiled.Space, in tiled.Precision) *tiled.Matrix
	// Release gives it up, unused.
	Release()
}

// InRows is a Density in compressed rows.
type InRows struct{ P *sparse.Matrix }

// Rows returns them as they are.
func (d InRows) Rows(Truncation) *sparse.Matrix { return d.P }

// Tiles loads the rows.
func (d InRows) Tiles(space *tiled.Space, in tiled.Precision) *tiled.Matrix {
	p := space.New()
	p.Load(d.P, quadratic.InUnit(1), 0, in)
	return p
}

// Release leaves the rows to the collector.
func (InRows) Release() {}

// InTiles is a Density in tiles. One of its methods may be called, once.
type InTiles struct{ P *tiled.Matrix }

// Rows exports the tiles, and releases them.
func (d InTiles) Rows(t Truncation) *sparse.Matrix {
	defer d.P.Release()
	return ExportDensity(d.P, t)
}

// Tiles hands them over.
func (d InTiles) Tiles(_ *tiled.Space, in tiled.Precision) *tiled.Matrix {
	d.P.Convert(in)
	return d.P
}

// Release releases the tiles.
func (d InTiles) Release() { d.P.Release() }

// Truncation says which elements of P may be left out.
type Truncation struct {
	Threshold float64
	// Share, which is at most 1, scales down what their squares may add up to.
	Share float64
}

// ExportDensity leaves out the elements of p under the threshold, unless together they matter:
// a state that is spread over n orbitals has elements of only 1/n.
func ExportDensity(p *tiled.Matrix, t Truncation) *sparse.Matrix {
	weight := p.Moments().NormSquared
	return p.ExportKeeping(t.Threshold, t.Share*min(0.02*t.Threshold*max(weight, 20), 0.05))
}

// Export returns x × unit, without the elements of x under threshold.
func Export(x *tiled.Matrix, unit, threshold float64) *sparse.Matrix {
	m := x.Export(threshold)
	for k := 0; unit != 1 && k < len(m.Values); k++ {
		m.Values[k] *= unit
	}
	return m
}
