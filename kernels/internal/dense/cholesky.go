package dense

import "math"

// InvertFactor replaces the lower triangle of S = LLᴴ by the inverse of its Cholesky factor L, and the rest by
// zeros, in 2n³/3 operations. It returns false, and spoils s, if S is not positive definite.
func (e *Engine) InvertFactor(s Complex) bool {
	n := s.Re.Rows
	panel := NewComplex(e.scratch, n, choleskyBlock, s.IsComplex())
	defer e.discard(panel)
	if !e.cholesky(s, panel) {
		return false
	}
	for part := range s.Parts {
		e.EachRow(n, func(i int) { clear(part.Data[i*part.Stride+i+1 : (i+1)*part.Stride]) })
	}
	// From the right: the columns of W = L⁻¹ under a diagonal block are −W₂₂·L₂₁·W₁₁.
	for j := (n - 1) / choleskyBlock * choleskyBlock; j > 0; j -= choleskyBlock {
		left := j - choleskyBlock
		under, product := s.Block(j, left, n-j, choleskyBlock), panel.Block(0, 0, n-j, choleskyBlock)
		diagonal, right := s.Block(left, left, choleskyBlock, choleskyBlock), s.Block(j, j, n-j, n-j)
		e.eachShare(n-j, func(solo *Engine, top, rows int) {
			own, result := under.Block(top, 0, rows, choleskyBlock), product.Block(top, 0, rows, choleskyBlock)
			solo.MultiplyComplex(ComplexProduct{C: result, A: own.As(Full), B: diagonal.As(Lower)})
			for i := range rows {
				own.ClearRow(i)
			}
		})
		e.MultiplyComplex(ComplexProduct{C: under, A: right.As(Lower), B: product.As(Full), Subtract: true})
	}
	return true
}

// choleskyBlock is small, since solving by the inverse of a block loses as many digits as its condition has.
const choleskyBlock = 32

// cholesky is the left-looking factorisation. It leaves L, but with each diagonal block inverted.
func (e *Engine) cholesky(s, panel Complex) bool {
	n := s.Re.Rows
	for j := 0; j < n; j += choleskyBlock {
		width := min(choleskyBlock, n-j)
		// update takes the columns that are done from some rows of the next ones.
		update := func(e *Engine, top, rows int) Complex {
			next := s.Block(top, j, rows, width)
			e.MultiplyComplex(ComplexProduct{
				C: next, A: s.Block(top, 0, rows, j).As(Full), B: s.Block(j, 0, width, j).As(Full).H(), Subtract: true,
			})
			return next
		}
		diagonal := update(e.solo, j, width)
		if !e.invertSmallFactor(diagonal) {
			return false
		}
		e.eachShare(n-j-width, func(solo *Engine, top, rows int) {
			under, copied := update(solo, j+width+top, rows), panel.Block(top, 0, rows, width)
			for i := range rows {
				copied.CopyRow(under, i, width)
			}
			solo.MultiplyComplex(ComplexProduct{C: under, A: copied.As(Full), B: diagonal.As(Lower).H()})
		})
	}
	return true
}

// invertSmallFactor is InvertFactor for one block.
func (e *Engine) invertSmallFactor(s Complex) bool {
	if s.IsComplex() {
		return e.invertComplexBlock(s)
	}
	return e.invertRealBlock(s.Re)
}

func (e *Engine) invertRealBlock(s Matrix) bool {
	// The rows of upper are those of Lᵀ, and column is a row of L, negated.
	upper := Shaped(e.double.packed, s.Rows, s.Rows)
	column := e.double.packed[len(upper.Data):][:s.Rows]
	clear(upper.Data)
	transposeBlock(&e.Loops.Double, upper, s)
	for i := range s.Rows {
		for k := range i {
			column[k] = -upper.Data[k*upper.Stride+i]
		}
		row, inverse := upper.Padded(i), s.Padded(i)
		clear(row[:i])
		e.Loops.Combine(row, column[:i], upper.Data, upper.Stride)
		if !(row[i] > 0) {
			return false
		}
		factor := 1 / math.Sqrt(row[i])
		clear(row[:i])
		e.Loops.Scale(row, row, factor)
		clear(inverse)
		inverse[i] = 1
		e.Loops.Combine(inverse, column[:i], s.Data, s.Stride)
		e.Loops.Scale(inverse, inverse, factor)
	}
	return true
}

func (e *Engine) invertComplexBlock(s Complex) bool {
	// The rows of upper are those of Lᴴ, and column is a row of L, negated.
	n, size := s.Re.Rows, Elements(s.Re.Rows, s.Re.Rows)
	upper := Array{e.double.packed, e.double.packed[size:]}.Shaped(n, n)
	column := Array{e.double.packed[2*size:], e.double.packed[2*size+n:]}
	clear(e.double.packed[:2*size])
	transposeBlock(&e.Loops.Double, upper.Re, s.Re)
	transposeBlock(&e.Loops.Double, upper.Im, s.Im)
	negate(upper.Im.Data)
	for i := range n {
		for k := range i {
			column.Re[k], column.Im[k] = -upper.Re.Row(k)[i], upper.Im.Row(k)[i]
		}
		row, inverse := upper.row(i, whole(n)), s.row(i, whole(n))
		e.Combine(row, column.slice(0, i), upper)
		if !(row.Re[i] > 0) {
			return false
		}
		factor := 1 / math.Sqrt(row.Re[i])
		row.slice(0, i+1).clear()
		e.ScaleRow(upper, i, factor)
		inverse.clear()
		inverse.Re[i] = 1
		e.Combine(inverse, column.slice(0, i), s)
		e.ScaleRow(s, i, factor)
	}
	return true
}
