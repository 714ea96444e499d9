package tiled

import (
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// What screening skips is biased, and shows in the trace and the energy in proportion to the norm of the tile that
// it is missing from. So the few heavy tiles of a result deserve a much finer screening than the many light ones.
// The products for a heavy tile [J,I] are found from its own side: they are the K that row J of the left factor
// and column I of the right one share.

// heavyScreening is a quadratic.Screening with Light, in exponents.
type heavyScreening struct {
	// A tile is heavy up to the exponent light. The exponents of it and of two factors may add up to limit.
	light, limit int32
}

func newHeavyScreening(s quadratic.Screening) heavyScreening {
	return heavyScreening{light: exponentLimit(s.Light, 1), limit: exponentLimit(s.Skip*s.Light, 3)}
}

// need says which of other ranks' tiles make the tiles that are heavy in guide.
func (h heavyScreening) need(guide *Matrix) need { return need{guide, h.light, h.limit} }

// factor is a tile in a column of the right factor.
type factor struct {
	local int32 // its place in the worker's buffer
	// presence is present less its exponent, so that the 0 of a missing tile fails every screening.
	presence int32
}

const present = 4 * maxExponent

// noteFactors prepares sharedNeighbours for a gathered column. forgetFactors must follow.
func (w *worker) noteFactors(budget *memory.Budget, column []neighbour) error {
	if err := memory.Fit(budget, &w.shared, 2*len(column)+2+tile.Lookahead, purpose); err != nil {
		return err
	}
	for k, e := range column {
		w.factors[e.Key>>1] = factor{int32(k + 1), present - e.Exponent}
	}
	return nil
}

func (w *worker) forgetFactors(column []neighbour) {
	for _, e := range column {
		w.factors[e.Key>>1] = factor{}
	}
}

// sharedNeighbours lists the products for the tile in some row, down to an exponent of limit, given the
// transpose of the left factor. Like groupProducts, it puts the small ones first.
func (w *worker) sharedNeighbours(leftTransposed *Matrix, row, limit int32) (pairs []tile.Pair, plain int) {
	pairs, factors := w.shared, w.factors
	// Plain pairs grow down from the middle, and transposed ones from the end.
	end := len(pairs) - tile.Lookahead
	middle := end / 2
	low, high := middle-1, end-1
	// A symmetric tile may count as either, and should come last.
	diagonal := uint32(2*int(row) + bit(leftTransposed.shape == symmetric))
	for _, e := range leftTransposed.index.list(int(row)) {
		if e.Exponent > limit {
			break
		}
		f := factors[e.Key>>1]
		keep := bit(e.Exponent+present-f.presence <= limit)
		pair := tile.Pair{Left: e.Slot, Right: uint32(f.local)}
		pairs[low], pairs[high] = pair, pair
		// The list is of the transpose, so a transposed entry is a plain one here.
		isPlain := int(e.Key&1) & bit(e.Key != diagonal)
		low, high = low-keep&isPlain, high-keep&^isPlain
	}
	plain = middle - 1 - low
	copy(pairs[high+1-plain:], pairs[low+1:middle])
	return pairs[high+1-plain : end], plain
}

// noteHeavyTiles makes a target of each heavy tile in a column of a guide, from row top down.
func (w *worker) noteHeavyTiles(guide []neighbour, top int, light int32, touched int) int {
	for _, e := range guide {
		if e.Exponent > light {
			break
		}
		if row := int32(e.Key >> 1); int(row) >= top {
			t := &w.targets[row]
			w.touched[touched] = row
			touched += int(t.seen ^ 1)
			t.seen, t.weight = 1, max(t.weight, uint16(present-e.Exponent))
		}
	}
	return touched
}

// polish is a Step that leaves the light tiles as they are. It is for a matrix that is a projector
// but for the errors of screening.
func polish[T tile.Real](m *Matrix, kernels tile.Sparse[T], step quadratic.Step, heavy heavyScreening) {
	fetch[T](m, false, heavy.need(m))
	produce[T](m, symmetric, m.current.stored*9/8, func(w *worker, column int) error {
		local, err := gather(m, kernels, w, column, 0)
		if err != nil {
			return err
		}
		list, slots := m.index.list(column), m.current.columns[column]
		out := writerFor(m, w, kernels, 0)
		if err := out.begin(w, column, slots.End-slots.Begin); err != nil {
			return err
		}
		if err := w.noteFactors(m.team.Budget, list); err != nil {
			return err
		}
		defer w.forgetFactors(list)
		out.Left, out.Right = view[T](m.current.storage), local
		for _, l := range m.current.labels[slots.Begin:slots.End] {
			out.Old = &local[w.factors[l.row].local]
			out.Square, out.Linear, out.Pairs, out.Plain = 0, 1, w.shared[:0], 0
			if int32(l.exponent) <= heavy.light || int(l.row) == column {
				out.Square, out.Linear = T(step.Square), T(step.Linear)
				out.Pairs, out.Plain = w.sharedNeighbours(m, l.row, heavy.limit-int32(l.exponent))
			}
			out.add(l.row, step.Constant)
		}
		out.end(w)
		return nil
	})
}
