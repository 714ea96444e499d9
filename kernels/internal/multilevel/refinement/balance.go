package refinement

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// balancer brings a layout within its bounds under any objective. In each pass,
// all vertices that could help choose their moves at once; those that lose least
// for their weight are then made first.
type balancer struct {
	*level.Layout
	gains
	team *parallel.Team
	// losses is nil, or the bounds that gains keeps.
	losses []float32
	// gained adds up the gains of the moves.
	gained float64
	grain  int
	plans  []plan
	pieces [][]plan
	next   []int32
}

// plan is a move that a vertex has chosen. Its block is none for any far one.
type plan struct {
	step
	loss float64
}

func newBalancer(team *parallel.Team, l *level.Layout, gains gains, losses []float32) *balancer {
	return &balancer{Layout: l, gains: gains, team: team, losses: losses, grain: 1 << 11}
}

// plan sets the plans to those of the ranges of 0..n, in their order.
func (b *balancer) plan(n, grain int, body func(worker, begin, end int, plans []plan) []plan) {
	count := (n + grain - 1) / grain
	for len(b.pieces) < count {
		b.pieces = append(b.pieces, nil)
	}
	b.team.Each(n, grain, func(worker, begin, end int) {
		b.pieces[begin/grain] = body(worker, begin, end, b.pieces[begin/grain][:0])
	})
	b.plans = b.plans[:0]
	for _, piece := range b.pieces[:count] {
		parallel.Grow(b.team, &b.plans, len(piece), level.Purpose)
		b.plans = append(b.plans, piece...)
	}
}

// batchSize is the number of vertices that are warmed at once.
const batchSize = 64

// prepare is called before each plan is carried out. It warms them a batch at a time.
func (b *balancer) prepare(i int) {
	if level.Poll(b.team, i+1); i%batchSize != 0 {
		return
	}
	b.next = b.next[:0]
	for _, p := range b.plans[i:min(i+batchSize, len(b.plans))] {
		b.next = append(b.next, p.vertex)
	}
	b.warm(0, b.next, true)
}

// look returns the offers for v, and renews its bound.
func (b *balancer) look(worker int, v int32) (touched []offer, elsewhere float64) {
	touched, elsewhere = b.offers(worker, v)
	if b.losses != nil {
		best := float64(-insideLoss)
		for _, o := range touched {
			if o.gain > best {
				best = o.gain
			}
		}
		b.losses[v] = float32(-best)
	}
	return touched, elsewhere
}

// rule says which moves a pass makes.
type rule struct {
	wanted  func(v int32) bool
	allowed func(v, to int32) bool
	// mostLoss is the most that a move may lose for each unit of weight.
	mostLoss float64
	// jumps lets a vertex go to a block that it does not touch.
	jumps bool
	// mostMoves, if not 0, ends the pass early.
	mostMoves int
}

func (b *balancer) bestOffer(worker int, v int32, r *rule) plan {
	touched, elsewhere := b.look(worker, v)
	best := plan{step{v, none}, math.Inf(1)}
	for _, o := range touched {
		if -o.gain < best.loss && r.allowed(v, o.block) {
			best = plan{step{v, o.block}, -o.gain}
		}
	}
	if best.block == none && r.jumps {
		best.loss = -elsewhere
	}
	best.loss /= float64(max(b.Weights[v], 1))
	return best
}

// planPass plans the best move of each vertex that a rule wants, from the cheapest up.
func (b *balancer) planPass(r rule) {
	bounded := b.losses != nil && r.mostLoss < math.MaxFloat64
	b.plan(len(b.Blocks), b.grain, func(worker, begin, end int, plans []plan) []plan {
		wanted := make([]int32, 0, batchSize)
		for v := int32(begin); v < int32(end); v++ {
			if (!bounded || float64(b.losses[v]) <= r.mostLoss*float64(b.Weights[v])) && r.wanted(v) {
				wanted = append(wanted, v)
			}
			if len(wanted) < batchSize && v < int32(end-1) {
				continue
			}
			b.warm(worker, wanted, false)
			for _, u := range wanted {
				if p := b.bestOffer(worker, u, &r); p.loss <= r.mostLoss {
					plans = level.Append(b.team, plans, p)
				}
			}
			wanted = wanted[:0]
		}
		return plans
	})
	slices.SortFunc(b.plans, func(p, q plan) int { return 2*level.Bit(p.loss > q.loss) - level.Bit(p.loss != q.loss) })
}

