package dense

import "math/cmplx"

// mostReflections is the most that are applied as one block.
const mostReflections = 48

// reflect multiplies the rows of x by the reflections that tridiagonalise left in a.
//
// A block of reflections is I − VᴴTV for a small upper triangular T, and so is applied by products (Schreiber and
// Van Loan, "A storage-efficient WY representation for products of Householder transformations", 1989).
func (e *Engine) reflect(x, a Complex, taus Array) {
	n, vectors, size := a.Re.Rows, x.Re.Rows, mostReflections
	if n < 1200 {
		size = widestPanel // whole panels of a product
	}
	blocks := (n + size - 1) / size
	all := NewComplex(e.scratch, blocks*size+2*vectors, size, a.IsComplex())
	defer e.discard(all)
	blockAt := func(b int) (v, t Complex) {
		count := min(size, n-b*size)
		return a.Block(b*size, 0, count, b*size+count), all.Block(b*size, 0, count, count)
	}
	e.each(blocks, func(solo *Engine, b int) {
		v, t := blockAt(b)
		solo.MultiplyComplex(ComplexProduct{C: t, A: v.As(Full), B: v.As(Full).H(), LowerOnly: true})
		if a.IsComplex() {
			solo.complexTriangularFactor(t, taus.slice(b*size, n))
		} else {
			solo.triangularFactor(t.Re, taus.Re[b*size:])
		}
	})
	// The rows of x do not meet, so each thread takes its own through all the blocks.
	e.eachShare(vectors, func(solo *Engine, top, rows int) {
		for b := range blocks {
			v, t := blockAt(b)
			part := x.Block(top, 0, rows, v.Re.Cols)
			dots := all.Block(blocks*size+top, 0, rows, v.Re.Rows)
			mixed := all.Block(blocks*size+vectors+top, 0, rows, v.Re.Rows)
			solo.MultiplyComplex(ComplexProduct{C: dots, A: part.As(Full), B: v.As(Full).H()})
			solo.MultiplyComplex(ComplexProduct{C: mixed, A: dots.As(Full), B: t.As(Lower).H()})
			solo.MultiplyComplex(ComplexProduct{C: part, A: mixed.As(Full), B: v.As(Full), Subtract: true})
			solo.check()
		}
	})
}

// triangularFactor replaces the lower triangle of VVᵀ by Tᵀ.
func (e *Engine) triangularFactor(t Matrix, taus []float64) {
	for i := range t.Rows {
		row, overlaps := t.Padded(i), e.double.packed[:i]
		for k := range overlaps {
			overlaps[k] = -taus[i] * row[k]
		}
		clear(row)
		e.Loops.Combine(row, overlaps, t.Data, t.Stride)
		row[i] = taus[i]
	}
}

// complexTriangularFactor replaces the lower triangle of VVᴴ by Tᴴ.
func (e *Engine) complexTriangularFactor(t Complex, taus Array) {
	for i := range t.Re.Rows {
		row, overlaps := t.row(i, whole(t.Re.Cols)), Array{e.double.packed[:i], e.double.packed[i : 2*i]}
		tau := cmplx.Conj(taus.at(i))
		for k := range i {
			overlaps.set(k, -tau*row.at(k))
		}
		row.clear()
		e.Combine(row, overlaps, t)
		row.set(i, tau)
	}
}
