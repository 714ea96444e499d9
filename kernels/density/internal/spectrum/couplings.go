package spectrum

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// WeakCoupling is the size, relative to a typical row, under which an
// element matters neither to the order of the orbitals nor much to the bounds.
const WeakCoupling = 0.003

// Couplings splits the elements off the diagonal into strong and weak ones.
type Couplings struct {
	// Typical is the median norm of a row.
	Typical float64
	Strong  *sparse.Matrix
	// weak bounds the norm of the matrix of the others.
	weak float64
}

// Split finds the strong couplings. The caller frees them.
func Split(m *operator.Matrix, purpose string) Couplings {
	typical := TypicalCoupling(m)
	cutoff := math.Float64bits(max(WeakCoupling*typical, math.SmallestNonzeroFloat64))
	weakSums := make([]float64, m.Rows.Rows+1)
	strong, err := csr.Build(m.Team, m.Rows.Rows, m.N, csr.Grain(m.Rows.Rows, m.Rows.NNZ()), purpose,
		func(i int) (count int) {
			_, values := m.Rows.Row(i)
			count, weakSums[i] = countStrong(values, cutoff)
			return count - isStrong(m.Summaries[i].Diagonal, cutoff)
		},
		func(i int, strongColumns []int32, strongValues []float64) error {
			columns, values := m.Rows.Row(i)
			keepStrong(strongColumns, strongValues, columns, values, int32(m.First+i), cutoff)
			return nil
		})
	parallel.Must(err)
	weak := slices.Max(weakSums)
	if m.Tiles != nil {
		weak += m.Tiles.Omitted
	}
	return Couplings{Typical: typical, Strong: strong, weak: weak}
}

// TypicalCoupling returns the median norm of a row off the diagonal, among the
// rows that have one. Unlike the width of the spectrum, it is not moved by a
// few core levels or high virtual ones.
func TypicalCoupling(m *operator.Matrix) float64 {
	squares, found := m.Median(func(i int) (float64, bool) {
		return m.Summaries[i].Squares, m.Summaries[i].Squares > 0
	})
	if !found {
		return m.LargestCoupling
	}
	return math.Sqrt(squares)
}

// isStrong is 1 if a value is as large as the bits of a cutoff, and else 0, with no branch to mispredict.
func isStrong(value float64, least uint64) int {
	return int((least - 1 - math.Float64bits(value)&^(1<<63)) >> 63)
}

//go:noinline
func countStrong(values []float64, least uint64) (count int, weakSum float64) {
	for _, value := range values {
		strong := isStrong(value, least)
		count, weakSum = count+strong, weakSum+math.Float64frombits(math.Float64bits(value)&^(1<<63)&uint64(strong-1))
	}
	return count, weakSum
}

//go:noinline
func keepStrong(strongColumns []int32, strongValues []float64, columns []int32, values []float64,
	diagonal int32, least uint64,
) {
	strongValues, values = strongValues[:len(strongColumns)], values[:len(columns)]
	for k, count := 0, 0; k < len(columns) && uint(count) < uint(len(strongColumns)); k++ {
		if columns[k] != diagonal {
			strongColumns[count], strongValues[count] = columns[k], values[k]
			count += isStrong(values[k], least)
		}
	}
}
