package tiled

import (
	"math"
	"math/bits"
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Export returns the matrix in the caller's order. It keeps the elements of
// size threshold or more, and the whole diagonal, so that the trace stays.
func (m *Matrix) Export(threshold float64) (rows *sparse.Matrix) {
	var err error
	if m.precision == Single {
		rows, err = export(m, m.kernels.Single, threshold)
	} else {
		rows, err = export(m, m.kernels.Double, threshold)
	}
	must(err)
	return rows
}

// ExportKeeping is Export for a symmetric matrix, at a threshold that is lowered until the
// squares of what is left out add up to at most loss.
func (m *Matrix) ExportKeeping(threshold, loss float64) *sparse.Matrix {
	rounding := 1e-14
	if m.precision == Single {
		rounding = 1e-7
	}
	for ; ; threshold /= 4 {
		rows := m.Export(threshold)
		sums := make([]float64, rows.Rows)
		m.team.Each(rows.Rows, csr.Grain(rows.Rows, rows.NNZ()), func(_, begin, end int) {
			for i := begin; i < end; i++ {
				_, values := rows.Row(i)
				sums[i] = floats.Dot(values, values)
			}
		})
		lost := m.moments.NormSquared - sumOver(m.group, sums)
		if !(lost > loss+rounding*m.moments.NormSquared) || threshold < 1e-12 {
			return rows
		}
		csr.Free(m.team.Budget, rows)
	}
}

// In the mask of a tile, a byte is a row.
const firstColumn, diagonalMask = 0x0101010101010101, 0x8040201008040201

func export[T tile.Real](m *Matrix, kernels tile.Sparse[T], threshold float64) (*sparse.Matrix, error) {
	m.learnOrbitals()
	budget, columns := m.team.Budget, m.ownColumns()
	p, err := csr.New(budget, m.rows, m.n, purpose)
	if err != nil {
		return nil, err
	}
	sorters := make([]sorter, len(m.workers))
	defer func() {
		for i := range sorters {
			sorters[i].free(budget)
		}
	}()
	eachColumn := func(visit func(worker, column int) error) error {
		return m.team.Ranges(columns, csr.Grain(columns, m.current.stored*elements), func(worker, begin, end int) error {
			s := &sorters[worker]
			for column := m.own.Begin + begin; column < m.own.Begin+end; column++ {
				local, err := gather(m, kernels, m.workers[worker], column, 0)
				if err == nil {
					err = memory.Fit(budget, &s.masks, len(m.index.list(column)), purpose)
				}
				if err != nil {
					return err
				}
				kernels.Above(s.masks, local[1:], T(math.Nextafter(threshold, 0)))
				m.keepDiagonal(s.masks, column)
				if err := visit(worker, column); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := eachColumn(func(worker, column int) error {
		for c, i := range m.orbitals(column) {
			count := 0
			for _, mask := range sorters[worker].masks {
				count += int(mask >> c & firstColumn * firstColumn >> 56)
			}
			p.Offsets[m.ownRow(i)+1] = int64(count)
		}
		return nil
	}); err != nil {
		return nil, err
	}
	if err := csr.AllocateUncleared(budget, p, purpose); err != nil {
		return nil, err
	}
	return p, eachColumn(func(worker, column int) error {
		sources, err := sorters[worker].sort(m, m.workers[worker], column)
		if err != nil {
			return err
		}
		local := view[T](m.workers[worker].local)
		gathered := unsafe.Slice(&local[0][0], len(local)*elements)
		for c, i := range m.orbitals(column) {
			columns, values := p.Row(m.ownRow(i))
			fillRow(columns, values, gathered[c:], sources, uint8(1)<<c)
		}
		return nil
	})
}

func (m *Matrix) keepDiagonal(masks []uint64, column int) {
	for k, e := range m.index.list(column) {
		if int(e.Key>>1) == column {
			masks[k] |= diagonalMask >> ((size + 1) * (size - len(m.orbitals(column))))
			return
		}
	}
}

// fillRow takes the first element of each source that has the row's bit, with no branch to mispredict.
//
//go:noinline
func fillRow[T tile.Real](columns []int32, values []float64, gathered []T, sources []source, row uint8) {
	values = values[:len(columns)]
	filled := 0
	for _, s := range sources {
		if uint(filled) >= uint(len(columns)) {
			return
		}
		columns[filled], values[filled] = s.orbital, float64(gathered[int(s.row)*size])
		filled += bit(s.kept&row != 0)
	}
}

// source is an orbital's row in a gathered column of tiles, with a bit for each element that is kept.
type source struct {
	orbital int32
	row     uint32 // counting through all tiles
	kept    uint8
}

// sorter puts the rows of a gathered column into the caller's order by marking
// them in a bitmap, with a second bitmap over the words of the first.
type sorter struct {
	masks, marks []uint64
	sources      []source
}

func (s *sorter) free(budget *memory.Budget) {
	memory.Free(budget, &s.masks)
	memory.Free(budget, &s.marks)
	memory.Free(budget, &s.sources)
}

// sort returns the rows in which an element is kept.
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
		mask := s.masks[k]
		if mask == 0 {
			continue
		}
		for _, j := range m.orbitals(int(e.Key >> 1)) {
			fine[j>>6] |= uint64(bit(uint8(mask) != 0)) << (j & 63)
			coarse[j>>12] |= 1 << (j >> 6 & 63)
			mask >>= size
		}
	}
	sources := s.sources[:0]
	for high := range coarse {
		for ; coarse[high] != 0; coarse[high] &= coarse[high] - 1 {
			word := high<<6 + bits.TrailingZeros64(coarse[high])
			for marks := fine[word]; marks != 0; marks &= marks - 1 {
				j := word<<6 + bits.TrailingZeros64(marks)
				at := uint32(m.place[j])
				k := w.targets[at/size].local
				kept := uint8(s.masks[k-1] >> (at % size * size))
				sources = append(sources, source{m.numbering.Global(int32(j)), uint32(k)*size + at%size, kept})
			}
			fine[word] = 0
		}
	}
	for _, e := range list {
		w.targets[e.Key>>1].local = 0
	}
	return sources, nil
}

// NormUnder bounds the norm of what Export leaves out at a threshold; across ranks, the largest of theirs does.
func (m *Matrix) NormUnder(threshold float64) (norm float64) {
	for column := m.own.Begin; column < m.own.End; column++ {
		sum := 0.0
		for _, e := range m.index.list(column) {
			sum += min(normAt(e.Exponent), size*threshold)
		}
		norm = max(norm, sum)
	}
	return norm
}
