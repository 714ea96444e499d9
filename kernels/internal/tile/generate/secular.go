package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// distance sets delta to (poles − origin) − offset. The order matters: the first difference is exact for near poles.
func distance(poles Mem, origin, offset, delta reg.Register) {
	VMOVUPD(poles, delta)
	VSUBPD(origin, delta, delta)
	VSUBPD(offset, delta, delta)
}

// secular emits tile.Algebra.Secular.
func secular(one Mem) {
	TEXT("secularAVX2", NOSPLIT,
		"func(poles, weights []float64, origin, offset float64) (psi, phi, psiSlope, phiSlope float64)")
	poles, weights, origin, offset := base("poles"), base("weights"), everywhere("origin", 5), everywhere("offset", 6)
	zero, ones, inverse, term, part := ymm.at(4), ymm.at(7), ymm.at(8), ymm.at(9), ymm.at(10)
	ymm.zero(0, 5)
	VBROADCASTSD(one, ones)
	sweep("loop", length("poles"), func(in func(reg.Register) Mem) {
		distance(in(poles), origin, offset, inverse)
		VDIVPD(inverse, ones, inverse)
		VMULPD(in(weights), inverse, term)
		for side, pick := range []func(...Op){VMINPD, VMAXPD} {
			pick(zero, term, part)
			VADDPD(part, ymm.at(side), ymm.at(side))
			VFMADD231PD(part, inverse, ymm.at(2+side))
		}
	})
	for sum := range 4 {
		fold(sum, VADDPD)
	}
	VZEROUPPER()
	for sum := range 4 {
		Store(xmm.at(sum), ReturnIndex(sum))
	}
	RET()
}

// loewner emits tile.Algebra.Loewner.
func loewner(one Mem) {
	TEXT("loewnerAVX2", NOSPLIT, "func(others, origins, offsets []float64, pole float64) float64")
	others, origins, offsets, pole := base("others"), base("origins"), base("offsets"), everywhere("pole", 1)
	product, ones, factor, divisor, same := ymm.at(0), ymm.at(2), ymm.at(3), ymm.at(4), ymm.at(5)
	VBROADCASTSD(one, ones)
	VMOVAPD(ones, product)
	sweep("loop", length("others"), func(in func(reg.Register) Mem) {
		VMOVUPD(in(origins), factor)
		VSUBPD(pole, factor, factor)
		VADDPD(in(offsets), factor, factor)
		VMOVUPD(in(others), divisor)
		VCMPPD(Imm(0), pole, divisor, same)
		VSUBPD(pole, divisor, divisor)
		VBLENDVPD(same, ones, divisor, divisor)
		VDIVPD(divisor, factor, factor)
		VMULPD(factor, product, product)
	})
	returnFolded(VMULPD)
}

// quotients emits tile.Algebra.Quotients.
func quotients() {
	TEXT("quotientsAVX2", NOSPLIT, "func(y, z, poles []float64, origin, offset float64) float64")
	y, z, poles, origin, offset := base("y"), base("z"), base("poles"), everywhere("origin", 1), everywhere("offset", 2)
	delta, quotient := ymm.at(3), ymm.at(4)
	ymm.zero(0, 1)
	sweep("loop", length("y"), func(in func(reg.Register) Mem) {
		distance(in(poles), origin, offset, delta)
		VMOVUPD(in(z), quotient)
		VDIVPD(delta, quotient, quotient)
		VMOVUPD(quotient, in(y))
		VFMADD231PD(quotient, quotient, ymm.at(0))
	})
	returnFolded(VADDPD)
}

func returnFolded(join func(...Op)) {
	result := fold(0, join)
	VZEROUPPER()
	Store(result, ReturnIndex(0))
	RET()
}
