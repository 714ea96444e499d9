package blossom

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// On a large graph, the searches run side by side in bands: ranges of vertices, which on a sheet are strips.
// A band changes only its own vertices, and leaves what crosses its border to a short serial step.
// The bands are fixed by the graph's size, so the threads do not change the result.

const (
	leastBand = 1 << 16
	mostBands = 8
	// window is how many levels a band searches, and burst how many steps its movers take, between two serial steps.
	window, burst = 32, 64
)

type band struct {
	begin, end int32
	// queue[next:] has the vertices whose neighbours still lack their heights.
	queue []int32
	next  int
	// leaving has vertices of other bands, each with the height that this one has found for it.
	leaving [][2]int32
	// movers are the exposed vertices in the band, and stuck those whose next step would leave it.
	movers, stuck []int32
	steps         int
	_             [64]byte // keeps the workers off each other's cache lines
}

// sweep relabels and pushes until no mover can reach a sink.
func (p *pusher) sweep() {
	const patience = 8
	p.makeBands(min(max(int(p.size)/leastBand, 1), mostBands))
	for idle := 0; len(p.movers) > 0 && len(p.sinks) > 0; idle++ {
		// Heights across borders are not exact, and only exact ones are sure to end the search.
		if idle == patience {
			p.makeBands(1)
		}
		before := len(p.movers)
		p.relabel()
		if p.pushInBands(int(p.size) / 3); len(p.movers) < before {
			idle = -1
		}
		parallel.Must(p.team.Poll())
	}
}

func (p *pusher) makeBands(count int) {
	p.bands, p.width = make([]band, count), (int32(p.size)+int32(count)-1)/int32(count)
	for k := range p.bands {
		begin := int32(k) * p.width
		p.bands[k].begin, p.bands[k].end = begin, min(begin+p.width, int32(p.size))
	}
}

func (p *pusher) eachBand(body func(b *band)) {
	p.team.Each(len(p.bands), 1, func(_, k, _ int) { body(&p.bands[k]) })
}

// relabel finds the heights, by a breadth-first search from the sinks. They are exact within a band.
func (p *pusher) relabel() {
	p.eachBand(func(b *band) {
		for k, height := range p.heights[b.begin:b.end] {
			p.heights[int(b.begin)+k] = max(height, unreachable)
		}
		b.queue, b.next = p.waiting[b.begin:b.begin:b.end], 0
	})
	p.sinks = slices.DeleteFunc(p.sinks, func(v int32) bool { return p.Mates[v] != Exposed })
	for _, v := range p.sinks {
		p.reach(v-int32(p.first), 0)
	}
	isBusy := func(b band) bool { return b.next < len(b.queue) }
	for limit := int32(0); slices.ContainsFunc(p.bands, isBusy); {
		if limit += window; len(p.bands) == 1 {
			limit = unreachable
		}
		p.eachBand(func(b *band) { p.search(b, limit) })
		for k := range p.bands {
			for _, found := range p.bands[k].leaving {
				p.reach(found[0], found[1])
			}
		}
	}
}

func (p *pusher) reach(v, height int32) {
	if b := &p.bands[v/p.width]; p.heights[v] == unreachable {
		p.heights[v], b.queue = height, append(b.queue, v)
	}
}

// search goes on within a band, up to a height.
func (p *pusher) search(b *band, limit int32) {
	heights, mates, first := p.heights, p.Mates[p.first:][:p.size], int32(p.first)
	offsets, indices := p.offsets[first:], p.indices
	queue, next, begin, width := b.queue, b.next, b.begin, uint32(b.end-b.begin)
	for b.leaving = b.leaving[:0]; next < len(queue) && heights[queue[next]] < limit; next++ {
		at := queue[next]
		height := heights[at] + 1
		for _, u := range indices[offsets[at]:offsets[at+1]] {
			if u -= first; uint(u) >= uint(len(mates)) {
				continue
			}
			switch v := mates[u] - first; {
			case uint32(v-begin) < width:
				if heights[v] == unreachable {
					heights[v], queue = height, append(queue, v)
				}
			case uint(v) < uint(len(heights)):
				parallel.Grow(p.team, &b.leaving, 1, purpose)
				b.leaving = append(b.leaving, [2]int32{v, height})
			}
		}
	}
	b.queue, b.next = queue, next
}

// pushInBands is push, in parallel while there are movers enough to pay for that.
func (p *pusher) pushInBands(steps int) {
	const enough = 128
	for len(p.bands) > 1 && steps > 0 && len(p.movers) >= enough {
		for _, u := range p.movers {
			b := &p.bands[(u-int32(p.first))/p.width]
			b.movers = append(b.movers, u)
		}
		p.eachBand(p.pushWithin)
		p.movers = p.movers[:0]
		for k := range p.bands {
			b := &p.bands[k]
			p.movers, steps = append(p.movers, b.stuck...), steps-b.steps
		}
		p.push(1)
		for k := range p.bands {
			b := &p.bands[k]
			p.movers, b.movers = append(p.movers, b.movers...), b.movers[:0]
		}
	}
	p.push(steps)
}

// pushWithin is push for the movers of one band.
func (p *pusher) pushWithin(b *band) {
	first := int32(p.first)
	begin, width := first+b.begin, uint32(b.end-b.begin)
	b.stuck, b.steps = b.stuck[:0], 0
	for round := 0; round < burst && len(b.movers) > 0; round++ {
		b.steps += len(b.movers)
		waiting := b.movers[:0]
	movers:
		for _, u := range b.movers {
			lowest, least, second := int32(-1), int32(unreachable), int32(unreachable)
			for _, v := range p.neighbours(u) {
				if uint32(v-begin) >= width {
					b.stuck = append(b.stuck, u)
					continue movers
				}
				if height := p.heights[v-first]; height < least {
					lowest, least, second = v, height, least
				} else {
					second = min(second, height)
				}
			}
			if lowest < 0 {
				continue
			}
			if old := p.Mates[lowest]; old >= 0 && uint32(old-begin) >= width {
				b.stuck = append(b.stuck, u)
				continue
			} else if old >= 0 {
				p.Mates[old], waiting = Exposed, append(waiting, old)
			}
			p.Mates[u], p.Mates[lowest], p.heights[lowest-first] = lowest, u, min(second+1, unreachable)
		}
		b.movers = waiting
	}
}
