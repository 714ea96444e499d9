package main

import (
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// gather emits tile.Sparse.Gather.
func gather(name string, p precision, transpose func(dst, src reg.Register)) {
	var entry tile.Entry
	slot := int(unsafe.Offsetof(entry.Slot))
	TEXT(name, NOSPLIT, "func(dst, src, list []byte)")
	dst, tiles := Load(Param("dst").Base(), GP64()), Load(Param("src").Base(), GP64())
	list, left := Load(Param("list").Base(), GP64()), Load(Param("list").Len(), GP64())
	TESTQ(left, left)
	JZ(LabelRef("done"))
	Label("loop")
	p.prefetch(p.address(at(list, tile.Lookahead*entryBytes+slot), tiles))
	src := p.address(at(list, slot), tiles)
	TESTB(Imm(1), at(list, int(unsafe.Offsetof(entry.Key))))
	JNZ(LabelRef("transposed"))
	for offset := 0; offset < p.tileBytes(); offset += ymm.bytes {
		VMOVUPS(at(src, offset), ymm.at(0))
		VMOVUPS(ymm.at(0), at(dst, offset))
	}
	JMP(LabelRef("next"))
	Label("transposed")
	transpose(dst, src)
	Label("next")
	ADDQ(U32(p.tileBytes()), dst)
	ADDQ(U32(entryBytes), list)
	DECQ(left)
	JNZ(LabelRef("loop"))
	Label("done")
	VZEROUPPER()
	RET()
}

// loadHalves takes half a register from each of two rows, so that the shuffles
// of a transpose stay within 128-bit lanes.
func loadHalves(low, high Mem, target int) {
	VMOVUPS(low, xmm.at(target))
	VINSERTF128(Imm(1), high, ymm.at(target), ymm.at(target))
}

func transpose32(dst, src reg.Register) {
	const row = side * 4
	for column := 0; column < side; column += 4 {
		for r := range 4 {
			loadHalves(at(src, r*row+column*4), at(src, (r+4)*row+column*4), r)
		}
		for half, unpack := range []func(...Op){VUNPCKLPS, VUNPCKHPS} {
			unpack(ymm.at(1), ymm.at(0), ymm.at(4))
			unpack(ymm.at(3), ymm.at(2), ymm.at(5))
			storeUnpacked(4, at(dst, (column+2*half)*row), row)
		}
	}
}

func transpose64(dst, src reg.Register) {
	const row = side * 8
	for top := 0; top < side; top += 4 {
		for column := 0; column < side; column += 2 {
			for r := range 2 {
				loadHalves(at(src, (top+r)*row+column*8), at(src, (top+r+2)*row+column*8), r)
			}
			storeUnpacked(0, at(dst, column*row+top*8), row)
		}
	}
}

// storeUnpacked interleaves two neighbouring registers, 64 bits at a time,
// into two rows.
func storeUnpacked(first int, target Mem, row int) {
	for r, unpack := range []func(...Op){VUNPCKLPD, VUNPCKHPD} {
		unpack(ymm.at(first+1), ymm.at(first), ymm.at(6))
		VMOVUPS(ymm.at(6), target.Offset(r*row))
	}
}

func widen() {
	TEXT("widenAVX2", NOSPLIT, "func(dst, src uintptr)")
	dst, src := Load(Param("dst"), GP64()), Load(Param("src"), GP64())
	for offset := 0; offset < side*side*4; offset += xmm.bytes {
		VCVTPS2PD(at(src, offset), ymm.at(0))
		VMOVUPD(ymm.at(0), at(dst, 2*offset))
	}
	VZEROUPPER()
	RET()
}
