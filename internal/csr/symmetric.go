package csr

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// CheckSymmetric returns mismatch(i, j) for an element of a square canonical
// matrix that differs from its mirror image by more than tolerance, or nil if
// there is none. A missing element counts as 0.
func CheckSymmetric(team *parallel.Team, m *sparse.Matrix, tolerance float64, mismatch func(i, j int) error) error {
	difference, err := Asymmetry(team, m, 0, tolerance)
	if difference == 0 || err != nil {
		return err
	}
	return team.Ranges(m.Rows, Grain(m.Rows, m.NNZ()), func(_, begin, end int) error {
		for i := begin; i < end; i++ {
			columns, values := m.Row(i)
			for k, j := range columns {
				mirror := 0.0
				mirrorColumns, mirrorValues := m.Row(int(j))
				if at, found := slices.BinarySearch(mirrorColumns, int32(i)); found {
					mirror = mirrorValues[at]
				}
				if math.Abs(values[k]-mirror) > tolerance {
					return mismatch(i, int(j))
				}
			}
		}
		return nil
	})
}

// Asymmetry is the quick test, on the rows from first on: over all rows it adds up to 0 if
// the matrix is symmetric. Looking up each mirror image would miss the
// cache, so it compares fingerprints of the two triangles, with the values
// rounded to within the tolerance. Unequal ones collide about once in 2^60.
func Asymmetry(team *parallel.Team, m *sparse.Matrix, first int, tolerance float64) (uint64, error) {
	rounder := tolerance * 0x1p51 // adding it rounds to half the tolerance or less
	if rounder > math.MaxFloat64/2 {
		return 1, nil
	}
	var difference atomic.Uint64
	err := team.Ranges(m.Rows, Grain(m.Rows, m.NNZ()), func(_, begin, end int) error {
		var sum uint64
		for i := first + begin; i < first+end; i++ {
			columns, values := m.Row(i - first)
			left, onDiagonal := slices.BinarySearch(columns, int32(i))
			sum += fingerprint(columns[:left], values, uint64(i), 0, 32, rounder)
			if onDiagonal {
				left++
			}
			sum -= fingerprint(columns[left:], values[left:], uint64(i), 32, 0, rounder)
		}
		difference.Add(sum)
		return nil
	})
	return difference.Load(), err
}

// fingerprint adds up a hash of each entry's place and rounded value, which is
// 0 for a value that rounds to 0. The shifts give mirror images one place.
func fingerprint(columns []int32, values []float64, row uint64, rowShift, columnShift uint, rounder float64) (sum uint64) {
	values, row = values[:len(columns)], row<<rowShift
	for k, j := range columns {
		value := scramble(math.Float64bits(values[k]+rounder)-math.Float64bits(rounder), 0x9e3779b97f4a7c15)
		sum += scramble(value, scramble(row|uint64(j)<<(columnShift&63), 0xd6e8feb86659fd93)|1)
	}
	return sum
}
