package tile

// probes call every loop of Kernels between them. What they note does not depend on the blocking of a path.
var probes = []struct {
	name string
	run  func(*trial)
}{
	{"tile product in single precision", func(t *trial) { probeUpdate(t, t.Single) }},
	{"tile product in double precision", func(t *trial) { probeUpdate(t, t.Double) }},
	{"copying of tiles", func(t *trial) { probeGather(t, t.Single); probeGather(t, t.Double) }},
	{"search for large elements", probeAbove},
	{"search for tile products", probeList},
	{"change of precision", probeConversions},
	{"dense square", probeSquare},
	{"general product in single precision", func(t *trial) { probeProducts(t, t.Algebra.Single) }},
	{"general product in double precision", func(t *trial) { probeProducts(t, t.Algebra.Double) }},
	{"products of a triangle and a vector", probeTriangles},
	{"products of a matrix and a vector", probeVectors},
	{"secular equation", probeSecular},
}

func probeUpdate[T Real](t *trial, k Sparse[T]) {
	tiles := tilesOf[T](t, 3)
	pairs := append(make([]Pair, 0, 2+Lookahead), Pair{0, 1}, Pair{1, 2})
	u := Update[T]{
		Out: new(Tile[T]), Old: &tiles[2], Left: tiles, Right: tiles, Pairs: pairs, Plain: 1, Square: -1, Linear: 2,
	}
	k.Update(&u)
	note(t, u.Out[:]...)
	note(t, u.NormSquared, u.ErrorSquared)
}

func probeGather[T Real](t *trial, k Sparse[T]) {
	out := make([]Tile[T], 2)
	k.Gather(out, tilesOf[T](t, 2), append(make([]Entry, 0, 2+Lookahead), Entry{Key: 3, Slot: 1}, Entry{Key: 2}))
	note(t, out[0][:]...)
	note(t, out[1][:]...)
}

func probeAbove(t *trial) {
	masks := make([]uint64, 2)
	t.Single.Above(masks[:1], tilesOf[float32](t, 1), 2)
	t.Double.Above(masks[1:], tilesOf[float64](t, 1), 2)
	t.noteBits(masks[0])
	t.noteBits(masks[1])
	t.noteBits(uint64(t.Algebra.Count(t.vector(t.n), 2)))
}

// probeList has one list that its limit cuts short, and one that ends first.
func probeList(t *trial) {
	room := t.n + Lookahead
	l := Listing{
		Lists: []Span{{1, t.n}, {0, 1}}, Entries: make([]Entry, t.n, room), Rights: []Entry{{Exponent: 2}, {Key: 3}},
		FirstKey: 3, Limit: int32(t.n - 1), Keys: make([]uint32, room), Pairs: make([]Pair, room),
	}
	for i := range l.Entries {
		l.Entries[i] = Entry{uint32(t.next()), uint32(100 + i), int32(i)}
	}
	l.Entries[0].Key = l.FirstKey
	t.List(&l)
	t.noteBits(uint64(l.Done))
	for i, key := range l.Keys[:min(l.Count, room)] {
		note(t, float64(key), float64(l.Pairs[i].Left), float64(l.Pairs[i].Right))
	}
}

func probeConversions(t *trial) {
	wide, narrow := new(Tile[float64]), make([]float32, t.n)
	t.Widen(wide, &tilesOf[float32](t, 1)[0])
	t.Algebra.Narrow(narrow, t.vector(t.n))
	note(t, wide[:]...)
	note(t, narrow...)
}

// probeSquare multiplies the first 8 columns of a matrix by all 24, in panels of the path's width.
func probeSquare(t *trial) {
	const depth, rows, columns = 4, 8, 24
	w := t.Dense.Width
	panels, sums := make([]float64, depth*columns), make([]float64, rows*columns)
	for j := range columns {
		for k := range depth {
			panels[j/w*w*depth+k*w+j%w] = float64(t.next() - 4)
		}
	}
	for i := 0; i < rows; i += w {
		for j := 0; j < columns; j += 3 * w {
			for range 2 { // the second time it adds to something
				t.Dense.Multiply(sums[i*columns+j*w:][:3*w*w], panels[i*depth:][:w*depth], panels[j*depth:][:3*w*depth])
			}
		}
	}
	for i := range rows {
		for j := 0; j < columns; j += w {
			note(t, sums[i/w*w*columns+j*w+i%w*w:][:w]...)
		}
	}
}

// probeProducts sets C to a product, and then adds one with a transposed left factor.
func probeProducts[T Real](t *trial, k Products[T]) {
	const columns = 32 // a multiple of the width of every path
	rows, depth := 4+t.n/Lanes, t.n/Lanes
	a, b := fill(t, make([]T, rows*depth)), fill(t, make([]T, depth*columns))
	c, packed := fill(t, make([]T, rows*columns)), make([]T, len(b))
	s := Strip[T]{
		B: packed, CStride: columns, ARow: depth, AStep: 1, PanelStride: depth * k.Width,
		Depth: depth, Panels: columns / k.Width, Alpha: -2,
	}
	k.Pack(packed, b, columns, depth, s.Panels)
	for range 2 {
		for top := 0; top < rows; top += k.Height {
			s.C, s.A, s.Rows = c[top*columns:], a[top*s.ARow:], min(k.Height, rows-top)
			k.Multiply(&s)
		}
		s.ARow, s.AStep, s.Add = 1, rows, true
	}
	note(t, c...)

	turned := make([]T, 2*Lanes*Lanes)
	k.Transpose(turned, c, Lanes, columns, Lanes, 2*Lanes)
	note(t, turned...)
}

// probeTriangles has rows that overlap in memory, which saves room, and numbers above the diagonal, which must not
// count.
func probeTriangles(t *trial) {
	const stride = Lanes
	yRe, yIm, xRe, xIm := t.vector(t.n), t.vector(t.n), t.vector(t.n), t.vector(t.n)
	aRe, aIm, first := t.vector((stride+1)*t.n), t.vector((stride+1)*t.n), t.n/(4*Lanes)*Lanes
	t.Algebra.Symmetric(yRe, xRe, aRe, stride, first)
	t.Algebra.Hermitian(yRe, yIm, xRe, xIm, aRe, aIm, stride, first)
	note(t, yRe...)
	note(t, yIm...)
}

func probeVectors(t *trial) {
	const stride = Lanes
	rows := 8 + t.n/Lanes
	dots, y, a := t.vector(rows), t.vector(t.n), t.vector(rows*stride+t.n)
	t.Algebra.Dots(dots, y, a, stride)
	t.Algebra.Combine(y, dots, a, stride)
	t.Algebra.Scale(y, y, -3)
	note(t, dots...)
	note(t, y...)
}

func probeSecular(t *trial) {
	const origin, offset = 5, 0.5
	poles, weights, y := t.around(origin+offset), t.around(2), make([]float64, t.n)
	psi, phi, psiSlope, phiSlope := t.Algebra.Secular(poles, weights, origin, offset)
	note(t, psi, phi, psiSlope, phiSlope, t.Algebra.Quotients(y, weights, poles, origin, offset))
	note(t, y...)

	others, origins, offsets := t.around(origin), t.around(origin), t.vector(t.n)
	others[1] = origin
	for i := range origins {
		origins[i] -= offsets[i]
	}
	note(t, t.Algebra.Loewner(others, origins, offsets, origin))
}
