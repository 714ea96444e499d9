package dense

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Shape says which part of a matrix matters.
type Shape int

// The shapes. A triangular factor must hold zeros in its other triangle.
const (
	Full Shape = iota
	Lower
	Upper
)

func (s Shape) transposed() Shape { return [...]Shape{Full: Full, Lower: Upper, Upper: Lower}[s] }

// Factor is a matrix, or its transpose, in a product. Shape is that of the factor, after any transposition.
type Factor[E tile.Real] struct {
	View[E]
	Transposed bool
	Shape      Shape
}

// As returns the matrix as a factor of some shape.
func (m View[T]) As(shape Shape) Factor[T] { return Factor[T]{View: m, Shape: shape} }

// T returns the transpose of a factor.
func (f Factor[E]) T() Factor[E] {
	return Factor[E]{f.View, !f.Transposed, f.Shape.transposed()}
}

func (f *Factor[E]) size() (rows, cols int) {
	if f.Transposed {
		return f.Cols, f.Rows
	}
	return f.Rows, f.Cols
}

// ProductOf describes C = A·B. It covers the BLAS's GEMM, SYRK and TRMM.
type ProductOf[T tile.Real] struct {
	// C shares no element with A or B.
	C View[T]
	// A is read where it lies, which is slow if it is transposed and has hundreds of columns.
	// A and B are not both Lower, nor both Upper.
	A, B Factor[T]
	// Subtract asks for C − A·B.
	Subtract bool
	// LowerOnly asks for the lower triangle of C alone. Some elements just above it are spoilt.
	LowerOnly bool

	// The rest serves complex products. add asks for C + A·B.
	add bool
	// plusA and plusB, unless nil, are laid out as A and B are. The factors are then A + plusA and B + signB·plusB.
	// Such an A is not transposed.
	plusA, plusB []T
	signB        T
}

// Product is a product in double precision.
type Product = ProductOf[float64]

// SingleProduct is a product in single precision, which is twice as fast.
type SingleProduct = ProductOf[float32]

// multiplier is what one worker needs for products in one precision.
type multiplier[T tile.Real] struct {
	tile.Products[T]
	packed []T // a block of the right factor
	edge   []T // the last, partial panel of a strip
	strip  tile.Strip[T]
	// addend holds a few rows of A + plusA, or a panel of plusB. sum sets dst to x + factor·y.
	addend []T
	sum    func(dst, x []T, factor T, y []T) []T
}

func newMultiplier[T tile.Real](loops tile.Products[T], packed []T) *multiplier[T] {
	return &multiplier[T]{Products: loops, packed: packed, edge: make([]T, loops.Height*loops.Width)}
}

// The blocking follows Goto and van de Geijn, "Anatomy of high-performance matrix multiplication" (2008).
const (
	// blockDepth columns of a few rows of A stay in the level-1 cache.
	blockDepth = 256
	// blockElements of B, packed, stay in the level-2 cache.
	blockElements = 128 * blockDepth
	// mostRows keeps a task short enough to cancel.
	mostRows = 1536
	// leastShared is the number of multiplications that is worth a thread.
	leastShared = 1 << 18
	// widestPanel is a multiple of the panel width of every path.
	widestPanel = 32
)

// addendElements has room for a panel of every path in double precision.
func addendElements(n int) int { return widestPanel / 2 * min(max(n, 2*widestPanel), blockDepth) }

// packedElements has room for products no deeper than n, and for the small blocks that borrow the array.
func packedElements(n int) int {
	side := max(roundUp(n, widestPanel), 2*widestPanel)
	return min(blockElements, side*min(side, blockDepth))
}

// Multiply computes a product.
func (e *Engine) Multiply(p Product) {
	multiply(e, p, func(e *Engine) *multiplier[float64] { return e.double })
}

// MultiplySingle computes a product in single precision.
func (e *Engine) MultiplySingle(p SingleProduct) {
	multiply(e, p, func(e *Engine) *multiplier[float32] { return e.single })
}

