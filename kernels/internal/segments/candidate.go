package segments

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// candidate is a shape of segments, with the best partition of it so far.
type candidate struct {
	*landscape
	blocks []int32
	// merit is the cut, with a surcharge if a block is too heavy or is empty.
	merit    float64
	feasible bool
}

func (c *candidate) beats(other *candidate) bool {
	return c.feasible && !other.feasible || c.feasible == other.feasible && c.merit < other.merit
}

// gainsOn reports whether c is better by more than rounding, or the other is not yet within the limit.
func (c *candidate) gainsOn(other *candidate) bool {
	return !other.feasible || c.merit < other.merit*(1-1e-6)
}

// offer keeps a partition if it is the best so far.
func (c *candidate) offer(blocks []int32) {
	sizes := c.sizes(blocks)
	offered := candidate{c.landscape, blocks, c.cut(blocks), slices.Max(sizes) <= c.Limit && slices.Min(sizes) > 0}
	for _, size := range sizes {
		offered.merit += 4 / c.scale * float64(max(size-c.Limit, 0))
	}
	if !offered.feasible {
		offered.merit = 1.01*offered.merit + 1
	}
	if c.blocks == nil || offered.beats(c) {
		*c = offered
	}
}

// between returns a temperature from the least up to some times that.
func between(least, times float64, random *rand.Rand) float64 {
	return least * math.Pow(times, random.Float64())
}

// improve anneals gently, in about so many visits. With few classes the best
// packing is a matter of luck, so most of the work goes to short, hot runs.
func (c *candidate) improve(team *parallel.Team, work int, random *rand.Rand) {
	const few = 700
	if short := 12 * len(c.visits); len(c.classes) < few {
		for range min(work/short, 2*len(c.classes)) {
			c.offer(c.anneal(team, c.blocks, between(0.3, 2.5, random), 20, short, random))
		}
		work /= 4
	}
	c.offer(c.anneal(team, c.blocks, between(0.07, 2.5, random), 8, min(work, 1000*len(c.visits)), random))
	if !c.feasible {
		c.offer(c.repack(c.blocks))
	}
}

// settle anneals once, slowly, in about so many visits.
func (c *candidate) settle(team *parallel.Team, work int, random *rand.Rand) {
	c.offer(c.anneal(team, c.blocks, 0.25, 8, min(work, 4000*len(c.visits)), random))
	if !c.feasible {
		c.offer(c.repack(c.blocks))
	}
}

// deepen anneals ever finer quotients, in so many visits each. It starts each one hot: where a state
// has many bonds, the blocks must melt in part before they can take a better shape.
func (c *candidate) deepen(team *parallel.Team, work int, random *rand.Rand) {
	const splits, growth, leastVisits = 16, 3, 250
	for _, hot := range [...]float64{1.2, 1.1, 0.8} {
		fine := *c
		for range splits {
			if finer, ok := fine.refined(team, min(growth*len(c.classes), work/leastVisits), random); ok {
				fine = finer
			}
		}
		fine.offer(fine.anneal(team, fine.blocks, hot, 8, min(work, 4000*len(fine.visits)), random))
		*c = fine
	}
}

// polish tries a few finer quotients at a time, in so many visits each, and goes on from the best.
// If the search has stalled already, it ends with the first level that does not help.
func (c *candidate) polish(team *parallel.Team, work int, stalled bool) {
	const levels, tries = 3, 4
	for level := 0; level < levels && c.merit > 0; level++ {
		var field [tries]candidate
		team.Tasks(tries, func(alone *parallel.Team, k int) {
			random := rand.New(rand.NewPCG(c.Seed, 1<<32+uint64(level*tries+k)))
			fine, ok := c.refined(team, work/50, random)
			if !ok {
				field[k] = *c
				return
			}
			runs := max(work/(16*len(fine.visits)), 1)
			for range min(runs, 24) {
				fine.offer(fine.anneal(alone, fine.blocks, between(0.04, 8, random), 20, work/runs, random))
			}
			field[k] = fine
		})
		before := *c
		for k := range field {
			if field[k].beats(c) {
				*c = field[k]
			}
		}
		if stalled && !c.gainsOn(&before) {
			return
		}
	}
}

// refined returns the same partition on a quotient in which a random segment is split, a long one
// more often. Its lighter classes can fill the room that is left under the limit.
func (c *candidate) refined(team *parallel.Team, mostClasses int, random *rand.Rand) (fine candidate, ok bool) {
	var coarse shape
	for _, s := range c.segments {
		coarse = append(coarse, s.Mask)
	}
	k := random.IntN(len(coarse))
	if other := random.IntN(len(coarse)); c.segments[other].Length > c.segments[k].Length {
		k = other
	}
	places := c.segments[k].Length - 1
	if places == 0 {
		return fine, false
	}
	finer := c.lattice().split(coarse, k, 1+(random.IntN(places)+random.IntN(places)+random.IntN(2))/2)
	if !c.canBalance(finer.lengths()) || c.classCount(finer.lengths()) > mostClasses {
		return fine, false
	}
	fine.landscape = newLandscape(team, newQuotient(team, c.Problem, finer))
	blocks := make([]int32, len(fine.classes))
	for v := range blocks {
		var state uint64
		for k, up := range fine.ups(v) {
			state |= spread(1<<up-1, finer[k])
		}
		blocks[v] = c.blocks[c.vertices[classOf(c.segments, state)]]
	}
	fine.offer(blocks)
	return fine, true
}
