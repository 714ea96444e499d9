package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// multiply emits tile.Dense.Multiply. Its width x 3 accumulators, 12 of AVX2's
// 16 registers or 24 of AVX-512's 32, are enough to hide the latency of an FMA.
func multiply(name string, v vectors) {
	const panels, unroll = 3, 4
	width := v.bytes / 8
	right, factor := panels*width, panels*width+panels

	TEXT(name, NOSPLIT, "func(c, a, b []float64)")
	c, a, b := Load(Param("c").Base(), GP64()), Load(Param("a").Base(), GP64()), Load(Param("b").Base(), GP64())
	panelBytes, end := Load(Param("a").Len(), GP64()), GP64()
	SHLQ(Imm(3), panelBytes)
	LEAQ(Mem{Base: a, Index: panelBytes, Scale: 1}, end)
	second, third := GP64(), GP64()
	LEAQ(Mem{Base: b, Index: panelBytes, Scale: 1}, second)
	LEAQ(Mem{Base: b, Index: panelBytes, Scale: 2}, third)
	sources := []Mem{{Base: b}, {Base: second}, {Base: third}}

	for sum := range panels * width {
		VMOVUPD(at(c, sum*v.bytes), v.at(sum))
	}
	Label("loop")
	for k := range unroll {
		if k*v.bytes%cacheLine == 0 {
			PREFETCHT0(at(a, k*v.bytes+8*cacheLine))
		}
		for panel, source := range sources {
			VMOVUPD(source.Offset(k*v.bytes), v.at(right+panel))
		}
		for row := range width {
			VBROADCASTSD(at(a, k*v.bytes+row*8), v.at(factor))
			for panel := range panels {
				VFMADD231PD(v.at(right+panel), v.at(factor), v.at(panel*width+row))
			}
		}
	}
	for _, source := range sources {
		ADDQ(U32(unroll*v.bytes), source.Base)
	}
	ADDQ(U32(unroll*v.bytes), a)
	CMPQ(a, end)
	JB(LabelRef("loop"))
	for sum := range panels * width {
		VMOVUPD(v.at(sum), at(c, sum*v.bytes))
	}
	VZEROUPPER()
	RET()
}
