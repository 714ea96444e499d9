package blossom

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Heights that mark a vertex in place of a distance.
const (
	unreachable = math.MaxInt32 - 2
	// mover is the side whose exposed vertices move; it also has those that take no part.
	mover = math.MaxInt32
)

// pusher is push-relabel on the bipartite part of a graph. Where many long paths
// run side by side, it finds a hundred in a sweep, and trees a handful.
type pusher struct {
	*Forest
	// heights has, for each vertex of the other side, about how many steps lead from it to an exposed one.
	heights, waiting []int32
	movers, sinks    []int32
	bands            []band
	width            int32
}

func (p *pusher) height(v int32) *int32 { return &p.heights[uint32(v)-p.first] }

// pushAndRelabel reports whether the graph is bipartite, for the matching is then maximum.
func (f *Forest) pushAndRelabel() (bipartite bool) {
	scratch := f.team.Phase()
	defer scratch.Close()
	mates := f.Mates[f.first:][:f.size]
	p := pusher{
		Forest:  f,
		heights: parallel.Make[int32](scratch, len(mates), purpose),
		waiting: parallel.Make[int32](scratch, len(mates), purpose),
	}
	exposed := f.countExposed()
	p.movers = parallel.Make[int32](scratch, exposed, purpose)[:0]
	p.sinks = parallel.Make[int32](scratch, exposed, purpose)[:0]
	for k, mate := range mates {
		if mate != Exposed && !f.has(mate) {
			p.heights[k] = -1
		}
	}
	// The edges that odd cycles spoil depend on the seed, so that another call may get further.
	bipartite = p.colour(int32(f.first) + int32(slices.Index(mates, Exposed)))
	for k, mate := range mates {
		if mate == Exposed && p.heights[k] == 0 {
			bipartite = p.colour(int32(f.first)+int32(k)) && bipartite
		}
	}
	for k, height := range p.heights {
		if height <= 0 {
			p.heights[k] = mover
		}
	}
	p.sweep()
	return bipartite
}

// colour parts the component of a vertex into two sides, with each pair of mates on both.
func (p *pusher) colour(seed int32) (bipartite bool) {
	const flip = mover ^ unreachable
	bipartite, queue := true, p.waiting[:1]
	queue[0] = seed
	*p.height(seed), p.movers = mover, append(p.movers, seed)
	for k := 0; k < len(queue); k++ {
		other := *p.height(queue[k]) ^ flip
		for _, w := range p.neighbours(queue[k]) {
			if !p.has(w) {
				continue
			}
			if height := *p.height(w); height != 0 {
				bipartite = bipartite && height != other^flip
				continue
			}
			*p.height(w), queue = other, append(queue, w)
			switch mate := p.Mates[w]; {
			case mate >= 0:
				*p.height(mate), queue = other^flip, append(queue, mate)
			case other == mover:
				p.movers = append(p.movers, w)
			default:
				p.sinks = append(p.sinks, w)
			}
		}
	}
	return bipartite
}

// push lets each exposed mover in turn take its lowest neighbour from that one's mate, for so many steps.
func (p *pusher) push(steps int) {
	for steps > 0 && len(p.movers) > 0 {
		steps -= len(p.movers)
		waiting := p.movers[:0]
		for _, u := range p.movers {
			lowest, least, second := int32(-1), int32(unreachable), int32(unreachable)
			for _, v := range p.neighbours(u) {
				switch {
				case !p.has(v):
				case *p.height(v) < least:
					lowest, least, second = v, *p.height(v), least
				default:
					second = min(second, *p.height(v))
				}
			}
			if lowest < 0 {
				continue
			}
			if old := p.Mates[lowest]; old >= 0 {
				p.Mates[old], waiting = Exposed, append(waiting, old)
			}
			p.Mates[u], p.Mates[lowest], *p.height(lowest) = lowest, u, min(second+1, unreachable)
		}
		p.movers = waiting
	}
}
