package main

import (
	"fmt"
	"unsafe"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// vectorsInPanel is the width of a panel of tile.Algebra, in vectors.
const vectorsInPanel = 2

// stripper emits tile.Algebra.Multiply. The left factor is read where it lies, an element at a time, so only the
// right one is packed.
type stripper struct {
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

func strip(name string, v vectors, height int, guard Mem) {
	var t tile.Strip
	TEXT(name, NOSPLIT, "func(s uintptr)")
	s := stripper{v: v, height: height, strip: Load(Param("s"), GP64()), b: GP64(), along: GP64(), step: GP64()}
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
			LEAQ(Mem{Base: s.rows[i-1], Index: s.step, Scale: 8}, row)
			CMPQ(s.field(unsafe.Offsetof(t.Rows)), Imm(uint64(i)))
			CMOVQLE(s.rows[i-1], row)
		}
		s.rows = append(s.rows, row)
	}
	s.ahead = GP64()
	MOVQ(s.rows[height-1], s.ahead)

	Label("panel")
	MOVQ(s.field(unsafe.Offsetof(t.ARow)), s.step)
	LEAQ(Mem{Base: s.ahead, Index: s.step, Scale: 8}, s.ahead)
	v.zero(0, height*vectorsInPanel)
	MOVQ(c, s.b)
	MOVQ(s.field(unsafe.Offsetof(t.CStride)), s.step)
	for range height {
		for offset := 0; offset < vectorsInPanel*v.bytes; offset += cacheLine {
			PREFETCHT0(at(s.b, offset+cacheLine-8))
		}
		LEAQ(Mem{Base: s.b, Index: s.step, Scale: 8}, s.b)
	}
	MOVQ(panel, s.b)
	s.accumulate()
	MOVQ(c, s.b)
	s.store(guard)
	ADDQ(U32(vectorsInPanel*v.bytes), c)
	MOVQ(s.field(unsafe.Offsetof(t.PanelStride)), s.step)
	SHLQ(Imm(3), s.step)
	ADDQ(s.step, panel)
	DECQ(panels)
	JNZ(LabelRef("panel"))
	VZEROUPPER()
	RET()
}

// accumulate runs through the depth of one panel.
func (s *stripper) accumulate() {
	var t tile.Strip
	left := GP64()
	MOVQ(s.field(unsafe.Offsetof(t.Depth)), left)
	MOVQ(s.field(unsafe.Offsetof(t.AStep)), s.step)
	XORQ(s.along, s.along)
	for _, unroll := range []int{4, 1} {
		loop, done := fmt.Sprint("by", unroll), fmt.Sprint("after", unroll)
		CMPQ(left, Imm(uint64(unroll)))
		JL(LabelRef(done))
		Label(loop)
		PREFETCHT1(Mem{Base: s.ahead, Index: s.along, Scale: 8})
		for k := range unroll {
			for half := range vectorsInPanel {
				VMOVUPD(at(s.b, (k*vectorsInPanel+half)*s.v.bytes), s.spare(half))
			}
			for i, row := range s.rows {
				factor := s.spare(vectorsInPanel + i%2)
				VBROADCASTSD(Mem{Base: row, Index: s.along, Scale: 8}, factor)
				for half := range vectorsInPanel {
					VFMADD231PD(s.spare(half), factor, s.sum(i, half))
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
func (s *stripper) store(guard Mem) {
	var t tile.Strip
	alpha, tiny := s.spare(0), s.spare(1)
	VBROADCASTSD(s.field(unsafe.Offsetof(t.Alpha)), alpha)
	VBROADCASTSD(guard, tiny)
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
				LEAQ(Mem{Base: s.b, Index: s.step, Scale: 8}, s.b)
			}
			for half := range vectorsInPanel {
				sum, target := s.sum(i, half), at(s.b, half*s.v.bytes)
				if add {
					VFMADD213PD(target, alpha, sum)
					VADDPD(tiny, sum, sum)
				} else {
					VFMADD213PD(tiny, alpha, sum)
				}
				VSUBPD(tiny, sum, sum)
				VMOVUPD(sum, target)
			}
		}
	}
	Label("stored")
}

// pack emits tile.Algebra.Pack.
func pack(name string, v vectors) {
	TEXT(name, NOSPLIT, "func(dst, src []float64, stride, depth, panels int)")
	dst, src, stride, depth := base("dst"), base("src"), inBytes("stride"), Load(Param("depth"), GP64())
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

// transposeBlocks emits tile.Algebra.Transpose.
func transposeBlocks() {
	TEXT("transposeAVX2", NOSPLIT, "func(dst, src []float64, dstStride, srcStride, rows, columns int)")
	dst, src, dstStride, srcStride := base("dst"), base("src"), inBytes("dstStride"), inBytes("srcStride")
	rows, columns, from, lower, to := Load(Param("rows"), GP64()), GP64(), GP64(), GP64(), GP64()
	Label("rows")
	MOVQ(src, from)
	LEAQ(Mem{Base: src, Index: srcStride, Scale: 2}, lower)
	MOVQ(dst, to)
	Load(Param("columns"), columns)
	Label("block")
	for offset := 0; offset < ymm.bytes; offset += xmm.bytes {
		loadHalves(at(from, offset), at(lower, offset), 0)
		loadHalves(at(from, offset).Idx(srcStride, 1), at(lower, offset).Idx(srcStride, 1), 1)
		VUNPCKLPD(ymm.at(1), ymm.at(0), ymm.at(2))
		VUNPCKHPD(ymm.at(1), ymm.at(0), ymm.at(3))
		VMOVUPD(ymm.at(2), at(to, 0))
		VMOVUPD(ymm.at(3), at(to, 0).Idx(dstStride, 1))
		LEAQ(Mem{Base: to, Index: dstStride, Scale: 2}, to)
	}
	ADDQ(U32(ymm.bytes), from)
	ADDQ(U32(ymm.bytes), lower)
	SUBQ(Imm(tile.Lanes), columns)
	JG(LabelRef("block"))
	LEAQ(Mem{Base: src, Index: srcStride, Scale: 4}, src)
	ADDQ(U32(ymm.bytes), dst)
	SUBQ(Imm(tile.Lanes), rows)
	JG(LabelRef("rows"))
	VZEROUPPER()
	RET()
}
