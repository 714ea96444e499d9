package tiled

import (
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// index lists, for each column K, all its tiles X[J,K], in both triangles,
// from large norm to small.
type index struct {
	starts []int
	// lists follows starts, but for the columns that have been fetched.
	lists      []span
	neighbours []neighbour
}

// neighbour is a tile in the list of a column; its key is 2*J, plus 1 if the
// stored tile is the transpose.
type neighbour = tile.Entry

func (x *index) list(column int) []neighbour {
	return x.neighbours[x.lists[column].Begin:x.lists[column].End]
}

func (m *Matrix) buildIndex() error {
	const tilesPerTask = 4096
	x, s := &m.index, m.current
	bands := min(len(m.workers), s.stored/tilesPerTask+1)
	eachBand := func(visit func(cursors []int, begin, end int)) error {
		return m.team.For(bands, func(_, band int) error {
			visit(m.cursors[band*m.side:][:m.side], band*m.side/bands, (band+1)*m.side/bands)
			return nil
		})
	}
	if err := eachBand(m.countNeighbours); err != nil {
		return err
	}
	total := 0
	for column := range m.side {
		for band := range bands {
			cursor := &m.cursors[band*m.side+column]
			*cursor, total = total, total+*cursor
		}
		x.starts[column+1], x.lists[column] = total, span{Begin: x.starts[column], End: total}
	}
	if err := memory.Fit(m.team.Budget, &x.neighbours, total+tile.Lookahead, purpose); err != nil {
		return err
	}
	if err := eachBand(m.placeNeighbours); err != nil {
		return err
	}
	return m.team.Ranges(m.side, max(1, tilesPerTask*m.side/max(total, 1)), func(worker, begin, end int) error {
		w := m.workers[worker]
		for column := begin; column < end; column++ {
			list := x.list(column)
			if err := memory.Fit(m.team.Budget, &w.sorted, len(list), purpose); err != nil {
				return err
			}
			sortByExponent(list, w.sorted)
		}
		return nil
	})
}

func (m *Matrix) countNeighbours(counts []int, begin, end int) {
	clear(counts)
	for column := begin; column < end; column++ {
		slots := m.current.columns[column]
		if m.shape.itself {
			counts[column] += slots.End - slots.Begin - bit(m.shape.transpose && m.owns(column))
		}
		if m.shape.transpose {
			for _, l := range m.current.labels[slots.Begin:slots.End] {
				counts[l.row]++
			}
		}
	}
}

func (m *Matrix) placeNeighbours(cursors []int, begin, end int) {
	neighbours, s, shape := m.index.neighbours, m.current, m.shape
	for column := begin; column < end; column++ {
		slots, own := s.columns[column], cursors[column]
		for slot := slots.Begin; slot < slots.End; slot++ {
			l := s.labels[slot]
			if shape.itself {
				// A symmetric tile counts as transposed, so that this largest one comes last in a sum of products.
				key := 2*int(l.row) + bit(shape.transpose && int(l.row) == column)
				neighbours[own] = neighbour{Key: uint32(key), Slot: uint32(slot), Exponent: int32(l.exponent)}
				own++
			}
			if shape.transpose && (int(l.row) != column || !shape.itself) {
				key := 2*uint32(column) + 1
				neighbours[cursors[l.row]] = neighbour{Key: key, Slot: uint32(slot), Exponent: int32(l.exponent)}
				cursors[l.row]++
			}
		}
	}
}

// Transpose makes m a view of the transpose of a general matrix, which is valid
// until that changes. m must serve for nothing else until it is released.
func (m *Matrix) Transpose(of *Matrix) {
	if m.shape != transposed {
		m.current.free(m.team.Budget)
	}
	m.current, m.shape, m.precision = of.current, transposed, of.precision
	if m.group != nil && m.precision == Single {
		handOver[float32](m)
	} else if m.group != nil {
		handOver[float64](m)
	}
	must(m.buildIndex())
}

// sortByExponent is a stable counting sort.
func sortByExponent(list, scratch []neighbour) {
	var places [maxExponent + 1]int32
	largestExponent := int32(0)
	copy(scratch, list)
	for _, e := range list {
		places[uint8(e.Exponent)]++
		largestExponent = max(largestExponent, e.Exponent)
	}
	var total int32
	for exponent, count := range places[:largestExponent+1] {
		places[exponent], total = total, total+count
	}
	for _, e := range scratch {
		list[places[uint8(e.Exponent)]] = e
		places[uint8(e.Exponent)]++
	}
}

// gather copies all tiles X[K,I] of a column into the worker's buffer, from
// place 1 on, in the order of the index, and leaves room for extra more.
func gather[T tile.Real](m *Matrix, kernels tile.Sparse[T], w *worker, column, extra int) ([]tile.Tile[T], error) {
	list, tiles := m.index.list(column), view[T](m.current.storage)
	local, err := localTiles[T](m, w, len(list)+extra)
	if err != nil {
		return nil, err
	}
	kernels.Gather(local[1:], tiles, list)
	return local, nil
}
