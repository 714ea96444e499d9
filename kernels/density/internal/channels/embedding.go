package channels

import (
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Embed returns the real embedding of canonical rows if copies is 2, and else the rows themselves.
// Orbital i becomes 2i and 2i + 1.
func Embed(team *parallel.Team, m *sparse.Matrix, copies int) *sparse.Matrix {
	if copies == 1 || m == nil {
		return m
	}
	parallel.Must(csr.CheckSize(2*int64(m.Rows), 2*int64(m.Cols)))
	// each visits the entries of a row of the embedding. An imaginary part of 0 gives none.
	each := func(row int, visit func(column int32, value float64)) {
		second := int32(row % 2)
		for k := m.Offsets[row/2]; k < m.Offsets[row/2+1]; k++ {
			j, imaginary := 2*m.Indices[k], 0.0
			if m.Imaginary != nil {
				imaginary = m.Imaginary[k]
			}
			if second == 1 && imaginary != 0 {
				visit(j, imaginary)
			}
			visit(j+second, m.Values[k])
			if second == 0 && imaginary != 0 {
				visit(j+1, -imaginary)
			}
		}
	}
	embedded, err := csr.Build(team, 2*m.Rows, 2*m.Cols, csr.Grain(2*m.Rows, 4*m.NNZ()), purpose,
		func(row int) (count int) {
			each(row, func(int32, float64) { count++ })
			return count
		},
		func(row int, columns []int32, values []float64) error {
			k := 0
			each(row, func(column int32, value float64) {
				columns[k], values[k] = column, value
				k++
			})
			return nil
		})
	parallel.Must(err)
	return embedded
}

// Unembed undoes Embed, and frees m. Each part is the mean of its two copies.
func Unembed(team *parallel.Team, m *sparse.Matrix, copies int) *sparse.Matrix {
	if copies == 1 || m == nil {
		return m
	}
	defer csr.Free(team.Budget, m)
	// each visits the blocks of a pair of rows.
	each := func(row int, visit func(column int32, block *[2][2]float64)) {
		at, end := [2]int64(m.Offsets[2*row:]), [2]int64(m.Offsets[2*row+1:])
		var block [2][2]float64
		for at != end {
			j := int32(m.Cols)
			for half := range at {
				if at[half] < end[half] {
					j = min(j, m.Indices[at[half]]/2)
				}
			}
			block = [2][2]float64{}
			for half := range at {
				for ; at[half] < end[half] && m.Indices[at[half]]/2 == j; at[half]++ {
					block[half][m.Indices[at[half]]&1] = m.Values[at[half]]
				}
			}
			visit(j, &block)
		}
	}
	z, err := csr.New(team.Budget, m.Rows/2, m.Cols/2, purpose)
	parallel.Must(err)
	grain := csr.Grain(z.Rows, m.NNZ())
	team.Each(z.Rows, grain, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			each(i, func(int32, *[2][2]float64) { z.Offsets[i+1]++ })
		}
	})
	parallel.Must(csr.Allocate(team.Budget, z, purpose))
	z.Imaginary = parallel.Make[float64](team, z.NNZ(), purpose)
	team.Each(z.Rows, grain, func(_, begin, end int) {
		k := z.Offsets[begin]
		for i := begin; i < end; i++ {
			each(i, func(column int32, block *[2][2]float64) {
				z.Indices[k] = column
				z.Values[k] = (block[0][0] + block[1][1]) / 2
				z.Imaginary[k] = (block[1][0] - block[0][1]) / 2
				k++
			})
		}
	})
	return z
}
