package multilevel

import (
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/initial"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/refinement"
)

// repair makes a partition meet the constraints and use every block, as far as
// the problem asks, and reports whether it had to move vertices far.
func (p *partitioner) repair(parent *parallel.Team, blocks []int32, source *level.Random) (damaged bool) {
	team := parent.Phase()
	defer team.Close()
	l := p.layout(team, blocks)
	if p.Contiguous {
		p.repairContiguous(team, l, source)
		return false
	}
	if p.Objective != CoreHalo && !l.Balanced() {
		p.refiner(team, source).Rebalance(p.g, l, level.Filled(team, len(blocks), true))
		if damaged = !l.Balanced(); damaged {
			parallel.Must(refinement.Pack(team, l))
		}
	}
	if !p.MayEmpty {
		p.fillEmptyBlocks(team, l)
	}
	return damaged
}

func (p *partitioner) fillEmptyBlocks(team *parallel.Team, l *level.Layout) {
	refinement.FillEmptyBlocks(team, l, func(v int32) (loss int64) {
		ends, costs := p.g.Edges(v)
		for k, u := range ends {
			loss += int64(costs[k]) * int64(level.Bit(l.Blocks[u] == l.Blocks[v]))
		}
		return loss
	})
}

// checkComponents refuses a graph that plainly has no contiguous partition.
func (p *partitioner) checkComponents(parent *parallel.Team) {
	team := parent.Phase()
	defer team.Close()
	componentOf, count := p.g.Components(team, nil)
	if count > p.Parts {
		parallel.Must(fault.Invalid(
			"the blocks cannot be contiguous: the graph has %d components, and parts is only %d", count, p.Parts))
	}
	first := level.Filled[int32](team, p.Parts, level.None)
	for v, b := range p.Fixed {
		switch {
		case b == level.None:
		case first[b] == level.None:
			first[b] = int32(v)
		case componentOf[first[b]] != componentOf[v]:
			parallel.Must(fault.Invalid("the blocks cannot be contiguous: vertices %d and %d (counting from 1) "+
				"are fixed to one block, and no path joins them", first[b]+1, v+1))
		}
	}
}

// repairContiguous makes the blocks contiguous. Where that breaks the bounds for
// good, it starts again from blocks that are grown in one piece.
func (p *partitioner) repairContiguous(team *parallel.Team, l *level.Layout, source *level.Random) {
	tries := min(max(1<<18/(len(p.g.Ends)+p.g.Size()), 3), 12)
	var best []int32
	var least level.Quality
	for try := range tries {
		if try > 0 {
			for v, b := range initial.Grow(team, p.g, p.Bounds, source) {
				l.Assign(int32(v), b)
			}
		}
		p.fillEmptyBlocks(team, l)
		if !p.makeContiguous(team, l, source) {
			continue
		}
		if l.Balanced() {
			return
		}
		if q := l.Quality(0); best == nil || q.Beats(least) {
			best, least = level.Clone(team, l.Blocks), q
		}
	}
	if best == nil {
		parallel.Must(fault.Invalid("the blocks cannot be contiguous: no way was found to keep each in one piece with " +
			"its fixed vertices; free some of them"))
	}
	for v, b := range best {
		l.Assign(int32(v), b)
	}
	if least.Excess > 0 {
		parallel.Must(fault.Invalid("the imbalance cannot be kept with contiguous blocks: no such partition was found; "+
			"raise the imbalance to %.3g, or let blocks be in pieces", 1.01*l.Imbalance()))
	}
}

// makeContiguous joins the stray pieces of blocks to their neighbours, and then balances
// and refines by moves that break no block. It reports whether each block is in one piece.
func (p *partitioner) makeContiguous(parent *parallel.Team, l *level.Layout, source *level.Random) bool {
	team := parent.Phase()
	defer team.Close()
	near := level.Filled(team, p.g.Size(), true)
	moved, whole := refinement.Connect(team, p.g, l, near)
	if !whole && refinement.JoinFixed(team, p.g, l, source) {
		moved = true
		_, whole = refinement.Connect(team, p.g, l, near)
	}
	if !whole || !moved && l.Balanced() {
		return whole
	}
	r := p.refiner(team, source)
	r.Contiguous = true
	if r.Rebalance(p.g, l, near); !l.Balanced() {
		refinement.BalanceBySubtrees(team, p.g, l, source)
		near = level.Filled(team, p.g.Size(), true)
	}
	if p.irregular {
		r.Sweeps /= 3 // among hubs, each move needs a long search to show that it breaks nothing
	}
	if l.Quality(0).Excess == 0 {
		r.Refine(p.g, l, near)
	}
	return true
}
