package spin

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

// Order is an ordering of the states. Each sorts them by a key of their up spins, and then by value.
type Order string

// The orderings of Hennig's thesis. In the model Sz they are all one.
const (
	// Arithmetic has no key.
	Arithmetic Order = "arithmetic"
	// Evbit puts even numbers of up spins first.
	Evbit Order = "evbit"
	// Bitcount goes by the number of up spins.
	Bitcount Order = "bitcount"
	// Evbitcount is Evbit, and then Bitcount.
	Evbitcount Order = "evbitcount"
	// Resabit arranges the numbers of up spins so that quarters of the rows hardly touch. It needs even Sites.
	Resabit Order = "resabit"
)

type layout uint8

const (
	byValue layout = iota
	byParity
	bySector
)

// basis maps rows to states and back.
type basis struct {
	layout layout
	sites  int
	n      int64
	// sectors has the numbers of up spins in their order, and firsts the first row of each number.
	sectors []int
	firsts  [64]int64
}

func newBasis(c *Chain, order Order) (basis, error) {
	b := basis{layout: bySector, sites: c.Sites, n: 1 << c.Sites}
	if _, err := fault.OneOf("order", order, Arithmetic, Evbit, Bitcount, Evbitcount, Resabit); err != nil {
		return b, err
	}
	for up := range c.Sites + 1 {
		b.sectors = append(b.sectors, up)
	}
	switch {
	case c.Model == Sz:
		b.sectors, b.n = []int{c.Up}, choose.Count(c.Sites, c.Up)
	case order == Arithmetic:
		b.layout = byValue
	case order == Evbit:
		b.layout = byParity
	case order == Evbitcount:
		slices.SortStableFunc(b.sectors, func(u, v int) int { return u%2 - v%2 })
	case order == Resabit && c.Sites%2 != 0:
		return b, fault.Invalid("the order resabit needs an even number of sites, not %d", c.Sites)
	case order == Resabit:
		slices.SortStableFunc(b.sectors, func(u, v int) int {
			return cmp.Compare(resabitKey(u-c.Sites/2), resabitKey(v-c.Sites/2))
		})
	}
	var first int64
	for _, up := range b.sectors {
		b.firsts[up], first = first, first+choose.Count(c.Sites, up)
	}
	return b, nil
}

// resabitKey takes the up spins beyond half of the sites.
func resabitKey(excess int) int {
	switch size := max(excess, -excess); {
	case size%4 == 0:
		return size
	case size%4 == 2:
		return 200 - size
	case excess == -1:
		return 200
	case excess == 1:
		return 400
	}
	return 300
}

func (b *basis) state(row int64) uint64 {
	switch b.layout {
	case byValue:
		return uint64(row)
	case byParity:
		high := uint64(row) &^ (1 << (b.sites - 1))
		return high<<1 | uint64(bits.OnesCount64(uint64(row))&1)
	}
	up := b.sectors[0]
	for _, next := range b.sectors {
		if b.firsts[next] <= row {
			up = next
		}
	}
	return choose.Unrank(row-b.firsts[up], up, b.sites)
}

// after returns the state of a row, given that of the row before.
func (b *basis) after(s uint64, row int64) uint64 {
	if b.layout == bySector && s != 0 {
		if next := choose.Next(s); next>>b.sites == 0 {
			return next
		}
	}
	if row == b.n {
		return 0
	}
	return b.state(row)
}

func (b *basis) row(s uint64) int64 {
	switch b.layout {
	case byValue:
		return int64(s)
	case byParity:
		return int64(bits.OnesCount64(s)&1)<<(b.sites-1) | int64(s>>1)
	}
	return b.firsts[bits.OnesCount64(s)] + choose.Rank(s)
}
