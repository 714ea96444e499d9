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
	switch {
	case screening.Light == 0:
		return m.Multiply(Product{Left: m, Right: m, Old: m, Step: step, Screening: screening})
	case m.precision == Single:
		polish(m, m.kernels.Single, step, newHeavyScreening(screening))
	default:
		polish(m, m.kernels.Double, step, newHeavyScreening(screening))
	}
	return m.moments
}

// Product is Square*Left*Right + Linear*Old + Constant*I. Old may be nil.
//
// If the screening has Light, a tile of the result counts as heavy where Left or Right has a heavy one.
type Product struct {
	Left, Right, Old *Matrix
	// LeftTransposed is needed only for a screening with Light, and if Left is not symmetric.
	LeftTransposed *Matrix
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

// Sandwich sets the matrix to Square*left*middle*right + Constant*I, for a symmetric middle and
// a right that is the transpose of left. It may itself be the middle.
func (m *Matrix) Sandwich(left, middle, right *Matrix, step quadratic.Step, s quadratic.Screening) quadratic.Moments {
	m.Multiply(Product{Left: middle, Right: right, Step: quadratic.Step{Square: 1}, Screening: s, General: true})
	return m.Multiply(Product{Left: left, LeftTransposed: right, Right: m, Step: step, Screening: s})
}

// multiplication is a Product on its way into a matrix.
type multiplication[T tile.Real] struct {
	Product
	result  *Matrix
	kernels tile.Sparse[T]
	limit   int32
	heavy   heavyScreening
}

func multiply[T tile.Real](m *Matrix, kernels tile.Sparse[T], p Product) {
	job := &multiplication[T]{Product: p, result: m, kernels: kernels, limit: exponentLimit(p.Skip, 2)}
	if p.Light > 0 {
		job.heavy, job.LeftTransposed = newHeavyScreening(p.Screening), cmp.Or(p.LeftTransposed, p.Left)
	}
	job.fetchLeft()
	shape, tiles := general, max(p.Left.tilesInBothTriangles(), p.Right.tilesInBothTriangles())
	if !p.General {
		shape, tiles = symmetric, tiles/2
	}
	produce[T](m, shape, tiles*5/4, job.column)
}

func (m *Matrix) tilesInBothTriangles() int {
	return m.current.stored * (1 + bit(m.shape == symmetric))
}

// fetchLeft gets the tiles of the left factor that other ranks have.
func (job *multiplication[T]) fetchLeft() {
	columns := need{job.Right, maxExponent, job.limit}
	switch {
	case job.Light == 0:
		fetch[T](job.Left, !job.General, columns)
	case job.LeftTransposed == job.Left:
		fetch[T](job.Left, false, columns, job.heavy.need(job.Left), job.heavy.need(job.Right))
	default:
		// The two share a store, in which the second fetch must leave the tiles of the first alone.
		leased := &job.Left.current.leased
		defer leased.Store(leased.Load())
		leased.Store(int64(fetch[T](job.Left, !job.General, columns)))
		fetch[T](job.LeftTransposed, false, job.heavy.need(job.Left), job.heavy.need(job.Right))
	}
}

func (job *multiplication[T]) column(w *worker, column int) error {
	local, olds, firstOld, err := gatherOperands(job.Product, job.kernels, w, column)
	if err != nil {
		return err
	}
	top, rights := column*bit(!job.General), job.Right.index.list(column)
	if err := w.findProducts(job.Left, rights, top, job.limit); err != nil {
		return err
	}
	if job.Light > 0 {
		if err := w.noteFactors(job.result.team.Budget, rights); err != nil {
			return err
		}
		defer w.forgetFactors(rights)
	}
	touched := w.noteOldTiles(olds, firstOld, top, column)
	if job.Light > 0 {
		touched = w.noteHeavyTiles(rights, top, job.heavy.light, touched)
		touched = w.noteHeavyTiles(job.Left.index.list(column), top, job.heavy.light, touched)
	}
	rows := w.groupProducts(touched)
	defer w.clearTargets(rows)

	out := writerFor(job.result, w, job.kernels, job.Drop)
	if err := out.begin(w, column, len(rows)); err != nil {
		return err
	}
	out.Left, out.Right = view[T](job.Left.current.storage), local
	out.Square, out.Linear, out.mirror = T(job.Square), T(job.Linear), job.Left != job.Right && !job.General
	first := int32(0)
	for _, row := range rows {
		t := &w.targets[row]
		out.Old, out.Pairs, out.Plain = &local[t.local], w.pairs[first:t.products[1]], int(t.products[0]-first)
		if t.weight > 0 {
			out.Pairs, out.Plain = w.sharedNeighbours(job.LeftTransposed, row, job.heavy.limit-present+int32(t.weight))
		}
		out.add(row, job.Constant)
		first = t.products[1]
	}
	out.end(w)
	return nil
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
	// Small products come first. Added to a large sum, they would be rounded away, and all in one direction.
	for k := len(keys) - 1; k >= 0; k-- {
		cursor := &targets[keys[k]>>1].products[keys[k]&1]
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