// multiply cuts a product into tasks. The order of each sum depends on blockDepth alone, so the cuts may suit the
// threads.
func multiply[T tile.Real](e *Engine, p ProductOf[T], of func(*Engine) *multiplier[T]) {
	m := of(e)
	rows, depth := p.A.size()
	inner, cols := p.B.size()
	if rows != p.C.Rows || cols != p.C.Cols || inner != depth {
		panic("dense: the factors of a product do not fit")
	}
	if rows == 0 || cols == 0 || depth == 0 {
		for i := 0; i < rows && cols > 0 && !p.Subtract && !p.add; i++ {
			clear(p.C.Row(i))
		}
		return
	}
	widest := len(m.packed) / min(depth, blockDepth) / widestPanel * widestPanel
	g := grid{rows: rows, cols: cols, height: m.Height, width: m.Width}
	g.across, g.down = (cols+widest-1)/widest, (rows+mostRows-1)/mostRows
	if threads := min(e.threads(), rows*cols*depth/leastShared); threads > 1 {
		g.share(threads, p.LowerOnly, p.A.Shape != Full || p.B.Shape != Full)
	}
	if g.across*g.down == 1 {
		m.multiplyPart(&p, 0, rows, 0, cols)
		return
	}
	shared, cuts := p, g
	e.run(g.across*g.down, rows*cols*depth < 16*leastShared, func(solo *Engine, task int) {
		// The last rows come first, since in a lower triangle they take longest.
		i, j := cuts.down-1-task/cuts.across, task%cuts.across
		of(solo).multiplyPart(&shared, cuts.top(i), cuts.top(i+1), cuts.left(j), cuts.left(j+1))
	})
}

// grid cuts C into down × across rectangles of whole strips.
type grid struct {
	rows, cols, height, width int
	down, across              int
	// triangle says that the bands of rows have equal parts of the lower triangle.
	triangle bool
}

// share makes enough rectangles for some threads.
func (g *grid) share(threads int, lowerOnly, triangularFactor bool) {
	switch {
	case triangularFactor: // the tasks are unequal, so there must be more
		tasks := 3 * threads
		g.across = max(g.across, min(tasks, g.cols/32))
		g.down = max(g.down, min((tasks+g.across-1)/g.across, g.rows/48))
	case lowerOnly || g.rows >= 64*threads || g.rows > g.cols:
		g.down, g.triangle = roundUp(g.down, threads), lowerOnly
	default:
		g.across = roundUp(g.across, threads)
	}
}

func (g grid) top(i int) int {
	fraction := float64(i) / float64(g.down)
	if g.triangle {
		fraction = math.Sqrt(fraction)
	}
	return min(roundUp(int(fraction*float64(g.rows)), g.height), g.rows)
}

func (g grid) left(j int) int {
	return min(j*roundUp((g.cols+g.across-1)/g.across, g.width), g.cols)
}

// multiplyPart computes a rectangle of C.
func (m *multiplier[T]) multiplyPart(p *ProductOf[T], top, bottom, left, right int) {
	height := m.Height
	if p.LowerOnly {
		top, right = max(top, left/height*height), min(right, roundUp(bottom, m.Width))
	}
	if top >= bottom || left >= right {
		return
	}
	s := &m.strip
	*s = tile.Strip[T]{ARow: p.A.Stride, AStep: 1, Alpha: 1}
	if p.A.Transposed {
		s.ARow, s.AStep = 1, p.A.Stride
	}
	if p.Subtract {
		s.Alpha = -1
	}
	begin, end := p.reach(top, bottom, left, right)
	_, depth := p.A.size()
	for first := begin / blockDepth * blockDepth; first < end; first += blockDepth {
		b := block{first: max(first, begin), end: min(first+blockDepth, depth, end), left: left, right: right}
		m.pack(m.packed, &p.B, b)
		if p.plusB != nil {
			m.addToPacked(p, b)
		}
		for i := top; i < bottom; i += height {
			m.multiplyRows(p, b, i, min(i+height, bottom))
		}
	}
}

// reach returns the range of the inner index outside which a rectangle of C gets only zeros.
func (p *ProductOf[T]) reach(top, bottom, left, right int) (begin, end int) {
	_, end = p.A.size()
	switch p.A.Shape {
	case Lower:
		end = min(end, bottom)
	case Upper:
		begin = top
	}
	switch p.B.Shape {
	case Lower:
		begin = max(begin, left)
	case Upper:
		end = min(end, right)
	}
	return begin, end
}

