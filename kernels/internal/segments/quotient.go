package segments

import (
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

// A shape has the sites of each segment.
type shape []uint64

func (s shape) lengths() []int {
	lengths := make([]int, len(s))
	for k, mask := range s {
		lengths[k] = bits.OnesCount64(mask)
	}
	return lengths
}

// A passage is a way for an up spin to go from one segment to another. With outside at one end, it is a flip.
type passage struct {
	from, to int
	// sites has the two ends of each bond, in that direction, or the site of each flip at both.
	sites [][2]int
	// step is what it adds to the number of a class.
	step int
}

const outside = -1

func (p *Problem) passages(segments []Segment) (passages []passage) {
	var segmentOf [64]int
	for k, s := range segments {
		for sites := s.Mask; sites != 0; sites &= sites - 1 {
			segmentOf[bits.TrailingZeros64(sites)] = k
		}
	}
	add := func(from, to, step int, sites [2]int) {
		k := slices.IndexFunc(passages, func(p passage) bool { return p.from == from && p.to == to })
		if k < 0 {
			k, passages = len(passages), append(passages, passage{from: from, to: to, step: step})
		}
		passages[k].sites = append(passages[k].sites, sites)
	}
	for _, bond := range p.Bonds {
		if a, b := segmentOf[bond[0]], segmentOf[bond[1]]; a != b {
			add(a, b, segments[b].Stride-segments[a].Stride, bond)
			add(b, a, segments[a].Stride-segments[b].Stride, [2]int{bond[1], bond[0]})
		}
	}
	for sites := p.Flippable; sites != 0; sites &= sites - 1 {
		site := bits.TrailingZeros64(sites)
		a := segmentOf[site]
		add(a, outside, -segments[a].Stride, [2]int{site, site})
		add(outside, a, segments[a].Stride, [2]int{site, site})
	}
	return passages
}

// quotient is the graph of the classes that have states. Its edges are worked out from the passages.
type quotient struct {
	*Problem
	segments []Segment
	passages []passage
	// classes has the number of each vertex's class, and vertices is its inverse.
	classes, vertices []int32
	// weights has the states of each vertex, and allUps its up spins in each segment.
	weights []int64
	allUps  []uint8
	states  int64
}

func (q *quotient) ups(v int) []uint8 { return q.allUps[v*len(q.segments):][:len(q.segments)] }

func newQuotient(team *parallel.Team, p *Problem, s shape) *quotient {
	lengths := s.lengths()
	strides, codes := p.strides(lengths)
	q, count := &quotient{Problem: p}, p.classCount(lengths)
	for k, mask := range s {
		q.segments = append(q.segments, Segment{lengths[k], strides[k], mask})
	}
	q.passages = p.passages(q.segments)
	q.vertices = parallel.Make[int32](team, codes, purpose)
	for class := range q.vertices {
		q.vertices[class] = -1
	}
	q.classes, q.weights = parallel.Make[int32](team, count, purpose)[:0], parallel.Make[int64](team, count, purpose)[:0]
	q.allUps = parallel.Make[uint8](team, count*len(s), purpose)[:0]
	ups := make([]uint8, len(s))
	// fill tries each number of up spins in segment k. The segments up to it have so many sites, and so many left.
	var fill func(k, sites, left, class int, weight int64)
	fill = func(k, sites, left, class int, weight int64) {
		if k < 0 {
			q.vertices[class], q.classes = int32(len(q.classes)), append(q.classes, int32(class))
			q.weights, q.allUps, q.states = append(q.weights, weight), append(q.allUps, ups...), q.states+weight
			return
		}
		least, most := 0, lengths[k]
		if p.Up >= 0 {
			least, most = max(left-(sites-lengths[k]), 0), min(left, lengths[k])
		}
		for up := least; up <= most; up++ {
			ups[k] = uint8(up)
			fill(k-1, sites-lengths[k], left-up, class+up*strides[k], weight*choose.Of(lengths[k], up))
		}
	}
	fill(len(s)-1, p.Sites, p.Up, 0, 1)
	return q
}

// isOpen reports whether a class has states that can take a passage.
func (q *quotient) isOpen(p *passage, ups []uint8) bool {
	return (p.from == outside || ups[p.from] > 0) && (p.to == outside || int(ups[p.to]) < q.segments[p.to].Length)
}

// beyond returns the vertex to which an open passage leads.
func (q *quotient) beyond(p *passage, v int) int32 { return q.vertices[int(q.classes[v])+p.step] }

// edges returns the edges of the whole graph that leave a class by a passage. Each division is exact.
func (q *quotient) edges(p *passage, v int) int64 {
	states, ups := q.weights[v], q.ups(v)
	if p.from != outside {
		states = states * int64(ups[p.from]) / int64(q.segments[p.from].Length)
	}
	if p.to != outside {
		length := int64(q.segments[p.to].Length)
		states = states * (length - int64(ups[p.to])) / length
	}
	return states * int64(len(p.sites))
}

func (q *quotient) sizes(blocks []int32) []int64 {
	sizes := make([]int64, q.Parts)
	for v, block := range blocks {
		sizes[block] += q.weights[v]
	}
	return sizes
}

// partition returns the partition of the states, with its exact figures.
func (q *quotient) partition(team *parallel.Team, blocks []int32) *Partition {
	p := &Partition{Segments: q.segments, Blocks: parallel.Clone(team, q.vertices, purpose), Sizes: q.sizes(blocks)}
	for v, class := range q.classes {
		p.Blocks[class] = blocks[v]
		for k := range q.passages {
			if way := &q.passages[k]; q.isOpen(way, q.ups(v)) && blocks[q.beyond(way, v)] > blocks[v] {
				p.Cut += q.edges(way, v)
			}
		}
	}
	p.Volume, p.VolumeIsEstimated = q.volume(team, blocks)
	return p
}
