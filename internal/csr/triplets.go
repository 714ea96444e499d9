package csr

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Triplets collects entries in any order, and allocates as they arrive.
type Triplets struct {
	team       *parallel.Team
	rows, cols int
	mirror     float64
	chunks     [][]triplet
	count      int
}

type triplet struct {
	row, col int32
	value    float64
}

const (
	collecting = "the matrix"
	// MaxEmptyRows keeps a false size in a header from being allocated.
	MaxEmptyRows = 1 << 24
)

// NewTriplets begins a matrix. If mirror is not 0, each entry off the diagonal
// also stands for its mirror image, multiplied by mirror.
func NewTriplets(team *parallel.Team, rows, cols int, mirror float64) *Triplets {
	return &Triplets{team: team, rows: rows, cols: cols, mirror: mirror}
}

// Add adds an entry, which must lie inside the matrix.
func (t *Triplets) Add(row, col int32, value float64) error {
	last := len(t.chunks) - 1
	if last < 0 || len(t.chunks[last]) == cap(t.chunks[last]) {
		// Fail now if the entries so far could not become a matrix.
		if err := t.team.Budget.Check(12*float64(t.count), collecting); err != nil {
			return err
		}
		chunk, err := memory.Make[triplet](t.team.Budget, min(t.count+256, 1<<18), collecting)
		if err != nil {
			return err
		}
		t.chunks, last = append(t.chunks, chunk[:0]), last+1
	}
	t.chunks[last] = append(t.chunks[last], triplet{row, col, value})
	t.count++
	return nil
}

// MirroredPair finds an entry that was added on both sides of the diagonal.
func (t *Triplets) MirroredPair() (row, col int, found bool, err error) {
	listed, err := t.matrix(0)
	if err != nil {
		return 0, 0, false, err
	}
	defer Free(t.team.Budget, listed)
	for i := range listed.Rows {
		columns, _ := listed.Row(i)
		for _, j := range columns {
			mirrorColumns, _ := listed.Row(int(j))
			if _, both := slices.BinarySearch(mirrorColumns, int32(i)); both && int(j) != i {
				return i, int(j), true, nil
			}
		}
	}
	return 0, 0, false, nil
}

// Matrix returns the entries as a canonical matrix, and releases them.
func (t *Triplets) Matrix() (*sparse.Matrix, error) {
	m, err := t.matrix(t.mirror)
	for i := range t.chunks {
		memory.Free(t.team.Budget, &t.chunks[i])
	}
	return m, err
}

func (t *Triplets) matrix(mirror float64) (*sparse.Matrix, error) {
	if t.rows-2*t.count > MaxEmptyRows {
		return nil, fault.Limit("the size is given as %d rows, but there are only %d entries; the limit is %d empty rows", t.rows, t.count, MaxEmptyRows)
	}
	m, err := New(t.team.Budget, t.rows, t.cols, collecting)
	if err != nil {
		return nil, err
	}
	if err := t.each(mirror, func(e triplet) { m.Offsets[e.row+1]++ }); err != nil {
		return nil, err
	}
	if err := Allocate(t.team.Budget, m, collecting); err != nil {
		return nil, err
	}
	// Each offset serves as its row's cursor, and so ends up one row late.
	if err := t.each(mirror, func(e triplet) {
		at := m.Offsets[e.row]
		m.Indices[at], m.Values[at] = e.col, e.value
		m.Offsets[e.row]++
	}); err != nil {
		return nil, err
	}
	copy(m.Offsets[1:], m.Offsets)
	m.Offsets[0] = 0
	return m, SortRows(t.team, m)
}

func (t *Triplets) each(mirror float64, visit func(triplet)) error {
	for _, chunk := range t.chunks {
		for _, e := range chunk {
			visit(e)
			if mirror != 0 && e.row != e.col {
				visit(triplet{e.col, e.row, mirror * e.value})
			}
		}
		if err := t.team.Poll(); err != nil {
			return err
		}
	}
	return nil
}
