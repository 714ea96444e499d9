// Package panel squares a dense symmetric matrix.
//
// A BLAS first packs its operands into narrow panels. Here the matrix lives in
// that form, and since X*X is also the transpose of X times X, the same panels
// serve as both operands. Only blocks on and above the diagonal are computed;
// each is stored with its mirror image as soon as it is complete.
package panel

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const purpose = "the dense method"

// Matrix is a symmetric matrix with the workspace to square it.
//
// Its rows are cut into slabs, each slab into panels of width columns, and
// each panel is stored row by row.
type Matrix struct {
	team     *parallel.Team
	multiply func(c, a, b []float64)
	n        int
	padded   int // n, rounded up to whole groups of three panels
	width    int
	slab     int // rows in a slab: three panels of it fit the level-1 cache
	side     int // of the square that one task computes

	current, next []float64
	sums          []float64 // one square for each worker
	tasks         [][2]int
	moments       []quadratic.Moments
}

// Bytes returns about the memory that solving an n x n matrix takes.
func Bytes(n int) float64 { return 20 * float64(n+24) * float64(n+24) }

// New returns an n x n matrix of zeros.
func New(team *parallel.Team, kernel tile.Dense, n int) *Matrix {
	parallel.Must(team.Budget.Check(Bytes(n), purpose))
	group := 3 * kernel.Width
	m := &Matrix{team: team, multiply: kernel.Multiply, n: n, padded: (n + group - 1) / group * group, width: kernel.Width}
	m.slab, m.side = 192*4/m.width, 96
	if n < 800 {
		m.side = 48
	}
	for row := 0; row < m.padded; row += m.side {
		for column := row; column < m.padded; column += m.side {
			m.tasks = append(m.tasks, [2]int{row, column})
		}
	}
	m.moments = make([]quadratic.Moments, len(m.tasks))
	m.current = parallel.Make[float64](team, m.padded*m.padded, purpose)
	m.next = parallel.Make[float64](team, m.padded*m.padded, purpose)
	side := min(m.side, m.padded)
	m.sums = parallel.Make[float64](team, side*side*min(team.Threads(), len(m.tasks)), purpose)
	return m
}

// Free returns the matrix's memory to the budget.
func (m *Matrix) Free() {
	memory.Free(m.team.Budget, &m.current)
	memory.Free(m.team.Budget, &m.next)
	memory.Free(m.team.Budget, &m.sums)
}

// Adopt hands the matrix, with its memory, to another call, if it is of a size
// and for a kernel and threads that it suits.
func (m *Matrix) Adopt(team *parallel.Team, kernel tile.Dense, n int) bool {
	if m == nil || n != m.n || kernel.Width != m.width || team.Threads() != m.team.Threads() {
		return false
	}
	m.team, m.multiply = team, kernel.Multiply
	return team.Budget.Reserve(8*float64(len(m.current)+len(m.next)+len(m.sums)), purpose) == nil
}

// Trim frees the room for the next square.
func (m *Matrix) Trim() { memory.Free(m.team.Budget, &m.next) }

// Row copies row i.
func (m *Matrix) Row(i int, row []float64) {
	begin, stride := m.locate(i)
	for j := 0; j < m.n; j += m.width {
		copy(row[j:min(j+m.width, m.n)], m.current[begin+j/m.width*stride:])
	}
}

// locate returns where row i begins, and how far apart its panels lie.
func (m *Matrix) locate(i int) (begin, stride int) {
	top := i / m.slab * m.slab
	return top*m.padded + (i-top)*m.width, min(m.slab, m.padded-top) * m.width
}

// Load sets the matrix to a linear function of the symmetric part of h.
func (m *Matrix) Load(h *sparse.Matrix, start quadratic.Start) quadratic.Moments {
	shift, mask := m.columnBits()
	m.team.Each(m.n, m.slab, func(_, first, end int) {
		clear(m.current[first*m.padded : min(first+m.slab, m.padded)*m.padded])
		for i := first; i < end; i++ {
			begin, stride := m.locate(i)
			row := m.current[begin:]
			columns, values := h.Row(i)
			for k, j := range columns {
				row[int(j)>>shift*stride+int(j)&mask] = -values[k]
			}
			row[i>>shift*stride+i&mask] += start.Zero
		}
	})
	// The transpose takes the place of the square.
	half := 0.5 / start.Width
	return m.advance(quadratic.Step{Square: half, Linear: half}, m.transposeInto)
}

func (m *Matrix) columnBits() (shift, mask int) {
	return bits.TrailingZeros(uint(m.width)) & 63, m.width - 1
}

// Export returns the elements that are not zero.
func (m *Matrix) Export() *sparse.Matrix {
	shift, mask := m.columnBits()
	each := func(i int, columns []int32, values []float64) (count int) {
		begin, stride := m.locate(i)
		row := m.current[begin:]
		for j := range m.n {
			if value := row[j>>shift*stride+j&mask]; value != 0 {
				if columns != nil {
					columns[count], values[count] = int32(j), value
				}
				count++
			}
		}
		return count
	}
	rows, err := csr.Build(m.team, m.n, m.n, csr.Grain(m.n, m.n*m.n), purpose,
		func(i int) int { return each(i, nil, nil) },
		func(i int, columns []int32, values []float64) error { each(i, columns, values); return nil })
	parallel.Must(err)
	return rows
}
