package main

// #include "qmdgraph.h"
import "C"

import (
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// requireReal keeps a caller's real arrays from getting only the real part of a matrix.
func requireReal(m *sparse.Matrix) error {
	if m.Imaginary != nil {
		return fault.Invalid("the matrix is complex, but the arrays are for real numbers")
	}
	return nil
}

// complexDense is a caller's array of pairs.
type complexDense struct{ *dense }

func newComplexDense(s shape, values *float64, leading int64, order C.qg_order, name string) (complexDense, error) {
	d, err := newDense(s, values, leading, order, name)
	if err == nil {
		d.Values, err = array[float64](values, 2*int64(len(d.Values)), name)
	}
	return complexDense{d}, err
}

func (d complexDense) read(team *parallel.Team) (*sparse.Matrix, error) {
	return (*csr.ComplexDense)(&d.Dense).Sparse(team, copying)
}

func (d complexDense) write(team *parallel.Team, m *sparse.Matrix) error {
	if err := d.holds(m); err != nil {
		return err
	}
	return (*csr.ComplexDense)(&d.Dense).Fill(team, m)
}

func newComplexCompressed[Offset int32 | int64](
	s shape, offsets *Offset, indices *int32, values *float64, capacity int64, base C.int,
) (*compressed[Offset], error) {
	c, err := newCompressed(s, offsets, indices, values, capacity, base)
	if err != nil {
		return nil, err
	}
	c.isComplex = true
	c.values, err = array[float64](values, 2*capacity, "values")
	return c, err
}

// readPairs fills in the values of a matrix whose rows have the lengths that span gives.
func (e *entries) readPairs(team *parallel.Team, m *sparse.Matrix, span func(i int) (begin, count int)) error {
	if err := csr.MakeComplex(team.Budget, m, copying); err != nil {
		return err
	}
	return team.Ranges(m.Rows, csr.Grain(m.Rows, m.NNZ()), func(_, top, bottom int) error {
		for i := top; i < bottom; i++ {
			begin, _ := span(i)
			_, values := m.Row(i)
			imaginary, pairs := csr.ImaginaryRow(m, i), e.values[2*begin:]
			for k := range values {
				values[k], imaginary[k] = pairs[2*k], pairs[2*k+1]
			}
		}
		return nil
	})
}

// writePairs interleaves the parts of a row, which has no imaginary ones if it is real.
func writePairs(pairs, values, imaginary []float64) {
	for k, value := range values {
		pairs[2*k], pairs[2*k+1] = value, 0
	}
	for k, part := range imaginary {
		pairs[2*k+1] = part
	}
}

//export go_qg_matrix_is_complex
func go_qg_matrix_is_complex(context, handle cHandle, answer *C.int) C.qg_status {
	return serve(context, func(*call) error {
		return matrices.use(handle, func(m *sparse.Matrix) error {
			if answer == nil {
				return isNull("is_complex")
			}
			*answer = 0
			if m.Imaginary != nil {
				*answer = 1
			}
			return nil
		})
	})
}

//export go_qg_matrix_from_complex_dense
func go_qg_matrix_from_complex_dense(
	context cHandle, rows, cols int64, values *float64, leading int64, order C.qg_order, target *cHandle,
) C.qg_status {
	return importMatrix(context, target, func() (layout, error) {
		return newComplexDense(shape{rows, cols}, values, leading, order, "values")
	})
}

//export go_qg_matrix_to_complex_dense
func go_qg_matrix_to_complex_dense(
	context, handle cHandle, rows, cols int64, values *float64, leading int64, order C.qg_order,
) C.qg_status {
	return exportMatrix(context, handle, func() (layout, error) {
		return newComplexDense(shape{rows, cols}, values, leading, order, "values")
	})
}

//export go_qg_matrix_from_complex_csr
func go_qg_matrix_from_complex_csr(
	context cHandle, rows, cols int64, offsets *int64, indices *int32, values *float64, capacity int64, base C.int,
	target *cHandle,
) C.qg_status {
	return importMatrix(context, target, func() (layout, error) {
		return newComplexCompressed(shape{rows, cols}, offsets, indices, values, capacity, base)
	})
}

//export go_qg_matrix_to_complex_csr
func go_qg_matrix_to_complex_csr(
	context, handle cHandle, rows int64, offsets *int64, indices *int32, values *float64, capacity int64, base C.int,
) C.qg_status {
	return exportMatrix(context, handle, func() (layout, error) {
		return newComplexCompressed(shape{rows, anyCols}, offsets, indices, values, capacity, base)
	})
}

//export go_qg_matrix_from_complex_csr32
func go_qg_matrix_from_complex_csr32(
	context cHandle, rows, cols int64, offsets *int32, indices *int32, values *float64, capacity int64, base C.int,
	target *cHandle,
) C.qg_status {
	return importMatrix(context, target, func() (layout, error) {
		return newComplexCompressed(shape{rows, cols}, offsets, indices, values, capacity, base)
	})
}

//export go_qg_matrix_to_complex_csr32
func go_qg_matrix_to_complex_csr32(
	context, handle cHandle, rows int64, offsets *int32, indices *int32, values *float64, capacity int64, base C.int,
) C.qg_status {
	return exportMatrix(context, handle, func() (layout, error) {
		return newComplexCompressed(shape{rows, anyCols}, offsets, indices, values, capacity, base)
	})
}
