package overlap

import (
	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
)

// ReduceInto lays the lower triangle of ZᴴHZ over work.Matrix, in n³ operations. It is given the lower triangle of
// DHD, with elements up to 2, which may lie there too. It spoils the workspace. All are complex if Z is, and else real.
func (e *Exact) ReduceInto(engine *dense.Engine, loaded dense.Complex, work dense.Workspace) dense.Complex {
	kept := e.w.Re.Rows
	half, reduced := work.Spare.Shaped(kept, e.w.Re.Cols), work.Matrix.Shaped(kept, kept)
	engine.MirrorHermitian(loaded)
	// With a triangular W, the lower triangle of WHWᴴ needs only that of WH.
	lowerOnly := e.w.Shape == dense.Lower
	engine.MultiplyComplex(dense.ComplexProduct{C: half, A: e.w, B: loaded.As(dense.Full), LowerOnly: lowerOnly})
	if e.Splits() {
		e.redoLargeRows(engine, half, loaded, work.Vectors)
	}
	engine.MultiplyComplex(dense.ComplexProduct{C: reduced, A: half.As(dense.Full), B: e.w.H(), LowerOnly: true})
	return reduced
}

// Scales returns the diagonal of D, or nil for the identity.
func (e *Exact) Scales() []float64 { return e.scales }

// Expand turns the rows of x into the conjugate coefficients of the orbitals, but for the factor D, and lays them
// over the array out.
func (e *Exact) Expand(engine *dense.Engine, x dense.Complex, out dense.Array) dense.Complex {
	expanded := out.Shaped(x.Re.Rows, e.w.Re.Cols)
	engine.MultiplyComplex(dense.ComplexProduct{C: expanded, A: x.As(dense.Full), B: e.w})
	return expanded
}

// InverseInto sets the lower triangle of out to that of ZZᴴ, but for the factors D. It spoils the array spare.
func (e *Exact) InverseInto(engine *dense.Engine, out dense.Complex, spare dense.Array) {
	turned := spare.Shaped(e.w.Re.Cols, e.w.Re.Rows)
	engine.Adjoint(turned, e.w.Complex)
	engine.MultiplyComplex(dense.ComplexProduct{C: out, A: turned.As(e.w.H().Shape), B: e.w, LowerOnly: true})
}

// ApplyInverse sets the row y to xZZᴴ, but for the factors D, in one pass over Z. The vectors are as long as a
// dense.Probe, and are complex if Z is.
func (e *Exact) ApplyInverse(engine *dense.Engine, y, x dense.Array) {
	const rowsAtOnce = 4
	kept, dots := e.w.Re.Rows, make([]float64, 3*rowsAtOnce)
	clear(y.Re)
	clear(y.Im)
	for i := 0; i < kept; i += rowsAtOnce {
		count, length := min(rowsAtOnce, kept-i), len(x.Re)
		if e.w.Shape == dense.Lower {
			length = min(length, i+rowsAtOnce)
		}
		rows, re, im, other := e.w.Block(i, 0, count, 0), dots[:count], dots[count:2*count], dots[2*count:3*count]
		dot := func(dots, x []float64, rows dense.Matrix) []float64 {
			engine.Loops.Dots(dots, x[:length], rows.Data, rows.Stride)
			return dots
		}
		if dot(re, x.Re, rows.Re); !rows.IsComplex() {
			engine.Loops.Combine(y.Re[:length], re, rows.Re.Data, rows.Re.Stride)
			continue
		}
		floats.Add(re, dot(other, x.Im, rows.Im))
		floats.Sub(dot(im, x.Im, rows.Re), dot(other, x.Re, rows.Im))
		engine.Combine(dense.Array{Re: y.Re[:length], Im: y.Im[:length]}, dense.Array{Re: re, Im: im}, rows)
	}
}
