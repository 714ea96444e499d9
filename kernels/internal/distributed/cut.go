package distributed

import "github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"

// cut is the objective of the edges between blocks.
type cut struct {
	r       *refiner
	tally   tally
	touched []offer
}

func newCut(r *refiner) *cut {
	return &cut{r, newTally(r.team, r.Bounds.Parts), level.Make[offer](r.team, r.Bounds.Parts)}
}

func (c *cut) offers(v int32) (touched []offer, elsewhere float32) {
	t, own := &c.tally, c.r.blocks[v]
	ends, costs := c.r.g.edges(v)
	count := t.add(ends, costs, c.r.blocks)
	touched, elsewhere = c.touched[:0], -t.sums[own]
	for _, block := range t.keys[:count] {
		if block != own {
			touched = append(touched, offer{block, t.sums[block] + elsewhere})
		}
		t.sums[block] = 0
	}
	return touched, elsewhere
}

// moved lowers the bounds on the neighbours' losses by as much as the move can have helped them.
func (c *cut) moved(v, from, to int32) {
	blocks, leastLoss := c.r.blocks, c.r.leastLoss
	ends, costs := c.r.neighbours(v)
	for k, u := range ends {
		if leastLoss[u] == dormant {
			c.r.wake(u)
			continue
		}
		block := blocks[u]
		leastLoss[u] -= costs[k] * float32(1+level.Bit(block == from)-2*level.Bit(block == to))
	}
}

func (c *cut) synchronise() {}

func (c *cut) typical() float64 { return c.r.meanCutEdge }
