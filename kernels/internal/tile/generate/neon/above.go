package main

// above emits tile.Sparse.Above. NEON cannot gather a bit from each lane. So the comparisons are narrowed to a byte
// each, every byte keeps the bit of its column, and the eight bytes of a row are added up.
func above(p precision) {
	function(p.function("above"), "func(masks, tiles []byte, floor "+p.goType()+")", func() {
		masks, tiles := base("masks"), base("tiles")
		floor := everywhere(p.vector(30), argument("floor"))
		columnBits := constant(doubleWords.vector(31), 0x8040201008040201)
		repeat(length("masks"), 1, func() {
			rowPairs := octets.vectors(16, side/2)
			for _, twoRows := range rowPairs {
				passed := p.vectors(0, 2*side/p.lanes())
				for i := 0; i < len(passed); i += 2 {
					loadNext(passed[i:], tiles)
				}
				for _, v := range passed {
					fabs(v, v)
					fcmgt(v, v, floor)
				}
				and(twoRows, joinInPairs(passed, onOctets(uzp1)), columnBits)
			}
			mask := joinInPairs(rowPairs, addp)
			addp(mask, mask, mask)
			storeFirst(mask.as(doubleWords), masks.at(0))
			emit("ADD $8, %v", masks)
		})
	})
}

// joinInPairs halves a list of registers until one is left, which is the first.
func joinInPairs(list []vector, join operation) vector {
	for n := len(list) / 2; n > 0; n /= 2 {
		for i := range n {
			join(list[i], list[2*i], list[2*i+1])
		}
	}
	return list[0]
}
