package refinement

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// pruner balances contiguous blocks where single vertices cannot move, as in a
// tree. It draws a random spanning tree of a block. Any subtree can then go to a
// block that its root touches, and both blocks stay in one piece.
type pruner struct {
	*level.Layout
	g      *level.Graph
	random *level.Random
	// order lists the tree, parents first.
	order, parents []int32
	// sums has the weights of each subtree; pinned marks those with a fixed vertex.
	sums   []int64
	pinned []bool
	fringe [][2]int32
}

// BalanceBySubtrees brings contiguous blocks within their bounds, or as near as it finds.
func BalanceBySubtrees(parent *parallel.Team, g *level.Graph, l *level.Layout, random *level.Random) {
	team, n := parent.Phase(), g.Size()
	defer team.Close()
	p := pruner{
		Layout: l, g: g, random: random, order: level.Make[int32](team, n), parents: level.Filled[int32](team, n, none),
		sums: level.Make[int64](team, len(l.Each)), pinned: level.Make[bool](team, n),
	}
	least, kept := l.Quality(0), level.Clone(team, l.Blocks)
	patience := min(max(1<<22/(len(g.Ends)+n), 40), 1000)
	for round, idle := 0, 0; least != (level.Quality{}) && idle < patience && round < 20*patience; round++ {
		work := team.Phase()
		members := level.NewBuckets(work, l.Blocks, l.Parts)
		for b := range int32(l.Parts) {
			parallel.Must(team.Poll())
			own := members.Of(int(b))
			// The blocks within bounds are left alone, but for now and then.
			if excess, _ := l.Violation(b); len(own) > 0 && (excess > 0 || idle%4 == 3) {
				p.span(own[random.Below(len(own))])
				p.prune(idle%16 == 15)
			}
		}
		work.Close()
		if idle++; l.Quality(0).Beats(least) {
			least, idle = l.Quality(0), 0
			copy(kept, l.Blocks)
		}
	}
	for v, b := range kept {
		l.Assign(int32(v), b)
	}
}

// span grows a tree through the block of a root, by a random edge each time.
func (p *pruner) span(root int32) {
	p.order, p.fringe = p.order[:0], append(p.fringe[:0], [2]int32{root, root})
	for len(p.fringe) > 0 {
		i, last := p.random.Below(len(p.fringe)), len(p.fringe)-1
		v, parent := p.fringe[i][0], p.fringe[i][1]
		p.fringe[i], p.fringe = p.fringe[last], p.fringe[:last]
		if p.parents[v] != none {
			continue
		}
		p.parents[v], p.pinned[v], p.order = parent, p.IsFixed(v), append(p.order, v)
		copy(p.sumsOf(v), p.WeightsOf(v))
		for _, u := range p.g.Neighbours(v) {
			if p.parents[u] == none && p.Blocks[u] == p.Blocks[root] {
				p.fringe = append(p.fringe, [2]int32{u, v})
			}
		}
	}
}

func (p *pruner) sumsOf(v int32) []int64 { return p.sums[int(v)*p.Constraints:][:p.Constraints] }

// prune gives away each subtree that evens the loads, from the leaves up. With
// shake, it also gives away one at random, to leave a local minimum.
func (p *pruner) prune(shake bool) {
	from := p.Blocks[p.order[0]]
	for _, v := range slices.Backward(p.order[1:]) {
		to, least := int32(none), math.Inf(1)
		for _, u := range p.g.Neighbours(v) {
			if b := p.Blocks[u]; b != from && b != to && !p.pinned[v] {
				if strain := p.Strain(p.sumsOf(v), from, b); strain < least {
					to, least = b, strain
				}
			}
		}
		if to != none && shake && p.random.Below(4) == 0 {
			least, shake = -1, false
		}
		if parent := p.parents[v]; least > 0 || least == 0 && p.random.Below(2) == 0 {
			p.pinned[parent] = p.pinned[parent] || p.pinned[v]
			for c, sum := range p.sumsOf(v) {
				p.sumsOf(parent)[c] += sum
			}
			continue
		}
		p.Blocks[v] = to
		for c, sum := range p.sumsOf(v) {
			p.Loads[int(from)*p.Constraints+c] -= sum
			p.Loads[int(to)*p.Constraints+c] += sum
		}
	}
	for _, v := range p.order {
		if p.Blocks[v] == from {
			p.Blocks[v] = p.Blocks[p.parents[v]]
		}
		p.parents[v] = none
	}
}
