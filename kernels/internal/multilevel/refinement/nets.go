package refinement

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// pinCounts lists, for each net, the blocks that hold its pins, and how many each does.
type pinCounts struct {
	*level.Layout
	h     *level.Hypergraph
	rows  []span
	links []link
}

func newPinCounts(team *parallel.Team, h *level.Hypergraph, l *level.Layout) pinCounts {
	p := pinCounts{Layout: l, h: h, rows: level.Make[span](team, len(h.NetWeights))}
	used := 0
	for e := range p.rows {
		p.rows[e].at = uint32(used)
		used += min(len(h.Pins.At(int32(e))), l.Parts)
	}
	if used > math.MaxUint32 {
		parallel.Must(fault.Limit("the nets have %d pins, and the limit is 2^32", len(h.Pins.Items)))
	}
	p.links = level.Make[link](team, used+1)
	tallies := make([]level.Tally, team.Threads())
	team.Each(len(p.rows), level.RowsFor(len(p.rows), len(h.Pins.Items), 1<<15), func(worker, begin, end int) {
		t := tallies[worker].Prepare(team, l.Parts)
		for e := begin; e < end; e++ {
			r := &p.rows[e]
			for _, v := range h.Pins.At(int32(e)) {
				b := l.Blocks[v]
				t.Keys[r.size] = b
				r.size += int32(level.Bit(t.Sums[b] == 0))
				t.Sums[b]++
			}
			for i, b := range t.Keys[:r.size] {
				p.links[int(r.at)+i], t.Sums[b] = link{b, t.Sums[b]}, 0
			}
		}
	})
	return p
}

// netSums adds up the weights of nets by block. Its user sets shared back to zero.
type netSums struct {
	shared  []int64
	touched []int32
	offers  []offer
	sink    int64 // as in a level.Warmer
	_       [64]byte
}

func (s *netSums) prepare(team *parallel.Team, parts int) *netSums {
	if s.shared == nil {
		s.shared, s.touched = level.Make[int64](team, parts+8), level.Make[int32](team, parts+16)
	}
	return s
}

// sum sets shared to the weight of the nets of v that each block has a pin of. It returns
// the number of those blocks, the weight of all its nets, and of those that only v keeps in its block.
func (p *pinCounts) sum(s *netSums, v int32) (count int, all, alone int64) {
	from, shared, touched := p.Blocks[v], s.shared, s.touched
	for _, e := range p.h.Nets.At(v) {
		weight := p.h.NetWeights[e]
		if weight == 0 {
			continue
		}
		all += weight
		for _, l := range p.rows[e].in(p.links) {
			alone += weight & -int64(level.Bit(l == link{from, 1}))
			touched[count] = l.block
			count += level.Bit(shared[l.block] == 0)
			shared[l.block] += weight
		}
	}
	return count, all, alone
}

// netGains gives the gains for the connectivity, Σ weight × (blocks − 1) over the
// nets, or for the weight of the cut nets.
type netGains struct {
	pinCounts
	team    *parallel.Team
	cutNet  bool
	losses  []float32
	workers []netSums
}

func (n *netGains) warm(worker int, vertices []int32, _ bool) {
	if len(n.rows) < 1<<14 {
		return
	}
	var sink int64
	for _, v := range vertices {
		for _, e := range n.h.Nets.At(v) {
			sink += n.h.NetWeights[e] + int64(n.links[n.rows[e].at].cost)
		}
	}
	n.workers[worker].sink = sink
}

func (n *netGains) offers(worker int, v int32) (touched []offer, elsewhere float64) {
	s, from := n.workers[worker].prepare(n.team, n.Parts), n.Blocks[v]
	var count int
	var lost int64
	if n.cutNet {
		count, lost = n.sumUncut(s, v)
	} else {
		var all, alone int64
		count, all, alone = n.sum(s, v)
		lost = all - alone
	}
	touched = s.offers[:0]
	for _, b := range s.touched[:count] {
		if b != from {
			touched = append(touched, offer{b, float64(s.shared[b]>>level.Bit(n.cutNet) - lost)})
		}
		s.shared[b] = 0
	}
	s.offers = touched
	return touched, -float64(lost)
}

// sumUncut sets shared to 1 + twice the weight of the nets that a move of v makes
// whole, for each block that it touches. lost is the weight of those that are whole now.
func (n *netGains) sumUncut(s *netSums, v int32) (count int, lost int64) {
	from := n.Blocks[v]
	for _, e := range n.h.Nets.At(v) {
		links, weight := n.rows[e].in(n.links), n.h.NetWeights[e]
		if len(links) == 1 && links[0].cost > 1 {
			lost += weight
		}
		if len(links) != 2 {
			continue
		}
		own := level.Bit(links[1].block == from)
		other := links[own^1].block
		s.touched[count] = other
		count += level.Bit(s.shared[other] == 0)
		s.shared[other] = s.shared[other] | 1 + 2*weight*int64(level.Bit(links[own].cost == 1))
	}
	return count, lost
}

