package segments

import (
	"math/bits"
	"math/rand/v2"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

// Counting states under constraints can take exponential time. Each class has a share of
// allSteps, and a count that passes it is replaced by the mean of some random probes.
const (
	allSteps   = 1 << 30
	leastSteps = 1 << 16
	probes     = 1 << 10
)

// volume sums, over the states, the other blocks among their neighbours.
func (q *quotient) volume(team *parallel.Team, blocks []int32) (volume int64, isEstimated bool) {
	var sum atomic.Int64
	var estimated atomic.Bool
	team.Each(len(blocks), max(1, min(len(blocks)/256, 1024)), func(worker, begin, end int) {
		c := counter{quotient: q, poll: team.Poller(worker), random: rand.New(rand.NewPCG(q.Seed, uint64(begin)))}
		targets, barred := make([]int32, len(q.passages)), make([]*passage, 0, len(q.passages))
		for v := begin; v < end; v++ {
			c.ups, c.steps = q.ups(v), max(allSteps/len(blocks), leastSteps)
			for k := range q.passages {
				if targets[k] = blocks[v]; q.isOpen(&q.passages[k], c.ups) {
					targets[k] = blocks[q.beyond(&q.passages[k], v)]
				}
			}
			var own int64
			for first, block := range targets {
				if block == blocks[v] {
					continue
				}
				barred = barred[:0]
				for k := first; k < len(targets); k++ {
					if targets[k] == block {
						barred, targets[k] = append(barred, &q.passages[k]), blocks[v]
					}
				}
				own += q.weights[v] - c.without(barred, q.weights[v])
			}
			if sum.Add(own); c.steps < 0 {
				estimated.Store(true)
			}
		}
	})
	return sum.Load(), estimated.Load()
}

// counter counts the states of a class that can take none of some passages. A bond that must not swap
// is an implication: if the spin at its start is up, so is that at its end. The counter decides
// one spin at a time with all that follows from it, until the spins that are left are free.
type counter struct {
	*quotient
	ups []uint8
	// alsoUp has the sites that must be up if a site is, and alsoDown those that must be down if it is.
	alsoUp, alsoDown [64]uint64
	// involved has a bit for each segment that the passages touch.
	involved uint64
	steps    int
	poll     func() error
	random   *rand.Rand
}

// decided has the sites that are up, and those that are down.
type decided struct{ up, down uint64 }

func (c *counter) without(barred []*passage, weight int64) int64 {
	var start decided
	var linked uint64
	c.involved = 0
	for _, p := range barred {
		for _, ends := range p.sites {
			from, to := uint64(1)<<ends[0], uint64(1)<<ends[1]
			switch {
			case p.to == outside:
				start.down, c.involved = start.down|from, c.involved|1<<p.from
			case p.from == outside:
				start.up, c.involved = start.up|to, c.involved|1<<p.to
			default:
				c.alsoUp[ends[0]] |= to
				c.alsoDown[ends[1]] |= from
				linked, c.involved = linked|from|to, c.involved|1<<p.from|1<<p.to
			}
		}
	}
	start = decided{closure(&c.alsoUp, 0, start.up), closure(&c.alsoDown, 0, start.down)}
	count := c.count(start, linked)
	if c.steps < 0 {
		mean := 0.0
		for range probes {
			mean += c.probe(start, linked) / probes
		}
		count = min(int64(mean+0.5), c.ways(start))
	}
	for ; linked != 0; linked &= linked - 1 {
		site := bits.TrailingZeros64(linked)
		c.alsoUp[site], c.alsoDown[site] = 0, 0
	}
	return count * (weight / c.ways(decided{}))
}

// closure adds some sites to a set, with all that they imply.
func closure(implied *[64]uint64, set, added uint64) uint64 {
	for added != 0 {
		site := bits.TrailingZeros64(added) & 63
		set |= 1 << site
		added = (added | implied[site]) &^ set
	}
	return set
}

// ways counts the ways to fill the involved segments, with no regard for the implications that are left.
func (c *counter) ways(d decided) int64 {
	if d.up&d.down != 0 {
		return 0
	}
	ways := int64(1)
	for rest := c.involved; rest != 0; rest &= rest - 1 {
		k := bits.TrailingZeros64(rest)
		mask := c.segments[k].Mask
		ways *= choose.Count(bits.OnesCount64(mask&^(d.up|d.down)), int(c.ups[k])-bits.OnesCount64(mask&d.up))
	}
	return ways
}

// branch decides, both ways, the first linked site that an implication still ties to an open one.
// It returns the linked sites from that one on, or 0 if there is none.
func (c *counter) branch(d decided, linked uint64) (ifUp, ifDown decided, rest uint64) {
	open := ^(d.up | d.down)
	for rest = linked & open; rest != 0; rest &= rest - 1 {
		if site := bits.TrailingZeros64(rest) & 63; (c.alsoUp[site]|c.alsoDown[site])&open != 0 {
			ifUp = decided{closure(&c.alsoUp, d.up, 1<<site), d.down}
			return ifUp, decided{d.up, closure(&c.alsoDown, d.down, 1<<site)}, rest
		}
	}
	return d, d, 0
}

func (c *counter) count(d decided, linked uint64) int64 {
	if c.steps--; c.steps&(1<<18-1) == 1 {
		parallel.Must(c.poll())
	}
	ways := c.ways(d)
	if ways == 0 || c.steps < 0 {
		return 0
	}
	ifUp, ifDown, rest := c.branch(d, linked)
	if rest == 0 {
		return ways
	}
	return c.count(ifUp, rest) + c.count(ifDown, rest)
}

// probe follows one random path of count's tree. Its mean is the count (Knuth, Math. Comp. 29, 1975).
func (c *counter) probe(d decided, linked uint64) float64 {
	for scale := 1.0; ; {
		ifUp, ifDown, rest := c.branch(d, linked)
		up, down := float64(c.ways(ifUp)), float64(c.ways(ifDown))
		switch {
		case rest == 0 || up+down == 0:
			return scale * up
		case c.random.Float64()*(up+down) < up:
			d, scale = ifUp, scale*(up+down)/up
		default:
			d, scale = ifDown, scale*(up+down)/down
		}
		linked = rest
	}
}
