// Package sparse holds the compressed sparse row (CSR) types that all kernels
// take and return.
package sparse

// Matrix is a real or complex matrix in CSR form, numbered from 0. A symmetric
// or Hermitian matrix holds both of its triangles.
//
// Kernels and readers return rows in ascending column order, without repeats.
// Kernels accept any order, and add up entries that share a place.
type Matrix struct {
	Rows, Cols int
	// Offsets has Rows+1 elements: row i is entries Offsets[i] to Offsets[i+1].
	Offsets []int64
	// Indices holds the column of each entry.
	Indices []int32
	// Values holds the value of each entry, or its real part.
	Values []float64
	// Imaginary is nil in a real matrix. In a complex one it holds the imaginary
	// part of each entry, beside Values.
	Imaginary []float64
}

// NNZ returns the number of stored entries.
func (m *Matrix) NNZ() int { return len(m.Indices) }

// Row returns the columns and values of row i, without copying them.
// Of a complex matrix it gives the real parts.
func (m *Matrix) Row(i int) (columns []int32, values []float64) {
	begin, end := m.Offsets[i], m.Offsets[i+1]
	return m.Indices[begin:end], m.Values[begin:end]
}

// At returns the element in row i and column j, in time linear in the row.
// Of a complex matrix it gives the real part.
func (m *Matrix) At(i, j int) float64 {
	sum := 0.0
	columns, values := m.Row(i)
	for k, column := range columns {
		if int(column) == j {
			sum += values[k]
		}
	}
	return sum
}
