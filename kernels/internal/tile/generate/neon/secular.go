package main

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// distances returns a function that loads the next δ = (pole − origin) − offset. The order matters: the first
// difference is exact for near poles.
func distances() func(deltas []vector) {
	poles := base("poles")
	origin := everywhere(double.vector(30), argument("origin"))
	offset := everywhere(double.vector(31), argument("offset"))
	return func(deltas []vector) {
		loadNext(deltas, poles)
		for _, delta := range deltas {
			fsub(delta, delta, origin)
			fsub(delta, delta, offset)
		}
	}
}

// secular emits tile.Algebra.Secular. The first four quads hold its results.
func secular() {
	const signature = "func(poles, weights []float64, origin, offset float64) (psi, phi, psiSlope, phiSlope float64)"
	function("secularNEON", signature, func() {
		next, weights, inverses, terms := distances(), base("weights"), quad(4), quad(5)
		share, zeros, ones := double.vector(27), double.vector(28), constant(double.vector(29), math.Float64bits(1))
		zero(append(double.vectors(0, 8), zeros)...)
		repeat(length("poles"), tile.Lanes, func() {
			next(inverses)
			loadNext(terms, weights)
			for half, inverse := range inverses {
				fdiv(inverse, ones, inverse)
				fmul(terms[half], terms[half], inverse)
				for sign, pick := range []operation{fmin, fmax} {
					sum, slope := quad(sign)[half], quad(2 + sign)[half]
					pick(share, terms[half], zeros)
					fadd(sum, sum, share)
					fmla(slope, share, inverse)
				}
			}
		})
		for i := range 4 {
			storeFirst(foldQuad(quad(i)), result(i))
		}
	})
}

// loewner emits tile.Algebra.Loewner.
func loewner() {
	function("loewnerNEON", "func(others, origins, offsets []float64, pole float64) float64", func() {
		others, origins, offsets := base("others"), base("origins"), base("offsets")
		products, factors, shifts, divisors := quad(0), quad(1), quad(2), quad(3)
		same, ones, pole := double.vector(29), double.vector(30), everywhere(double.vector(31), argument("pole"))
		for _, v := range append(products, ones) {
			constant(v, math.Float64bits(1))
		}
		repeat(length("others"), tile.Lanes, func() {
			loadNext(factors, origins)
			loadNext(shifts, offsets)
			loadNext(divisors, others)
			for half, product := range products {
				factor, divisor := factors[half], divisors[half]
				fsub(factor, factor, pole)
				fadd(factor, factor, shifts[half])
				fcmeq(same, divisor, pole)
				fsub(divisor, divisor, pole)
				bit(divisor, ones, same)
				fdiv(factor, factor, divisor)
				fmul(product, product, factor)
			}
		})
		fmul(products[0], products[0], products[1])
		dupLane(products[1], products[0].lane(1))
		fmul(products[0], products[0], products[1])
		storeFirst(products[0], result(0))
	})
}

// quotients emits tile.Algebra.Quotients.
func quotients() {
	function("quotientsNEON", "func(y, z, poles []float64, origin, offset float64) float64", func() {
		next, y, z, squares, deltas, ys := distances(), base("y"), base("z"), quad(0), quad(1), quad(2)
		zero(squares...)
		repeat(length("y"), tile.Lanes, func() {
			next(deltas)
			loadNext(ys, z)
			for half, quotient := range ys {
				fdiv(quotient, quotient, deltas[half])
				fmla(squares[half], quotient, quotient)
			}
			storeNext(ys, y)
		})
		storeFirst(foldQuad(squares), result(0))
	})
}
