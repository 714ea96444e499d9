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
	return asymmetry(team, m, first, tolerance, 1)
}

// LooksHermitian is the quick test for a whole matrix that may be complex, but for its diagonal.
// It may refuse one that is within the tolerance.
func LooksHermitian(team *parallel.Team, m *sparse.Matrix, tolerance float64) (bool, error) {
	difference, err := asymmetry(team, m, 0, tolerance, 1)
	if difference == 0 && err == nil && m.Imaginary != nil {
		imaginary := *m
		imaginary.Values = m.Imaginary
		difference, err = asymmetry(team, &imaginary, 0, tolerance, -1)
	}
	return difference == 0, err
}

// asymmetry compares the lower triangle with sign times the mirror image of the upper.
func asymmetry(team *parallel.Team, m *sparse.Matrix, first int, tolerance, sign float64) (uint64, error) {
	rounder := tolerance * 0x1p51 // adding it rounds to half the tolerance or less
	if rounder > math.MaxFloat64/2 {
		return 1, nil
	}
	f := fingerprinter{rounder: rounder}
	if m.Cols <= min(m.NNZ()/8, mostKeys) {
		f.keys = make([]uint64, m.Cols)
		for j := range f.keys {
			f.keys[j] = keyOf(j)
		}
	}
	upper := fingerprinter{sign * rounder, f.keys} // with −rounder, a value gets the hash that its negative would
	var difference atomic.Uint64
	err := team.Ranges(m.Rows, Grain(m.Rows, m.NNZ()), func(_, begin, end int) error {
		var sum uint64
		for i := first + begin; i < first+end; i++ {
			columns, values := m.Row(i - first)
			left, onDiagonal := slices.BinarySearch(columns, int32(i))
			right := left
			if onDiagonal {
				right++
			}
			sum += keyOf(i) * (f.sum(columns[:left], values) - upper.sum(columns[right:], values[right:]))
		}
		difference.Add(sum)
		return nil
	})
	return difference.Load(), err
}

// keyOf returns an odd number that is as if random. An entry and its mirror image have the same product of the keys
// of their row and column.
func keyOf(index int) uint64 {
	return scramble(scramble(uint64(index)+1, 0xd6e8feb86659fd93), 0x9e3779b97f4a7c15) | 1
}

// mostKeys is the length of a table of keys that stays in the cache.
const mostKeys = 1 << 17

// fingerprinter hashes the entries of a row.
type fingerprinter struct {
	rounder float64
	keys    []uint64 // of every column, or nil
}

// sum adds up a hash of each rounded value, which is 0 for 0, times the key of its column.
func (f fingerprinter) sum(columns []int32, values []float64) (sum uint64) {
	zero := math.Float64bits(f.rounder)
	hash := func(value float64) uint64 {
		return scramble(math.Float64bits(value+f.rounder)-zero, 0x9e3779b97f4a7c15)
	}
	if values = values[:len(columns)]; f.keys == nil {
		for k, j := range columns {
			sum += hash(values[k]) * keyOf(int(j))
		}
		return sum
	}
	for k, j := range columns {
		sum += hash(values[k]) * f.keys[j]
	}
	return sum
}
