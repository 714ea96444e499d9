package tiled

import (
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Convert changes the precision of the matrix.
func (m *Matrix) Convert(to Precision) {
	moments := m.moments
	switch to {
	case m.precision:
	case Double:
		convert(m, m.kernels.Widen)
	default:
		convert(m, narrow)
	}
	m.moments = moments
}

func narrow(dst *tile.Tile[float32], src *tile.Tile[float64]) {
	for i, x := range src {
		dst[i] = float32(x) + tile.Guard32 - tile.Guard32
	}
}

func convert[To, From tile.Real](m *Matrix, change func(*tile.Tile[To], *tile.Tile[From])) {
	from := m.current
	produce[To](m, m.shape, from.stored*5/4, func(w *worker, column int) error {
		slots, to := from.columns[column], m.next
		if err := to.room(w, slots.End-slots.Begin); err != nil {
			return err
		}
		source, target := view[From](from.storage)[slots.Begin:slots.End], view[To](to.storage)[w.lease.Begin:]
		for k := range source {
			change(&target[k], &source[k])
		}
		copy(to.labels[w.lease.Begin:], from.labels[slots.Begin:slots.End])
		to.columns[column] = span{Begin: w.lease.Begin, End: w.lease.Begin + len(source)}
		m.columnMoments[column] = quadratic.Moments{Stored: int64(len(source)) * elements}
		w.lease.Begin += len(source)
		return nil
	})
}
