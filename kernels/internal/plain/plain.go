// Package plain does matrix algebra on gonum's dense matrices, for tests to
// compare the fast storages with.
package plain

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// RandomSymmetric returns a matrix of norm about 1, in which a share fill of the elements is set.
// Their sizes are spread over four decades.
func RandomSymmetric(random *rand.Rand, n int, fill float64) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		for j := range i + 1 {
			if random.Float64() < fill {
				value := random.NormFloat64() * math.Pow(1e-4, random.Float64()) / math.Sqrt(1+fill*float64(n)/8)
				m.Set(i, j, value)
				m.Set(j, i, value)
			}
		}
	}
	return m
}

// Sparse returns the elements that are not zero.
func Sparse(m *mat.Dense) *sparse.Matrix {
	rows, cols := m.Dims()
	s := &sparse.Matrix{Rows: rows, Cols: cols, Offsets: []int64{0}}
	for i := range rows {
		for j, value := range m.RawRowView(i) {
			if value != 0 {
				s.Indices = append(s.Indices, int32(j))
				s.Values = append(s.Values, value)
			}
		}
		s.Offsets = append(s.Offsets, int64(len(s.Values)))
	}
	return s
}

// Dense undoes Sparse.
func Dense(s *sparse.Matrix) *mat.Dense {
	m := mat.NewDense(s.Rows, s.Cols, nil)
	for i := range s.Rows {
		columns, values := s.Row(i)
		for k, j := range columns {
			m.Set(i, int(j), values[k])
		}
	}
	return m
}

// Quadratic returns Square·left·right + Linear·old + Constant·I.
func Quadratic(step quadratic.Step, left, right, old mat.Matrix) *mat.Dense {
	m := new(mat.Dense)
	m.Mul(left, right)
	m.Apply(func(i, j int, product float64) float64 {
		value := step.Square*product + step.Linear*old.At(i, j)
		if i == j {
			value += step.Constant
		}
		return value
	}, m)
	return m
}

// Distance returns the largest difference of two elements.
func Distance(a, b mat.Matrix) float64 {
	var difference mat.Dense
	difference.Sub(a, b)
	return max(mat.Max(&difference), -mat.Min(&difference))
}
