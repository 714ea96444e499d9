// Package choose counts and ranks the integers that have so many bits set.
package choose

import "math/bits"

var pascal = func() (table [64][64]int64) {
	for n := range table {
		table[n][0] = 1
		for k := 1; k <= n; k++ {
			table[n][k] = table[n-1][k-1] + table[n-1][k]
		}
	}
	return table
}()

// Count returns the binomial coefficient, for n under 64; 0 if k is out of range.
func Count(n, k int) int64 {
	if uint(k) > uint(n) || n < 0 {
		return 0
	}
	return pascal[n][k]
}

// Of is Count for n and k from 0 to 63.
func Of(n, k int) int64 { return pascal[n&63][k&63] }

// Rank returns how many smaller integers have as many bits set as s.
func Rank(s uint64) (rank int64) {
	for i := 1; s != 0; i, s = i+1, s&(s-1) {
		rank += Of(bits.TrailingZeros64(s), i)
	}
	return rank
}

// Unrank returns the integer of a rank among those with so many bits set, all under a width.
func Unrank(rank int64, set, width int) (s uint64) {
	for p := width - 1; set > 0; p-- {
		if below := Of(p, set); below <= rank {
			s, rank, set = s|1<<p, rank-below, set-1
		}
	}
	return s
}

// Next returns the next integer with as many bits set as s, which is not 0.
func Next(s uint64) uint64 {
	carried := s + s&-s
	return carried | (s^carried)>>2>>(bits.TrailingZeros64(s)&63)
}
