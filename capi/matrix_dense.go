package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// dense is a caller's array.
type dense struct {
	shape
	csr.Dense
}

func newDense(s shape, values *float64, leading int64, order C.qg_order, name string) (*dense, error) {
	if err := csr.CheckSize(s.rows, s.cols); err != nil {
		return nil, err
	}
	d, lines, length := &dense{shape: s}, s.rows, s.cols
	if order == C.QG_COLUMN_MAJOR {
		d.ByColumns, lines, length = true, s.cols, s.rows
	} else if order != C.QG_ROW_MAJOR {
		return nil, fault.Invalid("the order is %d; it must be QG_COLUMN_MAJOR or QG_ROW_MAJOR", int32(order))
	}
	if leading < length || leading > csr.MaxRows {
		return nil, fault.Invalid("the leading dimension of %s is %d; it must be from %d to %d",
			name, leading, length, csr.MaxRows)
	}
	d.Lines, d.Length, d.Leading = int(lines), int(length), int(leading)
	var err error
	if lines > 0 && length > 0 {
		d.Values, err = array[float64](values, (lines-1)*leading+length, name)
	}
	return d, err
}

func (d *dense) elements() int64 { return d.rows * d.cols }

func (d *dense) read(team *parallel.Team) (*sparse.Matrix, error) { return d.Sparse(team, copying) }

func (d *dense) write(team *parallel.Team, m *sparse.Matrix) error {
	if err := cmp.Or(d.holds(m), requireReal(m)); err != nil {
		return err
	}
	return d.Fill(team, m)
}

//export go_qg_matrix_from_dense
func go_qg_matrix_from_dense(
	context cHandle, rows, cols int64, values *float64, leading int64, order C.qg_order, target *cHandle,
) C.qg_status {
	return importMatrix(context, target, func() (layout, error) {
		return newDense(shape{rows, cols}, values, leading, order, "values")
	})
}

//export go_qg_matrix_to_dense
func go_qg_matrix_to_dense(
	context, handle cHandle, rows, cols int64, values *float64, leading int64, order C.qg_order,
) C.qg_status {
	return exportMatrix(context, handle, func() (layout, error) {
		return newDense(shape{rows, cols}, values, leading, order, "values")
	})
}
