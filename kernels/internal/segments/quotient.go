// Package segments partitions the graph of a spin chain without building it.
//
// The chain is cut into segments, and a state's class is its number of up spins
// in each. Only a swap across the end of a segment, or a flip, changes the class,
// so the graph of the classes is small, and its weights have a closed form. A
// partition of it has exactly the cut and the sizes of the states that it stands for.
package segments

import (
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const purpose = "partitioning the classes of states"

// Problem is a chain, and the blocks that are wanted.
type Problem struct {
	// Up is the number of up spins, or -1 for any.
	Sites, Up   int
	Open, Flips bool
	Parts       int
	// Limit is the most states in a block.
	Limit int64
	Seed  uint64
}

// Segment adds Stride to the number of a class for each of its up spins.
type Segment struct {
	Length, Stride int
	mask           uint64
}

// Partition is a function from state to block.
type Partition struct {
	// Segments begins at site 0.
	Segments []Segment
	// Blocks has that of each class, or -1 if it has no states.
	Blocks      []int32
	Sizes       []int64
	Cut, Volume int64
}

// Block returns the block of a state.
func (p *Partition) Block(s uint64) int32 {
	class := 0
	for k := range p.Segments {
		class += p.Segments[k].Stride * bits.OnesCount64(s&p.Segments[k].mask)
	}
	return p.Blocks[class]
}

// EachState visits the states of a block, class by class. up is as in a Problem.
func (p *Partition) EachState(block int32, up int, visit func(uint64)) {
	q, ups := &quotient{Problem: &Problem{Up: up}, segments: p.Segments}, make([]int, len(p.Segments))
	var fill func(k, site int, s uint64)
	fill = func(k, site int, s uint64) {
		if k == len(ups) {
			visit(s)
			return
		}
		length := p.Segments[k].Length
		for pattern := uint64(1)<<ups[k] - 1; pattern>>length == 0; pattern = choose.Next(pattern) {
			if fill(k+1, site+length, s|pattern<<site); pattern == 0 {
				break
			}
		}
	}
	for class, own := range p.Blocks {
		if own == block {
			q.decode(class, ups)
			fill(0, 0, 0)
		}
	}
}

// quotient is the graph of the classes that have states.
type quotient struct {
	*Problem
	sparse.Graph
	segments []Segment
	// classes has the number of each vertex's class, and vertices is its inverse.
	classes, vertices []int32
}

// codes returns how many numbers the classes of a shape take. In a sector the last segment needs none.
func (p *Problem) codes(lengths []int) (segments []Segment, count int) {
	count, site := 1, 0
	for k, length := range lengths {
		s := Segment{Length: length, mask: (1<<length - 1) << site}
		if site += length; p.Up < 0 || k < len(lengths)-1 {
			s.Stride, count = count, min(count*(p.mostUp(length)+1), 1<<40)
		}
		segments = append(segments, s)
	}
	return segments, count
}

func (p *Problem) mostUp(length int) int {
	if p.Up < 0 {
		return length
	}
	return min(length, p.Up)
}

// decode sets the up spins of each segment, and returns the states of the class.
func (q *quotient) decode(class int, ups []int) (weight int64) {
	weight, rest := 1, q.Up
	for k, s := range q.segments {
		if ups[k] = rest; s.Stride > 0 {
			ups[k] = class / s.Stride % (q.mostUp(s.Length) + 1)
		}
		weight, rest = weight*choose.Count(s.Length, ups[k]), rest-ups[k]
	}
	return weight
}

// move is a way out of a class: an up spin goes from one segment to the next, or
// to the one before; -1 in place of either is a flip.
type move struct {
	from, to int
	// joint is the segment at whose end a swap is.
	joint  int
	vertex int32
	edges  int64
}

func (q *quotient) moves(class int, ups []int, weight int64, moves []move) []move {
	for a, s := range q.segments {
		if b := (a + 1) % len(ups); b != a && (b > a || !q.Open) {
			for _, ends := range [...][2]int{{a, b}, {b, a}} {
				from, to := q.segments[ends[0]], q.segments[ends[1]]
				if edges := weight * int64(ups[ends[0]]) / int64(from.Length) * int64(to.Length-ups[ends[1]]) / int64(to.Length); edges > 0 {
					moves = append(moves, move{ends[0], ends[1], a, q.vertices[class-from.Stride+to.Stride], edges})
				}
			}
		}
		if q.Flips && ups[a] > 0 {
			moves = append(moves, move{a, -1, -1, q.vertices[class-s.Stride], weight * int64(ups[a])})
		}
		if q.Flips && ups[a] < s.Length {
			moves = append(moves, move{-1, a, -1, q.vertices[class+s.Stride], weight * int64(s.Length-ups[a])})
		}
	}
	return moves
}

func newQuotient(team *parallel.Team, p *Problem, lengths []int) *quotient {
	segments, codes := p.codes(lengths)
	q, ups := &quotient{Problem: p, segments: segments, vertices: parallel.Make[int32](team, codes, purpose)}, make([]int, len(lengths))
	for class := range q.vertices {
		q.vertices[class] = -1
		if weight := q.decode(class, ups); weight > 0 {
			q.vertices[class], q.classes, q.VertexWeights = int32(len(q.classes)), append(q.classes, int32(class)), append(q.VertexWeights, weight)
		}
	}
	room := len(q.classes) * 2 * len(lengths)
	if p.Flips {
		room *= 2
	}
	q.Offsets = parallel.Make[int64](team, len(q.classes)+1, purpose)
	q.Indices, q.EdgeWeights = parallel.Make[int32](team, room, purpose)[:0], parallel.Make[int64](team, room, purpose)[:0]
	var moves []move
	for v, class := range q.classes {
		moves = q.moves(int(class), ups, q.decode(int(class), ups), moves[:0])
		for _, m := range moves {
			// Two segments of a ring meet twice.
			if k := slices.Index(q.Indices[q.Offsets[v]:], m.vertex); k >= 0 {
				q.EdgeWeights[int(q.Offsets[v])+k] += m.edges
			} else {
				q.Indices, q.EdgeWeights = append(q.Indices, m.vertex), append(q.EdgeWeights, m.edges)
			}
		}
		q.Offsets[v+1] = int64(len(q.Indices))
	}
	return q
}

// measure returns the exact cut and sizes of a partition of the classes.
func (q *quotient) measure(blocks []int32) (cut int64, sizes []int64) {
	sizes = make([]int64, q.Parts)
	for v, block := range blocks {
		sizes[block] += q.VertexWeights[v]
		for k := q.Offsets[v]; k < q.Offsets[v+1]; k++ {
			if blocks[q.Indices[k]] > block {
				cut += q.EdgeWeights[k]
			}
		}
	}
	return cut, sizes
}

func (q *quotient) partition(blocks []int32) *Partition {
	p := &Partition{Segments: q.segments, Blocks: slices.Clone(q.vertices), Volume: q.volume(blocks)}
	p.Cut, p.Sizes = q.measure(blocks)
	for v, class := range q.classes {
		p.Blocks[class] = blocks[v]
	}
	return p
}
