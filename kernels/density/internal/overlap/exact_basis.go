package overlap

import (
	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Reduce returns ZᵀHZ, exactly symmetric, within the budget of Factor's team. It has Dropped fewer rows than h.
func (e *Exact) Reduce(h *sparse.Matrix) *sparse.Matrix {
	n, phase := h.Rows, e.team.Phase()
	defer phase.Close()
	engine := dense.Open(e.team, e.kernels, n)
	defer engine.Close()
	work := dense.Workspace{Matrix: dense.New(phase, n, n).Data, Spare: dense.New(phase, n, n).Data}
	loaded := dense.Shaped(work.Matrix, n, n)
	unit := engine.Load(loaded, h, e.scales)
	return engine.Export(e.team, e.ReduceInto(engine, loaded, work), nil, unit, 0)
}

// ReduceInto lays the lower triangle of ZᵀHZ over work.Matrix, in n³ operations. It is given the lower triangle of
// DHD, with elements up to 2, which may lie there too. It spoils the workspace, whose Vectors may be nil.
func (e *Exact) ReduceInto(engine *dense.Engine, loaded dense.Matrix, work dense.Workspace) dense.Matrix {
	kept := e.w.Rows
	half, reduced := dense.Shaped(work.Spare, kept, e.w.Cols), dense.Shaped(work.Matrix, kept, kept)
	engine.Mirror(loaded)
	// With a triangular W, the lower triangle of WHWᵀ needs only that of WH.
	engine.Multiply(dense.Product{C: half, A: e.w, B: loaded.As(dense.Full), LowerOnly: e.w.Shape == dense.Lower})
	if e.Splits() {
		e.redoLargeRows(engine, half, loaded, work.Vectors)
	}
	engine.Multiply(dense.Product{C: reduced, A: half.As(dense.Full), B: e.w.T(), LowerOnly: true})
	return reduced
}

// Restore returns ZPZᵀ, exactly symmetric, within the budget of Factor's team.
func (e *Exact) Restore(p *sparse.Matrix) *sparse.Matrix {
	n, kept, phase := e.w.Cols, e.w.Rows, e.team.Phase()
	defer phase.Close()
	engine := dense.Open(e.team, e.kernels, n)
	defer engine.Close()
	first, second := dense.New(phase, n, n).Data, dense.New(phase, n, n).Data
	loaded, half := dense.Shaped(first, kept, kept), dense.Shaped(second, kept, n)
	unit := engine.Load(loaded, p, nil)
	engine.Mirror(loaded)
	engine.Multiply(dense.Product{C: half, A: loaded.As(dense.Full), B: e.w})
	turned, restored := dense.Shaped(first, n, kept), dense.Shaped(second, n, n)
	engine.Transpose(turned, half)
	engine.Multiply(dense.Product{C: restored, A: turned.As(dense.Full), B: e.w, LowerOnly: true})
	return engine.Export(e.team, restored, e.scales, unit, 0)
}

// Scales returns the diagonal of D, or nil for the identity.
func (e *Exact) Scales() []float64 { return e.scales }

// Expand turns the rows of x into coefficients of the orbitals, but for the factor D, and lays them over the array out.
func (e *Exact) Expand(engine *dense.Engine, x dense.Matrix, out []float64) dense.Matrix {
	expanded := dense.Shaped(out, x.Rows, e.w.Cols)
	engine.Multiply(dense.Product{C: expanded, A: x.As(dense.Full), B: e.w})
	return expanded
}

// InverseInto sets the lower triangle of out to that of ZZᵀ, but for the factors D. It spoils the array spare.
func (e *Exact) InverseInto(engine *dense.Engine, out dense.Matrix, spare []float64) {
	turned := dense.Shaped(spare, e.w.Cols, e.w.Rows)
	engine.Transpose(turned, e.w.View)
	engine.Multiply(dense.Product{C: out, A: turned.As(e.w.T().Shape), B: e.w, LowerOnly: true})
}

// ApplyInverse sets y to ZZᵀx, but for the factors D, in one pass over Z. The vectors are as long as a dense.Probe.
func (e *Exact) ApplyInverse(engine *dense.Engine, y, x []float64) {
	const rowsAtOnce = 4
	w, dots := e.w, make([]float64, rowsAtOnce)
	clear(y)
	for i := 0; i < w.Rows; i += rowsAtOnce {
		some, rows, length := dots[:min(rowsAtOnce, w.Rows-i)], w.Data[i*w.Stride:], len(x)
		if w.Shape == dense.Lower {
			length = min(length, i+rowsAtOnce)
		}
		engine.Loops.Dots(some, x[:length], rows, w.Stride)
		engine.Loops.Combine(y[:length], some, rows, w.Stride)
	}
}
