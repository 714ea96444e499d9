package dense

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Workspace holds the three arrays of an eigenproblem.
type Workspace struct{ Matrix, Spare, Vectors Array }

// workElements is the length of each array: room for a square, or for two matrices of half its width.
func workElements(n int) int { return 2 * Elements(n, (n+1)/2) }

// WorkspaceBytes returns the memory of a real Workspace. A complex one takes twice as much.
func WorkspaceBytes(n int) float64 { return 3 * 8 * float64(n+line) * float64(n+4*line) }

// ScratchBytes bounds the memory that an Engine takes for itself, on any number of threads.
// Complex matrices take up to twice as much.
func ScratchBytes(n int) float64 {
	return 8 * (400*float64(n+64) + float64((1+n/rowsForThread)*(packedElements(n)+addendElements(n))))
}

// NewWorkspace returns the arrays for matrices of up to n rows, within the team's budget.
func NewWorkspace(team *parallel.Team, n int, isComplex bool) Workspace {
	return newWorkspace(team, n, isComplex, func(arrays int, allocate func(int)) {
		for i := range arrays {
			allocate(i)
		}
	})
}

// NewWorkspace is the function of that name, but shares the zeroing of the arrays among the threads.
func (e *Engine) NewWorkspace(team *parallel.Team, n int, isComplex bool) Workspace {
	return newWorkspace(team, n, isComplex, func(arrays int, allocate func(int)) {
		e.each(arrays, func(_ *Engine, i int) { allocate(i) })
	})
}

func newWorkspace(team *parallel.Team, n int, isComplex bool, each func(arrays int, allocate func(int))) Workspace {
	parts := 1
	if isComplex {
		parts = 2
	}
	parallel.Must(team.Budget.Check(float64(parts)*WorkspaceBytes(n), Purpose))
	var arrays [6][]float64
	each(3*parts, func(i int) {
		arrays[i] = parallel.Make[float64](team, max(workElements(n), Elements(n, n)), Purpose)
	})
	return Workspace{Array{arrays[0], arrays[3]}, Array{arrays[1], arrays[4]}, Array{arrays[2], arrays[5]}}
}

// Bytes returns the memory that the arrays hold.
func (w Workspace) Bytes() float64 { return 3 * 8 * float64(len(w.Matrix.Re)+len(w.Matrix.Im)) }

// Recycle offers the arrays, which nothing refers to any more, to later calls.
func (w Workspace) Recycle() {
	w.Vectors.Recycle()
	w.Spare.Recycle()
	w.Matrix.Recycle()
}

// Spectrum holds the eigenvalues of a matrix, and what it takes to find any of its eigenvectors.
type Spectrum struct {
	// Values ascend.
	Values []float64

	work Workspace
	taus Array
	tree *tree
}

// Diagonalise finds the eigenvalues of the Hermitian matrix whose lower triangle is in work.Matrix.Shaped(n, n).
// The workspace is in use until the last call of Vectors.
func (e *Engine) Diagonalise(work Workspace, n int) *Spectrum {
	diagonal, beside, taus := e.vector(n), e.vector(n), Array{Re: e.vector(n)}
	if a := work.Matrix.Shaped(n, n); a.IsComplex() {
		taus.Im = e.vector(n)
		e.tridiagonaliseHermitian(a, diagonal, beside, taus)
	} else {
		e.tridiagonalise(a.Re, diagonal, beside, taus.Re)
	}
	size := 0.0
	for i := range n {
		size = max(size, math.Abs(diagonal[i]), math.Abs(beside[i]))
	}
	unit := PowerOfTwo(size)
	for i := range n {
		diagonal[i], beside[i] = diagonal[i]/unit, beside[i]/unit
	}
	s := &Spectrum{Values: diagonal, work: work, taus: taus, tree: e.divideAndConquer(diagonal, beside, work)}
	for i := range s.Values {
		s.Values[i] *= unit
	}
	return s
}

// Vectors returns the eigenvectors from first to end, as the rows of a matrix in the workspace's Vectors.
// A row x has xA = λx, so it is the conjugate of the usual column. That array alone is free between calls.
func (s *Spectrum) Vectors(e *Engine, first, end int) Complex {
	n := len(s.Values)
	x := s.work.Vectors.Shaped(end-first, n)
	if end > first {
		s.tree.vectors(e, x.Re, first)
		clear(x.Im.Data)
		e.reflect(x, s.work.Matrix.Shaped(n, n), s.taus)
	}
	return x
}

// PowerOfTwo returns the power of two that is at most size and over half of it, or 1 for 0. Scaling by it is exact.
// Its inverse is finite.
func PowerOfTwo(size float64) float64 {
	if size == 0 {
		return 1
	}
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, max(exponent-1, -1022))
}

// vector returns n zeros, which the engine holds until it is closed.
func (e *Engine) vector(n int) []float64 { return parallel.Make[float64](e.scratch, n, Purpose) }
