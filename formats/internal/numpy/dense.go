package numpy

import (
	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// ReadArrays reads an .npy file, to which several arrays may have been saved in turn.
func ReadArrays(s *raw.Stream) (matrices []*sparse.Matrix) {
	for BeginsArray(s.Peek(len(magic))) {
		matrices = append(matrices, readHeader(s).matrices()...)
		parallel.Must(raw.CheckCount(int64(len(matrices))))
	}
	s.End()
	return matrices
}

// rowAxis returns the axis of the rows, which that of the columns follows; the other axes number
// the matrices. These are the last two, as in NumPy, or if only the first two are square,
// those, as in Fortran. It returns -1 if the array holds no square matrices.
func (a *array) rowAxis() int {
	last := len(a.shape) - 1
	switch {
	case last < 1 || a.count == 0:
		return -1
	case a.shape[last-1] == a.shape[last] && (a.shape[last] > 1 || a.shape[0] != a.shape[1]):
		return last - 1
	case a.shape[0] == a.shape[1]:
		return 0
	}
	return -1
}

// matrices returns the elements that are not 0. The last of the other axes runs fastest through the list.
func (a *array) matrices() []*sparse.Matrix {
	a.requireNumbers()
	rowAxis, count := a.rowAxis(), int64(1)
	switch {
	case len(a.shape) == 2:
		rowAxis = 0
	case rowAxis < 0:
		a.fail("the array's shape is %s; it must be a matrix, or a stack of square ones", a.shapeText())
	default:
		count = a.count / (a.shape[rowAxis] * a.shape[rowAxis+1])
	}
	parallel.Must(raw.CheckCount(count))
	entries := make([]raw.Entries, count)
	for k := range entries {
		entries[k] = raw.NewEntries(a.Team, a.shape[rowAxis], a.shape[rowAxis+1], a.Kind == raw.Complex)
	}
	a.each(func(k int64, value, imaginary float64) {
		if value == 0 && imaginary == 0 {
			return
		}
		which := int64(0)
		for axis, length := range a.shape {
			if axis != rowAxis && axis != rowAxis+1 {
				which = which*length + a.index(k, axis)
			}
		}
		entries[which].Put(a.index(k, rowAxis), a.index(k, rowAxis+1), value, imaginary)
	})
	matrices := make([]*sparse.Matrix, count)
	for k := range entries {
		matrices[k] = entries[k].Finish()
	}
	return matrices
}
