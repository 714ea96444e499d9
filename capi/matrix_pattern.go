package main

// #include "qmdgraph.h"
import "C"

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// pattern is compressed rows whose offsets and indices stay the caller's: writing sets the values alone.
type pattern struct{ *compressed[int64] }

// newRows is newCompressed or newComplexCompressed.
type newRows func(shape, *int64, *int32, *float64, int64, C.int) (*compressed[int64], error)

// span returns where row i lies in the arrays.
func (p pattern) span(i int) (begin, end int64) {
	return p.offsets[i] - int64(p.base), p.offsets[i+1] - int64(p.base)
}

func (p pattern) check(team *parallel.Team, m *sparse.Matrix) error {
	if err := p.takes(m); err != nil {
		return err
	}
	if err := p.checkOffsets(); err != nil {
		return err
	}
	return team.Ranges(m.Rows, csr.Grain(m.Rows, len(p.indices)), func(_, top, bottom int) error {
		for i := top; i < bottom; i++ {
			begin, end := p.span(i)
			for _, index := range p.indices[begin:end] {
				if j := int64(index) - int64(p.base); j < 0 || j >= int64(m.Cols) {
					return csr.ColumnError(i, j, m.Cols)
				}
			}
		}
		return nil
	})
}

func (p pattern) write(team *parallel.Team, m *sparse.Matrix) error {
	if err := p.check(team, m); err != nil {
		return err
	}
	return team.Ranges(m.Rows, csr.Grain(m.Rows, len(p.indices)), func(_, top, bottom int) error {
		for i := top; i < bottom; i++ {
			p.writeRow(m, i)
		}
		return nil
	})
}

func (p pattern) writeRow(m *sparse.Matrix, i int) {
	columns, values := m.Row(i)
	imaginary := csr.ImaginaryRow(m, i)
	begin, end := p.span(i)
	next := 0
	for k := begin; k < end; k++ {
		// Hosts list an atom's orbitals together, so the next column is most often the one wanted.
		j := p.indices[k] - p.base
		found := next < len(columns) && columns[next] == j
		if !found {
			next, found = slices.BinarySearch(columns, j)
		}
		var re, im float64
		if found {
			re = values[next]
			if imaginary != nil {
				im = imaginary[next]
			}
			next++
		}
		if p.isComplex {
			p.values[2*k], p.values[2*k+1] = re, im
		} else {
			p.values[k] = re
		}
	}
}

//export go_qg_matrix_to_pattern
func go_qg_matrix_to_pattern(
	context, handle cHandle, rows int64, offsets *int64, indices *int32, values *float64, capacity int64, base C.int,
) C.qg_status {
	return exportMatrix(context, handle, func() (layout, error) {
		arrays, err := newCompressed(shape{rows, anyCols}, offsets, indices, values, capacity, base)
		return pattern{arrays}, err
	})
}

//export go_qg_matrix_to_complex_pattern
func go_qg_matrix_to_complex_pattern(
	context, handle cHandle, rows int64, offsets *int64, indices *int32, values *float64, capacity int64, base C.int,
) C.qg_status {
	return exportMatrix(context, handle, func() (layout, error) {
		arrays, err := newComplexCompressed(shape{rows, anyCols}, offsets, indices, values, capacity, base)
		return pattern{arrays}, err
	})
}
