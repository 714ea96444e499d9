package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// wideLanes is the number of float64 in a register of AVX-512.
const wideLanes = 2 * tile.Lanes

// wideLoops emits the AVX-512 versions of the loops of tile.Algebra that take most of an eigensolver's time.
func wideLoops(guard, one Mem) {
	wideSymmetric()
	wideHermitian()
	wideDots()
	wideCombine()
	wideScale(guard)
	wideSecular(one)
	wideLoewner(one)
	wideQuotients()
}

// setMask sets a mask register to the first lanes.
func setMask(mask reg.Register, lanes int) {
	bits := GP32()
	MOVL(U32(1<<lanes-1), bits)
	KMOVB(bits, mask)
}

// wideEverywhere loads a float64 into all lanes of a register.
func wideEverywhere(name string, register int) reg.Register {
	parameter, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	VBROADCASTSD(parameter.Addr, zmm.at(register))
	return zmm.at(register)
}

// step is a pass through the body of a wideSweep. Vectors may end with half a register, which is masked.
type step struct {
	index  reg.Register
	masked bool
}

func (s step) in(vector reg.Register) Mem { return Mem{Base: vector, Index: s.index, Scale: 8} }

// do emits an instruction that leaves the lanes past the end of the vectors as they are.
func (s step) do(instruction func(...Op), operands ...Op) {
	if last := len(operands) - 1; s.masked {
		operands = append(operands[:last:last], reg.K1, operands[last])
	}
	instruction(operands...)
}

// load leaves zeros in the lanes past the end.
func (s step) load(vector, target reg.Register) {
	if s.masked {
		VMOVUPD_Z(s.in(vector), reg.K1, target)
	} else {
		VMOVUPD(s.in(vector), target)
	}
}

// lastStep returns the index from which fewer than wideLanes elements of a slice are left, and sets their mask.
func lastStep(name string) reg.Register {
	setMask(reg.K1, tile.Lanes)
	last := length(name)
	SUBQ(Imm(tile.Lanes), last)
	return last
}

// wideSweep is sweep for AVX-512. The vectors end tile.Lanes after last.
func wideSweep(label string, last reg.Register, body func(step)) {
	j := GP64()
	XORQ(j, j)
	JMP(LabelRef(label + "Test"))
	Label(label)
	body(step{index: j})
	ADDQ(Imm(wideLanes), j)
	Label(label + "Test")
	CMPQ(j, last)
	JL(LabelRef(label))
	JG(LabelRef(label + "Done"))
	body(step{index: j, masked: true})
	Label(label + "Done")
}

// halve joins the upper half of a register to its lower, and spoils register 15.
func halve(register int, join func(...Op)) {
	VEXTRACTF64X4(Imm(1), zmm.at(register), ymm.at(15))
	join(ymm.at(15), ymm.at(register), ymm.at(register))
}

// foldEight leaves the sums of the lanes of registers 0 to 7 in the lanes of register 0, and spoils register 15.
func foldEight() {
	spare := zmm.at(15)
	for i := 0; i < wideLanes; i += 2 {
		VUNPCKHPD(zmm.at(i+1), zmm.at(i), spare)
		VUNPCKLPD(zmm.at(i+1), zmm.at(i), zmm.at(i))
		VADDPD(spare, zmm.at(i), zmm.at(i))
	}
	const evenQuarters, oddQuarters = 0x88, 0xdd
	for _, pair := range [][2]int{{0, 2}, {4, 6}, {0, 4}} {
		first, second := zmm.at(pair[0]), zmm.at(pair[1])
		VSHUFF64X2(Imm(oddQuarters), second, first, spare)
		VSHUFF64X2(Imm(evenQuarters), second, first, first)
		VADDPD(spare, first, first)
	}
}

// inWideGroups is inGroups with eight rows at a time, and then four, two and one.
func inWideGroups(perRow string, body groupBody) {
	a, elements, left := base("a"), base(perRow), AllocLocal(8)
	MOVQ(length(perRow), left)
	take := func(count int) []reg.Register { return takeRows(a, inBytes("stride", 8), count) }
	eachGroup([]int{wideLanes, 4, 2, 1}, left, elements, take, body)
}

func wideDots() {
	TEXT("dotsAVX512", NOSPLIT, "func(dots, x, a []float64, stride int)")
	x, last := base("x"), lastStep("x")
	inWideGroups("dots", func(label string, rows []reg.Register, out reg.Register) {
		zmm.zero(0, len(rows))
		wideSweep(label, last, func(s step) {
			s.load(x, zmm.at(8))
			for i, row := range rows {
				s.do(VFMADD231PD, s.in(row), zmm.at(8), zmm.at(i))
			}
		})
		if len(rows) == wideLanes {
			foldEight()
			VMOVUPD(zmm.at(0), at(out, 0))
			return
		}
		for i := range rows {
			halve(i, VADDPD)
			VMOVSD(fold(i, VADDPD), at(out, 8*i))
		}
	})
}

