package operator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// SamePattern reports whether two matrices list the same entries.
func SamePattern(a, b *sparse.Matrix) bool {
	return slices.Equal(a.Offsets, b.Offsets) && slices.Equal(a.Indices, b.Indices)
}

// Sum returns α·a + β·b for canonical matrices, in team's memory. If they
// have one pattern, the sum shares its offsets and indices with a.
func Sum(team *parallel.Team, alpha float64, a *sparse.Matrix, beta float64, b *sparse.Matrix) *sparse.Matrix {
	const purpose = "a sum of matrices"
	if SamePattern(a, b) {
		sum := *a
		sum.Values = parallel.Make[float64](team, a.NNZ(), purpose)
		team.Each(a.NNZ(), 1<<16, func(_, begin, end int) {
			for k := begin; k < end; k++ {
				sum.Values[k] = alpha*a.Values[k] + beta*b.Values[k]
			}
		})
		return &sum
	}
	sum, err := csr.Build(team, a.Rows, a.Cols, csr.Grain(a.Rows, a.NNZ()+b.NNZ()), purpose,
		func(i int) int {
			left, _ := a.Row(i)
			right, _ := b.Row(i)
			return unionSize(left, right)
		},
		func(i int, columns []int32, values []float64) error {
			left, leftValues := a.Row(i)
			right, rightValues := b.Row(i)
			l, r := 0, 0
			for k := range columns {
				switch {
				case r == len(right) || l < len(left) && left[l] < right[r]:
					columns[k], values[k] = left[l], alpha*leftValues[l]
					l++
				case l == len(left) || right[r] < left[l]:
					columns[k], values[k] = right[r], beta*rightValues[r]
					r++
				default:
					columns[k], values[k] = left[l], alpha*leftValues[l]+beta*rightValues[r]
					l, r = l+1, r+1
				}
			}
			return nil
		})
	parallel.Must(err)
	return sum
}

// stride is how many columns unionSize compares at once. Two density matrices differ in few of theirs.
const stride = 4

func beginAlike(left, right []int32) bool {
	return len(left) >= stride && len(right) >= stride && [stride]int32(left) == [stride]int32(right)
}

func unionSize(left, right []int32) (size int) {
	for len(left) > 0 && len(right) > 0 {
		for beginAlike(left, right) {
			left, right, size = left[stride:], right[stride:], size+stride
		}
		l, r := 0, 0
		for step := 0; step < stride && l < len(left) && r < len(right); step++ {
			// The signs of the differences move the cursors, with no branch to mispredict.
			difference := int(left[l]) - int(right[r])
			l, r, size = l+1+(-difference)>>63, r+1+difference>>63, size+1
		}
		left, right = left[l:], right[r:]
	}
	return size + len(left) + len(right)
}

// SumInPlace sets a to α·a + b. It must list all the entries of b.
func SumInPlace(team *parallel.Team, alpha float64, a, b *sparse.Matrix) {
	team.Each(a.Rows, csr.Grain(a.Rows, a.NNZ()), func(_, begin, end int) {
		for i := begin; i < end; i++ {
			columns, values := a.Row(i)
			some, added := b.Row(i)
			floats.Scale(alpha, values)
			if len(some) == len(columns) {
				floats.Add(values, added)
				continue
			}
			k := 0
			for next, j := range some {
				for columns[k] != j {
					k++
				}
				values[k] += added[next]
				k++
			}
		}
	})
}

// Scale multiplies a matrix by a factor.
func Scale(team *parallel.Team, m *sparse.Matrix, factor float64) {
	if factor == 1 {
		return
	}
	team.Each(m.NNZ(), 1<<16, func(_, begin, end int) {
		floats.Scale(factor, m.Values[begin:end])
		if m.Imaginary != nil {
			floats.Scale(factor, m.Imaginary[begin:end])
		}
	})
}

// LargestElement returns the largest size of an element on any rank.
func LargestElement(g *group.Group, m *sparse.Matrix) (largest float64) {
	for _, value := range m.Values {
		if size := math.Abs(value); size > largest {
			largest = size
		}
	}
	g.Max(&largest)
	return largest
}

// Clone returns a copy in team's memory; that of nil is nil.
func Clone(team *parallel.Team, m *sparse.Matrix, purpose string) *sparse.Matrix {
	if m == nil {
		return nil
	}
	return &sparse.Matrix{
		Rows: m.Rows, Cols: m.Cols, Offsets: parallel.Clone(team, m.Offsets, purpose),
		Indices: parallel.Clone(team, m.Indices, purpose), Values: parallel.Clone(team, m.Values, purpose),
	}
}
