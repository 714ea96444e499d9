package refinement

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// gains is an objective, as synchronous label propagation and the balancer see it.
//
// It may keep a lower bound on what each vertex loses by moving. That spares
// a look at the many vertices that are far too costly to move.
type gains interface {
	// offers returns the gain of moving v to each other block that it touches, and about
	// that of moving it anywhere else. Workers may call it at once.
	offers(worker int, v int32) (touched []offer, elsewhere float64)
	// warm brings into the cache what the other methods will read for some vertices.
	warm(worker int, vertices []int32, toMove bool)
	// gain is exact for any block.
	gain(v, to int32) float64
	// move also lowers the bounds of the vertices whose gains may have risen.
	move(v, to int32)
}

type offer struct {
	block int32
	gain  float64
}

// Two bounds are special: that of a vertex which may gain anything, and of one that touches no other block.
const unknownLoss, insideLoss = -math.MaxFloat32, math.MaxFloat32

func lower(bound *float32, by float32) {
	if *bound == insideLoss {
		*bound = unknownLoss
	}
	*bound -= by
}

// edgeGains computes the gains for the cut from the edges, and stores no table.
type edgeGains struct {
	*level.Layout
	team    *parallel.Team
	g       *level.Graph
	machine *level.Machine
	near    []bool
	losses  []float32
	workers []struct {
		offers []offer
		level.Tally
	}
}

func newEdgeGains(
	team *parallel.Team, g *level.Graph, l *level.Layout, machine *level.Machine, near []bool, losses []float32,
) *edgeGains {
	e := &edgeGains{Layout: l, team: team, g: g, machine: machine, near: near, losses: losses}
	e.workers = slices.Grow(e.workers, team.Threads())[:team.Threads()]
	return e
}

func (e *edgeGains) warm(worker int, vertices []int32, toMove bool) {
	w := &e.workers[worker]
	if len(e.g.Warm(&w.Warmer, vertices, e.Blocks)) == 0 || !toMove || e.losses == nil {
		return
	}
	var sink float32
	for _, v := range vertices {
		for _, u := range e.g.Neighbours(v) {
			sink += e.losses[u]
		}
	}
	w.Sink = int32(math.Float32bits(sink))
}

func (e *edgeGains) offers(worker int, v int32) (touched []offer, elsewhere float64) {
	w, own := &e.workers[worker], e.Blocks[v]
	t := w.Prepare(e.team, e.Parts)
	ends, costs := e.g.Edges(v)
	keys := t.Keys[:t.Add(0, ends, costs, e.Blocks)]
	touched, inside := w.offers[:0], t.Sums[own]
	elsewhere = -float64(inside)
	for _, b := range keys {
		if b == own {
			continue
		}
		gain := int64(t.Sums[b] - inside)
		if e.machine != nil {
			gain = 0
			for _, other := range keys {
				gain += int64(t.Sums[other]) * (e.machine.Distance(own, other) - e.machine.Distance(b, other))
			}
		}
		touched = append(touched, offer{b, float64(gain)})
	}
	if e.machine != nil {
		elsewhere *= level.MostDistance
	}
	for _, b := range keys {
		t.Sums[b] = 0
	}
	w.offers = touched
	return touched, elsewhere
}

func (e *edgeGains) gain(v, to int32) float64 {
	blocks, from, gain := e.Blocks, e.Blocks[v], int64(0)
	ends, costs := e.g.Edges(v)
	if e.machine != nil {
		for k, u := range ends {
			gain += int64(costs[k]) * (e.machine.Distance(from, blocks[u]) - e.machine.Distance(to, blocks[u]))
		}
		return float64(gain)
	}
	for k, u := range ends {
		gain += int64(costs[k]) * int64(level.Bit(blocks[u] == to)-level.Bit(blocks[u] == from))
	}
	return float64(gain)
}

func (e *edgeGains) move(v, to int32) {
	from := e.Blocks[v]
	e.Assign(v, to)
	ends, costs := e.g.Edges(v)
	if e.near[v] = true; e.losses == nil {
		for _, u := range ends {
			e.near[u] = true
		}
		return
	}
	// Whoever keeps the bounds marks the boundary from them.
	e.losses[v] = unknownLoss
	for k, u := range ends {
		if b := e.Blocks[u]; e.machine != nil {
			e.losses[u] = unknownLoss
		} else {
			lower(&e.losses[u], float32(costs[k])*float32(1+level.Bit(b == from)-2*level.Bit(b == to)))
		}
	}
}
