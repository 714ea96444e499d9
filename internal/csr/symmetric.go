package csr

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// CheckSymmetric returns mismatch(i, j) for an element of a square canonical
// matrix that differs from its mirror image by more than tolerance, or nil if
// there is none. A missing element counts as 0.
func CheckSymmetric(team *parallel.Team, m *sparse.Matrix, tolerance float64, mismatch func(i, j int) error) error {
	matches, err := mirrorsMatch(team, m, tolerance)
	if matches || err != nil {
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

// mirrorsMatch is the quick test, which passes if the pattern is symmetric
// too. A worker goes down the rows, so it meets the entries of any later row
// from left to right, and a cursor for each row replaces the search.
func mirrorsMatch(team *parallel.Team, m *sparse.Matrix, tolerance float64) (bool, error) {
	grain := Grain(m.Rows, m.NNZ())
	cursors, err := memory.Make[int32](team.Budget, m.Rows*min(team.Threads(), m.Rows/grain+1), "checking symmetry")
	if err != nil {
		return false, err
	}
	defer memory.Free(team.Budget, &cursors)
	var matched atomic.Int64
	err = team.Ranges(m.Rows, grain, func(worker, begin, end int) error {
		matched.Add(countMirrored(m, cursors[worker*m.Rows:][:m.Rows], begin, end, tolerance))
		return nil
	})
	return matched.Load() == int64(m.NNZ()), err
}

// countMirrored counts the diagonal entries of some rows, and twice those
// right of it that agree with their mirror image.
func countMirrored(m *sparse.Matrix, cursors []int32, begin, end int, tolerance float64) (count int64) {
	offsets, indices, allValues := m.Offsets, m.Indices, m.Values
	for i := begin; i < end; i++ {
		columns, values := m.Row(i)
		right, onDiagonal := slices.BinarySearch(columns, int32(i))
		if onDiagonal {
			count++
			right++
		}
		for k := right; k < len(columns); k++ {
			j := columns[k]
			at, stop := offsets[j]+int64(cursors[j]), offsets[j+1]
			for at < stop && int(indices[at]) < i {
				at++
			}
			if at < stop && int(indices[at]) == i {
				if math.Abs(values[k]-allValues[at]) <= tolerance {
					count += 2
				}
				at++
			}
			cursors[j] = int32(at - offsets[j])
		}
	}
	return count
}
