package spin

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

// Index is the type of a row's number. An int32 will do for up to 2³¹ − 1 rows.
type Index interface{ int32 | int64 }

const longestRow = 2*MostSites + 1

// differing has bit j set where bond j joins opposite spins.
func (h *Hamiltonian) differing(s uint64) uint64 { return (s ^ (s>>1 | s<<(h.sites-1))) & h.bondMask }

func (h *Hamiltonian) diagonal(s uint64) float64 {
	return h.byBonds[bits.OnesCount64(h.differing(s))&63] + h.byUp[bits.OnesCount64(s)&63]
}

// length returns the elements of a state's row that are not 0.
func (h *Hamiltonian) length(s uint64) int {
	length := bits.OnesCount64(h.differing(s)) + h.flips
	if h.diagonal(s) != 0 {
		length++
	}
	return length
}

// entries is where a row goes.
type entries[I Index] struct {
	columns []I
	values  []float64
}

func (e *entries[I]) put(at int, column int64, value float64) int {
	e.columns[at], e.values[at] = I(column), value
	return at + 1
}

func highest(mask uint64) int { return (bits.Len64(mask) - 1) & 63 }

// putRow writes the row of a state from a place, with its columns rising, and returns the next place.
func putRow[I Index](h *Hamiltonian, e *entries[I], at int, row int64, s uint64) int {
	switch {
	case h.layout == byValue:
		return putByValue(h, e, at, s)
	case h.flips == 0:
		return putSwaps(h, e, at, row, s)
	case h.layout == byParity && row < h.n/2:
		return putParityFlips(h, e, putSwaps(h, e, at, row, s), row+h.n/2, s)
	case h.layout == byParity:
		return putSwaps(h, e, putParityFlips(h, e, at, row-h.n/2, s), row, s)
	}
	up := bits.OnesCount64(s)
	for _, change := range h.nearSectors[up&63] {
		switch change {
		case 0:
			at = putSwaps(h, e, at, row, s)
		case -1:
			at = putLowered(h, e, at, row-h.firsts[up]+h.firsts[(up-1)&63], s)
		default:
			at = putRaised(h, e, at, row-h.firsts[up]+h.firsts[(up+1)&63], s)
		}
	}
	return at
}

// putByValue relies on this: a flip at site j and a swap on bond j both change a state by 2^j, and never in one direction.
func putByValue[I Index](h *Hamiltonian, e *entries[I], at int, s uint64) int {
	differing, top, row := h.differing(s), uint64(1)<<(h.sites-1), int64(s)
	wraps, flippable, amplitudes := differing&top != 0, uint64(0), [2]float64{h.swap, h.flip}
	if h.flips > 0 {
		flippable = top - 1
	}
	if s&top != 0 && h.flips > 0 {
		at = e.put(at, row-int64(top), h.flip)
	}
	if s&top != 0 && wraps {
		at = e.put(at, row-int64(top-1), h.swap)
	}
	for mask := (differing&^s | flippable&s) &^ top; mask != 0; {
		j := highest(mask)
		at, mask = e.put(at, row-1<<j, amplitudes[s>>j&1]), mask^1<<j
	}
	if value := h.diagonal(s); value != 0 {
		at = e.put(at, row, value)
	}
	for mask := (differing&s | flippable&^s) &^ top; mask != 0; mask &= mask - 1 {
		j := bits.TrailingZeros64(mask) & 63
		at = e.put(at, row+1<<j, amplitudes[^s>>j&1])
	}
	if s&top == 0 && wraps {
		at = e.put(at, row+int64(top-1), h.swap)
	}
	if s&top == 0 && h.flips > 0 {
		at = e.put(at, row+int64(top), h.flip)
	}
	return at
}

// putSwaps writes the elements that keep the number of up spins.
func putSwaps[I Index](h *Hamiltonian, e *entries[I], at int, row int64, s uint64) int {
	differing, top := h.differing(s), uint64(1)<<(h.sites-1)
	wraps := differing&top != 0
	if s&top != 0 && wraps {
		at = e.put(at, h.row(s^top^1), h.swap)
	}
	for mask := differing &^ s &^ top; mask != 0; {
		j := highest(mask)
		at, mask = e.put(at, row-h.swapStep(s, j), h.swap), mask^1<<j
	}
	if value := h.diagonal(s); value != 0 {
		at = e.put(at, row, value)
	}
	for mask := differing & s &^ top; mask != 0; mask &= mask - 1 {
		at = e.put(at, row+h.swapStep(s, bits.TrailingZeros64(mask)&63), h.swap)
	}
	if s&top == 0 && wraps {
		at = e.put(at, h.row(s^top^1), h.swap)
	}
	return at
}

// swapStep is how far apart the rows of two states are that differ on bond j alone.
func (h *Hamiltonian) swapStep(s uint64, j int) int64 {
	if h.layout == byParity {
		return (1<<j + 1) >> 1
	}
	return choose.Of(j, bits.OnesCount64(s&(1<<j-1)))
}

// putParityFlips takes the row of the state with site 0 flipped.
func putParityFlips[I Index](h *Hamiltonian, e *entries[I], at int, twin int64, s uint64) int {
	for mask := s >> 1; mask != 0; {
		j := highest(mask)
		at, mask = e.put(at, twin-1<<j, h.flip), mask^1<<j
	}
	at = e.put(at, twin, h.flip)
	for mask := ^s >> 1 & uint64(h.n/2-1); mask != 0; mask &= mask - 1 {
		at = e.put(at, twin+int64(mask&-mask), h.flip)
	}
	return at
}

// putLowered writes the flips from up to down, given the row of s's rank in the sector
// below. Each up spin above the flipped one comes one place earlier in the sum of the rank.
func putLowered[I Index](h *Hamiltonian, e *entries[I], at int, row int64, s uint64) int {
	for i := bits.OnesCount64(s); s != 0; i-- {
		j := highest(s)
		row -= choose.Of(j, i)
		at, row, s = e.put(at, row, h.flip), row+choose.Of(j, i-1), s^1<<j
	}
	return at
}

// putRaised is putLowered for the flips from down to up.
func putRaised[I Index](h *Hamiltonian, e *entries[I], at int, row int64, s uint64) int {
	// moved[i] is what all up spins but the lowest i add to the rank by coming one place later.
	var moved [64]int64
	for i, mask := bits.OnesCount64(s), s; mask != 0; i-- {
		j := highest(mask)
		moved[(i-1)&63], mask = moved[i&63]+choose.Of(j, i+1)-choose.Of(j, i), mask^1<<j
	}
	for downs, mask := 0, ^s&uint64(h.n-1); mask != 0; downs, mask = downs+1, mask&(mask-1) {
		j := bits.TrailingZeros64(mask)
		below := j - downs
		at = e.put(at, row+choose.Of(j, below+1)+moved[below&63], h.flip)
	}
	return at
}
