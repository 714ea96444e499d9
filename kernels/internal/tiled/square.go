package tiled

import (
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Step applies a quadratic polynomial to the matrix. It skips the products of
// tiles whose Frobenius norms multiply to less than skip, and drops the tiles
// of the result whose norm is at most drop.
func (m *Matrix) Step(step quadratic.Step, skip, drop float64) (quadratic.Moments, error) {
	if m.single {
		return square(m, m.kernels.Single, step, skip, drop)
	}
	return square(m, m.kernels.Double, step, skip, drop)
}

// product is one X[J,K]*X[K,I], with the key of its left factor.
type product struct {
	key  uint32
	pair tile.Pair
}

func square[T tile.Real](m *Matrix, kernels tile.Sparse[T], step quadratic.Step, skip, drop float64) (quadratic.Moments, error) {
	limit := depthLimit(skip, 2)
	return produce[T](m, m.current.stored*5/4, func(w *worker, column int) error {
		local, err := gather(m, kernels, w, column)
		if err != nil {
			return err
		}
		if err := w.findProducts(m, column, limit); err != nil {
			return err
		}
		rows := w.groupProducts(w.noteOldTiles(m.index.list(column), column))
		defer w.clearTargets(rows)

		out := writerFor(m, w, kernels, drop)
		if err := out.begin(w, column, len(rows)); err != nil {
			return err
		}
		out.Left, out.Right = view[T](m.current.storage), local
		out.Square, out.Linear = T(step.Square), T(step.Linear)
		first := int32(0)
		for _, row := range rows {
			t := &w.targets[row]
			out.Old, out.Pairs, out.Plain = &local[t.local], w.pairs[first:t.products[1]], int(t.products[0]-first)
			out.add(row, step.Constant)
			first = t.products[1]
		}
		out.end(w, len(w.found))
		return nil
	})
}

// noteOldTiles makes a target of each tile that the column has already, and
// returns their number.
func (w *worker) noteOldTiles(list []neighbour, column int) (touched int) {
	for k, e := range list {
		if row := int32(e.Key >> 1); int(row) >= column {
			w.targets[row] = target{local: int32(k + 1), seen: 1}
			w.touched[touched] = row
			touched++
		}
	}
	return touched
}

// findProducts lists the column's products down to a depth of limit.
func (w *worker) findProducts(m *Matrix, column int, limit int32) error {
	found, count := w.found[:cap(w.found)], 0
	for k, right := range m.index.list(column) {
		lefts := m.index.list(int(right.Key >> 1))
		if count+len(lefts) > len(found) {
			if err := w.growProducts(m, count+len(lefts)); err != nil {
				return err
			}
			found = w.found
		}
		count += keepProducts(found[count:], lefts, uint32(k+1), uint32(2*column), limit-right.Depth)
	}
	w.found = found[:count]
	return memory.Fit(m.team.Budget, &w.pairs, count+tile.Lookahead, purpose)
}

// keepProducts writes every candidate and counts only those on or below the
// diagonal, because a branch on that would be mispredicted half of the time.
//
//go:noinline
func keepProducts(found []product, lefts []neighbour, right, firstKey uint32, limit int32) (count int) {
	for i := range lefts {
		left := &lefts[i]
		if left.Depth > limit {
			break
		}
		key, slot, p := left.Key, left.Slot, &found[count]
		count += bit(key >= firstKey)
		p.key, p.pair.Left, p.pair.Right = key, slot, right
	}
	return count
}

func (w *worker) growProducts(m *Matrix, need int) error {
	const most = 1 << 29 // cursors are 32-bit
	if need > most {
		return fault.Limit("%s would need over %d products for one column of tiles", purpose, most)
	}
	w.found = w.found[:cap(w.found)]
	return memory.Resize(m.team.Budget, &w.found, 2*need, purpose)
}

// groupProducts sorts the products by target, plain before transposed, and
// returns the targets. Each one's cursors end up at the ends of its two groups.
func (w *worker) groupProducts(touched int) []int32 {
	targets, rows, pairs := w.targets, w.touched, w.pairs
	for _, p := range w.found {
		t := &targets[p.key>>1]
		rows[touched] = int32(p.key >> 1)
		touched += int(t.seen ^ 1)
		t.seen = 1
		t.products[p.key&1]++
	}
	var total int32
	for _, row := range rows[:touched] {
		t := &targets[row]
		plain, transposed := t.products[0], t.products[1]
		t.products = [2]int32{total, total + plain}
		total += plain + transposed
	}
	for _, p := range w.found {
		cursor := &targets[p.key>>1].products[p.key&1]
		pairs[*cursor] = p.pair
		*cursor++
	}
	return rows[:touched]
}

func (w *worker) clearTargets(rows []int32) {
	for _, row := range rows {
		w.targets[row] = target{}
	}
}
