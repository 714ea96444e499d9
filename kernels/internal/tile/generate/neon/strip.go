package main

import (
	"fmt"
	"slices"
)

// A strip is 6 × 8 in double precision, and 6 × 16 in single. Its sums take 24 registers, the rows of the left factor
// one each, and half a row of the panel the last two.
const (
	stripHeight    = 6
	vectorsInPanel = 4
	panelRowBytes  = vectorsInPanel * vectorBytes
	stripSums      = stripHeight * vectorsInPanel
)

// stripper emits tile.Products.Multiply. The left factor is read where it lies, so only the right one is packed.
type stripper struct {
	precision
	field   func(name string) address
	sums    [][]vector
	factors []vector

	rows       []register // of A
	rowCount   register
	c, cStride register
}

func strip(p precision) {
	function(p.function("strip"), "func(s uintptr)", func() {
		s := stripper{
			precision: p, field: fieldsAt(loaded(argument("s")), p.strip),
			sums:    slices.Collect(slices.Chunk(p.vectors(0, stripSums), vectorsInPanel)),
			factors: p.vectors(stripSums, stripHeight),
		}
		s.rowCount = loaded(s.field("Rows"))
		s.c, s.cStride = loaded(s.field("C")), p.inBytes(loaded(s.field("CStride")))
		s.findRows()
		panel, panelStride := loaded(s.field("B")), p.inBytes(loaded(s.field("PanelStride")))
		repeat(loaded(s.field("Panels")), 1, func() {
			scope(s.prefetchC)
			scope(func() { s.accumulate(loaded(panel)) })
			scope(s.store)
			emit("ADD $%d, %v", panelRowBytes, s.c)
			emit("ADD %v, %v", panelStride, panel)
		})
	})
}

// findRows lets the rows past the last repeat it. Their sums are not stored.
func (s *stripper) findRows() {
	stride := s.inBytes(loaded(s.field("ARow")))
	s.rows = []register{loaded(s.field("A"))}
	for i := 1; i < stripHeight; i++ {
		row, previous := newRegister(), s.rows[i-1]
		emit("ADD %v, %v, %v", stride, previous, row)
		emit("CMP $%d, %v", i, s.rowCount)
		emit("CSEL GT, %v, %v, %v", row, previous, row)
		s.rows = append(s.rows, row)
	}
}

func (s *stripper) prefetchC() {
	row := loaded(s.c)
	for range stripHeight {
		emit("PRFM %v, PSTL1KEEP", row.at(panelRowBytes-8))
		emit("ADD %v, %v", s.cStride, row)
	}
}

// accumulate runs through the depth of one panel.
func (s *stripper) accumulate(b register) {
	zero(slices.Concat(s.sums...)...)
	depth, stride, along := loaded(s.field("Depth")), s.inBytes(loaded(s.field("AStep"))), loaded(immediate(0))
	name, portable := "general product, "+s.name, "twoRows"+s.instance()

	// Where the elements of a row of A are neighbours, one load serves as many steps as it has lanes.
	const unroll = 4
	apart := newLabel("apart")
	emit("CMP $%d, %v", s.bytes, stride)
	emit("BNE %s", apart)
	record(name, portable, repeat(depth, unroll, func() {
		for k := range unroll {
			if k%s.lanes() == 0 {
				for i, row := range s.rows {
					loadIndexed(s.factors[i], row, along)
				}
				emit("ADD $%d, %v", vectorBytes, along)
			}
			s.step(b.at(k*panelRowBytes), k%s.lanes())
		}
		emit("ADD $%d, %v", unroll*panelRowBytes, b)
	}))

	// This loop takes the last few steps, or all those of a transposed A.
	line("%s:", apart)
	record(name+", left matrix transposed", portable, repeat(depth, 1, func() {
		for i, row := range s.rows {
			loadFirst(s.factors[i], fmt.Sprintf("(%v)(%v)", row, along))
		}
		s.step(b.at(0), 0)
		emit("ADD %v, %v", stride, along)
		emit("ADD $%d, %v", panelRowBytes, b)
	}))
}

// step adds a row of the panel to each row of sums, times one lane of that row's factors.
func (s *stripper) step(panelRow address, lane int) {
	half := s.vectors(stripSums+stripHeight, 2)
	for first := 0; first < vectorsInPanel; first += len(half) {
		load(half, panelRow.plus(first*vectorBytes))
		for i, sums := range s.sums {
			for part, right := range half {
				fmlaLane(sums[first+part], right, s.factors[i].lane(lane))
			}
		}
	}
}

func (s *stripper) store() {
	alpha, guard := everywhere(s.vector(stripSums), s.field("Alpha")), constant(s.vector(stripSums+1), s.guard)
	out, row, adds, stored := s.vectors(stripSums+2, vectorsInPanel), loaded(s.c), newRegister(), newLabel("stored")
	eachRow := func(begin func(), scale operation) {
		for i, sums := range s.sums {
			if i > 0 {
				emit("CMP $%d, %v", i, s.rowCount)
				emit("BLE %s", stored)
				emit("ADD %v, %v", s.cStride, row)
			}
			begin()
			for part, sum := range sums {
				scale(out[part], sum, alpha)
				roundAway(out[part], guard)
			}
			store(out, row.at(0))
		}
	}
	emit("MOVBU %v, %v", s.field("Add"), adds)
	either(adds,
		func() { eachRow(func() {}, fmul) },
		func() { eachRow(func() { load(out, row.at(0)) }, fmla) })
	line("%s:", stored)
}
