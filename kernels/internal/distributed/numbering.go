package distributed

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
)

// numbering gives local numbers to vertices: first a rank's own, and then others in the order in which they are met.
type numbering struct {
	team *parallel.Team
	// first and own are the rank's range of global numbers.
	first, own int32
	foreign    []int32
	// direct has 1 + the local number of each vertex that has been met. Where it would be large beside the rank's
	// own arrays it is nil, and the foreign vertices are in table, a hash table that is at most half full.
	direct []int32
	table  []numberPair
	shift  int
}

// numberPair has 1 + a global number, or 0 in a free slot.
type numberPair struct{ key, local int32 }

// newNumbering expects about so many foreign vertices.
func newNumbering(team *parallel.Team, layout *rows.Layout, expected int) *numbering {
	starts, rank := layout.RowStarts(), layout.Group.Rank()
	n := &numbering{team: team, first: int32(starts[rank]), own: int32(starts[rank+1] - starts[rank])}
	if all := starts[len(starts)-1]; all <= 4*(int(n.own)+expected) {
		n.direct = level.Make[int32](team, all)
		for v := range n.own {
			n.direct[n.first+v] = v + 1
		}
	} else {
		n.resize(bits.Len(uint(2*expected + 16)))
	}
	return n
}

func (n *numbering) count() int { return int(n.own) + len(n.foreign) }

// local returns the number of a vertex, which is new if it has not been met.
func (n *numbering) local(global int32) int32 {
	if n.direct != nil && n.direct[global] != 0 {
		return n.direct[global] - 1
	}
	return n.lookUp(global)
}

// localise replaces global numbers with local ones.
func (n *numbering) localise(vertices []int32) {
	for i, global := range vertices {
		level.Poll(n.team, i)
		if n.direct != nil && n.direct[global] != 0 {
			vertices[i] = n.direct[global] - 1
		} else {
			vertices[i] = n.lookUp(global)
		}
	}
}

func (n *numbering) global(local int32) int32 {
	if local < n.own {
		return n.first + local
	}
	return n.foreign[local-n.own]
}

func (n *numbering) lookUp(global int32) int32 {
	if uint32(global-n.first) < uint32(n.own) {
		return global - n.first
	}
	local := int32(n.count())
	if n.direct != nil {
		n.direct[global], n.foreign = local+1, level.Append(n.team, n.foreign, global)
		return local
	}
	slot := n.slot(global)
	if slot.key != 0 {
		return slot.local
	}
	*slot, n.foreign = numberPair{global + 1, local}, level.Append(n.team, n.foreign, global)
	if 2*len(n.foreign) > len(n.table) {
		n.resize(bits.Len(uint(len(n.table))))
	}
	return local
}

func (n *numbering) slot(global int32) *numberPair {
	at := int(uint32(global) * 0x9e3779b1 >> (n.shift & 31))
	for n.table[at].key != 0 && n.table[at].key != global+1 {
		at = (at + 1) & (len(n.table) - 1)
	}
	return &n.table[at]
}

func (n *numbering) resize(power int) {
	memory.Free(n.team.Budget, &n.table)
	n.table, n.shift = level.Make[numberPair](n.team, 1<<power), 32-power
	for i, global := range n.foreign {
		*n.slot(global) = numberPair{global + 1, n.own + int32(i)}
	}
}
