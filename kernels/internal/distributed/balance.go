package distributed

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

const (
	// mostRelays is the rounds in which weight is passed on from neighbour to neighbour, before any vertex jumps.
	mostRelays = 24
	// The ranks share mostProposals in a round, but each may make leastProposals.
	mostProposals, leastProposals = 1 << 14, 16
)

// proposal is a move that would help to meet the bounds.
type proposal struct {
	rank, vertex, from, to int32
	weight                 int64
	// loss is for each unit of weight.
	loss float64
}

// balancer is one round. Each rank proposes its cheapest moves, and all then go through the same list, with exact
// loads. So no move breaks a bound.
type balancer struct {
	*refiner
	accounts []account
	jumps    bool
	roomiest level.Heap
	// short lists the blocks under their lower bounds.
	short []int32
}

// rebalance meets the upper bounds and then the lower, as far as single moves can.
func (r *refiner) rebalance() {
	unbalanced := func() bool { return r.prices.excess() > 0 || r.prices.shortage() > 0 }
	for round := 0; round < mostRelays && !r.irregular && unbalanced() && r.balanceOnce(false); {
		round++
	}
	for moved := true; moved && unbalanced(); {
		moved = r.balanceOnce(true)
	}
}

func (r *refiner) balanceOnce(jumps bool) (moved bool) {
	team := r.team.Phase()
	defer team.Close()
	b := &balancer{refiner: r, accounts: level.Clone(team, r.prices.accounts), jumps: jumps}
	b.roomiest.Place = level.Make[int32](team, len(b.accounts))
	for block, a := range b.accounts {
		if b.roomiest.Set(int32(block), a.room()); a.load < a.lower {
			b.short = level.Append(team, b.short, int32(block))
		}
	}
	all := gatherAll(r.g.Group, team, b.proposals(team))
	slices.SortFunc(all, cheaperFirst)
	for _, p := range all {
		if jumps && !b.helps(p.from, p.to, p.weight) {
			p.to = b.roomiest.Top().Vertex
		}
		if !b.helps(p.from, p.to, p.weight) {
			continue
		}
		b.carry(p.from, -p.weight)
		b.carry(p.to, p.weight)
		if moved = true; int(p.rank) == r.g.Group.Rank() {
			r.move(p.vertex, p.to)
		}
	}
	r.exchange(0)
	return moved
}

func cheaperFirst(p, q proposal) int {
	if p.loss != q.loss {
		return cmp.Compare(p.loss, q.loss)
	}
	return cmp.Or(cmp.Compare(p.vertex, q.vertex), cmp.Compare(p.rank, q.rank))
}

func (b *balancer) carry(block int32, weight int64) {
	b.accounts[block].load += weight
	b.roomiest.Set(block, b.accounts[block].room())
}

// helps reports whether a move brings the loads nearer to their bounds.
func (b *balancer) helps(from, to int32, weight int64) bool {
	source, sink := &b.accounts[from], &b.accounts[to]
	switch fits := weight <= sink.room(); {
	case source.room() < 0:
		return fits || !b.jumps && sink.room()-weight >= source.room()
	case sink.load >= sink.lower || !fits:
		return false
	case b.jumps:
		return source.load-weight >= source.lower
	}
	return source.load-weight-source.lower >= sink.load-sink.lower
}

// proposals returns this rank's cheapest moves, and no more of them than a block needs.
func (b *balancer) proposals(team *parallel.Team) (list []proposal) {
	candidates := b.active
	if b.jumps {
		candidates = level.Identity(team, int(b.g.own))
	}
	for i, v := range candidates {
		level.Poll(team, i)
		if b.holdsHeavy && b.g.weights[v] > b.heavy {
			continue
		}
		if b.g.weights[v] > 0 && (len(b.short) > 0 || b.accounts[b.blocks[v]].room() < 0) {
			if p := b.propose(v); p.loss < math.MaxFloat64 {
				list = level.Append(team, list, p)
			}
		}
	}
	slices.SortFunc(list, cheaperFirst)
	kept, proposed := list[:0], level.Make[int64](team, len(b.accounts))
	for _, p := range list {
		block, need := p.from, -b.accounts[p.from].room()
		if need <= 0 {
			block, need = p.to, b.accounts[p.to].lower-b.accounts[p.to].load
		}
		if proposed[block] < need && len(kept) < max(mostProposals/b.g.Group.Size(), leastProposals) {
			kept, proposed[block] = append(kept, p), proposed[block]+p.weight
		}
	}
	return kept
}

// propose returns the best move of v, which has the greatest loss if there is none.
func (b *balancer) propose(v int32) proposal {
	best := proposal{int32(b.g.Group.Rank()), v, b.blocks[v], none, b.g.weights[v], math.MaxFloat64}
	consider := func(to int32, gain float32) {
		// A relay will cost another move, so among equal gains the block with more room is better.
		loss := float64(-gain) + 0.5*b.meanCutEdge*float64(level.Bit(b.accounts[to].room() < best.weight))
		loss /= float64(best.weight)
		better := loss < best.loss || loss == best.loss && b.accounts[to].room() > b.accounts[best.to].room()
		if better && b.helps(best.from, to, best.weight) {
			best.to, best.loss = to, loss
		}
	}
	touched, elsewhere := b.offers(v)
	for _, o := range touched {
		consider(o.block, o.gain)
	}
	if b.jumps && best.to == none {
		if consider(b.roomiest.Top().Vertex, elsewhere); len(b.short) > 0 {
			consider(b.short[int(v)%len(b.short)], elsewhere)
		}
	}
	return best
}
