package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// hermitian emits tile.Algebra.Hermitian. The registers hold the sums and factors of two rows at a time.
func hermitian() {
	const sumsRe, sumsIm, factorsRe, factorsIm = 0, 2, 4, 6
	xRe, xIm, yRe, yIm := ymm.at(8), ymm.at(9), ymm.at(10), ymm.at(11)
	re, im, zero := ymm.at(12), ymm.at(13), ymm.at(14)
	TEXT("hermitianAVX2", NOSPLIT, "func(yRe, yIm, xRe, xIm, aRe, aIm []float64, stride, first int)")
	y, x := [2]reg.Register{base("yRe"), base("yIm")}, [2]reg.Register{base("xRe"), base("xIm")}
	a, stride := [2]reg.Register{base("aRe"), base("aIm")}, inBytes("stride", 8)
	i, skipped := Load(Param("first"), GP64()), GP64()
	MOVQ(i, skipped)
	IMULQ(stride, skipped)
	ADDQ(skipped, a[0])
	ADDQ(skipped, a[1])
	ymm.zero(14, 1)
	onDiagonal := func(vector reg.Register) Mem { return Mem{Base: vector, Index: i, Scale: 8} }
	load := func(in func(reg.Register) Mem) {
		VMOVUPD(in(x[0]), xRe)
		VMOVUPD(in(x[1]), xIm)
		VMOVUPD(in(y[0]), yRe)
		VMOVUPD(in(y[1]), yIm)
	}
	store := func(in func(reg.Register) Mem) {
		VMOVUPD(yRe, in(y[0]))
		VMOVUPD(yIm, in(y[1]))
	}
	// The conjugates of a row's elements serve the row's own sum, and the elements serve their columns.
	toSum := func(r int) {
		VFMADD231PD(re, xRe, ymm.at(sumsRe+r))
		VFMADD231PD(re, xIm, ymm.at(sumsIm+r))
		VFMADD231PD(im, xIm, ymm.at(sumsRe+r))
		VFNMADD231PD(im, xRe, ymm.at(sumsIm+r))
	}
	toColumns := func(r int) {
		VFMADD231PD(re, ymm.at(factorsRe+r), yRe)
		VFMADD231PD(re, ymm.at(factorsIm+r), yIm)
		VFNMADD231PD(im, ymm.at(factorsIm+r), yRe)
		VFMADD231PD(im, ymm.at(factorsRe+r), yIm)
	}

	Label("rows")
	for top := 0; top < tile.Lanes; top += 2 {
		rowsRe, rowsIm := takeRows(a[0], stride, 2), takeRows(a[1], stride, 2)
		ymm.zero(sumsRe, 4)
		for r := range 2 {
			VBROADCASTSD(onDiagonal(x[0]).Offset(8*(top+r)), ymm.at(factorsRe+r))
			VBROADCASTSD(onDiagonal(x[1]).Offset(8*(top+r)), ymm.at(factorsIm+r))
		}
		sweep(fmt.Sprint("columns", top), i, func(in func(reg.Register) Mem) {
			load(in)
			for r := range 2 {
				VMOVUPD(in(rowsRe[r]), re)
				VMOVUPD(in(rowsIm[r]), im)
				toSum(r)
				toColumns(r)
			}
			store(in)
		})
		// In the block on the diagonal, a row ends with the diagonal, which is real, and its mirror image before it.
		load(onDiagonal)
		for r := range 2 {
			before := Imm(1<<(top+r) - 1)
			VBLENDPD(Imm(2<<(top+r)-1), onDiagonal(rowsRe[r]), zero, re)
			VBLENDPD(before, onDiagonal(rowsIm[r]), zero, im)
			toSum(r)
			VBLENDPD(before, re, zero, re)
			toColumns(r)
		}
		// The real sums come to lie in the lower half of a register, and the imaginary ones in the upper.
		foldFour()
		for half, sum := range []reg.Register{yRe, yIm} {
			const cleared = 8
			VPERM2F128(Imm(uint64(half<<(2*top)|cleared<<(4-2*top))), ymm.at(0), ymm.at(0), re)
			VADDPD(re, sum, sum)
		}
		store(onDiagonal)
	}
	ADDQ(Imm(tile.Lanes), i)
	CMPQ(i, length("yRe"))
	JL(LabelRef("rows"))
	VZEROUPPER()
	RET()
}
