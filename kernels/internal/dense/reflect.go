package dense

import "github.com/qmdgraph/qmdgraph/internal/memory"

// mostReflections is the most that are applied as one block.
const mostReflections = 48

// reflect multiplies the rows of x by the reflections that tridiagonalise left in a.
//
// A block of reflections is I − VᵀTV for a small upper triangular T, and so is applied by products (Schreiber and
// Van Loan, "A storage-efficient WY representation for products of Householder transformations", 1989).
func (e *Engine) reflect(x, a Matrix, taus []float64) {
	n, size := a.Rows, mostReflections
	if n < 1200 {
		size /= 2
	}
	blocks := (n + size - 1) / size
	all := New(e.scratch, blocks*size+2*x.Rows, size)
	defer memory.Free(e.scratch.Budget, &all.Data)
	blockAt := func(b int) (v, t Matrix) {
		count := min(size, n-b*size)
		return a.Block(b*size, 0, count, b*size+count), all.Block(b*size, 0, count, count)
	}
	e.each(blocks, func(solo *Engine, b int) {
		v, t := blockAt(b)
		solo.triangularFactor(t, v, taus[b*size:])
	})
	// The rows of x do not meet, so each thread takes its own through all the blocks.
	shares := max(1, min(e.threads(), x.Rows/24))
	e.each(shares, func(solo *Engine, share int) {
		top := share * x.Rows / shares
		rows := (share+1)*x.Rows/shares - top
		for b := range blocks {
			v, t := blockAt(b)
			part := x.Block(top, 0, rows, v.Cols)
			dots := all.Block(blocks*size+top, 0, rows, v.Rows)
			mixed := all.Block(blocks*size+x.Rows+top, 0, rows, v.Rows)
			solo.Multiply(Product{C: dots, A: part.As(Full), B: v.As(Full).T()})
			solo.Multiply(Product{C: mixed, A: dots.As(Full), B: t.As(Lower).T()})
			solo.Multiply(Product{C: part, A: mixed.As(Full), B: v.As(Full), Subtract: true})
			solo.check()
		}
	})
}

// triangularFactor sets t to Tᵀ for the reflections in the rows of v.
func (e *Engine) triangularFactor(t, v Matrix, taus []float64) {
	e.Multiply(Product{C: t, A: v.As(Full), B: v.As(Full).T(), LowerOnly: true})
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
