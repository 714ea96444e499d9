package segments

import (
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

// strides returns those of some segments, and how many numbers their classes take.
// In a sector the last segment needs none.
func (p *Problem) strides(lengths []int) (strides []int, codes int) {
	strides, codes = make([]int, len(lengths)), 1
	for k, length := range lengths {
		if p.Up < 0 || k < len(lengths)-1 {
			strides[k], codes = codes, min(codes*(mostUp(length, p.Up)+1), 1<<40)
		}
	}
	return strides, codes
}

// classCount returns the classes that have states.
func (p *Problem) classCount(lengths []int) (classes int) {
	counts := make([]int, p.Sites+1) // of classes, by their up spins
	counts[0] = 1
	for _, length := range lengths {
		for up := p.Sites; up > 0; up-- {
			for own := 1; own <= min(length, up); own++ {
				counts[up] += counts[up-own]
			}
		}
	}
	for up, count := range counts {
		if p.Up < 0 || up == p.Up {
			classes += count
		}
	}
	return classes
}

// heaviest returns the states of the largest class, which is found by adding each up spin where it gains most.
func (p *Problem) heaviest(lengths []int) int64 {
	ups, weight := make([]int, len(lengths)), int64(1)
	gain := func(k int) float64 { return float64(lengths[k]-ups[k]) / float64(ups[k]+1) }
	for placed := 0; placed != p.Up; placed++ {
		best := 0
		for k := range lengths {
			if gain(k) > gain(best) {
				best = k
			}
		}
		if p.Up < 0 && gain(best) <= 1 {
			break
		}
		ups[best]++
	}
	for k, length := range lengths {
		weight *= choose.Count(length, ups[k])
	}
	return weight
}

// mostCodes bounds the table of a partition's classes.
const mostCodes = 1 << 22

// canBalance needs no class over the limit, a class for each block, and a table that is not too long.
func (p *Problem) canBalance(lengths []int) bool {
	_, codes := p.strides(lengths)
	return codes <= mostCodes && p.heaviest(lengths) <= p.Limit && p.classCount(lengths) >= p.Parts
}

// even returns lengths that are as equal as can be.
func even(sites, count int) (lengths []int) {
	for k := range count {
		lengths = append(lengths, (k+1)*sites/count-k*sites/count)
	}
	return lengths
}

// odd returns lengths that are odd, but for one at most. An odd segment has two
// likeliest counts in place of one, so the heaviest class is lighter for as many classes.
func odd(sites, count int) []int {
	lengths := even((sites-count)/2, count)
	for k := range lengths {
		lengths[k] = 2*lengths[k] + 1
	}
	lengths[0] += (sites - count) % 2
	return lengths
}

// partial returns the fewest segments of a length that can be balanced, beside one for all other sites, or nil.
func (p *Problem) partial(length int, accept func([]int) bool) []int {
	for count := 1; count*length < p.Sites; count++ {
		lengths := append(slices.Repeat([]int{length}, count), p.Sites-count*length)
		if p.canBalance(lengths) && accept(lengths) {
			return lengths
		}
	}
	return nil
}

// baseLengths returns the lengths to try first: those of the fewest segments that can be balanced, and a few more.
func (p *Problem) baseLengths(mostClasses int) (bases [][]int) {
	// With a class that nearly fills a block, there is little choice in how to pack.
	isFine := func(lengths []int) bool { return float64(p.heaviest(lengths)) < 0.7*float64(p.Limit) }
	fits := func(lengths []int) bool { return p.canBalance(lengths) && p.classCount(lengths) <= mostClasses }
	for count, fine := 1, 0; count <= p.Sites && fine < 3; count++ {
		if lengths := even(p.Sites, count); fits(lengths) {
			if bases = append(bases, lengths); isFine(lengths) {
				fine++
			}
		}
		if lengths := odd(p.Sites, count); p.Parts >= manyParts && fits(lengths) {
			bases = append(bases, lengths)
		}
	}
	if slices.ContainsFunc(bases, isFine) {
		return bases
	}
	// Where every site can flip, it is far cheaper to cut along single sites than along counts.
	if singles := bits.Len(uint(p.Parts - 1)); p.Flippable == 1<<p.Sites-1 && singles < p.Sites {
		lengths := append([]int{p.Sites - singles}, slices.Repeat([]int{1}, singles)...)
		if p.canBalance(lengths) {
			return append([][]int{lengths}, bases...)
		}
	}
	// Many blocks need a large quotient. Cheaper ones cut more, so these are in the order of merit.
	var choices [][]int
	for count := 1; count <= p.Sites; count++ {
		choices = append(choices, odd(p.Sites, count), even(p.Sites, count))
	}
	choices = append(choices, p.partial(5, isFine), p.partial(3, isFine))
	choices = slices.DeleteFunc(choices, func(lengths []int) bool { return lengths == nil || !p.canBalance(lengths) })
	for _, most := range [...]int{1 << 19, 1 << 20} {
		for _, lengths := range choices {
			if isFine(lengths) && p.classCount(lengths) <= most {
				return append([][]int{lengths}, bases...)
			}
		}
	}
	if singles := p.partial(1, isFine); singles != nil {
		return append([][]int{singles}, bases...)
	}
	return append(bases, choices[:min(len(choices), 1)]...)
}
