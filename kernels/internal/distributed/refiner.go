package distributed

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// objective gives the gains of moves, and keeps what it needs for them.
type objective interface {
	// offers returns the gain of moving v to each other block that it touches, and to one that it does not.
	offers(v int32) (touched []offer, elsewhere float32)
	// moved is told of each move of an own vertex or a ghost, after it is made.
	moved(v, from, to int32)
	// synchronise is collective, and follows the news of the ghosts.
	synchronise()
	// typical is collective, and returns the usual size of a gain.
	typical() float64
}

type offer struct {
	block int32
	gain  float32
}

// refiner moves the vertices of one level.
type refiner struct {
	*partitioner
	objective
	g         *graph
	team      *parallel.Team
	ghostRows adjacency
	blocks    []int32
	mail      *mailbox[int32]

	// active lists the own vertices that have been on a boundary, or that may jump to a far block.
	active []int32
	// leastLoss is at most what any move of a vertex loses, or dormant for one that is not listed.
	leastLoss []float32
	// meanCutEdge is the mean cost of an edge between blocks, and cutShare their share of all edges, as the level began.
	meanCutEdge, cutShare float64
	// holdsHeavy keeps the balancer from undoing packHeavy.
	holdsHeavy bool
}

const (
	dormant     = math.MaxFloat32
	unknownLoss = -math.MaxFloat32 / 4
)

// newRefiner finds the boundary and the loads. Its user sets the objective.
func (p *partitioner) newRefiner(team *parallel.Team, g *graph, blocks []int32) *refiner {
	r := &refiner{
		partitioner: p, g: g, team: team, ghostRows: g.ghostRows(team), blocks: blocks,
		mail: newMailbox[int32](team, g.halo), leastLoss: level.Make[float32](team, g.count),
	}
	// contacts counts the cut edges of each block; all edges and their cost come last.
	parts := p.Bounds.Parts
	contacts := level.Make[float64](team, parts+2)
	for v := range g.own {
		level.Poll(team, int(v))
		own, before := blocks[v], contacts[parts]
		ends, costs := g.edges(v)
		for k, u := range ends {
			if other := blocks[u]; other != own {
				contacts[own]++
				contacts[other]++
				contacts[parts]++
				contacts[parts+1] += float64(costs[k])
			}
		}
		p.prices.changes[own] += g.weights[v]
		if r.leastLoss[v] = dormant; contacts[parts] > before || r.mayJump(v) {
			r.wake(v)
		}
	}
	all, bounds := level.Clone(team, contacts), p.boundsOn(team, g)
	g.Group.SumEach(all)
	r.meanCutEdge = max(all[parts+1], 1) / max(all[parts], 1)
	r.cutShare = max(all[parts], 1) / max(g.allEnds, 1)
	for b := range parts {
		a := &p.prices.accounts[b]
		a.load, a.lower, a.upper, a.target = 0, max(bounds.Lower[b], 1), bounds.Upper[b], bounds.Target[b]
		a.lower = min(a.lower, int64(a.target))
		a.leverage = (all[b] + 1) / (contacts[b] + float64(g.own+1)/float64(g.allVertices+g.Group.Size()))
	}
	p.prices.sum(g.Group, 0)
	return r
}

// mayJump reports whether v may go to a block that it does not touch. On a mesh that starts an island, which stays.
func (r *refiner) mayJump(v int32) bool { return r.irregular || r.g.degree(v) == 0 }

// wake says that nothing is known of the moves of an own vertex.
func (r *refiner) wake(v int32) {
	if r.leastLoss[v] == dormant {
		r.active = level.Append(r.team, r.active, v)
	}
	r.leastLoss[v] = unknownLoss
}

// neighbours returns the edges of an own vertex, or those from a ghost to own vertices.
func (r *refiner) neighbours(v int32) (ends []int32, costs []float32) {
	if v < r.g.own {
		return r.g.edges(v)
	}
	return r.ghostRows.edges(v - r.g.own)
}

// move puts an own vertex in another block.
func (r *refiner) move(v, to int32) {
	r.prices.transfer(r.blocks[v], to, r.g.weights[v])
	r.mail.post(v, to)
	r.wake(v)
	r.assign(v, to)
}

func (r *refiner) assign(v, to int32) {
	from := r.blocks[v]
	r.blocks[v] = to
	r.moved(v, from, to)
}

// exchange tells all ranks of the moves since the last one. The rate is that of prices.sum.
func (r *refiner) exchange(rate float64) {
	r.tellMoves()
	r.prices.sum(r.g.Group, rate)
}

// tellMoves is exchange without the sum of the loads.
func (r *refiner) tellMoves() {
	r.mail.deliver(r.assign)
	r.synchronise()
}

// finish meets the bounds, and then makes the moves that still gain within them.
func (r *refiner) finish() {
	if r.rebalance(); r.prices.excess() > 0 {
		r.packHeavy()
	}
	for range 3 {
		r.sweep(0, true)
	}
	r.rebalance()
	r.pack()
}
