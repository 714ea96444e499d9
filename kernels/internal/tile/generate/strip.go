package main

import (
	"fmt"
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// vectorsInPanel is the width of a panel of tile.Products, in vectors.
const vectorsInPanel = 2

// stripper emits tile.Products.Multiply. The left factor is read where it lies, an element at a time, so only the
// right one is packed.
type stripper struct {
	precision
	scaleAndAdd    func(...Op)
	v              vectors
	height         int
	strip          reg.Register
	rows           []reg.Register // of A
	b, along, step reg.Register
	// ahead is a later row of A. Each panel fetches one, so that the next strip finds its rows in the cache.
	ahead reg.Register
}

func (s *stripper) field(offset uintptr) Mem { return at(s.strip, int(offset)) }

func (s *stripper) sum(row, half int) reg.Register { return s.v.at(row*vectorsInPanel + half) }

func (s *stripper) spare(i int) reg.Register { return s.v.at(s.height*vectorsInPanel + i) }

func (s *stripper) scale() uint8 { return uint8(s.bytes) }

// products emits the loops of tile.Products in one precision.
func products(bits string, p precision, scaleAndAdd func(...Op)) {
	strip("strip"+bits+"AVX2", stripper{precision: p, scaleAndAdd: scaleAndAdd, v: ymm, height: 6})
	strip("strip"+bits+"AVX512", stripper{precision: p, scaleAndAdd: scaleAndAdd, v: zmm, height: 8})
	pack("pack"+bits+"AVX2", p, ymm)
	pack("pack"+bits+"AVX512", p, zmm)
	transposeBlocks("transpose"+bits+"AVX2", p)
}

func strip(name string, s stripper) {
	var t tile.Strip[float64]
	TEXT(name, NOSPLIT, "func(s uintptr)")
	v, height := s.v, s.height
	s.strip, s.b, s.along, s.step = Load(Param("s"), GP64()), GP64(), GP64(), GP64()
	c, panel, panels := AllocLocal(8), AllocLocal(8), AllocLocal(8)
	for i, offset := range []uintptr{unsafe.Offsetof(t.C), unsafe.Offsetof(t.B), unsafe.Offsetof(t.Panels)} {
		MOVQ(s.field(offset), s.b)
		MOVQ(s.b, []Mem{c, panel, panels}[i])
	}
	// Rows past the last repeat it, and are not stored.
	MOVQ(s.field(unsafe.Offsetof(t.ARow)), s.step)
	for i := range height {
		row := GP64()
		if i == 0 {
			MOVQ(s.field(unsafe.Offsetof(t.A)), row)
		} else {
			LEAQ(Mem{Base: s.rows[i-1], Index: s.step, Scale: s.scale()}, row)
			CMPQ(s.field(unsafe.Offsetof(t.Rows)), Imm(uint64(i)))
			CMOVQLE(s.rows[i-1], row)
		}
		s.rows = append(s.rows, row)
	}
	s.ahead = GP64()
	MOVQ(s.rows[height-1], s.ahead)

	Label("panel")
	MOVQ(s.field(unsafe.Offsetof(t.ARow)), s.step)
	LEAQ(Mem{Base: s.ahead, Index: s.step, Scale: s.scale()}, s.ahead)
	v.zero(0, height*vectorsInPanel)
	MOVQ(c, s.b)
	MOVQ(s.field(unsafe.Offsetof(t.CStride)), s.step)
	for range height {
		for offset := 0; offset < vectorsInPanel*v.bytes; offset += cacheLine {
			PREFETCHT0(at(s.b, offset+cacheLine-8))
		}
		LEAQ(Mem{Base: s.b, Index: s.step, Scale: s.scale()}, s.b)
	}
	MOVQ(panel, s.b)
	s.accumulate()
	MOVQ(c, s.b)
	s.store()
	ADDQ(U32(vectorsInPanel*v.bytes), c)
	MOVQ(s.field(unsafe.Offsetof(t.PanelStride)), s.step)
	IMUL3Q(Imm(uint64(s.bytes)), s.step, s.step)
	ADDQ(s.step, panel)
	DECQ(panels)
	JNZ(LabelRef("panel"))
	VZEROUPPER()
	RET()
}

// accumulate runs through the depth of one panel.
func (s *stripper) accumulate() {
	var t tile.Strip[float64]
	left := GP64()
	MOVQ(s.field(unsafe.Offsetof(t.Depth)), left)
	MOVQ(s.field(unsafe.Offsetof(t.AStep)), s.step)
	XORQ(s.along, s.along)
	for _, unroll := range []int{4, 1} {
		loop, done := fmt.Sprint("by", unroll), fmt.Sprint("after", unroll)
		CMPQ(left, Imm(uint64(unroll)))
		JL(LabelRef(done))
		Label(loop)
		PREFETCHT1(Mem{Base: s.ahead, Index: s.along, Scale: s.scale()})
		for k := range unroll {
			for half := range vectorsInPanel {
				VMOVUPD(at(s.b, (k*vectorsInPanel+half)*s.v.bytes), s.spare(half))
			}
			for i, row := range s.rows {
				factor := s.spare(vectorsInPanel + i%2)
				s.broadcast(Mem{Base: row, Index: s.along, Scale: s.scale()}, factor)
				for half := range vectorsInPanel {
					s.fma(s.spare(half), factor, s.sum(i, half))
				}
			}
			ADDQ(s.step, s.along)
		}
		ADDQ(U32(unroll*vectorsInPanel*s.v.bytes), s.b)
		SUBQ(Imm(uint64(unroll)), left)
		CMPQ(left, Imm(uint64(unroll)))
		JGE(LabelRef(loop))
		Label(done)
	}
}

// store writes the sums to the rows of C, which begin at s.b.
func (s *stripper) store() {
	var t tile.Strip[float64]
	alpha, tiny := s.spare(0), s.spare(1)
	s.broadcast(s.field(unsafe.Offsetof(t.Alpha)), alpha)
	s.broadcast(s.guard, tiny)
	MOVQ(s.field(unsafe.Offsetof(t.CStride)), s.step)
	CMPB(s.field(unsafe.Offsetof(t.Add)), Imm(0))
	JNE(LabelRef("add"))
	for _, add := range []bool{false, true} {
		if add {
			JMP(LabelRef("stored"))
			Label("add")
		}
		for i := range s.height {
			if i > 0 {
				CMPQ(s.field(unsafe.Offsetof(t.Rows)), Imm(uint64(i)))
				JLE(LabelRef("stored"))
				LEAQ(Mem{Base: s.b, Index: s.step, Scale: s.scale()}, s.b)
			}
			for half := range vectorsInPanel {
				sum, target := s.sum(i, half), at(s.b, half*s.v.bytes)
				if add {
					s.scaleAndAdd(target, alpha, sum)
					s.add(tiny, sum, sum)
				} else {
					s.scaleAndAdd(tiny, alpha, sum)
				}
				s.sub(tiny, sum, sum)
				VMOVUPD(sum, target)
			}
		}
	}
	Label("stored")
}

// pack emits tile.Products.Pack.
func pack(name string, p precision, v vectors) {
	TEXT(name, NOSPLIT, "func(dst, src []float64, stride, depth, panels int)")
	dst, src, stride, depth := base("dst"), base("src"), inBytes("stride", p.bytes), Load(Param("depth"), GP64())
	panelBytes, from, to, panels := GP64(), GP64(), GP64(), GP64()
	IMUL3Q(U32(vectorsInPanel*v.bytes), depth, panelBytes)
	Label("row")
	MOVQ(src, from)
	MOVQ(dst, to)
	Load(Param("panels"), panels)
	Label("panel")
	PREFETCHT0(Mem{Base: from, Index: stride, Scale: 4})
	for half := range vectorsInPanel {
		VMOVUPD(at(from, half*v.bytes), v.at(half))
		VMOVUPD(v.at(half), at(to, half*v.bytes))
	}
	ADDQ(U32(vectorsInPanel*v.bytes), from)
	ADDQ(panelBytes, to)
	DECQ(panels)
	JNZ(LabelRef("panel"))
	ADDQ(stride, src)
	ADDQ(U32(vectorsInPanel*v.bytes), dst)
	DECQ(depth)
	JNZ(LabelRef("row"))
	VZEROUPPER()
	RET()
}

// transposeBlocks emits tile.Products.Transpose, which takes 4 × 4 elements at a time.
func transposeBlocks(name string, p precision) {
	TEXT(name, NOSPLIT, "func(dst, src []float64, dstStride, srcStride, rows, columns int)")
	dst, src := base("dst"), base("src")
	dstStride, srcStride := inBytes("dstStride", p.bytes), inBytes("srcStride", p.bytes)
	rows, columns, upper, lower, to := Load(Param("rows"), GP64()), GP64(), GP64(), GP64(), GP64()
	// storeTwo interleaves two registers, 64 bits at a time, into the next two rows.
	storeTwo := func(v vectors) {
		VUNPCKLPD(v.at(1), v.at(0), v.at(2))
		VUNPCKHPD(v.at(1), v.at(0), v.at(3))
		VMOVUPD(v.at(2), at(to, 0))
		VMOVUPD(v.at(3), at(to, 0).Idx(dstStride, 1))
		LEAQ(Mem{Base: to, Index: dstStride, Scale: 2}, to)
	}
	Label("rows")
	MOVQ(src, upper)
	LEAQ(Mem{Base: src, Index: srcStride, Scale: 2}, lower)
	MOVQ(dst, to)
	Load(Param("columns"), columns)
	Label("block")
	for half, unpack := range []func(...Op){VUNPCKLPS, VUNPCKHPS} {
		if offset := half * xmm.bytes; p.bytes == 8 {
			loadHalves(at(upper, offset), at(lower, offset), 0)
			loadHalves(at(upper, offset).Idx(srcStride, 1), at(lower, offset).Idx(srcStride, 1), 1)
			storeTwo(ymm)
			continue
		}
		for i, pair := range []reg.Register{upper, lower} {
			VMOVUPS(at(pair, 0), xmm.at(i))
			unpack(at(pair, 0).Idx(srcStride, 1), xmm.at(i), xmm.at(i))
		}
		storeTwo(xmm)
	}
	step := Imm(uint64(tile.Lanes * p.bytes))
	ADDQ(step, upper)
	ADDQ(step, lower)
	SUBQ(Imm(tile.Lanes), columns)
	JG(LabelRef("block"))
	LEAQ(Mem{Base: src, Index: srcStride, Scale: 4}, src)
	ADDQ(step, dst)
	SUBQ(Imm(tile.Lanes), rows)
	JG(LabelRef("rows"))
	VZEROUPPER()
	RET()
}
