// Package blossom finds maximum matchings in general graphs, by Edmonds's
// method with Gabow's labels: blossoms are sets of a union-find, and are never expanded.
package blossom

import (
	"sync"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// What a list of mates holds in place of a mate.
const (
	// Exposed is a vertex with no mate.
	Exposed = -1
	// Absent is a vertex that takes no part.
	Absent = -2
)

const (
	purpose = "matching"
	grain   = 1 << 15
)

type parity uint8

const (
	unreached parity = iota
	odd
	even
	bridged // was odd, and is even since a blossom took it in
)

type node struct {
	parity parity
	queued bool
	// tree is the root, and next lists its vertices, from the root on to -1.
	tree, next int32
	base       int32
	// from is the even vertex from which an odd one was reached.
	from int32
	// bridge is the edge that closed a bridged vertex's blossom.
	bridge [2]int32
	seen   uint32
}

// Forest grows alternating trees among the vertices of a range, and changes their mates.
// Forests on ranges that do not overlap may work at once.
type Forest struct {
	Mates []int32

	team         *parallel.Team
	offsets      []int64
	indices      []int32
	nodes        []node
	first, size  uint32
	queue, level []int32
	pending      [][2]int32
	trees        int
	clock        uint32
}

// tiny is the vertices of a graph, such as a molecule's, on which allocating would take longer than the search.
const tiny = 256

var tinyForests = sync.Pool{New: func() any {
	return &Forest{nodes: make([]node, tiny), queue: make([]int32, 2*tiny), level: make([]int32, 2*tiny)}
}}

// NewForest returns a forest with no trees, on all of a graph that has no self-loops.
func NewForest(team *parallel.Team, g *sparse.Graph, mates []int32) *Forest {
	if len(mates) > tiny {
		f := forestOn(team, g, mates, 0, len(mates))
		f.nodes = parallel.Make[node](team, len(mates), purpose)
		return f
	}
	f := tinyForests.Get().(*Forest)
	f.Mates, f.team, f.offsets, f.indices, f.size = mates, team, g.Offsets, g.Indices, uint32(len(mates))
	f.nodes, f.queue, f.clock = f.nodes[:len(mates)], f.queue[:0], 0
	clear(f.nodes)
	return f
}

// Release leaves the memory of a forest from NewForest to a later one.
func (f *Forest) Release() {
	if f.size <= tiny {
		f.Mates, f.team, f.offsets, f.indices = nil, nil, nil, nil
		tinyForests.Put(f)
	}
}

func forestOn(team *parallel.Team, g *sparse.Graph, mates []int32, begin, end int) *Forest {
	return &Forest{
		Mates: mates, team: team, offsets: g.Offsets, indices: g.Indices,
		first: uint32(begin), size: uint32(end - begin),
	}
}

func (f *Forest) node(v int32) *node { return &f.nodes[uint32(v)-f.first] }

func (f *Forest) has(v int32) bool { return uint32(v)-f.first < f.size }

func (f *Forest) neighbours(v int32) []int32 { return f.indices[f.offsets[v]:f.offsets[v+1]] }

func (f *Forest) push(v int32) {
	if n := f.node(v); !n.queued {
		if len(f.queue) == cap(f.queue) {
			parallel.Grow(f.team, &f.queue, 32, purpose)
		}
		n.queued, f.queue = true, append(f.queue, v)
	}
}

func (f *Forest) plant(root int32) {
	*f.node(root) = node{parity: even, tree: root, next: -1, base: root}
	f.push(root)
}

// grow adds w and its mate to the tree of v.
func (f *Forest) grow(v, w, mate int32) {
	tree := f.node(v).tree
	root, inner, outer := f.node(tree), f.node(w), f.node(mate)
	inner.parity, inner.tree, inner.next, inner.base, inner.from = odd, tree, mate, w, v
	outer.parity, outer.tree, outer.next, outer.base = even, tree, root.next, mate
	root.next = w
	f.push(mate)
}

func (f *Forest) base(v int32) int32 {
	for n := f.node(v); n.base != v; n = f.node(v) {
		n.base = f.node(n.base).base
		v = n.base
	}
	return v
}

// shrink makes a blossom of the cycle that an edge between even vertices of one tree closes.
func (f *Forest) shrink(v, w int32) {
	ends := [2]int32{f.base(v), f.base(w)}
	if ends[0] == ends[1] {
		return
	}
	if f.clock++; f.clock == 0 {
		f.forgetMarks()
	}
	top, other := ends[0], ends[1]
	for ; top < 0 || f.node(top).seen != f.clock; top, other = other, top {
		if top >= 0 {
			if f.node(top).seen, top = f.clock, f.Mates[top]; top >= 0 {
				top = f.base(f.node(top).from)
			}
		}
	}
	for _, b := range ends {
		for b != top {
			inner := f.node(f.Mates[b])
			f.node(b).base, inner.base, inner.parity, inner.bridge = top, top, bridged, [2]int32{v, w}
			f.push(f.Mates[b])
			b = f.base(inner.from)
		}
	}
}

func (f *Forest) forgetMarks() {
	for k := range f.nodes {
		f.nodes[k].seen = 0
	}
	f.clock = 1
}

// rematch gives the even vertex v a new mate, and flips the path from it to its root.
func (f *Forest) rematch(v, mate int32) {
	for f.pending = append(f.pending[:0], [2]int32{v, mate}); len(f.pending) > 0; {
		last := len(f.pending) - 1
		v, mate, f.pending = f.pending[last][0], f.pending[last][1], f.pending[:last]
		for {
			old := f.Mates[v]
			if f.Mates[v] = mate; old < 0 || f.Mates[old] != v {
				break
			}
			if n := f.node(v); n.parity == bridged {
				// The side that does not lead here runs to the root; the other stops at v.
				v, mate = n.bridge[0], n.bridge[1]
				f.pending = append(f.pending, [2]int32{mate, v})
			} else {
				v, mate = f.node(old).from, old
				f.Mates[old] = v
			}
		}
	}
}

// Fell removes the tree of a root.
func (f *Forest) Fell(root int32) {
	for v := root; v >= 0; v = f.node(v).next {
		f.node(v).parity = unreached
	}
}
