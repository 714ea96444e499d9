package dense

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/memory"
)

// InvertFactor replaces the lower triangle of S = LLᵀ by the inverse of its Cholesky factor L, and the rest by
// zeros, in 2n³/3 operations. It returns false, and spoils s, if S is not positive definite.
func (e *Engine) InvertFactor(s Matrix) bool {
	n := s.Rows
	panel := New(e.scratch, n, choleskyBlock)
	defer memory.Free(e.scratch.Budget, &panel.Data)
	if !e.cholesky(s, panel) {
		return false
	}
	e.EachRow(n, func(i int) { clear(s.Data[i*s.Stride+i+1 : (i+1)*s.Stride]) })
	// From the right: the columns of W = L⁻¹ under a diagonal block are −W₂₂·L₂₁·W₁₁.
	for j := (n - 1) / choleskyBlock * choleskyBlock; j > 0; j -= choleskyBlock {
		left := j - choleskyBlock
		under, product := s.Block(j, left, n-j, choleskyBlock), panel.Block(0, 0, n-j, choleskyBlock)
		diagonal := s.Block(left, left, choleskyBlock, choleskyBlock)
		e.Multiply(Product{C: product, A: under.As(Full), B: diagonal.As(Lower)})
		for i := range under.Rows {
			clear(under.Row(i))
		}
		e.Multiply(Product{C: under, A: s.Block(j, j, n-j, n-j).As(Lower), B: product.As(Full), Subtract: true})
	}
	return true
}

// choleskyBlock is small, since solving by the inverse of a block loses as many digits as its condition has.
const choleskyBlock = 32

// cholesky is the left-looking factorisation. It leaves L, but with each diagonal block inverted.
func (e *Engine) cholesky(s, panel Matrix) bool {
	n := s.Rows
	for j := 0; j < n; j += choleskyBlock {
		width := min(choleskyBlock, n-j)
		e.Multiply(Product{
			C: s.Block(j, j, n-j, width), A: s.Block(j, 0, n-j, j).As(Full), B: s.Block(j, 0, width, j).As(Full).T(),
			Subtract: true,
		})
		diagonal := s.Block(j, j, width, width)
		if !e.invertSmallFactor(diagonal) {
			return false
		}
		under := s.Block(j+width, j, n-j-width, width)
		copied := panel.Block(0, 0, under.Rows, width)
		for i := range under.Rows {
			copy(copied.Row(i), under.Row(i))
		}
		e.Multiply(Product{C: under, A: copied.As(Full), B: diagonal.As(Lower).T()})
	}
	return true
}

// invertSmallFactor is InvertFactor for one block.
func (e *Engine) invertSmallFactor(s Matrix) bool {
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
