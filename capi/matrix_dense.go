package main

// #include "qmdgraph.h"
import "C"

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// dense has element (i, j) at values[i*down + j*across].
type dense struct {
	shape
	values       []float64
	down, across int
}

func newDense(s shape, values *float64, leading int64, order C.qg_order, name string) (*dense, error) {
	if err := csr.CheckSize(s.rows, s.cols); err != nil {
		return nil, err
	}
	d, lines, length := &dense{shape: s, down: int(leading), across: 1}, s.rows, s.cols
	if order == C.QG_COLUMN_MAJOR {
		d.down, d.across, lines, length = 1, int(leading), s.cols, s.rows
	} else if order != C.QG_ROW_MAJOR {
		return nil, fault.Invalid("the order is %d; it must be QG_COLUMN_MAJOR or QG_ROW_MAJOR", int32(order))
	}
	if leading < length || leading > csr.MaxRows {
		return nil, fault.Invalid("the leading dimension of %s is %d; it must be from %d to %d", name, leading, length, csr.MaxRows)
	}
	var err error
	if lines > 0 && length > 0 {
		d.values, err = array[float64](values, (lines-1)*leading+length, name)
	}
	return d, err
}

func (d *dense) elements() int64 { return d.rows * d.cols }

// eachPiece visits the matrix a piece of a row at a time. Where rows are not
// contiguous, the pieces are short, so that a band of rows shares cache lines.
func (d *dense) eachPiece(team *parallel.Team, visit func(i, begin, end int)) error {
	const band, shortPiece = 64, 64
	rows, cols := int(d.rows), int(d.cols)
	piece := cols
	if d.across != 1 {
		piece = shortPiece
	}
	return team.Ranges(rows, max(band, csr.Grain(rows, rows*cols)), func(_, top, bottom int) error {
		for begin := 0; begin < cols; begin += piece {
			for i := top; i < bottom; i++ {
				visit(i, begin, min(begin+piece, cols))
			}
		}
		return nil
	})
}

func (d *dense) read(team *parallel.Team) (*sparse.Matrix, error) {
	m, err := csr.New(team.Budget, int(d.rows), int(d.cols), copying)
	if err != nil {
		return nil, err
	}
	if err := d.eachPiece(team, func(i, begin, end int) {
		row, across, count := d.values[i*d.down:], d.across, int64(0)
		for j := begin; j < end; j++ {
			count += isNonzero(row[j*across])
		}
		m.Offsets[i+1] += count
	}); err != nil {
		return nil, err
	}
	if err := csr.Allocate(team.Budget, m, copying); err != nil {
		return nil, err
	}
	cursors, err := memory.Make[int64](team.Budget, m.Rows, copying)
	if err != nil {
		return nil, err
	}
	return m, d.eachPiece(team, func(i, begin, end int) {
		row, across, count := d.values[i*d.down:], d.across, cursors[i]
		columns, values := m.Row(i)
		for j := begin; j < end && count < int64(len(columns)); j++ {
			value := row[j*across]
			columns[count], values[count] = int32(j), value
			count += isNonzero(value)
		}
		cursors[i] = count
	})
}

// isNonzero is 1 or 0, without a branch that the zeros would mispredict.
func isNonzero(x float64) int64 {
	if math.Float64bits(x)<<1 != 0 {
		return 1
	}
	return 0
}

func (d *dense) write(team *parallel.Team, m *sparse.Matrix) error {
	if err := d.holds(m); err != nil {
		return err
	}
	return d.eachPiece(team, func(i, begin, end int) {
		row := d.values[i*d.down:]
		for j := begin; j < end; j++ {
			row[j*d.across] = 0
		}
		columns, values := m.Row(i)
		for k, _ := slices.BinarySearch(columns, int32(begin)); k < len(columns) && int(columns[k]) < end; k++ {
			row[int(columns[k])*d.across] = values[k]
		}
	})
}

//export go_qg_matrix_from_dense
func go_qg_matrix_from_dense(context cHandle, rows, cols int64, values *float64, leading int64, order C.qg_order, target *cHandle) C.qg_status {
	return importMatrix(context, target, func() (layout, error) { return newDense(shape{rows, cols}, values, leading, order, "values") })
}

//export go_qg_matrix_to_dense
func go_qg_matrix_to_dense(context, handle cHandle, rows, cols int64, values *float64, leading int64, order C.qg_order) C.qg_status {
	return exportMatrix(context, handle, func() (layout, error) { return newDense(shape{rows, cols}, values, leading, order, "values") })
}
