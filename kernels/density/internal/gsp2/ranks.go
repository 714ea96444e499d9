package gsp2

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/assign"
)

// mostInTeam bounds the ranks that share out their blocks, so that none has to hear of all blocks.
const mostInTeam = 8

// assignToRanks replaces the blocks of a rank's own cores with those that it is to solve,
// so that all of its team have the same cost, and fetches their rows of H into held's memory.
func (b *partition) assignToRanks(p Problem, held *parallel.Team) {
	h := p.H
	if h.Group == nil {
		return
	}
	costs := make([]float64, len(b.blocks))
	for k, block := range b.blocks {
		costs[k] = block.cost()
	}
	teams := (h.Group.Size() + mostInTeam - 1) / mostInTeam
	team := ((h.Group.Rank()+1)*teams - 1) / h.Group.Size()
	firstRank, endRank := team*h.Group.Size()/teams, (team+1)*h.Group.Size()/teams
	toTeam := make([][]float64, h.Group.Size())
	for rank := firstRank; rank < endRank; rank++ {
		toTeam[rank] = costs
	}
	ofTeam := group.Exchange(h.Group, held, toTeam)
	all, firstBlock := slices.Concat(ofTeam...), len(slices.Concat(ofTeam[:h.Group.Rank()]...))
	options := assign.DefaultOptions()
	options.Ranks = endRank - firstRank
	assignment, err := assign.Solve(held.Context(), all, options)
	parallel.Must(err)

	// A block travels as the size of its core, its own size, and its members.
	out := make([][]int32, h.Group.Size())
	for k, block := range b.blocks {
		list := &out[firstRank+int(assignment.Owners[firstBlock+k])]
		parallel.Grow(held, list, 2+len(block.members), purpose)
		*list = append(append(*list, int32(block.core), int32(len(block.members))), block.members...)
	}
	var orbitals []int32
	b.blocks = nil
	for _, list := range group.Exchange(h.Group, held, out) {
		for ; len(list) > 0; list = list[2+list[1]:] {
			members := list[2:][:list[1]]
			b.blocks = append(b.blocks, &block{core: int(list[0]), members: members})
			orbitals = append(orbitals, members...)
		}
	}
	b.sort()
	rowOf := h.FetchRows(held, h.Rows, orbitals)
	for _, block := range b.blocks {
		block.rowOf = rowOf
	}
}
