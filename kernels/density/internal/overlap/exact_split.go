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

// redoLargeRows makes again, with 19 bits more, the rows of WH for which W is largest. It spoils the array spare.
//
// Where S is nearly singular, some rows of W are huge and their sums cancel, so a plain product leaves P a few times
// less accurate than solving with the triangle would, as LAPACK does. Here each factor is split into a head and a
// tail, and the product of the heads is exact (Ozaki, Ogita, Oishi and Rump, "Error-free transformations of matrix
// multiplication by using fast routines of matrix multiplication and its applications", 2012).
func (e *Exact) redoLargeRows(engine *dense.Engine, wh, h dense.Complex, spare dense.Array) {
	rows, sizes := e.largeRows()
	n, phase := h.Re.Rows, e.team.Phase()
	defer phase.Close()
	left, right := dense.NewComplex(phase, len(rows), n, h.IsComplex()), spare.Shaped(n, n)
	sums := dense.NewComplex(phase, len(rows), n, h.IsComplex())
	engine.EachRow(len(rows), func(k int) {
		exactParts(left, k, e.w.Complex, rows[k], func(dst, src []float64) { exactHead(dst, src, sizes[rows[k]]) })
	})
	engine.EachRow(n, func(i int) { exactParts(right, i, h, i, func(dst, src []float64) { exactHead(dst, src, 1) }) })
	p := dense.ComplexProduct{C: sums, A: left.As(dense.Full), B: right.As(dense.Full)}
	engine.MultiplyComplex(p)
	// A head less its whole is the negative of its tail.
	engine.EachRow(n, func(i int) { exactParts(right, i, h, i, floats.Sub) })
	p.Subtract = true
	engine.MultiplyComplex(p)
	engine.EachRow(len(rows), func(k int) { exactParts(left, k, e.w.Complex, rows[k], floats.Sub) })
	p.B = h.As(dense.Full)
	engine.MultiplyComplex(p)
	for k, i := range rows {
		exactParts(wh, i, sums, k, func(dst, src []float64) { copy(dst, src) })
	}
}

// exactParts gives change row i of dst and row k of src: their real parts, and then any imaginary ones.
func exactParts(dst dense.Complex, i int, src dense.Complex, k int, change func(dst, src []float64)) {
	if change(dst.Re.Row(i), src.Re.Row(k)); dst.IsComplex() {
		change(dst.Im.Row(i), src.Im.Row(k))
	}
}

// largeRows returns the rows of W whose rounding matters, up to about a sixth of all, and the length of every row.
func (e *Exact) largeRows() (rows []int, sizes []float64) {
	const harmless = 1.0 / 30 // of the longest row
	sizes = make([]float64, e.w.Re.Rows)
	for i := range sizes {
		sizes[i] = math.Sqrt(e.w.SquaredLength(i))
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

// exactHead rounds src, whose elements are at most twice size, to 19 bits. That leaves 15 for the length of a sum,
// or 13 in a complex product.
func exactHead(dst, src []float64, size float64) {
	rounder := 0x3p33 * dense.PowerOfTwo(size)
	for j, x := range src {
		dst[j] = x + rounder - rounder
	}
}
