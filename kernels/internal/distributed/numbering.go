package distributed

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// numbering gives local numbers to vertices: first a rank's own, and then others in the order in which they are met.
type numbering struct {
	team *parallel.Team
	// first and own are the rank's range of global numbers.
	first, own int32
	foreign    []int32
	// table is a hash table of the foreign vertices, at most half full.
	table []numberPair
	shift int
}

// numberPair has 1 + a global number, or 0 in a free slot.
type numberPair struct{ key, local int32 }

func newNumbering(team *parallel.Team, first, own, expected int) *numbering {
	n := &numbering{team: team, first: int32(first), own: int32(own)}
	n.resize(bits.Len(uint(2*expected + 16)))
	return n
}

func (n *numbering) count() int { return int(n.own) + len(n.foreign) }

// local returns the number of a vertex, which is new if it has not been met.
func (n *numbering) local(global int32) int32 {
	if uint32(global-n.first) < uint32(n.own) {
		return global - n.first
	}
	return n.lookUp(global)
}

func (n *numbering) global(local int32) int32 {
	if local < n.own {
		return n.first + local
	}
	return n.foreign[local-n.own]
}

func (n *numbering) lookUp(global int32) int32 {
	slot := n.slot(global)
	if slot.key != 0 {
		return slot.local
	}
	local := int32(n.count())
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
