package csr

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// MakeComplex gives a real matrix, whose entries have been allocated, imaginary parts of 0.
func MakeComplex(budget *memory.Budget, m *sparse.Matrix, what string) (err error) {
	m.Imaginary, err = memory.Make[float64](budget, m.NNZ(), what)
	return err
}

// ImaginaryRow returns the imaginary parts of row i without copying them, or nil if the matrix is real.
func ImaginaryRow(m *sparse.Matrix, i int) []float64 {
	if m.Imaginary == nil {
		return nil
	}
	return m.Imaginary[m.Offsets[i]:m.Offsets[i+1]]
}

// Moduli returns a real matrix as it is, and for a complex one the modulus of each entry, on the same indices.
func Moduli(budget *memory.Budget, m *sparse.Matrix) (*sparse.Matrix, error) {
	if m.Imaginary == nil {
		return m, nil
	}
	moduli, err := memory.Make[float64](budget, m.NNZ(), "the sizes of the elements")
	if err != nil {
		return nil, err
	}
	for k := range moduli {
		moduli[k] = math.Hypot(m.Values[k], m.Imaginary[k])
	}
	return &sparse.Matrix{Rows: m.Rows, Cols: m.Cols, Offsets: m.Offsets, Indices: m.Indices, Values: moduli}, nil
}
