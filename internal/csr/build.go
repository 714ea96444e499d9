// Package csr builds and checks sparse matrices for the kernels, the file
// readers and the C interface.
package csr

import (
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Grain returns how many rows make one task, given the work of all rows in
// entries: enough to pay for waking a thread.
func Grain(rows, entries int) int {
	const entriesPerTask = 1 << 15
	return max(1, rows/((entries+rows)/entriesPerTask+1))
}

// Build makes a matrix in two parallel passes over ranges of grain rows:
// count returns the length of a row, and fill writes it.
func Build(team *parallel.Team, rows, cols, grain int, what string,
	count func(row int) int, fill func(row int, columns []int32, values []float64) error,
) (*sparse.Matrix, error) {
	m, err := New(team.Budget, rows, cols, what)
	if err != nil {
		return nil, err
	}
	if err := team.Ranges(rows, grain, func(_, begin, end int) error {
		for i := begin; i < end; i++ {
			m.Offsets[i+1] = int64(count(i))
		}
		return nil
	}); err != nil {
		return nil, err
	}
	if err := Allocate(team.Budget, m, what); err != nil {
		return nil, err
	}
	return m, team.Ranges(rows, grain, func(_, begin, end int) error {
		for i := begin; i < end; i++ {
			columns, values := m.Row(i)
			if err := fill(i, columns, values); err != nil {
				return err
			}
		}
		return nil
	})
}

// New returns a matrix with no entries.
func New(budget *memory.Budget, rows, cols int, what string) (*sparse.Matrix, error) {
	offsets, err := memory.Make[int64](budget, rows+1, what)
	return &sparse.Matrix{Rows: rows, Cols: cols, Offsets: offsets}, err
}

// Allocate makes room for the entries of a matrix whose Offsets[i+1] holds
// the length of row i, and turns those lengths into offsets.
func Allocate(budget *memory.Budget, m *sparse.Matrix, what string) error {
	return allocate(budget, m, what, memory.Make, memory.Make)
}

// AllocateUncleared is Allocate for a caller that writes every entry.
func AllocateUncleared(budget *memory.Budget, m *sparse.Matrix, what string) error {
	return allocate(budget, m, what, memory.MakeUncleared, memory.MakeUncleared)
}

type maker[T any] func(budget *memory.Budget, n int, what string) ([]T, error)

func allocate(budget *memory.Budget, m *sparse.Matrix, what string, indices maker[int32], values maker[float64],
) (err error) {
	for i := range m.Rows {
		m.Offsets[i+1] += m.Offsets[i]
	}
	entries := int(m.Offsets[m.Rows])
	if err := budget.Check(12*float64(entries), what); err != nil {
		return err
	}
	if m.Indices, err = indices(budget, entries, what); err != nil {
		return err
	}
	m.Values, err = values(budget, entries, what)
	return err
}

// Free releases a matrix that came from Build or New.
func Free(budget *memory.Budget, m *sparse.Matrix) {
	memory.Free(budget, &m.Offsets)
	memory.Free(budget, &m.Indices)
	memory.Free(budget, &m.Values)
	memory.Free(budget, &m.Imaginary)
}
