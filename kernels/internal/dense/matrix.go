// Package dense is the dense linear algebra of the density kernel: products, the inverse Cholesky factor, and the
// eigenvectors of a symmetric or Hermitian matrix. Every result has the same bits on any number of threads.
//
// The eigensolver has three steps, as LAPACK's has:
//
//  1. Householder reflections reduce A to a tridiagonal T = QᵀAQ, in 4n³/3 operations (tridiagonal.go; Dongarra,
//     Hammarling and Sorensen, "Block reduction of matrices to condensed forms for eigenvalue computations", 1989).
//  2. Divide and conquer finds all eigenvalues of T in n³/3 operations, and k eigenvectors in n²k more (divide.go;
//     Gu and Eisenstat, "A divide-and-conquer algorithm for the symmetric tridiagonal eigenproblem", 1995).
//  3. The reflections turn those into eigenvectors of A, in 2n²k operations (reflect.go).
//
// The caller sees the eigenvalues before it says which vectors it wants, and pays for those alone. Matrices are
// stored row by row, and eigenvectors are rows. Elements should be scaled to about 1: products round away what is
// under 1e-100, to keep clear of denormal numbers.
//
// A complex matrix is two real ones, its real and imaginary parts (complex.go). A complex product is then three or
// four real ones (multiply_complex.go), so the Cholesky factor and step 3 serve both kinds. Step 1 has a twin whose
// reflections leave T real (hermitian.go), so step 2 never sees a complex number. The counts of operations here are
// for real matrices.
package dense

import (
	"math/rand/v2"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Purpose names the arrays of this package in an error about memory.
const Purpose = "the eigensolver"

// line is the number of elements in a cache line.
const line = 8

// View is a matrix in part of an array, row by row. The vector loops run a little past the last row and column, and
// multiply what they find there by 0. So the whole array must hold finite numbers.
type View[T tile.Real] struct {
	Rows, Cols, Stride int
	Data               []T
}

// Matrix is a View in double precision.
type Matrix = View[float64]

// Single is a View in single precision, which serves only in products.
type Single = View[float32]

// Singles returns the memory of an array as twice as many float32. Finite float32 leave the float64 finite.
func Singles(array []float64) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(array))), 2*len(array))
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// whole rounds a length up to whole vectors.
func whole(n int) int { return roundUp(n, tile.Lanes) }

// strideFor returns an odd number of cache lines, so that the rows of a column do not compete for one cache set.
func strideFor(cols int) int { return roundUp(cols, line) | line }

// Elements returns the length of the array for a matrix.
func Elements(rows, cols int) int { return roundUp(rows, line) * strideFor(cols) }

// Shaped lays a matrix over the start of an array.
func Shaped[T tile.Real](array []T, rows, cols int) View[T] {
	return View[T]{Rows: rows, Cols: cols, Stride: strideFor(cols), Data: array[:Elements(rows, cols)]}
}

// New returns a matrix of zeros within the team's budget.
func New(team *parallel.Team, rows, cols int) Matrix {
	return Shaped(parallel.Make[float64](team, Elements(rows, cols), Purpose), rows, cols)
}

// Row returns row i.
func (m View[T]) Row(i int) []T { return m.Data[i*m.Stride:][:m.Cols] }

// Padded returns row i, run on to whole vectors.
func (m View[T]) Padded(i int) []T { return m.Data[i*m.Stride:][:whole(m.Cols)] }

// from returns the array from element (i, j) on.
func (m View[T]) from(i, j int) []T { return m.Data[i*m.Stride+j:] }

// Block returns the view of rows × cols elements whose corner is (i, j).
func (m View[T]) Block(i, j, rows, cols int) View[T] {
	if i+rows > m.Rows || j+cols > m.Cols {
		panic("dense: a block lies outside its matrix")
	}
	return View[T]{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[min(i*m.Stride+j, len(m.Data)):]}
}

// band is the number of rows that a task of a pass over a matrix takes.
const band = 32

