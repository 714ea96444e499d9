package group

import (
	"fmt"
	"hash/fnv"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/comm"
)

// Sum replaces each of up to six values with its sum over the ranks. All get the same bits.
func (g *Group) Sum(values ...*float64) {
	if g == nil {
		return
	}
	own := make([]float64, len(values))
	for k, value := range values {
		own[k] = *value
	}
	for k, sum := range g.rollCall(summing, own...) {
		*values[k] = sum
	}
}

// SumEach is Sum for a vector, which has one length on all ranks.
func (g *Group) SumEach(values []float64) {
	if g == nil {
		return
	}
	if g.rollCall(summingEach); len(values) > 0 {
		g.stop(allReduce(g.comm, values, comm.Sum))
	}
}

// Max replaces each of up to six values with its largest, or with NaN if any rank has that.
func (g *Group) Max(values ...*float64) { g.SumAndMax(nil, values...) }

// SumAndMax is Sum for some values and Max for others, up to six in all. It costs no more than Max.
func (g *Group) SumAndMax(summed []*float64, values ...*float64) {
	if g == nil {
		return
	}
	// MPI's maximum of a NaN is undefined, so the roll call counts those.
	largest, sums := make([]float64, len(values)), make([]float64, len(values), mostSums)
	for k, value := range values {
		if math.IsNaN(*value) {
			sums[k] = 1
		} else {
			largest[k] = *value
		}
	}
	for _, value := range summed {
		sums = append(sums, *value)
	}
	sums = g.rollCall(maximising, sums...)
	g.stop(allReduce(g.comm, largest, comm.Max))
	for k, value := range values {
		if *value = largest[k]; sums[k] > 0 {
			*value = math.NaN()
		}
	}
	for k, value := range summed {
		*value = sums[len(values)+k]
	}
}

// Total returns the sum of a count. It is exact, and wraps around as an int does.
func (g *Group) Total(count int) int {
	high, low := float64(uint64(count)>>32), float64(uint32(count))
	g.Sum(&high, &low)
	return int(uint64(high)<<32 + uint64(low))
}

// Any reports whether something is true on any rank.
func (g *Group) Any(own bool) bool {
	if own {
		return g.Total(1) > 0
	}
	return g.Total(0) > 0
}

// Same reports whether some values print alike on all ranks.
func (g *Group) Same(values ...any) bool {
	if g == nil {
		return true
	}
	hash := fnv.New64a()
	_, _ = fmt.Fprintln(hash, values...)
	largest := float64(hash.Sum64() % (1 << 53))
	minusLeast := -largest
	g.Max(&largest, &minusLeast)
	return largest == -minusLeast
}

// Select returns the value at some place, from 0, in the ascending order of those of all ranks. No rank learns the
// others' values: all count theirs by the leading byte, and then by the next one within the byte that has the place.
func (g *Group) Select(values []float64, place int) float64 {
	const sign = 1 << 63
	var prefix uint64
	for shift := 56; shift >= 0; shift -= 8 {
		counts := make([]float64, 256)
		for _, value := range values {
			// Keys are in the order of the values.
			key := math.Float64bits(value) ^ (uint64(int64(math.Float64bits(value))>>63) | sign)
			if (key^prefix)>>shift>>8 == 0 {
				counts[uint8(key>>shift)]++
			}
		}
		g.SumEach(counts)
		digit := 0
		for ; digit < 255 && place >= int(counts[digit]); digit++ {
			place -= int(counts[digit])
		}
		prefix |= uint64(digit) << shift
	}
	if prefix&sign != 0 {
		return math.Float64frombits(prefix ^ sign)
	}
	return math.Float64frombits(^prefix)
}

// Each returns the number that each rank gives.
func (g *Group) Each(own int64) []int64 {
	if g == nil {
		return []int64{own}
	}
	g.rollCall(counting)
	return g.allToAll(slices.Repeat([]int64{own}, g.Size()))
}

// allToAll gives each rank its number of a list, and returns those from all.
func (g *Group) allToAll(out []int64) []int64 {
	in := make([]int64, len(out))
	g.stop(g.comm.AllToAll(bytesOf(out), bytesOf(in)))
	return in
}

// Starts returns the sum of the counts of the ranks before each, and then of all.
func (g *Group) Starts(count int) []int {
	starts := []int{0}
	for rank, own := range g.Each(int64(count)) {
		starts = append(starts, starts[rank]+int(own))
	}
	return starts
}

// Owner returns the rank whose range has a number, given the result of Starts.
func Owner(starts []int, number int) int {
	after, _ := slices.BinarySearch(starts, number+1)
	return after - 1
}
