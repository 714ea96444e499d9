package main

import (
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

const entryBytes = int(unsafe.Sizeof(tile.Entry{}))

// entryInLane is the order in which loadField leaves eight entries.
var entryInLane = [8]int{0, 3, 6, 1, 4, 7, 2, 5}

// loadField takes one field from each of eight entries, which lie in three vectors.
func loadField(entries reg.Register, field uintptr, target reg.Register) {
	VMOVDQU(at(entries, int(field)), target)
	VPBLENDD(Imm(0b10010010), at(entries, int(field)+ymm.bytes), target, target)
	VPBLENDD(Imm(0b00100100), at(entries, int(field)+2*ymm.bytes), target, target)
}

// packingTable has, for each set of lanes, a byte for each in the order of their entries.
func packingTable() Mem {
	table := GLOBL("packing", RODATA|NOPTR)
	for set := range 256 {
		var lanes uint64
		for entry := 7; entry >= 0; entry-- {
			if lane := entry * 3 % 8; set>>lane&1 == 1 {
				lanes = lanes<<8 | uint64(lane)
			}
		}
		DATA(8*set, U64(lanes))
	}
	return table
}

// list emits tile.Kernels.List, which tests eight entries at a time and packs those that pass.
func list() {
	var l tile.Listing
	var e tile.Entry
	table, numbers := packingTable(), GLOBL("entryInLane", RODATA|NOPTR)
	for lane, entry := range entryInLane {
		DATA(4*lane, U32(entry))
	}
	TEXT("listAVX2", NOSPLIT, "func(l uintptr)")
	listing := Load(Param("l"), GP64())
	field := func(offset uintptr) Mem { return at(listing, int(offset)) }
	load := func(offset uintptr) reg.GPVirtual {
		r := GP64()
		MOVQ(field(offset), r)
		return r
	}
	firstKey, limit, number, rightName := ymm.at(0), ymm.at(1), ymm.at(2), ymm.at(3)
	room, keys, slots, passed, spare := ymm.at(4), ymm.at(5), ymm.at(6), ymm.at(7), ymm.at(8)
	done, count, packing := load(unsafe.Offsetof(l.Done)), load(unsafe.Offsetof(l.Count)), GP64()
	keysOut, pairsOut := load(unsafe.Offsetof(l.Keys)), load(unsafe.Offsetof(l.Pairs))
	LEAQ(table, packing)
	VPBROADCASTD(field(unsafe.Offsetof(l.FirstKey)), firstKey)
	VPBROADCASTD(field(unsafe.Offsetof(l.Limit)), limit)
	VMOVDQU(numbers, number)

	Label("right")
	CMPQ(done, field(unsafe.Offsetof(l.Rights)+8))
	JGE(LabelRef("end"))
	right, span, entries, left, scratch := GP64(), GP64(), GP64(), GP64(), GP64()
	IMUL3Q(Imm(uint64(entryBytes)), done, right)
	ADDQ(field(unsafe.Offsetof(l.Rights)), right)
	MOVL(at(right, int(unsafe.Offsetof(e.Key))), span.As32())
	SHRL(Imm(1), span.As32())
	SHLQ(Imm(4), span)
	ADDQ(field(unsafe.Offsetof(l.Lists)), span)
	MOVQ(at(span, 8), left)
	SUBQ(at(span, 0), left)
	LEAQ(Mem{Base: count, Index: left, Scale: 1, Disp: tile.Lookahead}, scratch)
	CMPQ(scratch, field(unsafe.Offsetof(l.Keys)+8))
	JG(LabelRef("end"))
	IMUL3Q(Imm(uint64(entryBytes)), at(span, 0), entries)
	ADDQ(field(unsafe.Offsetof(l.Entries)), entries)
	INCQ(done)
	MOVQ(done, scratch)
	SHLQ(Imm(32), scratch)
	VMOVQ(scratch, xmm.at(3))
	VPBROADCASTQ(xmm.at(3), rightName)
	VPBROADCASTD(at(right, int(unsafe.Offsetof(e.Exponent))), room)
	VPSUBD(room, limit, room)

	Label("eight")
	shallow, wanted := GP32(), GP64()
	VMOVQ(left, xmm.at(7))
	VPBROADCASTD(xmm.at(7), passed)
	VPCMPGTD(number, passed, passed)
	loadField(entries, unsafe.Offsetof(e.Exponent), spare)
	VPCMPGTD(room, spare, spare)
	VPANDN(passed, spare, passed)
	VMOVMSKPS(passed, shallow)
	loadField(entries, unsafe.Offsetof(e.Key), keys)
	loadField(entries, unsafe.Offsetof(e.Slot), slots)
	VPCMPGTD(keys, firstKey, spare)
	VPANDN(passed, spare, passed)
	VMOVMSKPS(passed, wanted.As32())
	VPMOVZXBD(Mem{Base: packing, Index: wanted, Scale: 8}, spare)
	VPERMD(keys, spare, keys)
	VPERMD(slots, spare, slots)
	VMOVDQU(keys, Mem{Base: keysOut, Index: count, Scale: 4})
	for half := range 2 {
		if half == 1 {
			VEXTRACTI128(Imm(1), slots, xmm.at(6))
		}
		VPMOVZXDQ(xmm.at(6), spare)
		VPOR(rightName, spare, spare)
		VMOVDQU(spare, Mem{Base: pairsOut, Index: count, Scale: 8, Disp: half * ymm.bytes})
	}
	POPCNTL(wanted.As32(), wanted.As32())
	ADDQ(wanted, count)
	ADDQ(Imm(uint64(8*entryBytes)), entries)
	SUBQ(Imm(8), left)
	CMPL(shallow, U32(0xff))
	JE(LabelRef("eight"))
	JMP(LabelRef("right"))

	Label("end")
	MOVQ(done, field(unsafe.Offsetof(l.Done)))
	MOVQ(count, field(unsafe.Offsetof(l.Count)))
	VZEROUPPER()
	RET()
}
