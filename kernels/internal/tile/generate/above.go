package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// above emits tile.Sparse.Above.
func above(name string, p precision) {
	const greater = 0x1e
	floor, size, element := ymm.at(0), ymm.at(1), ymm.at(2)
	shift, compare, signs := VPSRLD, VCMPPS, VMOVMSKPS
	if p.bytes == 8 {
		shift, compare, signs = VPSRLQ, VCMPPD, VMOVMSKPD
	}
	TEXT(name, NOSPLIT, fmt.Sprintf("func(masks, tiles []byte, floor float%d)", 8*p.bytes))
	masks, left := Load(Param("masks").Base(), GP64()), Load(Param("masks").Len(), GP64())
	tiles := Load(Param("tiles").Base(), GP64())
	p.broadcast(Load(Param("floor"), xmm.at(0)), floor)
	VPCMPEQD(size, size, size)
	shift(Imm(1), size, size)
	TESTQ(left, left)
	JZ(LabelRef("done"))
	Label("loop")
	mask := GP64()
	XORL(mask.As32(), mask.As32())
	for offset := 0; offset < p.tileBytes(); offset += ymm.bytes {
		some := GP64()
		VANDPS(at(tiles, offset), size, element)
		compare(Imm(greater), floor, element, element)
		signs(element, some.As32())
		SHLQ(Imm(uint64(offset/p.bytes)), some)
		ORQ(some, mask)
	}
	MOVQ(mask, at(masks, 0))
	ADDQ(Imm(8), masks)
	ADDQ(U32(p.tileBytes()), tiles)
	DECQ(left)
	JNZ(LabelRef("loop"))
	Label("done")
	VZEROUPPER()
	RET()
}