// EachRow runs body for every row below rows, in parallel.
func (e *Engine) EachRow(rows int, body func(i int)) {
	e.each((rows+band-1)/band, func(_ *Engine, task int) {
		for i := task * band; i < min(rows, (task+1)*band); i++ {
			body(i)
		}
	})
}

// eachShare gives each thread one range of some rows, which stays in its cache through several steps.
func (e *Engine) eachShare(rows int, body func(solo *Engine, top, rows int)) {
	shares := min(e.threads(), (rows+leastShare-1)/leastShare)
	e.each(shares, func(solo *Engine, share int) {
		top := share * rows / shares
		body(solo, top, (share+1)*rows/shares-top)
	})
}

// leastShare is the number of rows over which two threads are faster than one.
const leastShare = 32

// Transpose sets dst to the transpose of src.
func (e *Engine) Transpose(dst, src Matrix) { transpose(e, &e.Loops.Double, dst, src) }

// TransposeSingle is Transpose in single precision.
func (e *Engine) TransposeSingle(dst, src Single) { transpose(e, &e.Loops.Single, dst, src) }

// Narrow sets dst to src, rounded to single precision.
func (e *Engine) Narrow(dst Single, src Matrix) {
	e.EachRow(src.Rows, func(i int) { e.Loops.Narrow(dst.Padded(i), src.Padded(i)) })
}

func transpose[T tile.Real](e *Engine, loops *tile.Products[T], dst, src View[T]) {
	e.each((src.Rows+band-1)/band, func(_ *Engine, task int) {
		top := task * band
		rows := min(band, src.Rows-top)
		for left := 0; left < src.Cols; left += band {
			cols := min(band, src.Cols-left)
			transposeBlock(loops, dst.Block(left, top, cols, rows), src.Block(top, left, rows, cols))
		}
	})
}

func transposeBlock[T tile.Real](loops *tile.Products[T], dst, src View[T]) {
	rows, cols := src.Rows&^(tile.Lanes-1), src.Cols&^(tile.Lanes-1)
	if rows > 0 && cols > 0 {
		loops.Transpose(dst.Data, src.Data, dst.Stride, src.Stride, rows, cols)
	}
	if cols == src.Cols && rows == src.Rows {
		return
	}
	for i := range src.Rows {
		first := cols
		if i >= rows {
			first = 0
		}
		for j := first; j < src.Cols; j++ {
			dst.Data[j*dst.Stride+i] = src.Data[i*src.Stride+j]
		}
	}
}

// Mirror copies the lower triangle of a square matrix to the upper.
func (e *Engine) Mirror(m Matrix) {
	e.each((m.Rows+band-1)/band, func(_ *Engine, task int) {
		top := task * band
		rows := min(band, m.Rows-top)
		for i := top; i < top+rows; i++ {
			for j := top; j < i; j++ {
				m.Data[j*m.Stride+i] = m.Data[i*m.Stride+j]
			}
		}
		for left := top + band; left < m.Rows; left += band {
			cols := min(band, m.Rows-left)
			transposeBlock(&e.Loops.Double, m.Block(top, left, rows, cols), m.Block(left, top, cols, rows))
		}
	})
}

// Probe returns a vector to start the power method from: n elements that are as if random but always the same, and
// zeros to fill whole vectors.
func Probe(n int) []float64 {
	x, random := make([]float64, whole(n)), rand.New(rand.NewPCG(1, 2))
	for j := range n {
		x[j] = random.Float64() - 0.5
	}
	return x
}

// dot returns the inner product of two vectors of whole length.
func (e *Engine) dot(x, y []float64) float64 {
	e.Loops.Dots(e.scalar[:], x, y, 0)
	return e.scalar[0]
}

// add adds factor·x to y, which is of whole length.
func (e *Engine) add(y []float64, factor float64, x []float64) {
	e.scalar[0] = factor
	e.Loops.Combine(y, e.scalar[:], x, 0)
}
