package overlap

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
)

// leastPlainEigenvalue is the eigenvalue of S under which the rounding of WH would show in the charges.
const leastPlainEigenvalue = 1e-7

// Splits reports whether ReduceInto takes up to n³ operations more, for a nearly singular S.
func (e *Exact) Splits() bool { return 0 < e.least && e.least < leastPlainEigenvalue }

// redoLargeRows makes again, with 19 bits more, the rows of WH for which W is largest. The array spare may be nil.
//
// Where S is nearly singular, some rows of W are huge and their sums cancel, so a plain product leaves P a few times
// less accurate than solving with the triangle would, as LAPACK does. Here each factor is split into a head and a
// tail, and the product of the heads is exact (Ozaki, Ogita, Oishi and Rump, "Error-free transformations of matrix
// multiplication by using fast routines of matrix multiplication and its applications", 2012).
func (e *Exact) redoLargeRows(engine *dense.Engine, wh, h dense.Matrix, spare []float64) {
	rows, sizes := e.largeRows()
	n, phase := h.Rows, e.team.Phase()
	defer phase.Close()
	if spare == nil {
		spare = dense.New(phase, n, n).Data
	}
	left, right, sums := dense.New(phase, len(rows), n), dense.Shaped(spare, n, n), dense.New(phase, len(rows), n)
	engine.EachRow(len(rows), func(k int) { exactHead(left.Row(k), e.w.Row(rows[k]), sizes[rows[k]]) })
	engine.EachRow(n, func(i int) { exactHead(right.Row(i), h.Row(i), 1) })
	p := dense.Product{C: sums, A: left.As(dense.Full), B: right.As(dense.Full)}
	engine.Multiply(p)
	// A head less its whole is the negative of its tail.
	engine.EachRow(n, func(i int) { floats.Sub(right.Row(i), h.Row(i)) })
	p.Subtract = true
	engine.Multiply(p)
	engine.EachRow(len(rows), func(k int) { floats.Sub(left.Row(k), e.w.Row(rows[k])) })
	p.B = h.As(dense.Full)
	engine.Multiply(p)
	for k, i := range rows {
		copy(wh.Row(i), sums.Row(k))
	}
}

// largeRows returns the rows of W whose rounding matters, up to about a sixth of all, and the length of every row.
func (e *Exact) largeRows() (rows []int, sizes []float64) {
	const harmless = 1.0 / 30 // of the longest row
	sizes = make([]float64, e.w.Rows)
	for i := range sizes {
		sizes[i] = math.Sqrt(floats.Dot(e.w.Row(i), e.w.Row(i)))
	}
	sorted := slices.Sorted(slices.Values(sizes))
	least := max(harmless*sorted[len(sorted)-1], sorted[len(sorted)*5/6])
	for i, size := range sizes {
		if size >= least && len(rows) <= len(sizes)/5 {
			rows = append(rows, i)
		}
	}
	return rows, sizes
}

// exactHead rounds src, whose elements are at most twice size, to 19 bits. That leaves 15 for the length of a sum.
func exactHead(dst, src []float64, size float64) {
	rounder := 0x3p33 * dense.PowerOfTwo(size)
	for j, x := range src {
		dst[j] = x + rounder - rounder
	}
}
