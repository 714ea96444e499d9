package main

// multiply emits tile.Dense.Multiply. Its 4 × 12 sums take 24 registers, and the factors of a step the other eight.
func multiply() {
	const width, panels, unroll = 4, 3, 4
	const perRow, rowBytes = width / 2, width * 8
	function("multiplyNEON", "func(c, a, b []float64)", func() {
		c, a, elements := base("c"), base("a"), length("a")
		rights := takeRows(base("b"), double.inBytes(length("a")), panels)
		sums, factors := double.vectors(0, panels*width*perRow), double.vectors(24, perRow)
		load(sums, c.at(0))
		record("dense square", "multiply", repeat(elements, unroll*width, func() {
			for k := range unroll {
				if k*rowBytes%cacheLine == 0 {
					emit("PRFM %v, PLDL1KEEP", a.at(k*rowBytes+8*cacheLine))
				}
				load(factors, a.at(k*rowBytes))
				for panel, right := range rights {
					row := double.vectors(26+panel*perRow, perRow)
					load(row, right.at(k*rowBytes))
					for e, sum := range sums[panel*width*perRow:][:width*perRow] {
						fmlaLane(sum, row[e%perRow], laneOf(factors, e/perRow))
					}
				}
			}
			for _, cursor := range append(rights, a) {
				emit("ADD $%d, %v", unroll*rowBytes, cursor)
			}
		}))
		store(sums, c.at(0))
	})
}