// block is the part of B that is packed: rows first to end, and columns left to right.
type block struct{ first, end, left, right int }

func (m *multiplier[T]) pack(packed []T, f *Factor[T], b block) {
	width, depth := m.Width, b.end-b.first
	panels, rest := (b.right-b.left)/width, (b.right-b.left)%width
	last := packed[panels*width*depth:]
	if rest > 0 {
		clear(last[:width*depth])
	}
	if f.Transposed {
		for j := b.left; j < b.right; j += width {
			panel := View[T]{Stride: width, Data: packed[(j-b.left)*depth:]}
			transposeBlock(&m.Products, panel, f.Block(j, b.first, min(width, b.right-j), depth))
		}
		return
	}
	if panels > 0 {
		m.Pack(packed, f.from(b.first, b.left), f.Stride, depth, panels)
	}
	for k := 0; k < depth && rest > 0; k++ {
		copy(last[k*width:][:rest], f.from(b.first+k, b.right-rest))
	}
}

// addToPacked adds signB·plusB to the packed block, a panel at a time.
func (m *multiplier[T]) addToPacked(p *ProductOf[T], b block) {
	plus, depth := p.B, b.end-b.first
	plus.Data = p.plusB
	for j := b.left; j < b.right; j += m.Width {
		m.pack(m.addend, &plus, block{b.first, b.end, j, min(j+m.Width, b.right)})
		panel := m.packed[(j-b.left)*depth:][:m.Width*depth]
		m.sum(panel, panel, p.signB, m.addend[:len(panel)])
	}
}

// rowsOfA returns some rows of the left factor, from the first column of a block on, and sets their stride.
func (m *multiplier[T]) rowsOfA(p *ProductOf[T], b block, top, bottom int) []T {
	s := &m.strip
	if p.plusA == nil {
		return p.A.Data[top*s.ARow+b.first*s.AStep:]
	}
	depth := b.end - b.first
	s.ARow = depth
	for i := top; i < bottom; i++ {
		at := i*p.A.Stride + b.first
		m.sum(m.addend[(i-top)*depth:][:depth], p.A.Data[at:][:depth], 1, p.plusA[at:][:depth])
	}
	return m.addend
}

// multiplyRows multiplies a few rows of A by the packed block.
func (m *multiplier[T]) multiplyRows(p *ProductOf[T], b block, top, bottom int) {
	s, width, right := &m.strip, m.Width, b.right
	if p.LowerOnly {
		right = min(right, roundUp(bottom, width))
	}
	s.Rows, s.PanelStride = bottom-top, (b.end-b.first)*width
	a := m.rowsOfA(p, b, top, bottom)
	// Where the diagonal of B crosses the block, each panel has a depth of its own.
	crossed := p.B.Shape != Full && b.first < b.right && b.left < b.end
	for j := b.left; j < right; j += s.Panels * width {
		if s.Panels = max(1, (right-j)/width); crossed {
			s.Panels = 1
		}
		begin, end := p.reach(top, bottom, j, j+s.Panels*width)
		s.Add = p.Subtract || p.add || begin < b.first
		begin, end = max(begin, b.first), min(end, b.end)
		if s.Depth = end - begin; s.Depth <= 0 {
			continue
		}
		s.A = a[(begin-b.first)*s.AStep:]
		s.B = m.packed[(j-b.left)*(b.end-b.first)+(begin-b.first)*width:]
		if j+width <= right {
			s.C, s.CStride = p.C.from(top, j), p.C.Stride
			m.Multiply(s)
			continue
		}
		s.C, s.CStride = m.edge, width
		for i := 0; i < s.Rows && s.Add; i++ {
			copy(m.edge[i*width:], p.C.from(top+i, j)[:right-j])
		}
		m.Multiply(s)
		for i := range s.Rows {
			copy(p.C.from(top+i, j)[:right-j], m.edge[i*width:])
		}
	}
}
