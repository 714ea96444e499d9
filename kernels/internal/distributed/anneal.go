package distributed

import "github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"

const (
	// A price is that of a typical edge for a typical vertex at firstOverfill beyond a bound, and in the end at
	// lastOverfill, as shares of the target.
	firstOverfill, lastOverfill = 0.2, 0.03
	// learningRate is the share of the way to the prices that the multipliers go in a sweep.
	learningRate = 0.5
	// hubDegree is the degree from which a vertex is slow to move, and seldom does so for nothing.
	hubDegree = 64
	// phases is the parts of a sweep. Neighbours are often listed together, and then fall in different ones.
	phases    = 4
	batchSize = 32
	// leastForWarming is the number of vertices and ghosts from which their arrays outgrow the second-level cache.
	leastForWarming = 1 << 15
)

// anneal is label propagation at a falling temperature. It leaves the loads near their bounds.
func (r *refiner) anneal(plan schedule) {
	typical := r.typical()
	unit := typical * float64(r.g.allVertices) / float64(max(r.g.totalWeight, 1))
	for sweep := range plan.sweeps {
		left := 1 - float64(sweep+1)/float64(plan.sweeps)
		r.prices.setSlopes(unit, lastOverfill+left*(firstOverfill-lastOverfill))
		r.sweep(plan.heat*typical*(0.2+0.8*left), false)
	}
	r.sweep(0, false)
}

// sweep lets each active vertex move to its best block, unless that loses more than chance allows at a temperature.
// Two neighbours on different ranks may move at once, which is only more noise; where that would be common, the
// ranks exchange their moves after every phase. A strict sweep keeps the bounds, and ignores the prices.
func (r *refiner) sweep(temperature float64, strict bool) {
	count, turn := len(r.active), r.random.Below(phases)
	var awake batch
	for phase := range phases {
		for i := (phase + turn) % phases; i < count; i += phases {
			level.Poll(r.team, i/phases)
			v := r.active[i]
			allowed, relief := temperature*r.random.Exponential(), 0.0
			if !strict {
				relief = float64(r.g.weights[v]) * (r.prices.accounts[r.blocks[v]].price - r.prices.least)
			}
			awake.vertices[awake.size], awake.allowed[awake.size] = v, allowed
			awake.size += level.Bit(float64(r.leastLoss[v]) <= allowed+relief) & level.Bit(r.g.weights[v] <= r.heavy)
			if awake.size == batchSize {
				r.moveAll(&awake, strict)
			}
		}
		r.moveAll(&awake, strict)
		if r.g.scattered && phase < phases-1 {
			r.tellMoves()
		}
	}
	r.exchange(learningRate)
}

// batch holds vertices that are worth a look, with the loss that each is allowed.
type batch struct {
	vertices [batchSize]int32
	allowed  [batchSize]float64
	size     int
	// sink takes sums that nothing needs, so that the compiler keeps the reads of warm.
	sink int32
}

// moveAll lets each vertex of a batch move, and empties it.
func (r *refiner) moveAll(awake *batch, strict bool) {
	vertices := awake.vertices[:awake.size]
	if r.g.count >= leastForWarming {
		awake.sink += r.warm(vertices)
	}
	for i, v := range vertices {
		if to := r.choose(v, awake.allowed[i], strict); to != none {
			r.move(v, to)
		}
	}
	awake.size = 0
}

// warm reads what the moves of some vertices will. As level.Graph.Warm does, it stands in for a prefetch.
func (r *refiner) warm(vertices []int32) (sink int32) {
	for _, v := range vertices {
		ends, costs := r.g.edges(v)
		if last := len(ends) - 1; last >= 0 {
			sink += ends[0] + ends[last] + int32(costs[0]) + r.g.watcherStart[v]
		}
	}
	for _, v := range vertices {
		ends, _ := r.g.edges(v)
		for _, u := range ends[:min(len(ends), hubDegree)] {
			sink += r.blocks[u]
		}
	}
	return sink
}

// choose returns the best block for v, with the prices counted, if the move loses no more than is allowed.
func (r *refiner) choose(v int32, allowed float64, strict bool) int32 {
	touched, elsewhere := r.offers(v)
	most := elsewhere
	for _, o := range touched {
		if o.gain > most {
			most = o.gain
		}
	}
	r.leastLoss[v] = -most

	weight, from := float64(r.g.weights[v]), &r.prices.accounts[r.blocks[v]]
	if strict && !from.canGive(weight) {
		return none
	}
	if from.price > 0 && !strict && r.mayJump(v) {
		if far := int32(r.random.Below(r.Bounds.Parts)); far != r.blocks[v] {
			touched = append(touched, offer{far, elsewhere})
		}
	}
	// Other ranks make moves like this one. It comes at a random place among those.
	place := float64(r.random.Below(1<<20)) / (1 << 20)
	relief := weight * from.priceAt(from.expected-weight*(0.5+place*(from.leverage-1)))
	to, best, ties := int32(none), -allowed, 0
	for _, o := range touched {
		a, gain := &r.prices.accounts[o.block], float64(o.gain)
		if !strict {
			gain += relief - weight*a.priceAt(a.expected+weight*(0.5+place*(a.leverage-1)))
		} else if !a.canTake(weight) {
			continue
		}
		if gain < best {
			continue
		}
		if gain > best {
			ties = 0
		}
		if ties++; ties == 1 || r.random.Below(ties) == 0 {
			to, best = o.block, gain
		}
	}
	switch {
	case to == none || best > 0:
	case r.random.Below(r.g.degree(v)) >= hubDegree:
		return none
	case strict && r.g.isWatched(v):
		return none // with a neighbour's move on another rank, it could lose
	}
	return to
}
