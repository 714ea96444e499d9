// Command generate writes the assembly of package tile. It is the source;
// run go generate in that package after changing it.
package main

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

func main() {
	single := precision{
		bytes: 4, fields: fieldsOf[float32](), guard: ConstData("guard32", F32(tile.Guard32)),
		broadcast: VBROADCASTSS, add: VADDPS, sub: VSUBPS, mul: VMULPS, fma: VFMADD231PS, hadd: VHADDPS,
	}
	double := precision{
		bytes: 8, fields: fieldsOf[float64](), guard: ConstData("guard64", F64(tile.Guard64)),
		broadcast: VBROADCASTSD, add: VADDPD, sub: VSUBPD, mul: VMULPD, fma: VFMADD231PD, hadd: VHADDPD,
	}
	updateByRows("update32AVX2", single, ymm)
	updateByRows("update64AVX2", double, ymm)
	updateByRowPairs("update32AVX512", single)
	updateByRows("update64AVX512", double, zmm)
	gather("gather32", single, transpose32)
	gather("gather64", double, transpose64)
	above("above32", single)
	above("above64", double)
	list()
	widen()
	multiply("multiplyAVX2", ymm)
	multiply("multiplyAVX512", zmm)
	products("32", single, VFMADD213PS)
	products("64", double, VFMADD213PD)
	narrow(single.guard)
	symmetric()
	hermitian()
	dots()
	combine()
	scale(double.guard)
	count()
	one := ConstData("one", F64(1))
	secular(one)
	loewner(one)
	quotients()
	wideLoops(double.guard, one)
	Generate()
}

// precision holds the instructions that differ between float32 and float64.
type precision struct {
	bytes                         int
	fields                        fields
	guard                         Mem
	broadcast, add, sub, mul, fma func(...Op)
	hadd                          func(a, b, sum Op)
}

func (p precision) tileBytes() int { return side * side * p.bytes }

// address returns the address of a tile, given its 32-bit index and the first.
func (p precision) address(index Mem, first Op) reg.Register {
	r := GP64()
	MOVL(index, r.As32())
	SHLQ(Imm(uint64(bits.TrailingZeros(uint(p.tileBytes())))), r)
	ADDQ(first, r)
	return r
}

func (p precision) prefetch(address reg.Register) {
	for offset := 0; offset < p.tileBytes(); offset += cacheLine {
		PREFETCHT0(at(address, offset))
	}
}

// vectors is a register file. Registers are assigned by hand, since only the
// first 16 work with AVX2 instructions.
type vectors struct {
	bytes int
	mask  reg.Spec
}

var (
	xmm = vectors{16, reg.S128}
	ymm = vectors{32, reg.S256}
	zmm = vectors{64, reg.S512}
)

func (v vectors) at(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), v.mask) }

func (v vectors) zero(first, count int) {
	for i := first; i < first+count; i++ {
		VXORPS(xmm.at(i), xmm.at(i), xmm.at(i))
	}
}

func at(base reg.Register, offset int) Mem { return Mem{Base: base, Disp: offset} }
