package refinement

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// annealer is label propagation at a falling temperature, in which a quarter of
// the vertices choose their moves at once. The moves are then made in order,
// each if it is still as good as chance had allowed.
type annealer struct {
	*balancer
	// permit, if set, can forbid a move. Blocks then never overfill.
	permit func(v, to int32) bool
	// degree counts the edges or the nets of a vertex.
	degree func(v int32) int
}

// annealSynchronously anneals the whole boundary of a graph.
func (r *Refiner) annealSynchronously(team *parallel.Team) {
	losses := level.Filled[float32](team, r.g.Size(), insideLoss)
	var sample edgeSample
	for v, near := range r.near {
		if near {
			if losses[v] = unknownLoss; v%(len(losses)/512+1) == 0 {
				sample.add(r.g, r.layout.Blocks, r.Machine, int32(v))
			}
		}
	}
	gains := newEdgeGains(team, r.g, r.layout, r.Machine, r.near, losses)
	a := annealer{balancer: newBalancer(team, r.layout, gains, losses), degree: r.g.Degree}
	a.grain = level.RowsFor(r.g.Size(), len(r.g.Ends), 1<<16)
	a.anneal(r.Sweeps, r.Heat, sample.mean(), r.random)
	for v, loss := range losses {
		r.near[v] = r.near[v] || loss != insideLoss
	}
}

// anneal cools from heat times a typical cost. It never leaves the partition worse.
func (a annealer) anneal(sweeps int, heat, typical float64, random *level.Random) {
	if a.permit == nil && a.overloaded() {
		a.shed(typical)
		a.balance()
	}
	upper, wide := a.Upper, level.Clone(a.team, a.Upper)
	before, kept := a.Quality(0), level.Clone(a.team, a.Blocks)
	a.gained = 0
	for sweep := range sweeps {
		share, over := cooling(sweep, sweeps, a.Constraints)
		if a.permit != nil {
			a.sweep(heat*typical*share, random)
			continue
		}
		for i, most := range upper {
			wide[i] = most + int64(math.Ceil(over*float64(most)))
		}
		a.Upper = wide
		a.sweep(heat*typical*share, random)
		a.Upper = upper
		a.shed(typical)
	}
	if a.permit == nil && a.overloaded() {
		a.balance()
	}
	a.sweep(0, random)
	a.sweep(0, random)
	if before.Beats(a.Quality(int64(-a.gained))) {
		for v, b := range kept {
			if a.Blocks[v] != b {
				a.move(int32(v), b)
			}
		}
	}
}

func (a annealer) sweep(temperature float64, random *level.Random) {
	const quarters = 4
	salt := uint32(random.Next())
	for quarter := range uint32(quarters) {
		seed, n := level.Random(random.Next()), len(a.Blocks)
		// One of each four consecutive vertices, since those are often neighbours.
		a.plan((n+quarters-1)/quarters, a.grain, func(worker, begin, end int, plans []plan) []plan {
			own, awake := seed.Fork(begin), batch{}
			for group := begin; group < end; group++ {
				v := group*quarters + int((quarter+(uint32(group)^salt)*0x9e3779b1>>30)%quarters)
				if v < n {
					allowed := temperature * own.Exponential()
					awake.vertices[awake.size], awake.allowed[awake.size] = int32(v), allowed
					awake.size += level.Bit(float64(a.losses[v]) <= allowed)
				}
				if awake.size == batchSize || group == end-1 {
					plans = a.chooseAll(worker, &awake, &own, plans)
				}
			}
			return plans
		})
		for i, p := range a.plans {
			a.prepare(i)
			if !a.Fits(p.vertex, p.block) || !a.MayLeave(p.vertex) {
				continue
			}
			if gain := a.gain(p.vertex, p.block); gain >= -p.loss && (a.permit == nil || a.permit(p.vertex, p.block)) {
				a.gained += gain
				a.move(p.vertex, p.block)
			}
		}
	}
}

// batch holds vertices that are worth a look, with the loss that each is allowed.
type batch struct {
	vertices [batchSize]int32
	allowed  [batchSize]float64
	size     int
}

// chooseAll appends the moves of a batch, and empties it.
func (a annealer) chooseAll(worker int, awake *batch, random *level.Random, plans []plan) []plan {
	a.warm(worker, awake.vertices[:awake.size], false)
	for i, v := range awake.vertices[:awake.size] {
		if to := a.choose(worker, v, awake.allowed[i], random); to != none {
			plans = level.Append(a.team, plans, plan{step{v, to}, awake.allowed[i]})
		}
	}
	awake.size = 0
	return plans
}

// choose returns the best block with room for v, if the move loses no more than is allowed.
func (a annealer) choose(worker int, v int32, allowed float64, random *level.Random) int32 {
	to, best, ties := int32(none), -allowed, 0
	touched, _ := a.look(worker, v)
	for _, o := range touched {
		if o.gain < best || !a.Fits(v, o.block) {
			continue
		}
		if o.gain > best {
			ties = 0
		}
		if ties++; ties == 1 || random.Below(ties) == 0 {
			to, best = o.block, o.gain
		}
	}
	if to != none && best <= 0 && random.Below(a.degree(v)) >= hubDegree {
		return none
	}
	return to
}
