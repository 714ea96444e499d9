// Package operator holds the real symmetric matrices of a density problem: H, S and ZᵀHZ
// on the way in, which it checks and summarises, and P on the way out.
package operator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Matrix is this rank's rows of a matrix that is square, symmetric and finite.
type Matrix struct {
	*rows.Layout
	// Name is what an error calls it.
	Name string
	// N counts the orbitals of all ranks.
	N int
	// Copies is 2 if the matrix is the real embedding of a complex one, and else 1.
	Copies int
	// Rows is canonical, and is the caller's matrix divided by 2^Exponent.
	Rows     *sparse.Matrix
	Exponent int
	// Shift has been subtracted from every level.
	Shift float64
	// Noise estimates how far a change of basis has moved the levels.
	Noise float64
	// Summaries has one for each row.
	Summaries []Summary
	// The largest sizes on and off the diagonal, on any rank.
	LargestDiagonal, LargestCoupling float64

	// Tiles, unless it is nil, has the whole matrix, and Rows only its large elements.
	Tiles *Tiles
}

// Tiles is a matrix in tiles, divided by Unit.
type Tiles struct {
	*tiled.Matrix
	Unit float64
	// Omitted bounds the norm of what the rows lack.
	Omitted float64
}

// Summary describes a row.
type Summary struct {
	Diagonal float64
	// The largest size and the sum of the squares, off the diagonal.
	Largest, Squares float64
}

// Like returns other canonical rows, with the name, layout and scale of energy of m.
func (m *Matrix) Like(canonical *sparse.Matrix) *Matrix {
	other := &Matrix{
		Layout: m.Layout, Name: m.Name, N: canonical.Cols, Copies: m.Copies,
		Rows: canonical, Exponent: m.Exponent, Shift: m.Shift,
	}
	other.summarise()
	return other
}

func (m *Matrix) summarise() {
	m.Summaries = parallel.Make[Summary](m.Team, m.Rows.Rows, m.Name)
	m.Team.Each(m.Rows.Rows, csr.Grain(m.Rows.Rows, m.Rows.NNZ()), func(_, begin, end int) {
		for i := begin; i < end; i++ {
			columns, values := m.Rows.Row(i)
			m.Summaries[i] = summariseRow(int32(m.First+i), columns, values)
			if row := &m.Summaries[i]; !isFinite(row.Diagonal) || !isFinite(row.Largest) {
				parallel.Must(m.notFinite(m.First+i, columns, values))
			}
		}
	})
	for _, row := range m.Summaries {
		m.LargestDiagonal = max(m.LargestDiagonal, math.Abs(row.Diagonal))
		m.LargestCoupling = max(m.LargestCoupling, row.Largest)
	}
	m.Group.Max(&m.LargestDiagonal, &m.LargestCoupling)
}

func summariseRow(i int32, columns []int32, values []float64) (row Summary) {
	left, hasDiagonal := slices.BinarySearch(columns, i)
	right := left
	if hasDiagonal {
		row.Diagonal, right = values[left], left+1
	}
	row.Largest = max(csr.Largest(values[:left]), csr.Largest(values[right:]))
	row.Squares = floats.Dot(values[:left], values[:left]) + floats.Dot(values[right:], values[right:])
	return row
}

// InCallersUnit undoes the division by 2^Exponent.
func (m *Matrix) InCallersUnit(energy float64) float64 { return math.Ldexp(energy, m.Exponent) }

// CallersLevel also undoes the Shift.
func (m *Matrix) CallersLevel(level float64) float64 { return m.InCallersUnit(level + m.Shift) }

// Unit returns a power of two that no element exceeds.
func (m *Matrix) Unit() float64 { return math.Ldexp(1, m.largestExponent()) }

func (m *Matrix) largestExponent() int {
	_, exponent := math.Frexp(max(m.LargestDiagonal, m.LargestCoupling))
	return exponent
}

// Load sets x to a linear function of the matrix, without the tiles of norm up to drop.
func (m *Matrix) Load(x *tiled.Matrix, start quadratic.Start, drop float64, in tiled.Precision) quadratic.Moments {
	if m.Tiles == nil {
		return x.Load(m.Rows, start, drop, in)
	}
	term := tiled.Term{Factor: -m.Tiles.Unit / start.Width, Matrix: m.Tiles.Matrix}
	return x.Combine([]tiled.Term{term}, start.Zero/start.Width, drop, in)
}

// RowTimes returns the product of row i of m and a dense vector.
func RowTimes(m *sparse.Matrix, i int, vector []float64) float64 {
	columns, values := m.Row(i)
	values = values[:len(columns)]
	var even, odd float64
	k := 1
	for ; k < len(columns); k += 2 {
		even += values[k-1] * vector[columns[k-1]]
		odd += values[k] * vector[columns[k]]
	}
	if k == len(columns) {
		even += values[k-1] * vector[columns[k-1]]
	}
	return even + odd
}
