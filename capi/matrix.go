package main

// #include "qmdgraph.h"
import "C"

import (
	matrixfiles "github.com/qmdgraph/qmdgraph/formats/matrices"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/jobs/matrixout"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

var matrices = kind[*sparse.Matrix]{"matrix"}

// layout is a matrix in the caller's arrays, with their pointers and sizes checked.
type layout interface {
	elements() int64
	// read returns a canonical copy.
	read(*parallel.Team) (*sparse.Matrix, error)
	// write checks that the matrix fits before it changes anything.
	write(*parallel.Team, *sparse.Matrix) error
}

// shape is the size that the caller gives; cols is anyCols where it gives none.
type shape struct{ rows, cols int64 }

const anyCols = csr.MaxRows

func (s shape) holds(m *sparse.Matrix) error {
	if s.rows != int64(m.Rows) {
		return fault.Invalid("the matrix has %d rows, but the arrays are for %d", m.Rows, s.rows)
	}
	if s.cols != anyCols && s.cols != int64(m.Cols) {
		return fault.Invalid("the matrix has %d columns, but the array is for %d", m.Cols, s.cols)
	}
	return nil
}

func (c *call) copyOut(to layout, m *sparse.Matrix) error {
	team, err := c.outputTeam()
	if err != nil {
		return err
	}
	return to.write(team, m)
}

func importMatrix(context cHandle, target *cHandle, describe func() (layout, error)) C.qg_status {
	return serve(context, func(c *call) error {
		return matrices.give(target, func() (*sparse.Matrix, error) {
			from, err := describe()
			if err != nil {
				return nil, err
			}
			c.beginWork(from.elements())
			return from.read(c.team())
		})
	})
}

func exportMatrix(context, handle cHandle, describe func() (layout, error)) C.qg_status {
	return serve(context, func(c *call) error {
		return matrices.use(handle, func(m *sparse.Matrix) error {
			to, err := describe()
			if err != nil {
				return err
			}
			c.beginWork(to.elements())
			return c.copyOut(to, m)
		})
	})
}

//export go_qg_matrix_read
func go_qg_matrix_read(context cHandle, path *C.char, target *cHandle) C.qg_status {
	return readFile(context, matrices, path, target, matrixfiles.Read)
}

//export go_qg_matrix_write
func go_qg_matrix_write(context, handle cHandle, path *C.char) C.qg_status {
	return serve(context, func(c *call) error {
		return matrices.use(handle, func(m *sparse.Matrix) error {
			name, err := goString(path, "the path")
			if err != nil {
				return err
			}
			c.beginWork(int64(m.NNZ()))
			return files.Write(name, matrixout.Writer(c.ctx, name, m, c.resources))
		})
	})
}

//export go_qg_matrix_shape
func go_qg_matrix_shape(context, handle cHandle, rows, cols, nnz, width *int64) C.qg_status {
	return serve(context, func(*call) error {
		return matrices.use(handle, func(m *sparse.Matrix) error {
			give(rows, int64(m.Rows))
			give(cols, int64(m.Cols))
			give(nnz, int64(m.NNZ()))
			if width != nil {
				*width = widestRow(m)
			}
			return nil
		})
	})
}

//export go_qg_matrix_destroy
func go_qg_matrix_destroy(context, handle cHandle) C.qg_status {
	return serve(context, func(*call) error { return matrices.destroy(handle) })
}
