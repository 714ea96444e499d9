package csr

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// CheckFinite refuses NaN and infinities, in either part of an entry.
func CheckFinite(m *sparse.Matrix) error {
	for _, parts := range [...][]float64{m.Values, m.Imaginary} {
		if at := slices.IndexFunc(parts, func(x float64) bool { return math.IsNaN(x - x) }); at >= 0 {
			return fault.Invalid("entry %d of the matrix (counting from 1) is %v", at+1, parts[at])
		}
	}
	return nil
}

// CheckRange refuses an entry of a well-formed matrix that is not from 0 to
// most, and returns the largest. A message calls an entry what.
func CheckRange(team *parallel.Team, m *sparse.Matrix, what string, most float64) (float64, error) {
	largest := make([]float64, team.Threads())
	err := team.Ranges(m.Rows, Grain(m.Rows, m.NNZ()), func(worker, begin, end int) error {
		top := largest[worker]
		for k, value := range m.Values[m.Offsets[begin]:m.Offsets[end]] {
			if value >= 0 && value <= top {
				continue
			}
			if top = value; !(value >= 0 && value <= most) {
				at := m.Offsets[begin] + int64(k)
				row, _ := slices.BinarySearch(m.Offsets, at+1)
				return fault.Invalid("the %s at (%d, %d), counting from 1, is %v; it must be from 0 to %g",
					what, row, m.Indices[at]+1, value, most)
			}
		}
		largest[worker] = top
		return nil
	})
	return slices.Max(largest), err
}
