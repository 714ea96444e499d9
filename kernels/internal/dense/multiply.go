package dense

import "github.com/qmdgraph/qmdgraph/kernels/internal/tile"

// Shape says which part of a matrix matters.
type Shape int

// The shapes. A triangular factor must hold zeros in its other triangle.
const (
	Full Shape = iota
	Lower
	Upper
)

// Factor is a matrix, or its transpose, in a product. Shape is that of the factor, after any transposition.
type Factor struct {
	Matrix
	Transposed bool
	Shape      Shape
}

// As returns the matrix as a factor of some shape.
func (m Matrix) As(shape Shape) Factor { return Factor{Matrix: m, Shape: shape} }

// T returns the transpose of a factor.
func (f Factor) T() Factor {
	return Factor{f.Matrix, !f.Transposed, [...]Shape{Full: Full, Lower: Upper, Upper: Lower}[f.Shape]}
}

func (f *Factor) size() (rows, cols int) {
	if f.Transposed {
		return f.Cols, f.Rows
	}
	return f.Rows, f.Cols
}

// Product describes C = A·B. It covers the BLAS's GEMM, SYRK and TRMM.
type Product struct {
	// C shares no element with A or B.
	C Matrix
	// A is read where it lies, which is slow if it is transposed and has hundreds of columns.
	// A and B are not both Lower, nor both Upper.
	A, B Factor
	// Subtract asks for C − A·B.
	Subtract bool
	// LowerOnly asks for the lower triangle of C alone. Some elements just above it are spoilt.
	LowerOnly bool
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
	leastShared = 1 << 16
	// widestPanel is a multiple of the panel width of every path.
	widestPanel = 16
)

func packedElements(n int) int {
	return min(blockElements, max(roundUp(n, widestPanel), blockDepth/4)*blockDepth)
}

// Multiply computes a product. The order of each sum depends on blockDepth alone, so the work may be cut to suit
// the threads.
func (e *Engine) Multiply(p Product) {
	rows, depth := p.A.size()
	inner, cols := p.B.size()
	if rows != p.C.Rows || cols != p.C.Cols || inner != depth {
		panic("dense: the factors of a product do not fit")
	}
	if rows == 0 || cols == 0 || depth == 0 {
		for i := 0; i < rows && cols > 0 && !p.Subtract; i++ {
			clear(p.C.Row(i))
		}
		return
	}
	widest := len(e.packed) / min(depth, blockDepth) / widestPanel * widestPanel
	across, down := (cols+widest-1)/widest, (rows+mostRows-1)/mostRows
	if threads := min(e.threads(), rows*cols*depth/leastShared); threads > 1 {
		switch {
		case p.LowerOnly || p.A.Shape != Full || p.B.Shape != Full:
			threads *= 3 // the tasks are unequal
			across = max(across, min(threads, cols/32))
			down = max(down, min((threads+across-1)/across, rows/48))
		case rows >= 64*threads || rows > cols:
			down = roundUp(down, threads)
		default:
			across = roundUp(across, threads)
		}
	}
	width, height := roundUp((cols+across-1)/across, e.Loops.Width), roundUp((rows+down-1)/down, e.Loops.Height)
	across, down = (cols+width-1)/width, (rows+height-1)/height
	if across*down == 1 {
		e.solo.multiplyPart(&p, 0, rows, 0, cols)
		return
	}
	shared := p
	e.run(across*down, rows*cols*depth < 64*leastShared, func(solo *Engine, task int) {
		top, left := task/across*height, task%across*width
		solo.multiplyPart(&shared, top, min(top+height, rows), left, min(left+width, cols))
	})
}

// multiplyPart computes a rectangle of C.
func (e *Engine) multiplyPart(p *Product, top, bottom, left, right int) {
	height := e.Loops.Height
	if p.LowerOnly {
		top, right = max(top, left/height*height), min(right, roundUp(bottom, e.Loops.Width))
	}
	if top >= bottom || left >= right {
		return
	}
	s := &e.strip
	*s = tile.Strip{ARow: p.A.Stride, AStep: 1, Alpha: 1}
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
		e.pack(&p.B, b)
		for i := top; i < bottom; i += height {
			e.multiplyRows(p, b, i, min(i+height, bottom))
		}
	}
}

// reach returns the range of the inner index outside which a rectangle of C gets only zeros.
func (p *Product) reach(top, bottom, left, right int) (begin, end int) {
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

func (e *Engine) pack(f *Factor, b block) {
	width, depth := e.Loops.Width, b.end-b.first
	panels, rest := (b.right-b.left)/width, (b.right-b.left)%width
	last := e.packed[panels*width*depth:]
	if rest > 0 {
		clear(last[:width*depth])
	}
	if f.Transposed {
		for j := b.left; j < b.right; j += width {
			panel := Matrix{Stride: width, Data: e.packed[(j-b.left)*depth:]}
			e.transpose(panel, f.Block(j, b.first, min(width, b.right-j), depth))
		}
		return
	}
	if panels > 0 {
		e.Loops.Pack(e.packed, f.from(b.first, b.left), f.Stride, depth, panels)
	}
	for k := 0; k < depth && rest > 0; k++ {
		copy(last[k*width:][:rest], f.from(b.first+k, b.right-rest))
	}
}

// multiplyRows multiplies a few rows of A by the packed block.
func (e *Engine) multiplyRows(p *Product, b block, top, bottom int) {
	s, width, right := &e.strip, e.Loops.Width, b.right
	if p.LowerOnly {
		right = min(right, roundUp(bottom, width))
	}
	s.Rows, s.PanelStride = bottom-top, (b.end-b.first)*width
	// Where the diagonal of B crosses the block, each panel has a depth of its own.
	crossed := p.B.Shape != Full && b.first < b.right && b.left < b.end
	for j := b.left; j < right; j += s.Panels * width {
		if s.Panels = max(1, (right-j)/width); crossed {
			s.Panels = 1
		}
		begin, end := p.reach(top, bottom, j, j+s.Panels*width)
		s.Add = p.Subtract || begin < b.first
		begin, end = max(begin, b.first), min(end, b.end)
		if s.Depth = end - begin; s.Depth <= 0 {
			continue
		}
		s.A = p.A.Data[top*s.ARow+begin*s.AStep:]
		s.B = e.packed[(j-b.left)*(b.end-b.first)+(begin-b.first)*width:]
		if j+width <= right {
			s.C, s.CStride = p.C.from(top, j), p.C.Stride
			e.Loops.Multiply(s)
			continue
		}
		s.C, s.CStride = e.edge, width
		for i := 0; i < s.Rows && s.Add; i++ {
			copy(e.edge[i*width:], p.C.from(top+i, j)[:right-j])
		}
		e.Loops.Multiply(s)
		for i := range s.Rows {
			copy(p.C.from(top+i, j)[:right-j], e.edge[i*width:])
		}
	}
}
