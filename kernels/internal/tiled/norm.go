package tiled

import "math"

// SpAMM screening compares a product of norms with a threshold. A tile keeps its norm as an
// exponent e, with norm ≈ 4 · 2^(−e/4), so that a product is a sum and a sort is a counting sort.
// The larger the exponent, the smaller the tile.
const maxExponent = math.MaxUint8

const exponentShift = 51 // keeps a float64's own exponent, and one more bit

func exponentOf(normSquared float64) uint8 {
	exponent := int(math.Float64bits(16)>>exponentShift) - int(math.Float64bits(normSquared)>>exponentShift)
	return uint8(min(max(exponent, 0), maxExponent))
}

// normAt bounds the norm of a tile whose exponent is not 0.
func normAt(exponent int32) float64 {
	return math.Sqrt(math.Float64frombits(math.Float64bits(16) - uint64(exponent-1)<<exponentShift))
}

// LargestTile bounds the norms of the tiles, on all ranks, unless one is over 4.
func (m *Matrix) LargestTile() (norm float64) {
	for column := m.own.Begin; column < m.own.End; column++ {
		norm = max(norm, normAt(m.index.list(column)[0].Exponent))
	}
	m.group.Max(&norm)
	return norm
}

// exponentLimit returns the sum of the exponents of some tiles, factors of them, whose
// norms multiply to tolerance.
func exponentLimit(tolerance float64, factors int) int32 {
	limit := float64(factors)*8.5 - 4*math.Log2(tolerance)
	return int32(min(max(limit, 0), float64(factors*maxExponent)))
}
