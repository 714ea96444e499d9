// Command generate writes the assembly of package loops. It is the source;
// run go generate in that package after changing it.
package main

import (
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/qmdgraph/qmdgraph/kernels/internal/neighbour/loops"
)

func main() {
	project()
	lanes, low := tables()
	sift("siftWithinAVX2", true, lanes, low)
	sift("siftBetweenAVX2", false, lanes, low)
	Generate()
}

func at(base reg.Register, offset uintptr) Mem { return Mem{Base: base, Disp: int(offset)} }

func element(array, index reg.Register, shift int) Mem {
	return Mem{Base: array, Index: index, Scale: 4, Disp: 4 * shift}
}

func field(base reg.Register, offset uintptr) reg.GPVirtual {
	r := GP64()
	MOVQ(at(base, offset), r)
	return r
}

// project emits loops.Loops.Project. A vector holds the three coordinates of one atom.
func project() {
	const vector, floor, ahead = 32, 9, 24
	var p loops.Projection
	var site loops.Site
	TEXT("projectAVX2", NOSPLIT, "func(p *byte, sites, positions, atoms []byte)")
	projection, sites := Load(Param("p"), GP64()), Load(Param("sites").Base(), GP64())
	positions, atoms := Load(Param("positions").Base(), GP64()), Load(Param("atoms").Base(), GP64())
	left := Load(Param("atoms").Len(), GP64())
	of := func(offset uintptr, row int) Mem { return at(projection, offset).Offset(row * vector) }
	zero := YMM()
	VXORPD(zero, zero, zero)
	TESTQ(left, left)
	JZ(LabelRef("done"))
	Label("atom")
	atom, first := GP64(), GP64()
	// The atoms of a layer may be scattered, so a later one is fetched now.
	MOVL(U32(ahead), first.As32())
	CMPQ(left, first)
	CMOVQLT(left, first)
	MOVLQSX(element(atoms, first, -1), atom)
	LEAQ(Mem{Base: atom, Index: atom, Scale: 2}, first)
	PREFETCHT0(Mem{Base: positions, Index: first, Scale: 8, Disp: 8})
	MOVLQSX(at(atoms, 0), atom)
	LEAQ(Mem{Base: atom, Index: atom, Scale: 2}, first)
	xyz, fractions, edges := [3]reg.VecVirtual{YMM(), YMM(), YMM()}, YMM(), YMM()
	for c, coordinate := range xyz {
		term := YMM()
		VBROADCASTSD(Mem{Base: positions, Index: first, Scale: 8, Disp: 8 * c}, coordinate)
		VMULPD(of(unsafe.Offsetof(p.Duals), c), coordinate, term)
		if c == 0 {
			VSUBPD(of(unsafe.Offsetof(p.Low), 0), term, fractions)
		} else {
			VADDPD(term, fractions, fractions)
		}
	}
	VROUNDPD(Imm(floor), fractions, edges)
	VMULPD(of(unsafe.Offsetof(p.Periodic), 0), edges, edges)
	VSUBPD(edges, fractions, fractions)
	VMULPD(of(unsafe.Offsetof(p.Cells), 0), fractions, fractions)
	VMAXPD(zero, fractions, fractions)
	VMINPD(of(unsafe.Offsetof(p.LastCell), 0), fractions, fractions)
	VSUBPD(of(unsafe.Offsetof(p.Lift), 0), edges, edges)
	position, shift := YMM(), YMM()
	VBLENDPD(Imm(0b010), xyz[1], xyz[0], position)
	VBLENDPD(Imm(0b100), xyz[2], position, position)
	for axis := range 3 {
		term := YMM()
		VPERMPD(Imm(0x55*uint64(axis)), edges, term)
		if axis == 0 {
			VMULPD(of(unsafe.Offsetof(p.Edges), axis), term, shift)
		} else {
			VMULPD(of(unsafe.Offsetof(p.Edges), axis), term, term)
			VADDPD(term, shift, shift)
		}
	}
	VSUBPD(shift, position, position)
	VMOVUPD(position, at(sites, unsafe.Offsetof(site.At))) // the cell overwrites its fourth lane
	cell := XMM()
	VCVTTPD2DQY(fractions, cell)
	VPINSRD(Imm(3), atom.As32(), cell, cell)
	VMOVDQU(cell, at(sites, unsafe.Offsetof(site.Bin)))
	ADDQ(Imm(uint64(unsafe.Sizeof(site))), sites)
	ADDQ(Imm(4), atoms)
	DECQ(left)
	JNZ(LabelRef("atom"))
	Label("done")
	VZEROUPPER()
	RET()
}

// tables has for each mask the numbers of its lanes, a byte each; and for each count the mask of so many lanes.
func tables() (lanes, low Mem) {
	lanes = GLOBL("lanes", RODATA|NOPTR)
	for mask := range 1 << loops.Lanes {
		var list uint64
		for lane := loops.Lanes - 1; lane >= 0; lane-- {
			if mask>>lane&1 != 0 {
				list = list<<8 | uint64(lane)
			}
		}
		DATA(8*mask, U64(list))
	}
	for count := range loops.Lanes + 1 {
		DATA(8<<loops.Lanes+4*count, U32(1<<count-1))
	}
	return lanes, Mem{Disp: 8 << loops.Lanes}
}