func (n *netGains) gain(v, to int32) float64 {
	from, gain := n.Blocks[v], int64(0)
	for _, e := range n.h.Nets.At(v) {
		r := n.rows[e]
		after := r.size + 1
		for _, l := range r.in(n.links) {
			after -= int32(level.Bit(l == link{from, 1}) | level.Bit(l.block == to))
		}
		gain += n.costOf(e, r.size) - n.costOf(e, after)
	}
	return float64(gain)
}

func (n *netGains) costOf(e, blocks int32) int64 {
	if n.cutNet {
		blocks = min(blocks, 2)
	}
	return n.h.NetWeights[e] * int64(max(blocks-1, 0))
}

func (n *netGains) move(v, to int32) {
	from := n.Blocks[v]
	n.Assign(v, to)
	for _, e := range n.h.Nets.At(v) {
		r := &n.rows[e]
		left := r.subtract(n.links, from, 1)
		// Gains rise only where a net reaches a new block, or leaves one pin behind.
		reached, lastPin := r.increase(n.links, to, 1) == 1, left == 1
		if n.cutNet {
			reached, lastPin = r.size == 2 && (reached || left == 0), r.size == 2 && lastPin
		}
		if weight := float32(n.h.NetWeights[e]); reached || lastPin {
			for _, u := range n.h.Pins.At(e) {
				if rises := level.Bit(reached) + level.Bit(lastPin && n.Blocks[u] == from); rises > 0 {
					lower(&n.losses[u], weight*float32(rises))
				}
			}
		}
	}
	n.losses[v] = unknownLoss
}

// NetSettings says how to refine a hypergraph.
type NetSettings struct {
	// CutNet asks for the weight of the cut nets, in place of the connectivity.
	CutNet bool
	// Sweeps is the length of the annealing, which starts at Heat times the loss of a typical move.
	Sweeps int
	Heat   float64
	// Contiguous, if set, is a graph on the same vertices in which no block may break.
	Contiguous *level.Graph
}

func newNetGains(team *parallel.Team, h *level.Hypergraph, l *level.Layout, cutNet bool) *netGains {
	losses := level.Filled[float32](team, h.Size(), unknownLoss)
	return &netGains{newPinCounts(team, h, l), team, cutNet, losses, make([]netSums, team.Threads())}
}

// RefineNets balances and anneals the partition of a hypergraph in place, and returns its quality.
func RefineNets(
	parent *parallel.Team, h *level.Hypergraph, l *level.Layout, how NetSettings, random *level.Random,
) level.Quality {
	team := parent.Phase()
	defer team.Close()
	n := newNetGains(team, h, l, how.CutNet)
	a := annealer{balancer: newBalancer(team, l, n, n.losses), degree: func(int32) int { return 1 }}
	a.grain = level.RowsFor(h.Size(), len(h.Pins.Items), 1<<14)
	if g, spare := how.Contiguous, new(guard); g != nil {
		a.permit = func(v, to int32) bool { return spare.canMove(team, g, l.Blocks, v, to) }
	} else if !l.Balanced() {
		a.balance()
	}
	if how.Sweeps > 0 {
		a.anneal(how.Sweeps, how.Heat, n.typicalLoss(), random)
	}
	return l.Quality(n.cost())
}

// cost stops at the largest int64.
func (n *netGains) cost() (cost int64) {
	for e, r := range n.rows {
		if float64(cost)+float64(n.h.NetWeights[e])*float64(r.size) > 0x1.fp62 {
			return math.MaxInt64
		}
		cost += n.costOf(int32(e), r.size)
	}
	return cost
}

// typicalLoss returns the median loss of the best moves that lose, in a sample of the boundary.
func (n *netGains) typicalLoss() float64 {
	var losses []float64
	for e, found := 0, 0; e < len(n.rows) && found < 1024; e += len(n.rows)/8192 + 1 {
		if n.rows[e].size < 2 {
			continue
		}
		found++
		pins := n.h.Pins.At(int32(e))
		if touched, _ := n.offers(0, pins[e%len(pins)]); len(touched) > 0 {
			if best := slices.MaxFunc(touched, func(a, b offer) int { return cmp.Compare(a.gain, b.gain) }); best.gain < 0 {
				losses = append(losses, -best.gain)
			}
		}
	}
	return median(losses)
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// NetCost returns the connectivity of a partition, or the weight of its cut nets.
func NetCost(parent *parallel.Team, h *level.Hypergraph, l *level.Layout, cutNet bool) int64 {
	team := parent.Phase()
	defer team.Close()
	return newNetGains(team, h, l, cutNet).cost()
}
