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
	embedded, err := csr.Build(team, 2*m.Rows, 2*m.Cols, csr.Grain(2*m.Rows, 4*m.NNZ()), purpose,
		func(row int) int {
			count := int(m.Offsets[row/2+1] - m.Offsets[row/2])
			for _, part := range csr.ImaginaryRow(m, row/2) {
				if part != 0 {
					count++
				}
			}
			return count
		},
		func(row int, columns []int32, values []float64) error {
			embedRow(columns, values, m, row)
			return nil
		})
	parallel.Must(err)
	return embedded
}

// embedRow fills a row of the embedding of m. An imaginary part of 0 gives no entry.
func embedRow(columns []int32, values []float64, m *sparse.Matrix, row int) {
	orbitals, reals := m.Row(row / 2)
	imaginary, second, e := csr.ImaginaryRow(m, row/2), int32(row%2), 0
	for k, j := range orbitals {
		switch {
		case imaginary == nil || imaginary[k] == 0:
			columns[e], values[e] = 2*j+second, reals[k]
			e++
			continue
		case second == 0:
			values[e], values[e+1] = reals[k], -imaginary[k]
		default:
			values[e], values[e+1] = imaginary[k], reals[k]
		}
		columns[e], columns[e+1] = 2*j, 2*j+1
		e += 2
	}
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
