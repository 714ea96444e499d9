package segments

import (
	"math/rand/v2"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

// allCodes bounds the classes of all shapes together, unless one needs more; mostCodes bounds that.
const allCodes, mostCodes = 1 << 18, 1 << 22

// shapes returns the lengths of the segments to try: even ones, for the fewest
// segments that can be balanced and a few more, and then uneven ones near those.
func (p *Problem) shapes() (shapes [][]int) {
	mostShapes, room := 48, allCodes
	add := func(lengths []int) {
		lengths = p.canonical(lengths)
		_, codes := p.codes(lengths)
		if codes <= room && p.canBalance(lengths) && !slices.ContainsFunc(shapes, func(s []int) bool { return slices.Equal(s, lengths) }) {
			shapes, room = append(shapes, lengths), room-codes
		}
	}
	fine := 0
	for count := 1; count <= p.Sites && fine < 3; count++ {
		_, codes := p.codes(even(p.Sites, count))
		if fine > 0 && codes > allCodes/8 {
			break
		}
		if fine == 0 && codes <= mostCodes && p.canBalance(even(p.Sites, count)) {
			room = max(room, codes) // many blocks need a fine quotient, whatever it costs
		}
		if add(even(p.Sites, count)); p.heaviest(even(p.Sites, count)) < 0.7*float64(p.Limit) {
			fine++
		}
	}
	evens := len(shapes)
	// Single sites hold the arithmetic blocks, and allow the tightest limits.
	for singles := p.Sites - 1; singles > 0; singles-- {
		lengths := append([]int{p.Sites - singles}, slices.Repeat([]int{1}, singles)...)
		if _, codes := p.codes(lengths); codes <= 1<<11 || p.Flips && 1<<singles <= 4*p.Parts {
			if add(lengths); !p.Flips || 1<<singles <= p.Parts {
				break
			}
		}
	}
	random := rand.New(rand.NewPCG(p.Seed, 0))
	for try := 0; try < 8*mostShapes && len(shapes) < mostShapes && evens > 0; try++ {
		lengths := slices.Clone(shapes[min(random.IntN(evens), random.IntN(evens+1))])
		for range 1 + random.IntN(3) {
			if from := random.IntN(len(lengths)); lengths[from] > 1 {
				lengths[from]--
				lengths[random.IntN(len(lengths))]++
			}
		}
		add(lengths)
	}
	return shapes
}

func even(sites, count int) (lengths []int) {
	for k := range count {
		lengths = append(lengths, (k+1)*sites/count-k*sites/count)
	}
	return lengths
}

// canonical returns one shape for all that are the same but for a turn or a reflection.
func (p *Problem) canonical(lengths []int) []int {
	least, mirrored := lengths, slices.Clone(lengths)
	slices.Reverse(mirrored)
	for _, base := range [...][]int{lengths, mirrored} {
		for turn := range base {
			if turned := slices.Concat(base[turn:], base[:turn]); (turn == 0 || !p.Open) && slices.Compare(turned, least) < 0 {
				least = turned
			}
		}
	}
	return least
}

// canBalance needs no class over the limit, and a class for each block.
func (p *Problem) canBalance(lengths []int) bool {
	counts := make([]int, p.Sites+1) // of classes, by their up spins
	counts[0] = 1
	for _, length := range lengths {
		for up := p.Sites; up > 0; up-- {
			for own := 1; own <= min(length, up); own++ {
				counts[up] += counts[up-own]
			}
		}
	}
	classes := 0
	for up, count := range counts {
		if p.Up < 0 || up == p.Up {
			classes += count
		}
	}
	return classes >= p.Parts && p.heaviest(lengths) <= float64(p.Limit)
}

// heaviest returns the states of the largest class, which is found by adding each up spin where it gains most.
func (p *Problem) heaviest(lengths []int) float64 {
	ups, weight := make([]int, len(lengths)), 1.0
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
		weight *= float64(choose.Count(length, ups[k]))
	}
	return weight
}
