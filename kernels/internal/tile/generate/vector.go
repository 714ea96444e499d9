package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// base loads the address of a slice.
func base(name string) reg.Register { return Load(Param(name).Base(), GP64()) }

// length loads the length of a slice.
func length(name string) reg.Register { return Load(Param(name).Len(), GP64()) }

// inBytes loads a count of elements as one of bytes.
func inBytes(name string, each int) reg.Register {
	r := Load(Param(name), GP64())
	IMUL3Q(Imm(uint64(each)), r, r)
	return r
}

// everywhere loads a float64 into all lanes of a register. It avoids avo's Load, whose SSE instruction costs
// hundreds of cycles once an AVX one has run.
func everywhere(name string, register int) reg.Register {
	parameter, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	VMOVSD(parameter.Addr, xmm.at(register))
	VBROADCASTSD(xmm.at(register), ymm.at(register))
	return ymm.at(register)
}

// sweep emits a loop over the first n elements of some vectors, which may be none.
func sweep(label string, n reg.Register, body func(in func(vector reg.Register) Mem)) {
	j := GP64()
	XORQ(j, j)
	JMP(LabelRef(label + "Test"))
	Label(label)
	body(func(vector reg.Register) Mem { return Mem{Base: vector, Index: j, Scale: 8} })
	ADDQ(Imm(tile.Lanes), j)
	Label(label + "Test")
	CMPQ(j, n)
	JL(LabelRef(label))
}

// fold joins the lanes of a register in its lowest, and spoils register 15.
func fold(register int, join func(...Op)) reg.Register {
	low, high := xmm.at(register), xmm.at(15)
	VEXTRACTF128(Imm(1), ymm.at(register), high)
	join(high, low, low)
	VUNPCKHPD(low, low, high)
	join(high, low, low)
	return low
}

// foldFour leaves the sums of the lanes of registers 0 to 3 in the lanes of register 0.
func foldFour() {
	VHADDPD(ymm.at(1), ymm.at(0), ymm.at(0))
	VHADDPD(ymm.at(3), ymm.at(2), ymm.at(2))
	VPERM2F128(Imm(0x21), ymm.at(2), ymm.at(0), ymm.at(1))
	VBLENDPD(Imm(0b1100), ymm.at(2), ymm.at(0), ymm.at(0))
	VADDPD(ymm.at(1), ymm.at(0), ymm.at(0))
}

// takeRows returns the addresses of the next rows of a matrix, and moves a past them.
func takeRows(a, stride reg.Register, count int) (rows []reg.Register) {
	for range count {
		row := GP64()
		MOVQ(a, row)
		ADDQ(stride, a)
		rows = append(rows, row)
	}
	return rows
}

// groupBody emits the work on some rows, each of which has one of elements.
type groupBody func(label string, rows []reg.Register, elements reg.Register)

// inGroups emits a loop over the rows of a, four at a time and then singly. Each row has an element of perRow.
func inGroups(perRow string, body groupBody) {
	a, stride, elements, left := base("a"), inBytes("stride", 8), base(perRow), length(perRow)
	take := func(count int) []reg.Register { return takeRows(a, stride, count) }
	eachGroup([]int{tile.Lanes, 1}, left, elements, take, body)
}

// eachGroup emits a loop for each of counts, which takes so many rows at a time while enough are left.
func eachGroup(counts []int, left Op, elements reg.Register, take func(count int) []reg.Register, body groupBody) {
	for _, count := range counts {
		group, done := fmt.Sprint("rows", count), fmt.Sprint("after", count)
		Label(group)
		CMPQ(left, Imm(uint64(count)))
		JL(LabelRef(done))
		body(fmt.Sprint("columns", count), take(count), elements)
		ADDQ(Imm(uint64(8*count)), elements)
		SUBQ(Imm(uint64(count)), left)
		JMP(LabelRef(group))
		Label(done)
	}
	VZEROUPPER()
	RET()
}

// dots emits tile.Algebra.Dots.
func dots() {
	TEXT("dotsAVX2", NOSPLIT, "func(dots, x, a []float64, stride int)")
	x, n := base("x"), length("x")
	inGroups("dots", func(label string, rows []reg.Register, out reg.Register) {
		ymm.zero(0, len(rows))
		sweep(label, n, func(in func(reg.Register) Mem) {
			VMOVUPD(in(x), ymm.at(4))
			for i, row := range rows {
				VFMADD231PD(in(row), ymm.at(4), ymm.at(i))
			}
		})
		if len(rows) == 1 {
			VMOVSD(fold(0, VADDPD), at(out, 0))
			return
		}
		foldFour()
		VMOVUPD(ymm.at(0), at(out, 0))
	})
}

// combine emits tile.Algebra.Combine.
func combine() {
	TEXT("combineAVX2", NOSPLIT, "func(y, coefficients, a []float64, stride int)")
	y, n := base("y"), length("y")
	inGroups("coefficients", func(label string, rows []reg.Register, coefficients reg.Register) {
		for i := range rows {
			VBROADCASTSD(at(coefficients, 8*i), ymm.at(i))
		}
		sweep(label, n, func(in func(reg.Register) Mem) {
			VMOVUPD(in(y), ymm.at(4))
			for i, row := range rows {
				VFMADD231PD(in(row), ymm.at(i), ymm.at(4))
			}
			VMOVUPD(ymm.at(4), in(y))
		})
	})
}

