package tile

import (
	"math"
	"math/bits"
)

// checkedLength is that of the vectors in Check. It is no multiple of 8, so that it reaches the loops for remainders.
const checkedLength = 5 * Lanes

// Check runs each loop and its portable twin on one small input. It returns the name of the first loop that gives
// another answer, or "" if none does.
func Check(k Kernels) string { return compare(&k, checkedLength) }

// compare is Check for vectors of length n, a positive multiple of Lanes.
func compare(k *Kernels, n int) string {
	portable := portableKernels()
	for _, p := range probes {
		got, want := trial{Kernels: k, n: n}, trial{Kernels: &portable, n: n}
		p.run(&got)
		p.run(&want)
		if got.digest != want.digest {
			return p.name
		}
	}
	return ""
}

// trial gives a probe its inputs, and takes its results. The inputs are small whole numbers, and the divisors powers
// of two, so the results are exact, in whatever order a path adds.
type trial struct {
	*Kernels
	n      int
	random uint32
	digest uint64
}

// next returns a number from 0 to 7, by a linear congruential generator.
func (t *trial) next() int {
	t.random = t.random*1664525 + 1013904223
	return int(t.random >> 29)
}

func fill[T Real](t *trial, x []T) []T {
	for i := range x {
		x[i] = T(t.next() - 4)
	}
	return x
}

func (t *trial) vector(n int) []float64 { return fill(t, make([]float64, n)) }

func tilesOf[T Real](t *trial, count int) []Tile[T] {
	tiles := make([]Tile[T], count)
	for i := range tiles {
		fill(t, tiles[i][:])
	}
	return tiles
}

// around returns numbers that differ from a centre by ±1 or ±2.
func (t *trial) around(centre float64) []float64 {
	x := make([]float64, t.n)
	for i := range x {
		x[i] = centre + [...]float64{-2, -1, 1, 2}[t.next()%4]
	}
	return x
}

func (t *trial) noteBits(x uint64) {
	t.digest = bits.RotateLeft64(t.digest^x, 29)*0x9e3779b97f4a7c15 + 1
}

func note[T Real](t *trial, results ...T) {
	for _, x := range results {
		t.noteBits(math.Float64bits(float64(x) + 0)) // which makes 0 of −0
	}
}
