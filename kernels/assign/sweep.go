package assign

import (
	"math"
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// sweep pairs the slowest rank with the quickest, the next slowest with the next quickest, and so on, and
// makes the best trade of each pair. That shrinks every difference at once for one sort of the ranks, where
// relieve must keep them sorted after each trade. It returns how many ranks were over the goal, and how many traded.
func (b *balancer) sweep(goal float64) (late, traded int) {
	for low, high := 0, len(b.byTime)-1; low < high && b.ranks[b.byTime[high]].time() > goal; low, high = low+1, high-1 {
		h, r := b.byTime[high], b.byTime[low]
		late, b.work = late+1, b.work+len(b.held[h])+len(b.held[r])
		if out, in, found := bestTrade(&b.ranks[h], &b.ranks[r], b.held[h], b.held[r]); found {
			b.move(out, h, r)
			b.move(in, r, h)
			traded++
		}
	}
	parallel.Must(b.team.Poll())
	b.sortByTime()
	return late, traded
}

// sortByTime sorts words that have the leading bits of a time and then a rank, and
// then settles the runs of times that those bits cannot tell apart.
func (b *balancer) sortByTime() {
	team := b.team.Phase()
	defer team.Close()
	rankBits := uint64(1)<<bits.Len(uint(len(b.ranks))) - 1
	words := parallel.Make[uint64](team, len(b.ranks), purpose)
	for r := range b.ranks {
		words[r] = math.Float64bits(math.Abs(b.ranks[r].time()))&^rankBits | uint64(r)
	}
	words = parallel.Sorted(team, words)
	run := 0
	for k, word := range words {
		b.byTime[k] = int32(word & rankBits)
		if k+1 == len(words) || (word^words[k+1])&^rankBits != 0 {
			if k > run {
				slices.SortFunc(b.byTime[run:k+1], b.compare)
			}
			run = k + 1
		}
	}
	b.work += 2 * len(words)
}
