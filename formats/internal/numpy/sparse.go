package numpy

import (
	"math"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// scipyMatrix is an archive from save_npz: the arrays format, shape and data, and those that place the data.
type scipyMatrix struct {
	*archive
	rows, cols int64
	data       *array
	entries    raw.Entries
}

func (z *archive) sparse() *sparse.Matrix {
	shape := integers[int64](z, "shape", 2, 0, mostElements)
	m := scipyMatrix{archive: z, rows: shape[0], cols: shape[1], data: z.open("data")}
	m.data.requireNumbers()
	m.entries = raw.NewEntries(z.team, m.rows, m.cols, m.data.Kind == raw.Complex)
	parallel.Must(csr.CheckEmptyRows(m.rows, m.data.count))
	switch format := z.format(); format {
	case "csr":
		m.requireAxes(1)
		m.compressed(m.rows, m.cols, func(i, j, _ int64) (int64, int64) { return i, j })
	case "csc":
		m.requireAxes(1)
		m.compressed(m.cols, m.rows, func(j, i, _ int64) (int64, int64) { return i, j })
	case "bsr":
		m.blocks()
	case "coo":
		m.coordinates()
	case "dia":
		m.diagonals()
	default:
		parallel.Must(fault.Invalid("the sparse format is %s; it must be csr, csc, coo, bsr or dia",
			text.Quote([]byte(format))))
	}
	m.data.End()
	return m.entries.Finish()
}

// format returns the name of the sparse format, which is stored as bytes or as UTF-32.
func (z *archive) format() string {
	a := z.open("format")
	if a.Kind != 'S' && a.Kind != 'U' || a.count != 1 || a.Size > 16 {
		a.fail("it must be the name of a sparse format")
	}
	if a.Kind == 'U' {
		a.Size *= 4
	}
	name := strings.ReplaceAll(string(a.Take(a.Size, "the array")), "\x00", "")
	a.End()
	return name
}

// list opens an array of count whole numbers.
func (z *archive) list(name string, count int64) *array {
	a := z.open(name)
	if !a.IsNumber() || a.Kind != raw.Signed && a.Kind != raw.Unsigned {
		a.fail("it must hold whole numbers")
	}
	if a.count != count {
		a.fail("its shape is %s, where the matrix needs %d numbers", a.shapeText(), count)
	}
	return a
}

// integers returns an array of count whole numbers, which must lie from least to most.
func integers[I int32 | int64](z *archive, name string, count, least, most int64) []I {
	a := z.list(name, count)
	all := raw.Integers[I](a.Stream, a.Type, count, least, most, "the array")
	a.End()
	return all
}

func (m *scipyMatrix) requireAxes(axes int) {
	if len(m.data.shape) != axes {
		m.data.fail("its shape is %s, where this sparse format has %d axes", m.data.shapeText(), axes)
	}
}

// compressed reads the formats in which indptr says where each of some lines begins along
// the first axis of the data, and indices gives the place in a line of that length.
// locate turns a line and a place into the row and column of the k-th number.
func (m *scipyMatrix) compressed(lines, length int64, locate func(line, place, k int64) (row, col int64)) {
	stored := m.data.shape[0]
	parallel.Must(csr.CheckEmptyRows(lines, stored))
	list := m.list("indptr", lines+1)
	starts := list.Pointers(list.Type, lines+1, 0, stored, "the pointers")
	if list.End(); starts[lines] != stored {
		list.fail("the pointers end at %d, but the data has %d entries", starts[lines], stored)
	}
	places := integers[int32](m.archive, "indices", stored, 0, length-1)
	defer memory.Free(m.team.Budget, &places)
	line := int64(0)
	m.data.each(func(k int64, value, imaginary float64) {
		entry := k
		if len(m.data.shape) > 1 {
			entry = m.data.index(k, 0)
		}
		if entry < starts[line] || entry >= starts[line+1] {
			next, _ := slices.BinarySearch(starts, entry+1)
			line = int64(next - 1)
		}
		row, col := locate(line, int64(places[entry]), k)
		m.entries.Put(row, col, value, imaginary)
	})
}

func (m *scipyMatrix) blocks() {
	m.requireAxes(3)
	height, width := m.data.shape[1], m.data.shape[2]
	if height == 0 || width == 0 || m.rows%height != 0 || m.cols%width != 0 {
		m.data.fail("blocks of %d x %d do not tile a matrix of %d x %d", height, width, m.rows, m.cols)
	}
	m.compressed(m.rows/height, m.cols/width, func(i, j, k int64) (int64, int64) {
		return i*height + m.data.index(k, 1), j*width + m.data.index(k, 2)
	})
}

func (m *scipyMatrix) coordinates() {
	m.requireAxes(1)
	if m.members["coords"] != nil {
		m.pairedCoordinates()
		return
	}
	rows := integers[int32](m.archive, "row", m.data.count, 0, m.rows-1)
	defer memory.Free(m.team.Budget, &rows)
	cols := integers[int32](m.archive, "col", m.data.count, 0, m.cols-1)
	defer memory.Free(m.team.Budget, &cols)
	m.data.each(func(k int64, value, imaginary float64) {
		m.entries.Put(int64(rows[k]), int64(cols[k]), value, imaginary)
	})
}

// pairedCoordinates reads the form of coo in which one array has the rows, and under them the columns.
func (m *scipyMatrix) pairedCoordinates() {
	a := m.list("coords", 2*m.data.count)
	if len(a.shape) != 2 || a.shape[0] != 2 {
		a.fail("its shape is %s, where a matrix needs two rows", a.shapeText())
	}
	places := raw.Integers[int32](a.Stream, a.Type, a.count, 0, max(m.rows, m.cols)-1, "the array")
	defer memory.Free(m.team.Budget, &places)
	a.End()
	m.data.each(func(k int64, value, imaginary float64) {
		row, col := int64(places[k*a.strides[1]]), int64(places[k*a.strides[1]+a.strides[0]])
		if row >= m.rows || col >= m.cols {
			a.fail("the place (%d, %d) is out of range: the matrix is %d x %d", row, col, m.rows, m.cols)
		}
		m.entries.Put(row, col, value, imaginary)
	})
}

// diagonals reads data[d, j], the element of column j that lies offsets[d] above the diagonal.
// Zeros are padding, as they are to SciPy.
func (m *scipyMatrix) diagonals() {
	m.requireAxes(2)
	offsets := integers[int32](m.archive, "offsets", m.data.shape[0], -math.MaxInt32, math.MaxInt32)
	m.data.each(func(k int64, value, imaginary float64) {
		col := m.data.index(k, 1)
		row := col - int64(offsets[m.data.index(k, 0)])
		if row >= 0 && row < m.rows && col < m.cols && (value != 0 || imaginary != 0) {
			m.entries.Put(row, col, value, imaginary)
		}
	})
}
