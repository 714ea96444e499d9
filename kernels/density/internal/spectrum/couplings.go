package spectrum

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/memory"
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
	team, rows := m.Team, m.Rows.Rows
	strong, err := csr.New(team.Budget, rows, m.N, purpose)
	parallel.Must(err)
	weakSums := make([]float64, rows+1)
	// Each task sifts its rows into a buffer, and keeps a copy; that reads the matrix only once.
	grain := csr.Grain(rows, m.Rows.NNZ())
	tasks := (rows + grain - 1) / grain
	columnPieces, valuePieces := make([][]int32, tasks), make([][]float64, tasks)
	buffers := make([]sieve, min(team.Threads(), tasks))
	work := team.Phase()
	defer work.Close()
	team.Each(rows, grain, func(worker, begin, end int) {
		s := &buffers[worker]
		s.reset(work, int(m.Rows.Offsets[end]-m.Rows.Offsets[begin]), purpose)
		for i := begin; i < end; i++ {
			columns, values := m.Rows.Row(i)
			before := s.count
			weakSums[i] = s.sift(columns, values, int32(m.First+i), cutoff)
			strong.Offsets[i+1] = int64(s.count - before)
		}
		columnPieces[begin/grain] = parallel.Clone(team, s.columns[:s.count], purpose)
		valuePieces[begin/grain] = parallel.Clone(team, s.values[:s.count], purpose)
	})
	for i := range rows {
		strong.Offsets[i+1] += strong.Offsets[i]
	}
	strong.Indices, strong.Values = parallel.Join(team, columnPieces, purpose), parallel.Join(team, valuePieces, purpose)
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

// sieve collects the strong couplings of some rows.
type sieve struct {
	columns []int32
	values  []float64
	count   int
	_       [64]byte // keeps the next worker off this cache line
}

func (s *sieve) reset(team *parallel.Team, entries int, purpose string) {
	parallel.Must(memory.Fit(team.Budget, &s.columns, entries, purpose))
	parallel.Must(memory.Fit(team.Budget, &s.values, entries, purpose))
	s.count = 0
}

// sift keeps the elements off the diagonal that are as large as the bits of a cutoff, with no branch to mispredict.
// It returns the sum of the sizes of the others.
//
//go:noinline
func (s *sieve) sift(columns []int32, values []float64, diagonal int32, least uint64) (weakSum float64) {
	keptColumns, keptValues, count := s.columns, s.values[:len(s.columns)], s.count
	values = values[:len(columns)]
	for k, j := range columns {
		if j == diagonal {
			continue
		}
		size := math.Float64bits(values[k]) &^ (1 << 63)
		isStrong := (least - 1 - size) >> 63
		keptColumns[count], keptValues[count] = j, values[k]
		count, weakSum = count+int(isStrong), weakSum+math.Float64frombits(size&(isStrong-1))
	}
	s.count = count
	return weakSum
}
