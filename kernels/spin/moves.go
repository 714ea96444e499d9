package spin

import (
	"cmp"
	"math"
	"math/bits"
)

// A move is a term that takes a state to another: the swap of two opposite spins, or the flip of one.
// It changes the state's value by 2^high − 2^low, upwards if the spin at low is up.
type move struct {
	low, high uint8
	// amplitude is the element of the matrix, and zz what the diagonal gains where the spins differ.
	amplitude, zz float64
}

// noSite is the low end of a flip. Its spin counts as the opposite of the one that flips.
const noSite = 63

// moveSet is up to 64 moves, as the bits of a word. Its tables are looked up a byte at a time,
// so that the cost of a row hardly depends on the moves that the state does not allow.
type moveSet struct {
	moves [64]move
	// possible has the moves whose amplitude is not 0.
	possible uint64
	// bySpins has, for each byte of a state, what it toggles.
	bySpins [][256]spinBits
	zz      bitSum
}

// spinBits has the moves whose low spin is up, and those whose two spins differ.
type spinBits struct{ lowIsUp, differing uint64 }

func (a spinBits) toggle(b spinBits) spinBits {
	return spinBits{a.lowIsUp ^ b.lowIsUp, a.differing ^ b.differing}
}

func newMoveSet(moves []move, sites int) (m moveSet) {
	copy(m.moves[:], moves)
	var lowAt, endAt [64]uint64
	var flips uint64
	zz := make([]float64, len(moves))
	for k, mv := range moves {
		if mv.amplitude != 0 {
			m.possible |= 1 << k
		}
		if zz[k] = mv.zz; mv.low == noSite {
			flips |= 1 << k
			lowAt[mv.high] |= 1 << k
			continue
		}
		lowAt[mv.low] |= 1 << k
		endAt[mv.low] |= 1 << k
		endAt[mv.high] |= 1 << k
	}
	m.bySpins = make([][256]spinBits, (sites+7)/8)
	m.bySpins[0][0] = spinBits{flips, flips}
	for k := range m.bySpins {
		for pattern := uint(1); pattern < 256; pattern++ {
			site := 8*k + bits.TrailingZeros(pattern)
			m.bySpins[k][pattern] = m.bySpins[k][pattern&(pattern-1)].toggle(spinBits{lowAt[site], endAt[site]})
		}
	}
	m.zz = newBitSum(zz)
	return m
}

// bitSum adds up the terms that the bits of a word choose. Those that equal the first are
// counted, which on a uniform lattice is all of them. The rest are looked up a byte at a time.
type bitSum struct {
	first  float64
	equal  uint64
	byByte [][256]float64
}

func newBitSum(terms []float64) (b bitSum) {
	var rest [64]float64
	bytes := 0
	for k, term := range terms {
		if b.first = cmp.Or(b.first, term); term == b.first && term != 0 {
			b.equal |= 1 << k
		} else if term != 0 {
			rest[k], bytes = term, k/8+1
		}
	}
	b.byByte = make([][256]float64, bytes)
	for k := range b.byByte {
		for pattern := uint(1); pattern < 256; pattern++ {
			b.byByte[k][pattern] = b.byByte[k][pattern&(pattern-1)] + rest[8*k+bits.TrailingZeros(pattern)]
		}
	}
	return b
}

func (b *bitSum) over(word uint64) float64 {
	sum := float64(b.first * float64(bits.OnesCount64(word&b.equal)))
	for k := range b.byByte {
		sum, word = sum+b.byByte[k][uint8(word)], word>>8
	}
	return sum
}

// operator is a Hamiltonian's terms, in the form from which rows are made.
type operator struct {
	// sets has the moves in the order of the change that they make to a state's value, so rows come out sorted.
	sets []moveSet
	// bonds has the pairs of sites that can swap, with the lower site first.
	bonds [][2]int
	// flippable has the sites with a field along x, and flip the element of each.
	flippable uint64
	flip      [64]float64
	// The diagonal is allDown, plus the zz of the bonds that differ, plus the fields of the up spins.
	allDown float64
	hz      bitSum
	// A diagonal element under rounding is what is left of terms that cancel, and counts as 0.
	rounding float64
}

// newOperator adds up the terms of each pair. Flips are among its moves only if withFlips is set.
func newOperator(terms *Terms, withFlips bool) (o operator) {
	sites := len(terms.SiteHz)
	pairs, size := make([]move, sites*sites), 0.0
	for _, c := range terms.Couplings {
		pair, zz := &pairs[max(c.Sites[0], c.Sites[1])*sites+min(c.Sites[0], c.Sites[1])], float64(c.J*c.Delta)
		pair.amplitude, pair.zz = pair.amplitude+c.J/2, pair.zz-zz/2
		o.allDown, size = o.allDown+zz/4, size+math.Abs(zz)/2
	}
	var moves []move
	for high := range sites {
		for low := high - 1; low >= 0; low-- {
			pair := pairs[high*sites+low]
			if pair.amplitude != 0 {
				o.bonds = append(o.bonds, [2]int{low, high})
			}
			if pair.amplitude != 0 || pair.zz != 0 {
				moves = append(moves, move{uint8(low), uint8(high), pair.amplitude, pair.zz})
			}
		}
		// This flip and the swap of high with high+1 make the same change, but no state allows both in one direction.
		if o.flip[high] = terms.SiteHx[high] / 2; o.flip[high] != 0 {
			if o.flippable |= 1 << high; withFlips {
				moves = append(moves, move{noSite, uint8(high), o.flip[high], 0})
			}
		}
		o.allDown, size = o.allDown-terms.SiteHz[high]/2, size+math.Abs(terms.SiteHz[high])
	}
	for ; len(moves) > 0; moves = moves[min(64, len(moves)):] {
		o.sets = append(o.sets, newMoveSet(moves[:min(64, len(moves))], sites))
	}
	o.hz, o.rounding = newBitSum(terms.SiteHz), 0x1p-51*size
	return o
}

// longestRow returns the most elements that a row can have.
func (o *operator) longestRow() int { return len(o.bonds) + bits.OnesCount64(o.flippable) + 1 }
