package multilevel

import (
	"math"
	"math/bits"
)

// random is a generator (wyrand) small enough to inline in the innermost loops.
type random uint64

func (r *random) next() uint64 {
	*r += 0xa0761d6478bd642f
	high, low := bits.Mul64(uint64(*r), uint64(*r)^0xe7037ed1a0b428db)
	return high ^ low
}

func (r *random) below(n int) int { return int(r.next() >> 32 * uint64(n) >> 32) }

// fork returns the generator of a numbered task, and leaves r as it is.
func (r random) fork(task int) random {
	r += random(task) * 0x9e3779b97f4a7c15
	return random(r.next())
}

// exponential returns about −ln of a uniform number, from its float's bits.
func (r *random) exponential() float64 {
	const one = 0x3ff0 << 48
	return float64(int64(one+53<<52-math.Float64bits(float64(int64(r.next()>>11|1))))) * (math.Ln2 / (1 << 52))
}

func (r *random) shuffle(list []int32) {
	for i := range list {
		j := r.below(i + 1)
		list[i], list[j] = list[j], list[i]
	}
}
