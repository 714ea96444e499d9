package main

import "github.com/qmdgraph/qmdgraph/kernels/internal/tile"

// quad returns the i-th pair of registers. A pair holds tile.Lanes float64, which is one step of the loops of
// tile.Algebra.
func quad(i int) []vector { return double.vectors(2*i, 2) }

// foldQuad leaves the sum of four lanes in the first, and returns its register.
func foldQuad(q []vector) vector {
	fadd(q[0], q[0], q[1])
	return fold(q[0])
}

// inGroups emits a loop over the rows of a: eight at a time, then four, then singly. Each row has an element of perRow.
// The body returns the cost of its inner loop.
func inGroups(name, portable, perRow string, body func(rows []register, elements register) cost) {
	const most = 8
	a, stride, elements, left := base("a"), double.inBytes(loaded(argument("stride"))), base(perRow), length(perRow)
	for _, count := range []int{most, 4, 1} {
		repeat(left, count, func() {
			if turn := body(takeRows(a, stride, count), elements); count == most {
				record(name, portable, turn)
			}
			emit("ADD $%d, %v", 8*count, elements)
		})
	}
}

// dots emits tile.Algebra.Dots.
func dots() {
	function("dotsNEON", "func(dots, x, a []float64, stride int)", func() {
		inGroups("matrix times vector", "dotRows", "dots", func(rows []register, out register) cost {
			x, xs := base("x"), quad(8)
			zero(double.vectors(0, 2*len(rows))...)
			turn := repeat(length("x"), tile.Lanes, func() {
				loadNext(xs, x)
				for i, row := range rows {
					elements := quad(9 + i%4)
					loadNext(elements, row)
					for half, sum := range quad(i) {
						fmla(sum, elements[half], xs[half])
					}
				}
			})
			for i := range rows {
				storeFirst(foldQuad(quad(i)), out.at(8*i))
			}
			return turn
		})
	})
}

// combine emits tile.Algebra.Combine.
func combine() {
	function("combineNEON", "func(y, coefficients, a []float64, stride int)", func() {
		const name = "vector times matrix"
		inGroups(name, "combineRows", "coefficients", func(rows []register, coefficients register) cost {
			y, ys, factors := base("y"), quad(8), double.vectors(0, len(rows))
			for i, factor := range factors {
				loadFirst(factor, coefficients.at(8*i))
			}
			return repeat(length("y"), tile.Lanes, func() {
				load(ys, y.at(0))
				for i, row := range rows {
					elements := quad(9 + i%4)
					loadNext(elements, row)
					for half, sum := range ys {
						fmlaLane(sum, elements[half], factors[i].lane(0))
					}
				}
				storeNext(ys, y)
			})
		})
	})
}

// scale emits tile.Algebra.Scale.
func scale() {
	function("scaleNEON", "func(y, x []float64, factor float64)", func() {
		y, x, elements := base("y"), base("x"), quad(0)
		factor, guard := everywhere(double.vector(30), argument("factor")), constant(double.vector(31), double.guard)
		repeat(length("y"), tile.Lanes, func() {
			loadNext(elements, x)
			for _, v := range elements {
				fmul(v, v, factor)
				roundAway(v, guard)
			}
			storeNext(elements, y)
		})
	})
}

// narrow emits tile.Algebra.Narrow.
func narrow() {
	function("narrowNEON", "func(y []float32, x []float64)", func() {
		y, x, in, out := base("y"), base("x"), quad(0), single.vector(2)
		guard := constant(single.vector(31), single.guard)
		repeat(length("y"), tile.Lanes, func() {
			loadNext(in, x)
			fcvtn(out, in)
			roundAway(out, guard)
			store([]vector{out}, y.at(0))
			emit("ADD $%d, %v", vectorBytes, y)
		})
	})
}

// countAbove emits tile.Algebra.Count.
func countAbove() {
	function("countNEON", "func(x []float64, floor float64) int", func() {
		x, counts, elements, floor := base("x"), quad(0), quad(1), everywhere(double.vector(31), argument("floor"))
		zero(counts...)
		repeat(length("x"), tile.Lanes, func() {
			loadNext(elements, x)
			for half, v := range elements {
				fabs(v, v)
				fcmgt(v, v, floor)
				sub(counts[half], counts[half], v) // a lane of ones is −1
			}
		})
		add(counts[0], counts[0], counts[1])
		addp(counts[0], counts[0], counts[0])
		storeFirst(counts[0], result(0))
	})
}
