package level

import (
	"math"
	"math/bits"
)

// Random is a generator (wyrand) small enough to inline in the innermost loops.
type Random uint64

// Next returns 64 random bits.
func (r *Random) Next() uint64 {
	*r += 0xa0761d6478bd642f
	high, low := bits.Mul64(uint64(*r), uint64(*r)^0xe7037ed1a0b428db)
	return high ^ low
}

// Below returns a number from 0 to n − 1.
func (r *Random) Below(n int) int { return int(r.Next() >> 32 * uint64(n) >> 32) }

// Fork returns the generator of a numbered task, and leaves r as it is.
func (r Random) Fork(task int) Random {
	r += Random(task) * 0x9e3779b97f4a7c15
	return Random(r.Next())
}

// Exponential returns about −ln of a uniform number, from its float's bits.
func (r *Random) Exponential() float64 {
	const one = 0x3ff0 << 48
	return float64(int64(one+53<<52-math.Float64bits(float64(int64(r.Next()>>11|1))))) * (math.Ln2 / (1 << 52))
}

// Tiebreak returns a number under 256 that looks random, but depends only on the step from one vertex to another.
// On a grid in its natural order all vertices thus prefer one direction, and their clusters are boxes.
func Tiebreak(from, to int32, salt uint32) uint32 {
	step := uint32(max(to-from, from-to))
	return (step*0x9e3779b1 ^ salt) * 0x85ebca6b >> 24
}

// Shuffle puts a list in a random order.
func (r *Random) Shuffle(list []int32) {
	for i := range list {
		j := r.Below(i + 1)
		list[i], list[j] = list[j], list[i]
	}
}
