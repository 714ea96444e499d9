package main

import (
	"slices"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

const pairBytes = int(unsafe.Sizeof(tile.Pair{}))

// The registers of an update. The sums come first; 16 of them keep four pipelines busy at a latency of four cycles.
const (
	updateSums   = 16
	leftFactors  = 16 // up to eight
	rightFactors = 24 // eight
)

// updater emits tile.Sparse.Update. The sums are a whole tile in single precision. In double they are half of its rows,
// and it goes through the products twice.
type updater struct {
	precision
	field func(name string) address
	// sums has the registers of some rows of the result, from row top on.
	sums [][]vector
	top  int
	// The sums of squares lie in left factors that only single precision uses, which has one pass.
	norm, idempotency vector
}

func update(p precision) {
	function(p.function("update"), "func(u uintptr)", func() {
		u := updater{
			precision: p, field: fieldsAt(loaded(argument("u")), p.update),
			sums: slices.Collect(slices.Chunk(p.vectors(0, updateSums), side/p.lanes())),
			norm: p.vector(leftFactors + 6), idempotency: p.vector(leftFactors + 7),
		}
		for ; u.top < side; u.top += len(u.sums) {
			scope(u.accumulate)
			scope(u.store)
		}
		storeFirst(fold(u.norm), u.field("NormSquared"))
		storeFirst(fold(u.idempotency), u.field("ErrorSquared"))
	})
}

// accumulate runs through the plain products, and then the transposed ones.
func (u *updater) accumulate() {
	zero(slices.Concat(u.sums...)...)
	lefts, rights, pair := loaded(u.field("Left")), loaded(u.field("Right")), loaded(u.field("Pairs"))
	plain, transposed := loaded(u.field("Plain")), loaded(u.field("Pairs").plus(lengthOffset))
	emit("SUB %v, %v", plain, transposed)
	each := func(count register, product func(left, right register)) cost {
		return repeat(count, 1, func() {
			if u.top == 0 {
				u.prefetchTile(u.tileAt(pair.at(tile.Lookahead*pairBytes), lefts))
			}
			product(u.tileAt(pair.at(0), lefts), u.tileAt(pair.at(4), rights))
			emit("ADD $%d, %v", pairBytes, pair)
		})
	}
	portable := "addProduct" + u.instance()
	record("tile product, "+u.name, portable, each(plain, u.plainProduct))
	record("tile product, "+u.name+", left tile transposed", portable, each(transposed, u.transposedProduct))
}

func (u *updater) element(start register, row, column int) address {
	return start.at((row*side + column) * u.bytes)
}

// plainProduct holds a few neighbours from each row of the left factor, which serve as many steps.
func (u *updater) plainProduct(left, right register) {
	factors := u.vectors(leftFactors, len(u.sums))
	for k := range side {
		for r := 0; r < len(factors) && k%u.lanes() == 0; r++ {
			load(factors[r:r+1], u.element(left, u.top+r, k))
		}
		u.step(right, k, func(r int) lane { return factors[r].lane(k % u.lanes()) })
	}
}

// transposedProduct finds the left factors of a step side by side.
func (u *updater) transposedProduct(left, right register) {
	for k := range side {
		factors := u.vectors(leftFactors+k%2*2, 2)
		load(factors, u.element(left, k, u.top))
		u.step(right, k, func(r int) lane { return laneOf(factors, r) })
	}
}

// step adds a multiple of row k of the right factor to each row of sums.
func (u *updater) step(right register, k int, factor func(r int) lane) {
	row := u.vectors(rightFactors+k%2*4, len(u.sums[0]))
	load(row, u.element(right, k, 0))
	for r, sums := range u.sums {
		for part, sum := range sums {
			fmlaLane(sum, row[part], factor(r))
		}
	}
}

// store combines the sums with the old tile, and adds to the sums of squares.
func (u *updater) store() {
	if u.top == 0 {
		zero(u.norm, u.idempotency)
	}
	guard := constant(u.vector(leftFactors), u.guard)
	square := everywhere(u.vector(leftFactors+1), u.field("Square"))
	linear := everywhere(u.vector(leftFactors+2), u.field("Linear"))
	oldTile, outTile := loaded(u.field("Old")), loaded(u.field("Out"))
	for r, sums := range u.sums {
		old, out := u.vectors(rightFactors, len(sums)), u.vectors(rightFactors+4, len(sums))
		load(old, u.element(oldTile, u.top+r, 0))
		for part, sum := range sums {
			roundAway(sum, guard)
			fmul(out[part], old[part], linear)
			fmla(out[part], sum, square)
			fsub(sum, sum, old[part])
			fmla(u.norm, out[part], out[part])
			fmla(u.idempotency, sum, sum)
		}
		store(out, u.element(outTile, u.top+r, 0))
	}
}

// fold leaves the sum of the lanes of a register in the first, and returns the register.
func fold(v vector) vector {
	for range log2(v.lanes()) {
		faddp(v, v, v)
	}
	return v
}
