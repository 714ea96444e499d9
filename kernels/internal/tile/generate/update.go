package main

import (
	"fmt"
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

const (
	side      = tile.Size
	pairBytes = int(unsafe.Sizeof(tile.Pair{}))
	cacheLine = 64
)

// fields holds the offsets within a tile.Update.
type fields struct{ out, old, left, right, pairs, plain, square, linear, results int }

func fieldsOf[T tile.Real]() fields {
	var u tile.Update[T]
	return fields{
		out: int(unsafe.Offsetof(u.Out)), old: int(unsafe.Offsetof(u.Old)),
		left: int(unsafe.Offsetof(u.Left)), right: int(unsafe.Offsetof(u.Right)),
		pairs: int(unsafe.Offsetof(u.Pairs)), plain: int(unsafe.Offsetof(u.Plain)),
		square: int(unsafe.Offsetof(u.Square)), linear: int(unsafe.Offsetof(u.Linear)),
		results: int(unsafe.Offsetof(u.NormSquared)),
	}
}

// updater emits one implementation of tile.Sparse.Update.
type updater struct {
	precision
	vectors vectors
	update  reg.Register
}

// The registers that hold the running sums of squares.
const norm, idempotency = 14, 15

func beginUpdate(name string, p precision, v vectors) updater {
	TEXT(name, NOSPLIT, "func(u uintptr)")
	u := updater{p, v, Load(Param("u"), GP64())}
	v.zero(norm, 2)
	return u
}

// updateByRows keeps rows of the result in eight registers, and adds to each a
// row of the right factor times a broadcast element of the left. If the tile
// needs sixteen registers, it goes through the products twice.
func updateByRows(name string, p precision, v vectors) {
	u := beginUpdate(name, p, v)
	perRow := side * p.bytes / v.bytes
	rows := 8 / perRow
	for top := 0; top < side; top += rows {
		v.zero(0, 8)
		u.eachProduct(fmt.Sprint("rows", top), top == 0, func(left, right reg.Register, transposed bool) {
			for k := range side {
				for part := range perRow {
					VMOVUPS(at(right, (k*perRow+part)*v.bytes), v.at(8+part))
				}
				for r := range rows {
					element := (top+r)*side + k
					if transposed {
						element = k*side + top + r
					}
					factor := v.at(10 + r%4)
					p.broadcast(at(left, element*p.bytes), factor)
					for part := range perRow {
						p.fma(v.at(8+part), factor, v.at(r*perRow+part))
					}
				}
			}
		})
		u.store(8, top*side*p.bytes)
	}
	u.finish()
}

// updateByRowPairs fills a 512-bit register with float32 by broadcasting two
// neighbours of the left factor at once. In a plain factor they are two terms
// of one sum, added up at the end; in a transposed one they belong to two rows.
func updateByRowPairs(name string, p precision) {
	const (
		plainSums, transposedSums = 0, 16 // eight registers each
		interleave, doubleRow     = 24, 25
		evens, odds, unzip        = 24, 25, 26
		row, factor               = 8, 10
	)
	lanes := func(name string, target int, source func(lane int) int) func() {
		table := GLOBL(name, RODATA|NOPTR)
		for lane := range 16 {
			DATA(4*lane, U32(source(lane)))
		}
		return func() { VMOVUPS(table, zmm.at(target)) }
	}
	loopTables := []func(){
		lanes("interleave", interleave, func(i int) int { return i/2 + i%2*side }),
		lanes("doubleFirst", doubleRow, func(i int) int { return i / 2 }),
		lanes("doubleSecond", doubleRow+1, func(i int) int { return side + i/2 }),
	}
	endTables := []func(){
		lanes("evens", evens, func(i int) int { return 2 * i }),
		lanes("odds", odds, func(i int) int { return 2*i + 1 }),
		lanes("unzip", unzip, func(i int) int { return i%side*2 + i/side }),
	}
	u := beginUpdate(name, p, zmm)
	for _, load := range loopTables {
		load()
	}
	zmm.zero(plainSums, 8)
	zmm.zero(transposedSums, 8)
	u.eachProduct("pairs", true, func(left, right reg.Register, transposed bool) {
		if transposed {
			for k := range side {
				VPERMPS(at(right, k/2*zmm.bytes), zmm.at(doubleRow+k%2), zmm.at(row))
				for q := range 4 {
					VBROADCASTSD(at(left, (k*side+2*q)*p.bytes), zmm.at(factor+q))
					p.fma(zmm.at(row), zmm.at(factor+q), zmm.at(transposedSums+k%2*4+q))
				}
			}
			return
		}
		for k := 0; k < side; k += 2 {
			VPERMPS(at(right, k/2*zmm.bytes), zmm.at(interleave), zmm.at(row))
			for r := range side {
				VBROADCASTSD(at(left, (r*side+k)*p.bytes), zmm.at(factor+r%4))
				p.fma(zmm.at(row), zmm.at(factor+r%4), zmm.at(plainSums+r))
			}
		}
	})
	for _, load := range endTables {
		load()
	}
	for q := range 4 {
		first, second := zmm.at(plainSums+2*q), zmm.at(plainSums+2*q+1)
		even, both := zmm.at(row), zmm.at(transposedSums+q)
		VMOVAPS(first, even)
		VPERMT2PS(second, zmm.at(evens), even)
		VPERMT2PS(second, zmm.at(odds), first)
		p.add(even, first, first)
		p.add(zmm.at(transposedSums+4+q), both, both)
		VPERMPS(both, zmm.at(unzip), both)
		p.add(both, first, zmm.at(q))
	}
	u.store(4, 0)
	u.finish()
}

// eachProduct emits the loops over the plain and the transposed products.
func (u updater) eachProduct(label string, prefetch bool, product func(left, right reg.Register, transposed bool)) {
	left, right := at(u.update, u.fields.left), at(u.update, u.fields.right)
	pair := GP64()
	MOVQ(at(u.update, u.fields.pairs), pair)
	for _, transposed := range []bool{false, true} {
		count := u.fields.plain
		if transposed {
			count = u.fields.pairs + 8 // the slice's length
		}
		end := GP64()
		IMUL3Q(Imm(uint64(pairBytes)), at(u.update, count), end)
		ADDQ(at(u.update, u.fields.pairs), end)
		loop := fmt.Sprint(label, "_transposed_", transposed)
		CMPQ(pair, end)
		JAE(LabelRef(loop + "_done"))
		Label(loop)
		if prefetch {
			u.prefetch(u.address(at(pair, tile.Lookahead*pairBytes), left))
		}
		product(u.address(at(pair, 0), left), u.address(at(pair, 4), right), transposed)
		ADDQ(Imm(uint64(pairBytes)), pair)
		CMPQ(pair, end)
		JB(LabelRef(loop))
		Label(loop + "_done")
	}
}

// store combines the first count registers with the old tile, from a byte
// offset on, and adds to the sums of squares.
func (u updater) store(count, offset int) {
	v := u.vectors
	guard, square, linear, old, result := v.at(8), v.at(9), v.at(10), v.at(11), v.at(12)
	u.broadcast(u.guard, guard)
	u.broadcast(at(u.update, u.fields.square), square)
	u.broadcast(at(u.update, u.fields.linear), linear)
	oldTile, outTile := GP64(), GP64()
	MOVQ(at(u.update, u.fields.old), oldTile)
	MOVQ(at(u.update, u.fields.out), outTile)
	for i := range count {
		sum := v.at(i)
		VMOVUPS(at(oldTile, offset+i*v.bytes), old)
		u.add(guard, sum, sum)
		u.sub(guard, sum, sum)
		u.mul(linear, old, result)
		u.fma(square, sum, result)
		VMOVUPS(result, at(outTile, offset+i*v.bytes))
		u.sub(old, sum, sum)
		u.fma(result, result, v.at(norm))
		u.fma(sum, sum, v.at(idempotency))
	}
}

// finish adds up the lanes of both sums of squares, and stores them side by side.
func (u updater) finish() {
	if u.vectors == zmm {
		for _, sum := range []int{norm, idempotency} {
			VEXTRACTF64X4(Imm(1), zmm.at(sum), ymm.at(0))
			u.add(ymm.at(0), ymm.at(sum), ymm.at(sum))
		}
	}
	u.hadd(ymm.at(idempotency), ymm.at(norm), ymm.at(0))
	VEXTRACTF128(Imm(1), ymm.at(0), xmm.at(1))
	u.add(xmm.at(1), xmm.at(0), xmm.at(0))
	if u.bytes == 4 {
		u.hadd(xmm.at(0), xmm.at(0), xmm.at(0))
		VMOVQ(xmm.at(0), at(u.update, u.fields.results))
	} else {
		VMOVUPS(xmm.at(0), at(u.update, u.fields.results))
	}
	VZEROUPPER()
	RET()
}
