package channels

import (
	"math"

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
	z, err := csr.New(team.Budget, m.Rows/2, m.Cols/2, purpose)
	parallel.Must(err)
	grain := csr.Grain(z.Rows, m.NNZ())
	team.Each(z.Rows, grain, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			upper, _ := m.Row(2 * i)
			lower, _ := m.Row(2*i + 1)
			for ; len(upper)+len(lower) > 0; z.Offsets[i+1]++ {
				j := min(firstOrbital(upper), firstOrbital(lower))
				upper, lower = upper[entriesOf(j, upper):], lower[entriesOf(j, lower):]
			}
		}
	})
	parallel.Must(csr.Allocate(team.Budget, z, purpose))
	z.Imaginary = parallel.Make[float64](team, z.NNZ(), purpose)
	team.Each(z.Rows, grain, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			joinRows(z, i, m)
		}
	})
	return z
}

// joinRows fills row i of z from its two rows in the embedding.
func joinRows(z *sparse.Matrix, i int, m *sparse.Matrix) {
	upper, uppers := m.Row(2 * i)
	lower, lowers := m.Row(2*i + 1)
	for k := z.Offsets[i]; k < z.Offsets[i+1]; k++ {
		j := min(firstOrbital(upper), firstOrbital(lower))
		var top, bottom [2]float64
		for ; len(upper) > 0 && upper[0]>>1 == j; upper, uppers = upper[1:], uppers[1:] {
			top[upper[0]&1] = uppers[0]
		}
		for ; len(lower) > 0 && lower[0]>>1 == j; lower, lowers = lower[1:], lowers[1:] {
			bottom[lower[0]&1] = lowers[0]
		}
		z.Indices[k], z.Values[k], z.Imaginary[k] = j, (top[0]+bottom[1])/2, (bottom[0]-top[1])/2
	}
}

// firstOrbital returns the orbital of the first of some columns of an embedding.
func firstOrbital(columns []int32) int32 {
	if len(columns) == 0 {
		return math.MaxInt32
	}
	return columns[0] >> 1
}

// entriesOf counts the columns at the start that are an orbital's.
func entriesOf(orbital int32, columns []int32) (count int) {
	for count < len(columns) && columns[count]>>1 == orbital {
		count++
	}
	return count
}
