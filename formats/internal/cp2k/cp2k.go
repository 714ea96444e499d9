// Package cp2k reads the .csr files of CP2K's print keys KS_CSR_WRITE and S_CSR_WRITE.
//
// Despite the name, a file lists entries, row by row and counted from 1: a row, a column,
// and a value, or two if the matrix is complex. Each is a line of text or, with BINARY, a
// Fortran record. There is no header, so the size is the largest index, and a file with
// nothing below the diagonal is taken as UPPER_TRIANGULAR: one half of a Hermitian matrix.
package cp2k

import (
	"fmt"

	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// dump collects the entries of a file, and the evidence of its shape.
type dump struct {
	entries                raw.Entries
	lastRow, lastColumn    int64 // the largest of each
	below, diagonal, above int64 // how many entries lie there

	// unit is "line" or "record", and the places count those from 1.
	unit           string
	place, restart int64 // restart is where the rows first fell back
}

func newDump(team *parallel.Team, isComplex bool, unit string) *dump {
	return &dump{entries: raw.NewEntries(team, 0, 0, isComplex), unit: unit}
}

func (d *dump) failAt(place int64, format string, args ...any) {
	parallel.Must(fault.Invalid("%s %d: %w", d.unit, place, fmt.Errorf(format, args...)))
}

func (d *dump) add(place, row, column int64, value, imaginary float64) {
	if d.place = place; min(row, column) < 1 || max(row, column) > csr.MaxRows {
		d.failAt(place, "the place (%d, %d) is out of range: CP2K counts from 1, and the limit is %d",
			row, column, csr.MaxRows)
	}
	if row < d.lastRow && d.restart == 0 {
		d.restart = place
	}
	switch {
	case row > column:
		d.below++
	case row < column:
		d.above++
	default:
		d.diagonal++
	}
	d.lastRow, d.lastColumn = max(d.lastRow, row), max(d.lastColumn, column)
	d.entries.Put(row-1, column-1, value, imaginary)
}

func (d *dump) finish() []*sparse.Matrix {
	// In a whole file, diagonal elements that come row after row go on to the last row.
	if d.lastRow < d.lastColumn && d.diagonal >= max(d.lastRow-1, 1) {
		d.failAt(d.place, "the file is truncated: it ends in row %d, but has entries in column %d",
			d.lastRow, d.lastColumn)
	}
	n, expected := int(max(d.lastRow, d.lastColumn)), d.below+d.diagonal+d.above
	d.entries.Resize(n, n)
	if d.below == 0 {
		d.entries.SetMirror(1, -1)
		expected += d.above
	}
	m := d.entries.Finish()
	if int64(m.NNZ()) < expected && d.restart > 0 {
		d.failAt(d.restart, "the rows begin again, and elements are listed twice; give one CP2K matrix a file")
	}
	if int64(m.NNZ()) < expected {
		parallel.Must(fault.Invalid("an element is listed twice, which CP2K never does"))
	}
	return []*sparse.Matrix{m}
}