func wideCombine() {
	TEXT("combineAVX512", NOSPLIT, "func(y, coefficients, a []float64, stride int)")
	y, last := base("y"), lastStep("y")
	inWideGroups("coefficients", func(label string, rows []reg.Register, coefficients reg.Register) {
		for i := range rows {
			VBROADCASTSD(at(coefficients, 8*i), zmm.at(i))
		}
		wideSweep(label, last, func(s step) {
			s.load(y, zmm.at(8))
			for i, row := range rows {
				s.do(VFMADD231PD, s.in(row), zmm.at(i), zmm.at(8))
			}
			s.do(VMOVUPD, zmm.at(8), s.in(y))
		})
	})
}

func wideScale(guard Mem) {
	TEXT("scaleAVX512", NOSPLIT, "func(y, x []float64, factor float64)")
	y, x, factor := base("y"), base("x"), wideEverywhere("factor", 0)
	element, tiny := zmm.at(1), zmm.at(2)
	VBROADCASTSD(guard, tiny)
	wideSweep("loop", lastStep("y"), func(s step) {
		s.load(x, element)
		VMULPD(factor, element, element)
		VADDPD(tiny, element, element)
		VSUBPD(tiny, element, element)
		s.do(VMOVUPD, element, s.in(y))
	})
	VZEROUPPER()
	RET()
}

func wideSecular(one Mem) {
	TEXT("secularAVX512", NOSPLIT,
		"func(poles, weights []float64, origin, offset float64) (psi, phi, psiSlope, phiSlope float64)")
	poles, weights := base("poles"), base("weights")
	origin, offset := wideEverywhere("origin", 5), wideEverywhere("offset", 6)
	zero, ones, inverse, term, part := zmm.at(4), zmm.at(7), zmm.at(8), zmm.at(9), zmm.at(10)
	zmm.zero(0, 5)
	VBROADCASTSD(one, ones)
	wideSweep("loop", lastStep("poles"), func(s step) {
		wideDistance(s, poles, origin, offset, inverse)
		s.do(VDIVPD, inverse, ones, inverse)
		s.load(weights, term)
		VMULPD(inverse, term, term)
		for side, pick := range []func(...Op){VMINPD, VMAXPD} {
			pick(zero, term, part)
			VADDPD(part, zmm.at(side), zmm.at(side))
			VFMADD231PD(part, inverse, zmm.at(2+side))
		}
	})
	for sum := range 4 {
		halve(sum, VADDPD)
		fold(sum, VADDPD)
	}
	VZEROUPPER()
	for sum := range 4 {
		Store(xmm.at(sum), ReturnIndex(sum))
	}
	RET()
}

// wideDistance is distance for AVX-512.
func wideDistance(s step, poles, origin, offset, delta reg.Register) {
	s.load(poles, delta)
	VSUBPD(origin, delta, delta)
	VSUBPD(offset, delta, delta)
}

func wideLoewner(one Mem) {
	const unequal = 4
	TEXT("loewnerAVX512", NOSPLIT, "func(others, origins, offsets []float64, pole float64) float64")
	others, origins, offsets, pole := base("others"), base("origins"), base("offsets"), wideEverywhere("pole", 1)
	product, factor, divisor := zmm.at(0), zmm.at(3), zmm.at(4)
	VBROADCASTSD(one, product)
	wideSweep("loop", lastStep("others"), func(s step) {
		s.load(origins, factor)
		VSUBPD(pole, factor, factor)
		s.do(VADDPD, s.in(offsets), factor, factor)
		s.load(others, divisor)
		VCMPPD(Imm(unequal), pole, divisor, reg.K2)
		VSUBPD(pole, divisor, divisor)
		VDIVPD(divisor, factor, reg.K2, factor)
		s.do(VMULPD, factor, product, product)
	})
	halve(0, VMULPD)
	returnFolded(VMULPD)
}

func wideQuotients() {
	TEXT("quotientsAVX512", NOSPLIT, "func(y, z, poles []float64, origin, offset float64) float64")
	y, z, poles := base("y"), base("z"), base("poles")
	origin, offset := wideEverywhere("origin", 1), wideEverywhere("offset", 2)
	delta, quotient := zmm.at(3), zmm.at(4)
	zmm.zero(0, 1)
	wideSweep("loop", lastStep("y"), func(s step) {
		wideDistance(s, poles, origin, offset, delta)
		s.load(z, quotient)
		s.do(VDIVPD, delta, quotient, quotient)
		s.do(VMOVUPD, quotient, s.in(y))
		VFMADD231PD(quotient, quotient, zmm.at(0))
	})
	halve(0, VADDPD)
	returnFolded(VADDPD)
}
