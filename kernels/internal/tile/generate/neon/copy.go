package main

import (
	"reflect"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

var (
	entryType  = reflect.TypeFor[tile.Entry]()
	entryBytes = int(entryType.Size())
)

// gather emits tile.Sparse.Gather.
func gather(p precision) {
	function(p.function("gather"), "func(dst, src, list []byte)", func() {
		dst, tiles, entry := base("dst"), base("src"), base("list")
		field := fieldsAt(entry, entryType)
		repeat(length("list"), 1, func() {
			p.prefetchTile(p.tileAt(field("Slot").plus(tile.Lookahead*entryBytes), tiles))
			src, transposed := p.tileAt(field("Slot"), tiles), newRegister()
			emit("MOVWU %v, %v", field("Key"), transposed)
			emit("AND $1, %v", transposed)
			either(transposed, func() {
				whole := p.vectors(0, p.tileBytes()/vectorBytes)
				load(whole, src.at(0))
				store(whole, dst.at(0))
			}, func() { p.transposeTile(dst, src) })
			emit("ADD $%d, %v", p.tileBytes(), dst)
			emit("ADD $%d, %v", entryBytes, entry)
		})
	})
}

func (p precision) transposeTile(dst, src register) {
	for i := 0; i < side; i += 4 {
		for j := 0; j < side; j += 4 {
			p.transposeFour(
				func(r int) address { return dst.at(((j+r)*side + i) * p.bytes) },
				func(r int) address { return src.at(((i+r)*side + j) * p.bytes) })
		}
	}
}

// transposeFour copies the transpose of 4 × 4 elements, given the addresses of their rows.
func (p precision) transposeFour(to, from func(row int) address) {
	perRow := 4 / p.lanes()
	in := slices.Collect(slices.Chunk(p.vectors(0, 4*perRow), perRow))
	for r, row := range in {
		load(row, from(r))
	}
	// turned[r][half] is the transpose of a 2 × 2 block, or of two such blocks in single precision.
	turned := slices.Collect(slices.Chunk(p.vectors(8, 8), 2))
	for r := range 2 * perRow {
		for half, v := range turned[r] {
			[]operation{trn1, trn2}[r%2](v, in[2*half][r/2], in[2*half+1][r/2])
		}
	}
	for r := range 4 {
		if p == double {
			store(turned[r], to(r))
			continue
		}
		row := doubleWords.vectors(r, 1)
		[]operation{trn1, trn2}[r/2](row[0], turned[r%2][0].as(doubleWords), turned[r%2][1].as(doubleWords))
		store(row, to(r))
	}
}

// transposeBlocks emits tile.Products.Transpose.
func transposeBlocks(p precision) {
	function(p.function("transpose"), "func(dst, src []byte, dstStride, srcStride, rows, columns int)", func() {
		dst, src := base("dst"), base("src")
		dstStride, srcStride := p.inBytes(loaded(argument("dstStride"))), p.inBytes(loaded(argument("srcStride")))
		repeat(loaded(argument("rows")), 4, func() {
			from, corner := takeRows(src, srcStride, 4), loaded(dst)
			repeat(loaded(argument("columns")), 4, func() {
				to := takeRows(corner, dstStride, 4)
				p.transposeFour(
					func(r int) address { return to[r].at(0) },
					func(r int) address { return from[r].at(0) })
				for _, row := range from {
					emit("ADD $%d, %v", 4*p.bytes, row)
				}
			})
			emit("ADD $%d, %v", 4*p.bytes, dst)
		})
	})
}

// pack emits tile.Products.Pack.
func pack(p precision) {
	function(p.function("pack"), "func(dst, src []byte, stride, depth, panels int)", func() {
		dst, src, stride := base("dst"), base("src"), p.inBytes(loaded(argument("stride")))
		panelBytes, row := loaded(argument("depth")), p.vectors(0, vectorsInPanel)
		emit("LSL $%d, %v", log2(panelRowBytes), panelBytes)
		repeat(loaded(argument("depth")), 1, func() {
			from, to := loaded(src), loaded(dst)
			repeat(loaded(argument("panels")), 1, func() {
				load(row, from.at(0))
				store(row, to.at(0))
				emit("ADD $%d, %v", panelRowBytes, from)
				emit("ADD %v, %v", panelBytes, to)
			})
			emit("ADD %v, %v", stride, src)
			emit("ADD $%d, %v", panelRowBytes, dst)
		})
	})
}

// widen emits tile.Kernels.Widen.
func widen() {
	function("widenNEON", "func(dst, src uintptr)", func() {
		dst, src := loaded(argument("dst")), loaded(argument("src"))
		in, out := single.vectors(0, single.tileBytes()/vectorBytes), double.vectors(16, 2)
		load(in, src.at(0))
		for i, v := range in {
			fcvtl(out, v)
			store(out, dst.at(2*i*vectorBytes))
		}
	})
}
