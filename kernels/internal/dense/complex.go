package dense

import (
	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Complex is a matrix as its real and imaginary parts, which are laid out alike. A real matrix is one without Im,
// and costs no more here than as a Matrix.
type Complex struct{ Re, Im Matrix }

// Array is the memory of a Complex, or a complex vector. Im is nil if it is real.
type Array struct{ Re, Im []float64 }

// NewComplex returns a matrix of zeros within the team's budget. It has an imaginary part if isComplex.
func NewComplex(team *parallel.Team, rows, cols int, isComplex bool) Complex {
	m := Complex{Re: New(team, rows, cols)}
	if isComplex {
		m.Im = New(team, rows, cols)
	}
	return m
}

// Free returns the memory of a matrix from NewComplex to the budget.
func (m *Complex) Free(budget *memory.Budget) {
	memory.Free(budget, &m.Re.Data)
	memory.Free(budget, &m.Im.Data)
}

// Recycle offers an array that nothing refers to any more to later calls.
func (a Array) Recycle() {
	memory.Recycle(a.Re)
	memory.Recycle(a.Im)
}

// discard frees and recycles a matrix of the engine's own.
func (e *Engine) discard(m Complex) {
	m.Array().Recycle()
	m.Free(e.scratch.Budget)
}

// Shaped lays a matrix over the start of the array.
func (a Array) Shaped(rows, cols int) Complex {
	m := Complex{Re: Shaped(a.Re, rows, cols)}
	if a.Im != nil {
		m.Im = Shaped(a.Im, rows, cols)
	}
	return m
}

// IsComplex reports whether there is an imaginary part.
func (m Complex) IsComplex() bool { return m.Im.Stride > 0 }

// Array returns the memory of the matrix.
func (m Complex) Array() Array { return Array{m.Re.Data, m.Im.Data} }

// Parts yields the real part, and the imaginary part if there is one.
func (m Complex) Parts(yield func(Matrix) bool) {
	if yield(m.Re) && m.IsComplex() {
		yield(m.Im)
	}
}

// Block returns the view of rows × cols elements whose corner is (i, j).
func (m Complex) Block(i, j, rows, cols int) Complex {
	block := Complex{Re: m.Re.Block(i, j, rows, cols)}
	if m.IsComplex() {
		block.Im = m.Im.Block(i, j, rows, cols)
	}
	return block
}

// CopyRow copies the first count elements of row i of src.
func (m Complex) CopyRow(src Complex, i, count int) {
	if copy(m.Re.Row(i), src.Re.Row(i)[:count]); m.IsComplex() {
		copy(m.Im.Row(i), src.Im.Row(i)[:count])
	}
}

// SquaredLength returns that of row i.
func (m Complex) SquaredLength(i int) (sum float64) {
	for part := range m.Parts {
		sum += floats.Dot(part.Row(i), part.Row(i))
	}
	return sum
}

// ClearRow sets row i to zero.
func (m Complex) ClearRow(i int) {
	for part := range m.Parts {
		clear(part.Row(i))
	}
}

// ScaleRow multiplies row i by a real factor.
func (e *Engine) ScaleRow(m Complex, i int, factor float64) {
	for part := range m.Parts {
		row := part.Padded(i)
		clear(row[part.Cols:])
		e.Loops.Scale(row, row, factor)
	}
}

// Adjoint sets dst to the conjugate transpose of src.
func (e *Engine) Adjoint(dst, src Complex) {
	if e.Transpose(dst.Re, src.Re); src.IsComplex() {
		e.Transpose(dst.Im, src.Im)
		e.EachRow(dst.Im.Rows, func(i int) { e.Loops.Scale(dst.Im.Padded(i), dst.Im.Padded(i), -1) })
	}
}

// MirrorHermitian completes a Hermitian matrix from its lower triangle, and makes the diagonal real.
func (e *Engine) MirrorHermitian(m Complex) {
	if e.Mirror(m.Re); !m.IsComplex() {
		return
	}
	e.Mirror(m.Im)
	e.EachRow(m.Im.Rows, func(i int) {
		row := m.Im.Row(i)[i:]
		row[0] = 0
		negate(row[1:])
	})
}

func negate(x []float64) {
	for j, element := range x {
		x[j] = 0 - element // leaves no −0
	}
}

// row returns the first length elements of row i of a matrix that has an imaginary part.
func (m Complex) row(i, length int) Array {
	return Array{m.Re.from(i, 0)[:length], m.Im.from(i, 0)[:length]}
}

func (a Array) at(j int) complex128 { return complex(a.Re[j], a.Im[j]) }

func (a Array) set(j int, z complex128) { a.Re[j], a.Im[j] = real(z), imag(z) }

func (a Array) slice(begin, end int) Array { return Array{a.Re[begin:end], a.Im[begin:end]} }

func (a Array) clear() {
	clear(a.Re)
	clear(a.Im)
}

// Combine adds to y each row of a times its coefficient. All are complex, and y is of whole length.
func (e *Engine) Combine(y, coefficients Array, a Complex) {
	e.Loops.Combine(y.Re, coefficients.Re, a.Re.Data, a.Re.Stride)
	e.Loops.Combine(y.Im, coefficients.Im, a.Re.Data, a.Re.Stride)
	e.Loops.Combine(y.Im, coefficients.Re, a.Im.Data, a.Im.Stride)
	negate(coefficients.Im)
	e.Loops.Combine(y.Re, coefficients.Im, a.Im.Data, a.Im.Stride)
	negate(coefficients.Im)
}
