package tiled

import (
	"math"
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Export returns the matrix in the caller's order. It keeps the elements of
// size threshold or more, and the whole diagonal, so that the trace stays.
func (m *Matrix) Export(threshold float64) (*sparse.Matrix, error) {
	if err := m.Widen(); err != nil {
		return nil, err
	}
	budget, columns := m.team.Budget, m.own.end-m.own.begin
	p, err := csr.New(budget, m.rows, len(m.place), purpose)
	if err != nil {
		return nil, err
	}
	threshold = max(threshold, math.SmallestNonzeroFloat64)
	grain := csr.Grain(columns, m.current.stored*elements)
	eachColumn := func(visit func(worker, column int, local []tile.Tile[float64], diagonal [size]float64) error) error {
		return m.team.Ranges(columns, grain, func(worker, begin, end int) error {
			var diagonal [size]float64
			for column := m.own.begin + begin; column < m.own.begin+end; column++ {
				local, err := gather(m, m.kernels.Double, m.workers[worker], column, 0)
				if err != nil {
					return err
				}
				// Ones pass any threshold; the true diagonal is put back later.
				k := slices.IndexFunc(m.index.list(column), func(e neighbour) bool { return int(e.Key>>1) == column })
				for c := range m.orbitals(column) {
					diagonal[c], local[k+1][c*size+c] = local[k+1][c*size+c], 1
				}
				if err := visit(worker, column, local, diagonal); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := eachColumn(func(_, column int, local []tile.Tile[float64], _ [size]float64) error {
		counts := countColumns(local[1:], threshold)
		for c, i := range m.orbitals(column) {
			p.Offsets[int(i)-m.firstRow+1] = int64(counts[c])
		}
		return nil
	}); err != nil {
		return nil, err
	}
	if err := csr.Allocate(budget, p, purpose); err != nil {
		return nil, err
	}
	sorters := make([]sorter, len(m.workers))
	defer func() {
		for i := range sorters {
			memory.Free(budget, &sorters[i].marks)
			memory.Free(budget, &sorters[i].sources)
		}
	}()
	return p, eachColumn(func(worker, column int, _ []tile.Tile[float64], diagonal [size]float64) error {
		sources, err := sorters[worker].sort(m, m.workers[worker], column)
		if err != nil {
			return err
		}
		for c, i := range m.orbitals(column) {
			columns, values := p.Row(int(i) - m.firstRow)
			fillRow(columns, values, m.workers[worker].local[c:], sources, threshold)
			at, _ := slices.BinarySearch(columns, i)
			values[at] = diagonal[c]
		}
		return nil
	})
}

func countColumns(tiles []tile.Tile[float64], threshold float64) (counts [size]int) {
	limit := magnitude(threshold)
	for c := range size {
		count := 0
		for k := range tiles {
			t := (*[elements - size + 1]float64)(tiles[k][c:])
			count += bit(magnitude(t[0]) >= limit) + bit(magnitude(t[8]) >= limit) + bit(magnitude(t[16]) >= limit) + bit(magnitude(t[24]) >= limit) +
				bit(magnitude(t[32]) >= limit) + bit(magnitude(t[40]) >= limit) + bit(magnitude(t[48]) >= limit) + bit(magnitude(t[56]) >= limit)
		}
		counts[c] = count
	}
	return counts
}

// magnitude orders numbers as their absolute values do, without a branch.
func magnitude(x float64) uint64 { return math.Float64bits(x) << 1 }

func fillRow(columns []int32, values, local []float64, sources []source, threshold float64) {
	count, limit := 0, magnitude(threshold)
	values = values[:len(columns)]
	for _, s := range sources {
		if count >= len(columns) {
			return
		}
		value := local[s.offset]
		columns[count], values[count] = s.orbital, value
		count += bit(magnitude(value) >= limit)
	}
}

// source says where, in a gathered column of tiles, an orbital's row begins.
type source struct {
	orbital int32
	offset  int
}

// sorter puts the rows of a gathered column into the caller's order by marking
// them in a bitmap, with a second bitmap over the words of the first.
type sorter struct {
	marks   []uint64
	sources []source
}

func (s *sorter) sort(m *Matrix, w *worker, column int) ([]source, error) {
	list, words := m.index.list(column), len(m.original)/64+1
	if err := memory.Fit(m.team.Budget, &s.marks, words+words/64+1, purpose); err != nil {
		return nil, err
	}
	if err := memory.Fit(m.team.Budget, &s.sources, len(list)*size, purpose); err != nil {
		return nil, err
	}
	fine, coarse := s.marks[:words], s.marks[words:]
	for k, e := range list {
		w.targets[e.Key>>1].local = int32(k + 1)
		for _, j := range m.orbitals(int(e.Key >> 1)) {
			fine[j>>6] |= 1 << (j & 63)
			coarse[j>>12] |= 1 << (j >> 6 & 63)
		}
	}
	sources := s.sources[:0]
	for high := range coarse {
		for ; coarse[high] != 0; coarse[high] &= coarse[high] - 1 {
			word := high<<6 + bits.TrailingZeros64(coarse[high])
			for marks := fine[word]; marks != 0; marks &= marks - 1 {
				j := word<<6 + bits.TrailingZeros64(marks)
				at := uint32(m.place[j])
				sources = append(sources, source{int32(j), int(w.targets[at/size].local)*elements + int(at%size*size)})
			}
			fine[word] = 0
		}
	}
	for _, e := range list {
		w.targets[e.Key>>1].local = 0
	}
	return sources, nil
}