// pass reports whether it moved any vertex.
func (b *balancer) pass(r rule) bool {
	b.planPass(r)
	mostMisses := 1 << 24 / b.Parts
	if r.mostMoves > 0 {
		mostMisses = mostMisses>>8 + 16
	}
	far, misses, moves := int32(0), 0, 0
	for i, p := range b.plans {
		level.Poll(b.team, i+1)
		v := p.vertex
		if !r.wanted(v) {
			continue
		}
		if p.block == none || !r.allowed(v, p.block) {
			if p = b.bestOffer(0, v, &r); p.loss > r.mostLoss {
				continue
			}
		}
		if p.block == none {
			// Each search for a far block looks at them all, so only so many may fail.
			if (far == b.Blocks[v] || !r.allowed(v, far)) && misses < mostMisses {
				far = b.roomiest(v, &r)
			}
			if p.block = far; far == b.Blocks[v] || !r.allowed(v, far) {
				misses++
				continue
			}
		}
		b.gained += b.gain(v, p.block)
		b.move(v, p.block)
		if moves++; moves == r.mostMoves {
			break
		}
	}
	return moves > 0
}

// roomiest returns the block with most room that v may go to, or else its own.
func (b *balancer) roomiest(v int32, r *rule) int32 {
	best, most := b.Blocks[v], int64(math.MinInt64)
	for to := range int32(b.Parts) {
		if room := b.Room(to); room > most && to != b.Blocks[v] && r.allowed(v, to) {
			best, most = to, room
		}
	}
	return best
}

func (b *balancer) overloaded() bool { return b.Quality(0).Excess > 0 }

// shed unloads the overloaded blocks into those with room. Given the cost of a
// typical edge, it looks at the cheap moves first, which are usually enough.
func (b *balancer) shed(typical float64) {
	unit := typical * float64(len(b.Blocks)) / float64(max(b.Total, 1))
	for _, steps := range []float64{0, 1, 2, 4, 16} {
		if b.losses != nil && b.overloaded() {
			b.pass(rule{wanted: b.Relieves, allowed: b.Fits, mostLoss: steps * unit * 1.001, jumps: true})
		}
	}
	if b.overloaded() && (b.Constraints == 1 || typical == 0) {
		b.pass(rule{wanted: b.Relieves, allowed: b.Fits, mostLoss: math.MaxFloat64, jumps: true})
	}
}

// balance meets the upper bounds and then the lower, as far as single moves can.
func (b *balancer) balance() {
	if b.Constraints > 1 {
		b.trade()
	}
	b.shed(0)
	b.fill()
}

func (b *balancer) eases(v, to int32) bool { return b.Strain(b.WeightsOf(v), b.Blocks[v], to) < 0 }

func (b *balancer) isFree(v int32) bool { return !b.IsFixed(v) }

// trade is for several constraints, where every block may be full under one or
// another. It evens the loads of the overloaded blocks, and then those of all
// blocks: by the cheapest few moves at first, and by more in each round.
func (b *balancer) trade() {
	const rounds = 24
	for round := 0; round < rounds && b.overloaded(); round++ {
		most := int(float64(len(b.Blocks))/256*math.Pow(1.25, float64(round))) + b.Parts
		b.pass(rule{wanted: b.Relieves, allowed: b.eases, mostLoss: math.MaxFloat64, jumps: round >= 2, mostMoves: most})
		if b.overloaded() {
			b.pass(rule{wanted: b.isFree, allowed: b.eases, mostLoss: math.MaxFloat64, jumps: round >= 4, mostMoves: most})
		}
	}
}

// fill lets the blocks under their lower bounds grow, by a layer of neighbours
// in each pass. What they then still lack comes from anywhere.
func (b *balancer) fill() {
	const mostLayers = 32
	short := func() bool { return b.Quality(0).Shortage > 0 }
	feeds := func(v, to int32) bool { return b.Feeds(v, to) && b.Fits(v, to) }
	grow := rule{wanted: b.isFree, mostLoss: math.MaxFloat64, allowed: func(v, to int32) bool {
		return feeds(v, to) && (b.MayLeave(v) || b.eases(v, to))
	}}
	for layer := 0; layer < mostLayers && short() && b.pass(grow); {
		layer++
	}
	if short() {
		b.pass(rule{wanted: b.MayLeave, allowed: feeds, mostLoss: math.MaxFloat64, jumps: true})
	}
}
