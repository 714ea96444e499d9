package tiled

import (
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// polish is Step for a matrix that is a projector but for the errors of Step.
//
// What Step skips is biased, and shows in the trace and the energy in
// proportion to the norm of the tile that it is missing from. So polish leaves
// alone the tiles of norm under light, which are most. One of norm light skips
// products under skip, and larger ones skip less, in proportion.
func (m *Matrix) polish(step quadratic.Step, light, skip float64) quadratic.Moments {
	m.Convert(Double)
	kernels, lightExponent, limit := m.kernels.Double, exponentLimit(light, 1), exponentLimit(skip*light, 3)
	fetch[float64](m, m, lightExponent, limit, false)
	return produce[float64](m, symmetric, m.current.stored*5/4, func(w *worker, column int) error {
		local, err := gather(m, kernels, w, column, 0)
		if err != nil {
			return err
		}
		list, slots := m.index.list(column), m.current.columns[column]
		if err := memory.Fit(m.team.Budget, &w.pairs, 2*len(list)+2+tile.Lookahead, purpose); err != nil {
			return err
		}
		out := writerFor(m, w, kernels, 0)
		if err := out.begin(w, column, slots.End-slots.Begin); err != nil {
			return err
		}
		for k, e := range list {
			w.targets[e.Key>>1] = target{local: int32(k + 1), exponent: uint8(e.Exponent), seen: 1}
		}
		out.Left, out.Right = view[float64](m.current.storage), local
		products := 0
		for _, l := range m.current.labels[slots.Begin:slots.End] {
			out.Old = &local[w.targets[l.row].local]
			out.Square, out.Linear, out.Pairs, out.Plain = 0, 1, w.pairs[:0], 0
			if int32(l.exponent) <= lightExponent || int(l.row) == column {
				out.Square, out.Linear = step.Square, step.Linear
				out.Pairs, out.Plain = w.sharedNeighbours(m.index.list(int(l.row)), len(list), limit-int32(l.exponent))
			}
			products += len(out.Pairs)
			out.add(l.row, step.Constant)
		}
		for _, e := range list {
			w.targets[e.Key>>1] = target{}
		}
		out.end(w, products)
		return nil
	})
}

// sharedNeighbours lists the products for one tile, down to an exponent of limit,
// given the neighbours of its row; those of its column are in the targets.
func (w *worker) sharedNeighbours(list []neighbour, most int, limit int32) (pairs []tile.Pair, plain int) {
	// The plain pairs grow down from the middle, and the transposed ones up.
	pairs = w.pairs
	low, high := most, most+1
	for _, e := range list {
		t := &w.targets[e.Key>>1]
		keep := int(t.seen) & bit(e.Exponent+int32(t.exponent) <= limit)
		pair := tile.Pair{Left: e.Slot, Right: uint32(t.local)}
		pairs[low], pairs[high] = pair, pair
		// The list is of X[K,J], so a transposed entry is a plain X[J,K].
		low, high = low-keep&int(e.Key), high+keep&^int(e.Key)
	}
	return pairs[low+1 : high], most - low
}
