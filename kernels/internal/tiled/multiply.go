package tiled

import (
	"cmp"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Step applies a quadratic polynomial to a symmetric matrix.
func (m *Matrix) Step(step quadratic.Step, screening quadratic.Screening) quadratic.Moments {
	if screening.Light > 0 {
		return m.polish(step, screening.Light, screening.Skip)
	}
	return m.Multiply(Product{Left: m, Right: m, Old: m, Step: step, Screening: screening})
}

// Product is Square*Left*Right + Linear*Old + Constant*I. Old may be nil.
type Product struct {
	Left, Right, Old *Matrix
	quadratic.Step
	quadratic.Screening
	// General says that the result is not symmetric, and needs both triangles.
	General bool
}

// Multiply sets the matrix to a product, in which it may itself take part.
func (m *Matrix) Multiply(p Product) quadratic.Moments {
	// The assembly would read past the end of an operand of another precision or size.
	for _, operand := range []*Matrix{p.Left, p.Right, p.Old} {
		if operand != nil && (operand.precision != p.Right.precision || operand.space != m.space) {
			panic("tiled: the operands of a product must be of one precision and one space")
		}
	}
	before := m.Work
	if p.Right.precision == Single {
		multiply(m, m.kernels.Single, p)
	} else {
		multiply(m, m.kernels.Double, p)
	}
	if m.Watch != nil {
		m.Watch(m.Work - before)
	}
	return m.moments
}

// Sandwich sets the matrix to Square*left*middle*right + Constant*I, which must be symmetric.
// It may itself be the middle.
func (m *Matrix) Sandwich(left, middle, right *Matrix, step quadratic.Step, tolerance float64) quadratic.Moments {
	screening := quadratic.Screen(tolerance)
	m.Multiply(Product{Left: middle, Right: right, Step: quadratic.Step{Square: 1}, Screening: screening, General: true})
	return m.Multiply(Product{Left: left, Right: m, Step: step, Screening: screening})
}

func multiply[T tile.Real](m *Matrix, kernels tile.Sparse[T], p Product) {
	limit, shape := exponentLimit(p.Skip, 2), symmetric
	if p.General {
		shape = general
	}
	fetch[T](p.Left, p.Right, maxExponent, limit, !p.General)
	produce[T](m, shape, max(m.current.stored, p.Right.current.stored)*5/4, func(w *worker, column int) error {
		local, olds, firstOld, err := gatherOperands(p, kernels, w, column)
		if err != nil {
			return err
		}
		top := column * bit(!p.General)
		if err := w.findProducts(p.Left, p.Right.index.list(column), top, limit); err != nil {
			return err
		}
		rows := w.groupProducts(w.noteOldTiles(olds, firstOld, top, column))
		defer w.clearTargets(rows)

		out := writerFor(m, w, kernels, p.Drop)
		if err := out.begin(w, column, len(rows)); err != nil {
			return err
		}
		out.Left, out.Right = view[T](p.Left.current.storage), local
		out.Square, out.Linear, out.mirror = T(p.Square), T(p.Linear), p.Left != p.Right && !p.General
		first := int32(0)
		for _, row := range rows {
			t := &w.targets[row]
			out.Old, out.Pairs, out.Plain = &local[t.local], w.pairs[first:t.products[1]], int(t.products[0]-first)
			out.add(row, p.Constant)
			first = t.products[1]
		}
		out.end(w, w.found.Count)
		return nil
	})
}

// gatherOperands copies a column of Right, and of Old, to the worker's buffer.
func gatherOperands[T tile.Real](p Product, kernels tile.Sparse[T], w *worker, column int) (
	local []tile.Tile[T], olds []neighbour, firstOld int, err error,
) {
	if p.Old != nil {
		olds = p.Old.index.list(column)
	}
	if p.Old == nil || p.Old == p.Right {
		local, err = gather(p.Right, kernels, w, column, 0)
		return local, olds, 1, err
	}
	firstOld = 1 + len(p.Right.index.list(column))
	if local, err = gather(p.Right, kernels, w, column, len(olds)); err == nil {
		kernels.Gather(local[firstOld:], view[T](p.Old.current.storage), olds)
	}
	return local, olds, firstOld, err
}

// noteOldTiles makes a target of each old tile from row top down, and of the
// diagonal, and returns their number.
func (w *worker) noteOldTiles(list []neighbour, firstLocal, top, diagonal int) (touched int) {
	for k, e := range list {
		if row := int32(e.Key >> 1); int(row) >= top {
			w.targets[row] = target{local: int32(firstLocal + k), seen: 1}
			w.touched[touched] = row
			touched++
		}
	}
	if w.targets[diagonal].seen == 0 {
		w.targets[diagonal].seen, w.touched[touched] = 1, int32(diagonal)
		touched++
	}
	return touched
}

// findProducts lists the products of m and a column, from row top down, to an exponent of limit.
func (w *worker) findProducts(m *Matrix, rights []neighbour, top int, limit int32) error {
	const most = 1 << 29 // cursors are 32-bit
	l, budget := &w.found, m.team.Budget
	*l = tile.Listing{
		Lists: m.index.lists, Entries: m.index.neighbours, Rights: rights,
		FirstKey: uint32(2 * top), Limit: limit, Keys: l.Keys, Pairs: l.Pairs,
	}
	for m.kernels.List(l); l.Done < len(rights); m.kernels.List(l) {
		need := l.Count + len(m.index.list(int(rights[l.Done].Key>>1))) + tile.Lookahead
		if need > most {
			return fault.Limit("%s would need over %d products for one column of tiles", purpose, most)
		}
		err := cmp.Or(memory.Resize(budget, &l.Pairs, 2*need, purpose), memory.Resize(budget, &l.Keys, 2*need, purpose))
		if err != nil {
			return err
		}
	}
	return memory.Fit(budget, &w.pairs, l.Count+tile.Lookahead, purpose)
}

// groupProducts sorts the products by target, plain before transposed, and
// returns the targets. Each one's cursors end up at the ends of its two groups.
func (w *worker) groupProducts(touched int) []int32 {
	targets, rows, pairs := w.targets, w.touched, w.pairs
	keys, found := w.found.Keys[:w.found.Count], w.found.Pairs[:w.found.Count]
	for _, key := range keys {
		t := &targets[key>>1]
		rows[touched] = int32(key >> 1)
		touched += int(t.seen ^ 1)
		t.seen = 1
		t.products[key&1]++
	}
	var total int32
	for _, row := range rows[:touched] {
		t := &targets[row]
		plain, transposed := t.products[0], t.products[1]
		t.products = [2]int32{total, total + plain}
		total += plain + transposed
	}
	for k, key := range keys {
		cursor := &targets[key>>1].products[key&1]
		at := *cursor
		pairs[at], *cursor = found[k], at+1
	}
	return rows[:touched]
}

func (w *worker) clearTargets(rows []int32) {
	for _, row := range rows {
		w.targets[row] = target{}
	}
}
