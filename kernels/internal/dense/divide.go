package dense

// leafSize is the order up to which QL iterations are faster than dividing further.
const leafSize = 16

// tree is the divide and conquer of a tridiagonal matrix.
//
// Taking |β|·uuᵀ from T, where β is the element beside the middle of the diagonal and u has two elements, leaves two
// independent halves. In the basis of their eigenvectors, T is a diagonal matrix plus one of rank one, which a merge
// diagonalises. The eigenvectors of T are those of the merge times those of the halves.
type tree struct {
	// values is the diagonal, and becomes the eigenvalues of each part in turn.
	values, beside []float64
	// The eigenvectors of a part lie in the rows that it has in T, in bases[depth%2]. The two halves of T share the
	// columns, so that these matrices need only half the width.
	bases [2]Matrix
	// mixing has the eigenvectors of the merges, laid out likewise.
	mixing Matrix
	store  mergeStore
	// top is the last merge, whose eigenvectors are made on demand. It is nil for a matrix of one element.
	top *merge
}

// part is a range of the rows of T, at some depth in the tree.
type part struct{ begin, end, depth int }

func (p part) size() int { return p.end - p.begin }

func (p part) halves() (upper, lower part) {
	middle := (p.begin + p.end + 1) / 2
	return part{p.begin, middle, p.depth + 1}, part{middle, p.end, p.depth + 1}
}

// divideAndConquer replaces the diagonal by the eigenvalues. The elements are at most 2 in size.
func (e *Engine) divideAndConquer(diagonal, beside []float64, work Workspace) *tree {
	n := len(diagonal)
	t := &tree{values: diagonal, beside: beside}
	if n == 1 {
		return t
	}
	half := (n + 1) / 2
	t.bases = [2]Matrix{Shaped(work.Spare.Re, n, half), Shaped(work.Spare.Re[Elements(n, half):], n, half)}
	t.mixing, t.store = Shaped(work.Vectors.Re, n, half), e.newMergeStore(n)

	// The small parts are a task each, and the threads share each merge above them.
	levels := [][]part{{{0, n, 0}}}
	for last := levels[0]; len(levels) == 1 || len(last) < e.threads() && last[0].size() > 4*leafSize; {
		var next []part
		for _, p := range last {
			upper, lower := t.tear(p)
			next = append(next, upper, lower)
		}
		levels, last = append(levels, next), next
	}
	small := levels[len(levels)-1]
	e.each(len(small), func(solo *Engine, task int) { t.solve(solo, small[task]) })
	for depth := len(levels) - 2; depth > 0; depth-- {
		for _, p := range levels[depth] {
			t.join(e, p)
		}
	}
	t.top = t.merge(e, levels[0][0])
	return t
}

// tear takes the coupling of its halves out of the diagonal of a part.
func (t *tree) tear(p part) (upper, lower part) {
	upper, lower = p.halves()
	coupling := max(t.beside[upper.end-1], -t.beside[upper.end-1])
	t.values[upper.end-1] -= coupling
	t.values[lower.begin] -= coupling
	return upper, lower
}

// square returns the place of a part in a matrix of half the width.
func (t *tree) square(m Matrix, p part) Matrix {
	return m.Block(p.begin, p.begin%m.Cols, p.size(), p.size())
}

func (t *tree) basis(p part) Matrix { return t.square(t.bases[p.depth%2], p) }

func (t *tree) solve(e *Engine, p part) {
	if p.size() <= leafSize {
		implicitQL(t.values[p.begin:p.end], t.beside[p.begin:p.end-1], t.basis(p))
		return
	}
	upper, lower := t.tear(p)
	t.solve(e, upper)
	t.solve(e, lower)
	t.join(e, p)
}

// join finds all eigenpairs of a part from those of its halves.
func (t *tree) join(e *Engine, p part) {
	t.combine(e, t.merge(e, p), p, t.basis(p), t.square(t.mixing, p), 0)
}

func (t *tree) merge(e *Engine, p part) *merge {
	upper, lower := p.halves()
	m := t.store.merge(p)
	above, below, sign := t.basis(upper), t.basis(lower), 1.0
	coupling := t.beside[upper.end-1]
	if coupling < 0 {
		sign = -1
	}
	for i := range above.Rows {
		m.z[i] = above.Row(i)[above.Cols-1]
	}
	for i := range below.Rows {
		m.z[above.Rows+i] = sign * below.Row(i)[0]
	}
	m.solve(e, t.values[p.begin:p.end], above.Rows, sign*coupling)
	return m
}

// combine sets the rows of x to the eigenvectors of a part, from first on. It spoils mixing, which is of x's size.
func (t *tree) combine(e *Engine, m *merge, p part, x, mixing Matrix, first int) {
	upper, lower := p.halves()
	e.EachRow(x.Rows, func(i int) { m.vector(&e.Loops, mixing.Row(i), first+i) })
	for _, half := range [...]part{upper, lower} {
		left := half.begin - p.begin
		e.Multiply(Product{
			C: x.Block(0, left, x.Rows, half.size()),
			A: mixing.Block(0, left, x.Rows, half.size()).As(Full), B: t.basis(half).As(Full),
		})
	}
}

// vectors sets the rows of x to the eigenvectors of T, from first on.
func (t *tree) vectors(e *Engine, x Matrix, first int) {
	n := x.Cols
	if t.top == nil {
		x.Data[0] = 1
		return
	}
	// The halves are in bases[1], so the other array is free. It holds about half of the rows of a square.
	free := Matrix{Cols: n, Stride: whole(n), Data: t.bases[0].Data}
	free.Rows = len(free.Data) / free.Stride
	for top := 0; top < x.Rows; top += free.Rows {
		rows := min(free.Rows, x.Rows-top)
		t.combine(e, t.top, part{0, n, 0}, x.Block(top, 0, rows, n), free.Block(0, 0, rows, n), first+top)
	}
}
