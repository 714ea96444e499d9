package csr

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// MaxRows is the most rows or columns of a matrix: indices are 32-bit, and
// kernels pad them to whole tiles.
const MaxRows = math.MaxInt32 - 1<<10

// Canonical checks a caller's real matrix and returns it with ascending columns in
// each row and repeats added up. It copies the matrix only if it must.
func Canonical(team *parallel.Team, m *sparse.Matrix) (*sparse.Matrix, error) {
	if m != nil && m.Imaginary != nil {
		return nil, fault.Invalid("the matrix is complex, and a real one is needed here")
	}
	return CanonicalComplex(team, m)
}

// CanonicalComplex is Canonical for a matrix that may be real or complex, and stays so.
func CanonicalComplex(team *parallel.Team, m *sparse.Matrix) (*sparse.Matrix, error) {
	if err := checkShape(m); err != nil {
		return nil, err
	}
	var unsorted atomic.Bool
	grain := Grain(m.Rows, m.NNZ())
	err := team.Ranges(m.Rows, grain, func(_, begin, end int) error {
		for i := begin; i < end; i++ {
			columns, _ := m.Row(i)
			if ascendingBelow(columns, m.Cols) {
				continue
			}
			unsorted.Store(true)
			for _, j := range columns {
				if j < 0 || int(j) >= m.Cols {
					return ColumnError(i, int64(j), m.Cols)
				}
			}
		}
		return nil
	})
	if err != nil || !unsorted.Load() {
		return m, err
	}
	sorted, err := Build(team, m.Rows, m.Cols, grain, "sorting the matrix",
		func(i int) int { return int(m.Offsets[i+1] - m.Offsets[i]) },
		func(i int, columns []int32, values []float64) error {
			fromColumns, fromValues := m.Row(i)
			copy(columns, fromColumns)
			copy(values, fromValues)
			return nil
		})
	if err == nil && m.Imaginary != nil {
		err = MakeComplex(team.Budget, sorted, "sorting the matrix")
		copy(sorted.Imaginary, m.Imaginary)
	}
	if err != nil {
		return nil, err
	}
	return sorted, SortRows(team, sorted)
}

// ColumnError describes a column outside the matrix; both are given from 0.
func ColumnError(row int, column int64, cols int) error {
	return fault.Invalid("row %d has an entry in column %d, outside 1 to %d (counting from 1)", row+1, column+1, cols)
}

// CheckSize refuses dimensions that no matrix can have.
func CheckSize(rows, cols int64) error {
	switch {
	case rows < 0 || cols < 0:
		return fault.Invalid("the matrix has a negative size, %d x %d", rows, cols)
	case rows > MaxRows || cols > MaxRows:
		return fault.Limit("the matrix is %d x %d, and the limit is %d rows and columns", rows, cols, MaxRows)
	}
	return nil
}

func checkShape(m *sparse.Matrix) error {
	if m == nil {
		return fault.Invalid("the matrix is nil")
	}
	if err := CheckSize(int64(m.Rows), int64(m.Cols)); err != nil {
		return err
	}
	if len(m.Offsets) != m.Rows+1 {
		return fault.Invalid("a matrix of %d rows needs %d row offsets, not %d", m.Rows, m.Rows+1, len(m.Offsets))
	}
	if m.Offsets[0] != 0 || m.Offsets[m.Rows] != int64(len(m.Indices)) || len(m.Values) != len(m.Indices) {
		return fault.Invalid("the row offsets run from %d to %d, but there are %d column indices and %d values",
			m.Offsets[0], m.Offsets[m.Rows], len(m.Indices), len(m.Values))
	}
	if m.Imaginary != nil && len(m.Imaginary) != len(m.Values) {
		return fault.Invalid("the matrix has %d real parts and %d imaginary parts", len(m.Values), len(m.Imaginary))
	}
	return CheckAscending(m.Offsets)
}

// CheckAscending refuses row offsets that decrease.
func CheckAscending[Offset int32 | int64](offsets []Offset) error {
	for i := range len(offsets) - 1 {
		if offsets[i+1] < offsets[i] {
			return fault.Invalid("the row offsets decrease at row %d (counting from 1)", i+1)
		}
	}
	return nil
}

func ascendingBelow(columns []int32, limit int) bool {
	previous := int32(-1)
	for _, j := range columns {
		if j <= previous {
			return false
		}
		previous = j
	}
	return int(previous) < limit
}

// SortRows makes a well-formed matrix canonical in place.
func SortRows(team *parallel.Team, m *sparse.Matrix) error {
	var repeats atomic.Bool
	type scratch struct {
		keys   []uint64
		values []float64
	}
	workers := make([]scratch, team.Threads())
	err := team.Ranges(m.Rows, Grain(m.Rows, m.NNZ()), func(worker, begin, end int) error {
		s := &workers[worker]
		for i := begin; i < end; i++ {
			columns, values := m.Row(i)
			if ascendingBelow(columns, m.Cols) {
				continue
			}
			if len(columns) > math.MaxInt32 {
				return fault.Limit("row %d has %d entries, and the limit is %d", i+1, len(columns), math.MaxInt32)
			}
			if err := memory.Fit(team.Budget, &s.keys, len(columns), "sorting a row"); err != nil {
				return err
			}
			if err := memory.Fit(team.Budget, &s.values, len(columns), "sorting a row"); err != nil {
				return err
			}
			copy(s.values, values)
			for k, j := range columns {
				s.keys[k] = uint64(j)<<32 | uint64(k)
			}
			slices.Sort(s.keys)
			for k, key := range s.keys {
				columns[k], values[k] = int32(key>>32), s.values[uint32(key)]
			}
			if imaginary := ImaginaryRow(m, i); imaginary != nil {
				copy(s.values, imaginary)
				for k, key := range s.keys {
					imaginary[k] = s.values[uint32(key)]
				}
			}
			if !ascendingBelow(columns, m.Cols) {
				repeats.Store(true)
			}
		}
		return nil
	})
	if err == nil && repeats.Load() {
		addRepeats(m)
	}
	return err
}

func addRepeats(m *sparse.Matrix) {
	var kept, begin int64
	for i := range m.Rows {
		end := m.Offsets[i+1]
		for k := begin; k < end; k++ {
			if kept > m.Offsets[i] && m.Indices[kept-1] == m.Indices[k] {
				m.Values[kept-1] += m.Values[k]
				if m.Imaginary != nil {
					m.Imaginary[kept-1] += m.Imaginary[k]
				}
				continue
			}
			m.Indices[kept], m.Values[kept] = m.Indices[k], m.Values[k]
			if m.Imaginary != nil {
				m.Imaginary[kept] = m.Imaginary[k]
			}
			kept++
		}
		begin, m.Offsets[i+1] = end, kept
	}
	m.Indices, m.Values = m.Indices[:kept], m.Values[:kept]
	if m.Imaginary != nil {
		m.Imaginary = m.Imaginary[:kept]
	}
}
