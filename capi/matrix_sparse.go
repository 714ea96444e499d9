package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"math"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const copying = "copying the matrix"

// entries is what CSR and ELLPACK share: they differ in where a row lies.
type entries struct {
	shape
	indices []int32
	values  []float64
	base    int32
	// isComplex says that values has a pair for each of indices.
	isComplex bool
}

func newEntries(s shape, indices *int32, values *float64, length int64, base C.int) (e entries, err error) {
	var valuesErr error
	e.shape, e.base = s, int32(base)
	e.indices, err = array[int32](indices, length, "indices")
	e.values, valuesErr = array[float64](values, length, "values")
	return e, cmp.Or(checkBase(base), csr.CheckSize(s.rows, s.cols), err, valuesErr)
}

func checkBase(base C.int) error {
	if base != 0 && base != 1 {
		return fault.Invalid("base is %d; it must be 0 or 1", base)
	}
	return nil
}

func (e *entries) elements() int64 { return e.rows + int64(len(e.indices)) }

func (e *entries) readRows(team *parallel.Team, span func(i int) (begin, count int)) (*sparse.Matrix, error) {
	var unsorted atomic.Bool
	m, err := csr.Build(team, int(e.rows), int(e.cols), csr.Grain(int(e.rows), len(e.indices)), copying,
		func(i int) int { _, count := span(i); return count },
		func(i int, columns []int32, values []float64) error {
			begin, _ := span(i)
			copy(values, e.values[begin:]) // readPairs replaces these in a complex matrix
			base, cols, previous, ascending := int64(e.base), e.cols, int64(-1), true
			for k, index := range e.indices[begin:][:len(columns)] {
				j := int64(index) - base
				if j <= previous || j >= cols {
					if ascending = false; j < 0 || j >= cols {
						return csr.ColumnError(i, j, int(cols))
					}
				}
				columns[k], previous = int32(j), j
			}
			if !ascending {
				unsorted.Store(true)
			}
			return nil
		})
	if err == nil && e.isComplex {
		err = e.readPairs(team, m, span)
	}
	if err == nil && unsorted.Load() {
		err = csr.SortRows(team, m)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// takes refuses a matrix of another shape, or a complex one if the arrays are real.
func (e *entries) takes(m *sparse.Matrix) error {
	if e.isComplex {
		return e.holds(m)
	}
	return cmp.Or(e.holds(m), requireReal(m))
}

// writeRows calls place for each row, to note its length and say where it goes.
func (e *entries) writeRows(team *parallel.Team, m *sparse.Matrix, place func(i, count int) (begin int)) error {
	return team.Ranges(m.Rows, csr.Grain(m.Rows, m.NNZ()), func(_, top, bottom int) error {
		for i := top; i < bottom; i++ {
			columns, values := m.Row(i)
			begin := place(i, len(columns))
			if e.isComplex {
				writePairs(e.values[2*begin:], values, csr.ImaginaryRow(m, i))
			} else {
				copy(e.values[begin:], values)
			}
			indices, base := e.indices[begin:][:len(columns)], e.base
			if base == 0 {
				copy(indices, columns)
				continue
			}
			for k, j := range columns {
				indices[k] = j + base
			}
		}
		return nil
	})
}

type compressed[Offset int32 | int64] struct {
	entries
	offsets []Offset
}

func newCompressed[Offset int32 | int64](
	s shape, offsets *Offset, indices *int32, values *float64, capacity int64, base C.int,
) (*compressed[Offset], error) {
	e, err := newEntries(s, indices, values, capacity, base)
	if err != nil {
		return nil, err
	}
	c := &compressed[Offset]{entries: e}
	c.offsets, err = array[Offset](offsets, s.rows+1, "offsets")
	return c, err
}

func (c *compressed[Offset]) checkOffsets() error {
	return checkOffsets(c.offsets, c.base, int64(len(c.indices)))
}

func checkOffsets[Offset int32 | int64](offsets []Offset, base int32, capacity int64) error {
	if offsets[0] != Offset(base) {
		return fault.Invalid("the row offsets begin with %d, but base is %d", offsets[0], base)
	}
	if used := int64(offsets[len(offsets)-1]) - int64(base); used > capacity {
		return fault.Invalid("the row offsets give %d entries, but the arrays hold %d", used, capacity)
	}
	return csr.CheckAscending(offsets)
}

func (c *compressed[Offset]) read(team *parallel.Team) (*sparse.Matrix, error) {
	if err := c.checkOffsets(); err != nil {
		return nil, err
	}
	return c.readRows(team, func(i int) (int, int) {
		return int(c.offsets[i]) - int(c.base), int(c.offsets[i+1] - c.offsets[i])
	})
}

// borrow returns the caller's own arrays, if they are in the kernels' form,
// and otherwise a copy. The kernel checks the columns.
func (c *call) borrow(from *compressed[int64]) (*sparse.Matrix, error) {
	if from.base != 0 || from.isComplex {
		return from.read(c.team())
	}
	if err := from.checkOffsets(); err != nil {
		return nil, err
	}
	used := from.offsets[from.rows]
	return &sparse.Matrix{
		Rows: int(from.rows), Cols: int(from.cols), Offsets: from.offsets, Indices: from.indices[:used],
		Values: from.values[:used],
	}, nil
}

func (c *compressed[Offset]) write(team *parallel.Team, m *sparse.Matrix) error {
	if err := c.takes(m); err != nil {
		return err
	}
	if m.NNZ() > len(c.indices) {
		return fault.Invalid("the matrix has %d entries, but the arrays hold %d", m.NNZ(), len(c.indices))
	}
	if last := int64(m.NNZ()) + int64(c.base); int64(Offset(last)) != last {
		return fault.Limit("the matrix has %d entries, too many for 32-bit offsets", m.NNZ())
	}
	c.offsets[0] = Offset(c.base)
	return c.writeRows(team, m, func(i, _ int) int {
		c.offsets[i+1] = Offset(m.Offsets[i+1]) + Offset(c.base)
		return int(m.Offsets[i])
	})
}

type ellpack struct {
	entries
	counts []int32
	width  int
}

func newELLPACK(s shape, counts, indices *int32, values *float64, width int64, base C.int) (*ellpack, error) {
	if width < 0 || width > math.MaxInt32 {
		return nil, fault.Invalid("the width is %d; it must be from 0 to %d", width, math.MaxInt32)
	}
	e, err := newEntries(s, indices, values, s.rows*width, base)
	if err != nil {
		return nil, err
	}
	l := &ellpack{entries: e, width: int(width)}
	l.counts, err = array[int32](counts, s.rows, "counts")
	return l, err
}

func (l *ellpack) read(team *parallel.Team) (*sparse.Matrix, error) {
	for i, count := range l.counts {
		if count < 0 || int(count) > l.width {
			return nil, fault.Invalid("row %d (counting from 1) has a count of %d; it must be from 0 to the width, %d",
				i+1, count, l.width)
		}
	}
	return l.readRows(team, func(i int) (int, int) { return i * l.width, int(l.counts[i]) })
}

func (l *ellpack) write(team *parallel.Team, m *sparse.Matrix) error {
	if err := l.takes(m); err != nil {
		return err
	}
	if widest := widestRow(m); widest > int64(l.width) {
		return fault.Invalid("the matrix has a row of %d entries, but the arrays' width is %d", widest, l.width)
	}
	return l.writeRows(team, m, func(i, count int) int {
		l.counts[i] = int32(count)
		return i * l.width
	})
}

func widestRow(m *sparse.Matrix) (width int64) {
	for i := range m.Rows {
		width = max(width, m.Offsets[i+1]-m.Offsets[i])
	}
	return width
}

//export go_qg_matrix_from_csr
func go_qg_matrix_from_csr(
	context cHandle, rows, cols int64, offsets *int64, indices *int32, values *float64, capacity int64, base C.int,
	target *cHandle,
) C.qg_status {
	return importMatrix(context, target, func() (layout, error) {
		return newCompressed(shape{rows, cols}, offsets, indices, values, capacity, base)
	})
}

//export go_qg_matrix_from_csr32
func go_qg_matrix_from_csr32(
	context cHandle, rows, cols int64, offsets, indices *int32, values *float64, capacity int64, base C.int,
	target *cHandle,
) C.qg_status {
	return importMatrix(context, target, func() (layout, error) {
		return newCompressed(shape{rows, cols}, offsets, indices, values, capacity, base)
	})
}

//export go_qg_matrix_from_ellpack
func go_qg_matrix_from_ellpack(
	context cHandle, rows, cols int64, counts, indices *int32, values *float64, width int64, base C.int,
	target *cHandle,
) C.qg_status {
	return importMatrix(context, target, func() (layout, error) {
		return newELLPACK(shape{rows, cols}, counts, indices, values, width, base)
	})
}

//export go_qg_matrix_to_csr
func go_qg_matrix_to_csr(
	context, handle cHandle, rows int64, offsets *int64, indices *int32, values *float64, capacity int64, base C.int,
) C.qg_status {
	return exportMatrix(context, handle, func() (layout, error) {
		return newCompressed(shape{rows, anyCols}, offsets, indices, values, capacity, base)
	})
}

//export go_qg_matrix_to_csr32
func go_qg_matrix_to_csr32(
	context, handle cHandle, rows int64, offsets, indices *int32, values *float64, capacity int64, base C.int,
) C.qg_status {
	return exportMatrix(context, handle, func() (layout, error) {
		return newCompressed(shape{rows, anyCols}, offsets, indices, values, capacity, base)
	})
}

//export go_qg_matrix_to_ellpack
func go_qg_matrix_to_ellpack(
	context, handle cHandle, rows int64, counts, indices *int32, values *float64, width int64, base C.int,
) C.qg_status {
	return exportMatrix(context, handle, func() (layout, error) {
		return newELLPACK(shape{rows, anyCols}, counts, indices, values, width, base)
	})
}