// sift emits loops.Loops.Within or Between. One point is tested against eight of a run at a time.
func sift(name string, within bool, lanes, low Mem) {
	const lessOrEqual = 0x12
	var s loops.Sieve
	TEXT(name, NOSPLIT, "func(s *byte)")
	// Pointers are loaded where they are used, since there are too few registers to hold them.
	sieve := Load(Param("s"), GP64())
	own := func(offset uintptr) reg.GPVirtual { return field(sieve, unsafe.Offsetof(s.Own)+offset) }
	other := func(offset uintptr) reg.GPVirtual { return field(sieve, unsafe.Offsetof(s.Other)+offset) }
	columns := [...]uintptr{unsafe.Offsetof(s.Own.X), unsafe.Offsetof(s.Own.Y), unsafe.Offsetof(s.Own.Z)}
	theirs := [...]reg.GPVirtual{other(columns[0]), other(columns[1]), other(columns[2])}
	radii, table := other(unsafe.Offsetof(s.Own.Radii)), GP64()
	LEAQ(lanes, table)
	i, count := field(sieve, unsafe.Offsetof(s.Next)), GP64()
	XORL(count.As32(), count.As32())
	size, slack := YMM(), YMM()
	VPCMPEQD(size, size, size)
	VPSRLD(Imm(1), size, size)
	VBROADCASTSS(ConstData(name+"Slack", F32(loops.Slack)), slack)

	Label("point")
	point, radius, site := [3]reg.VecVirtual{YMM(), YMM(), YMM()}, YMM(), YMM()
	VBROADCASTSS(element(own(unsafe.Offsetof(s.Own.Radii)), i, 0), radius)
	VPBROADCASTD(element(own(unsafe.Offsetof(s.Own.Sites)), i, 0), site)
	for c, coordinate := range point {
		magnitude := YMM()
		VBROADCASTSS(element(own(columns[c]), i, 0), coordinate)
		VANDPS(size, coordinate, magnitude)
		VFMADD231PS(slack, magnitude, radius)
	}
	// starts points at the start of the cell, in the first row to be searched.
	starts := GP64()
	MOVLQSX(element(field(sieve, unsafe.Offsetof(s.Cells)), i, 0), starts)
	rows := []string{"same", "next"}
	if !within {
		rows = []string{"before", "same", "next"}
		SUBQ(at(sieve, unsafe.Offsetof(s.Bins)), starts)
	}
	LEAQ(element(field(sieve, unsafe.Offsetof(s.Starts)), starts, 0), starts)
	for k, row := range rows {
		j, left := GP64(), GP64()
		if k > 0 {
			LEAQ(element(starts, field(sieve, unsafe.Offsetof(s.Bins)), 0), starts)
		}
		if within && k == 0 {
			LEAQ(at(i, 1), j)
		} else {
			MOVL(at(starts, 0).Offset(-4), j.As32())
		}
		MOVL(at(starts, 8), left.As32())
		SUBQ(j, left)
		Label(row)
		squared, longest := YMM(), YMM()
		for c, coordinate := range point {
			apart := YMM()
			VSUBPS(element(theirs[c], j, 0), coordinate, apart)
			if c == 0 {
				VMULPS(apart, apart, squared)
			} else {
				VFMADD231PS(apart, apart, squared)
			}
		}
		VADDPS(element(radii, j, 0), radius, longest)
		VMULPS(longest, longest, longest)
		VCMPPS(Imm(lessOrEqual), longest, squared, squared)
		mask, valid, near := GP64(), GP64(), YMM()
		VMOVMSKPS(squared, mask.As32())
		MOVL(U32(loops.Lanes), valid.As32())
		CMPQ(left, valid)
		CMOVQLT(left, valid)
		ANDL(element(table, valid, 0).Offset(low.Disp), mask.As32())
		VPMOVZXBD(Mem{Base: table, Index: mask, Scale: 8}, near)
		VPERMD(element(other(unsafe.Offsetof(s.Own.Sites)), j, 0), near, near)
		VMOVDQU(site, element(field(sieve, unsafe.Offsetof(s.Firsts)), count, 0))
		VMOVDQU(near, element(field(sieve, unsafe.Offsetof(s.Seconds)), count, 0))
		POPCNTL(mask.As32(), mask.As32())
		ADDQ(mask, count)
		ADDQ(Imm(loops.Lanes), j)
		SUBQ(Imm(loops.Lanes), left)
		JG(LabelRef(row))
	}
	INCQ(i)
	CMPQ(count, U32(loops.Batch))
	JGE(LabelRef("done"))
	CMPQ(i, at(sieve, unsafe.Offsetof(s.End)))
	JL(LabelRef("point"))
	Label("done")
	MOVQ(i, at(sieve, unsafe.Offsetof(s.Next)))
	MOVQ(count, at(sieve, unsafe.Offsetof(s.Count)))
	VZEROUPPER()
	RET()
}
