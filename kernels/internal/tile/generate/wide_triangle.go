package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// The loops here take the rows of a triangle eight at a time, so first and the length of y are multiples of eight.

// leading holds the masks of the first one to seven lanes, once setLeading has run.
var leading = []reg.Register{1: reg.K1, reg.K2, reg.K3, reg.K4, reg.K5, reg.K6, reg.K7}

func setLeading() {
	for lanes := 1; lanes < wideLanes; lanes++ {
		setMask(leading[lanes], lanes)
	}
}

// loadLeading loads some lanes, and clears the others.
func loadLeading(lanes int, from Mem, target reg.Register) {
	switch lanes {
	case 0:
		VXORPD(target, target, target)
	case wideLanes:
		VMOVUPD(from, target)
	default:
		VMOVUPD_Z(from, leading[lanes], target)
	}
}

// beforeDiagonal emits a loop over the columns up to i, of which there may be none.
func beforeDiagonal(label string, i reg.Register, body func(in func(vector reg.Register) Mem)) {
	j := GP64()
	XORQ(j, j)
	JMP(LabelRef(label + "Test"))
	Label(label)
	body(step{index: j}.in)
	ADDQ(Imm(wideLanes), j)
	Label(label + "Test")
	CMPQ(j, i)
	JL(LabelRef(label))
}

// rowsFrom returns the addresses of some rows of a matrix, which begin skipped after row i.
func rowsFrom(name string, i reg.Register, skipped, count int) []reg.Register {
	stride, row := inBytes("stride", 8), GP64()
	LEAQ(at(i, skipped), row)
	IMULQ(stride, row)
	ADDQ(base(name), row)
	return takeRows(row, stride, count)
}

func wideSymmetric() {
	const sums, factors = 0, 16
	xs, ys, element := zmm.at(8), [2]reg.Register{zmm.at(9), zmm.at(10)}, zmm.at(11)
	TEXT("symmetricAVX512", NOSPLIT, "func(y, x, a []float64, stride, first int)")
	setLeading()
	y, x, i := base("y"), base("x"), Load(Param("first"), GP64())
	onDiagonal := step{index: i}.in

	Label("rows")
	rows := rowsFrom("a", i, 0, wideLanes)
	zmm.zero(sums, wideLanes)
	for r := range rows {
		VBROADCASTSD(onDiagonal(x).Offset(8*r), zmm.at(factors+r))
	}
	// Two sums for y halve the chain of instructions that wait for one another.
	block := func(in func(reg.Register) Mem, isDiagonal bool) {
		VMOVUPD(in(x), xs)
		VMOVUPD(in(y), ys[0])
		zmm.zero(10, 1)
		for r, row := range rows {
			if isDiagonal {
				loadLeading(r+1, in(row), element)
			} else {
				VMOVUPD(in(row), element)
			}
			VFMADD231PD(element, xs, zmm.at(sums+r))
			if isDiagonal {
				loadLeading(r, in(row), element)
			}
			VFMADD231PD(element, zmm.at(factors+r), ys[r%2])
		}
		VADDPD(ys[1], ys[0], ys[0])
	}
	beforeDiagonal("columns", i, func(in func(reg.Register) Mem) {
		block(in, false)
		VMOVUPD(ys[0], in(y))
	})
	block(onDiagonal, true)
	foldEight()
	VADDPD(zmm.at(sums), ys[0], ys[0])
	VMOVUPD(ys[0], onDiagonal(y))
	ADDQ(Imm(wideLanes), i)
	CMPQ(i, length("y"))
	JL(LabelRef("rows"))
	VZEROUPPER()
	RET()
}

// wideHermitian holds the sums and factors of four rows at a time.
func wideHermitian() {
	const sumsRe, sumsIm, factorsRe, factorsIm = 0, 4, 16, 20
	xRe, xIm, yRe, yIm := zmm.at(8), zmm.at(9), zmm.at(10), zmm.at(11)
	re, im := zmm.at(12), zmm.at(13)
	TEXT("hermitianAVX512", NOSPLIT, "func(yRe, yIm, xRe, xIm, aRe, aIm []float64, stride, first int)")
	setLeading()
	i := Load(Param("first"), GP64())
	onDiagonal := step{index: i}.in
	toSum := func(r int) {
		VFMADD231PD(re, xRe, zmm.at(sumsRe+r))
		VFMADD231PD(re, xIm, zmm.at(sumsIm+r))
		VFMADD231PD(im, xIm, zmm.at(sumsRe+r))
		VFNMADD231PD(im, xRe, zmm.at(sumsIm+r))
	}
	toColumns := func(r int) {
		VFMADD231PD(re, zmm.at(factorsRe+r), yRe)
		VFMADD231PD(re, zmm.at(factorsIm+r), yIm)
		VFNMADD231PD(im, zmm.at(factorsIm+r), yRe)
		VFMADD231PD(im, zmm.at(factorsRe+r), yIm)
	}

	Label("rows")
	for top := 0; top < wideLanes; top += tile.Lanes {
		rowsRe, rowsIm := rowsFrom("aRe", i, top, tile.Lanes), rowsFrom("aIm", i, top, tile.Lanes)
		y, x := [2]reg.Register{base("yRe"), base("yIm")}, [2]reg.Register{base("xRe"), base("xIm")}
		block := func(in func(reg.Register) Mem, row func(r int)) {
			VMOVUPD(in(x[0]), xRe)
			VMOVUPD(in(x[1]), xIm)
			VMOVUPD(in(y[0]), yRe)
			VMOVUPD(in(y[1]), yIm)
			for r := range tile.Lanes {
				row(r)
			}
			VMOVUPD(yRe, in(y[0]))
			VMOVUPD(yIm, in(y[1]))
		}
		zmm.zero(sumsRe, wideLanes)
		for r := range tile.Lanes {
			VBROADCASTSD(onDiagonal(x[0]).Offset(8*(top+r)), zmm.at(factorsRe+r))
			VBROADCASTSD(onDiagonal(x[1]).Offset(8*(top+r)), zmm.at(factorsIm+r))
		}
		beforeDiagonal(fmt.Sprint("columns", top), i, func(in func(reg.Register) Mem) {
			block(in, func(r int) {
				VMOVUPD(in(rowsRe[r]), re)
				VMOVUPD(in(rowsIm[r]), im)
				toSum(r)
				toColumns(r)
			})
		})
		block(onDiagonal, func(r int) {
			loadLeading(top+r+1, onDiagonal(rowsRe[r]), re)
			loadLeading(top+r, onDiagonal(rowsIm[r]), im)
			toSum(r)
			loadLeading(top+r, onDiagonal(rowsRe[r]), re)
			toColumns(r)
		})
		// The real sums come to lie in the lower half of a register, and the imaginary ones in the upper.
		foldEight()
		VEXTRACTF64X4(Imm(1), zmm.at(0), ymm.at(1))
		for part, vector := range y {
			VADDPD(onDiagonal(vector).Offset(8*top), ymm.at(part), ymm.at(part))
			VMOVUPD(ymm.at(part), onDiagonal(vector).Offset(8*top))
		}
	}
	ADDQ(Imm(wideLanes), i)
	CMPQ(i, length("yRe"))
	JL(LabelRef("rows"))
	VZEROUPPER()
	RET()
}
