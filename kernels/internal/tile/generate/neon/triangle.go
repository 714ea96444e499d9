package main

import "github.com/qmdgraph/qmdgraph/kernels/internal/tile"

// symmetric emits tile.Algebra.Symmetric.
func symmetric() {
	function("symmetricNEON", "func(y, x, a []float64, stride, first int)", func() {
		record("symmetric matrix times vector", "symmetricRows", triangle(""))
	})
}

// hermitian emits tile.Algebra.Hermitian.
func hermitian() {
	function("hermitianNEON", "func(yRe, yIm, xRe, xIm, aRe, aIm []float64, stride, first int)", func() {
		record("Hermitian matrix times vector", "hermitianRows", triangle("Re", "Im"))
	})
}

// The parts of a complex number. A real matrix has only the first.
const re, im = 0, 1

// part holds the registers of the real or of the imaginary numbers, for four rows and four columns. Two fill all 32.
type part struct {
	sums [tile.Lanes][]vector // of each row
	// factors has x at the rows; xs and ys have x and y at the columns; elements has a row of the matrix.
	factors, xs, ys, elements []vector

	x, y register
	rows []register
}

func newPart(index int) part {
	first := 8 * index
	p := part{factors: quad(first + 4), xs: quad(first + 5), ys: quad(first + 6), elements: quad(first + 7)}
	for r := range p.sums {
		p.sums[r] = quad(first + r)
	}
	return p
}

// triangle multiplies by a lower triangle and its mirror image, four rows at a time. Each element is loaded once, and
// serves its row and its column. The suffixes are those of the arguments' names, one for each part.
func triangle(suffixes ...string) (turn cost) {
	stride, i, left := double.inBytes(loaded(argument("stride"))), loaded(argument("first")), length("y"+suffixes[re])
	emit("SUB %v, %v", i, left)
	var matrices []register
	for _, suffix := range suffixes {
		a := base("a" + suffix)
		emit("MADD %v, %v, %v, %v", stride, a, i, a)
		matrices = append(matrices, a)
	}
	repeat(left, tile.Lanes, func() {
		var parts []part
		for index, suffix := range suffixes {
			p := newPart(index)
			p.x, p.y, p.rows = base("x"+suffix), base("y"+suffix), takeRows(matrices[index], stride, tile.Lanes)
			scope(func() {
				atRows := newRegister()
				emit("ADD %v<<3, %v, %v", i, p.x, atRows)
				load(p.factors, atRows.at(0))
			})
			for _, sums := range p.sums {
				zero(sums...)
			}
			parts = append(parts, p)
		}
		turn = repeat(loaded(i), tile.Lanes, func() { block(parts, false) })
		block(parts, true)
		emit("ADD $%d, %v", tile.Lanes, i)
	})
	return turn
}

// block takes the next four columns. On the diagonal, a row ends with the diagonal element, which is real, and its
// mirror image ends before it; and the sums of the rows are complete.
func block(parts []part, onDiagonal bool) {
	for _, p := range parts {
		loadNext(p.xs, p.x)
		load(p.ys, p.y.at(0))
	}
	for r := range tile.Lanes {
		for index, p := range parts {
			loadNext(p.elements, p.rows[r])
			if onDiagonal {
				clearFrom(p.elements, r+1-index)
			}
		}
		addToRow(parts, r)
		if onDiagonal {
			zeroLane(laneOf(parts[re].elements, r))
		}
		addToColumns(parts, r)
	}
	for _, p := range parts {
		if onDiagonal {
			p.addSums()
		}
		storeNext(p.ys, p.y)
	}
}

func clearFrom(elements []vector, first int) {
	for column := first; column < tile.Lanes; column++ {
		zeroLane(laneOf(elements, column))
	}
}

// addToRow adds the conjugates of the elements, times x at their columns, to the sums of row r.
func addToRow(parts []part, r int) {
	for ofA, a := range parts {
		for ofX, x := range parts {
			accumulate := fmla
			if ofA == im && ofX == re {
				accumulate = fmls
			}
			for half, sum := range parts[ofA^ofX].sums[r] {
				accumulate(sum, a.elements[half], x.xs[half])
			}
		}
	}
}

// addToColumns adds the elements, times x at row r, to y at their columns.
func addToColumns(parts []part, r int) {
	for ofA, a := range parts {
		for ofX, x := range parts {
			accumulate := fmlaLane
			if ofA == im && ofX == im {
				accumulate = fmlsLane
			}
			for half, y := range parts[ofA^ofX].ys {
				accumulate(y, a.elements[half], laneOf(x.factors, r))
			}
		}
	}
}

// addSums adds the sum of each row to its element of y.
func (p part) addSums() {
	for half, y := range p.ys {
		upper, lower := p.sums[2*half], p.sums[2*half+1]
		sums := joinInPairs([]vector{upper[0], upper[1], lower[0], lower[1]}, faddp)
		fadd(y, y, sums)
	}
}