// scale emits tile.Algebra.Scale.
func scale(guard Mem) {
	TEXT("scaleAVX2", NOSPLIT, "func(y, x []float64, factor float64)")
	y, x, factor := base("y"), base("x"), everywhere("factor", 0)
	tiny := ymm.at(2)
	VBROADCASTSD(guard, tiny)
	sweep("loop", length("y"), func(in func(reg.Register) Mem) {
		VMULPD(in(x), factor, ymm.at(1))
		VADDPD(tiny, ymm.at(1), ymm.at(1))
		VSUBPD(tiny, ymm.at(1), ymm.at(1))
		VMOVUPD(ymm.at(1), in(y))
	})
	VZEROUPPER()
	RET()
}

// narrow emits tile.Algebra.Narrow.
func narrow(guard Mem) {
	TEXT("narrowAVX2", NOSPLIT, "func(y []float32, x []float64)")
	y, x, element, tiny := base("y"), base("x"), xmm.at(0), xmm.at(1)
	VBROADCASTSS(guard, tiny)
	sweep("loop", length("y"), func(in func(reg.Register) Mem) {
		VCVTPD2PSY(in(x), element)
		VADDPS(tiny, element, element)
		VSUBPS(tiny, element, element)
		VMOVUPS(element, in(y).Idx(in(y).Index, 4))
	})
	VZEROUPPER()
	RET()
}

// count emits tile.Algebra.Count.
func count() {
	const greater = 0x1e
	TEXT("countAVX2", NOSPLIT, "func(x []float64, floor float64) int")
	x, floor, total := base("x"), everywhere("floor", 1), GP64()
	counts, signless, passed := ymm.at(0), ymm.at(2), ymm.at(3)
	ymm.zero(0, 1)
	VPCMPEQD(signless, signless, signless)
	VPSRLQ(Imm(1), signless, signless)
	sweep("loop", length("x"), func(in func(reg.Register) Mem) {
		VANDPD(in(x), signless, passed)
		VCMPPD(Imm(greater), floor, passed, passed)
		VPSUBQ(passed, counts, counts)
	})
	VMOVQ(fold(0, VPADDQ), total)
	VZEROUPPER()
	Store(total, ReturnIndex(0))
	RET()
}

// symmetric emits tile.Algebra.Symmetric. Each element is loaded once, and serves its row and its column.
func symmetric() {
	const sums, factors, cachedOrder = 0, 4, 1500
	xs, ys, element, zero := ymm.at(8), ymm.at(9), ymm.at(10), ymm.at(11)
	TEXT("symmetricAVX2", NOSPLIT, "func(y, x, a []float64, stride, first int)")
	y, x, a, stride := base("y"), base("x"), base("a"), inBytes("stride", 8)
	i, skipped := Load(Param("first"), GP64()), GP64()
	MOVQ(i, skipped)
	IMULQ(stride, skipped)
	ADDQ(skipped, a)
	ymm.zero(11, 1)
	onDiagonal := func(vector reg.Register) Mem { return Mem{Base: vector, Index: i, Scale: 8} }

	Label("rows")
	rows := takeRows(a, stride, tile.Lanes)
	ymm.zero(sums, tile.Lanes)
	for r := range rows {
		VBROADCASTSD(onDiagonal(x).Offset(8*r), ymm.at(factors+r))
	}
	columns := func(label string, prefetched []reg.Register) {
		sweep(label, i, func(in func(reg.Register) Mem) {
			for _, row := range prefetched {
				PREFETCHT1(in(row))
			}
			VMOVUPD(in(x), xs)
			VMOVUPD(in(y), ys)
			for r, row := range rows {
				VMOVUPD(in(row), element)
				VFMADD231PD(element, xs, ymm.at(sums+r))
				VFMADD231PD(element, ymm.at(factors+r), ys)
			}
			VMOVUPD(ys, in(y))
		})
	}
	// The processor's own prefetching starts anew with each row, which is too late for a matrix outside the cache.
	CMPQ(stride, U32(8*cachedOrder))
	JG(LabelRef("large"))
	columns("near", nil)
	JMP(LabelRef("diagonal"))
	Label("large")
	last := GP64()
	MOVQ(a, last)
	columns("far", append(takeRows(last, stride, tile.Lanes-1), last))
	Label("diagonal")
	// In the block on the diagonal, a row ends with the diagonal, and its mirror image before it.
	VMOVUPD(onDiagonal(x), xs)
	VMOVUPD(onDiagonal(y), ys)
	for r, row := range rows {
		VBLENDPD(Imm(2<<r-1), onDiagonal(row), zero, element)
		VFMADD231PD(element, xs, ymm.at(sums+r))
		VBLENDPD(Imm(1<<r-1), element, zero, element)
		VFMADD231PD(element, ymm.at(factors+r), ys)
	}
	foldFour()
	VADDPD(ymm.at(sums), ys, ys)
	VMOVUPD(ys, onDiagonal(y))
	ADDQ(Imm(tile.Lanes), i)
	CMPQ(i, length("y"))
	JL(LabelRef("rows"))
	VZEROUPPER()
	RET()
}
