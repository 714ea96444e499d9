package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/assign"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// deal replaces the blocks of a rank's own cores with those that it is to solve, and fetches their rows of H.
func (b *blocks) deal(p *problem) {
	if p.group == nil {
		return
	}
	costs := make([]float64, len(b.all))
	for k, block := range b.all {
		costs[k] = math.Pow(float64(len(block.members)), 3)
	}
	first, options := p.group.Starts(len(costs))[p.group.Rank()], assign.DefaultOptions()
	options.Ranks = p.group.Size()
	dealt, err := assign.Solve(p.team.Context(), p.whole(costs), options)
	parallel.Must(err)
	out := make([][]int32, p.group.Size())
	for k, block := range b.all {
		list := &out[dealt.Owners[first+k]]
		parallel.Grow(p.team, list, 2+len(block.members), blocksPurpose)
		*list = append(append(*list, int32(block.core), int32(len(block.members))), block.members...)
	}
	var orbitals []int32
	b.all = nil
	for _, list := range group.Exchange(p.group, p.team, out) {
		for ; len(list) > 0; list = list[2+list[1]:] {
			members := list[2:][:list[1]]
			b.all, orbitals = append(b.all, &block{core: int(list[0]), members: members}), append(orbitals, members...)
		}
	}
	b.sort()
	rowOf := p.fetchRows(orbitals)
	for _, block := range b.all {
		block.rowOf = rowOf
	}
}

// fetchRows returns a function that gives the row of H of any of some orbitals.
func (p *problem) fetchRows(orbitals []int32) func(orbital int) ([]int32, []float64) {
	wanted, asked := p.ask(orbitals)
	indices, values := make([][]int32, len(asked)), make([][]float64, len(asked))
	for peer, rows := range asked {
		for k := 0; k < len(rows) && peer != p.group.Rank(); k++ {
			columns, numbers := p.h.Row(int(rows[k]) - p.first)
			parallel.Grow(p.team, &indices[peer], 1+len(columns), blocksPurpose)
			parallel.Grow(p.team, &values[peer], len(columns), blocksPurpose)
			indices[peer], values[peer] = append(append(indices[peer], int32(len(columns))), columns...), append(values[peer], numbers...)
		}
	}
	indices, values = group.Exchange(p.group, p.team, indices), group.Exchange(p.group, p.team, values)
	type row struct {
		columns []int32
		values  []float64
	}
	rows := map[int]row{}
	for peer, columns := range indices {
		for k, numbers := 0, values[peer]; len(columns) > 0; k++ {
			length := columns[0]
			rows[int(wanted[peer][k])], columns, numbers = row{columns[1:][:length], numbers[:length]}, columns[1+length:], numbers[length:]
		}
	}
	return func(orbital int) ([]int32, []float64) {
		if r, fetched := rows[orbital]; fetched {
			return r.columns, r.values
		}
		return p.h.Row(orbital - p.first)
	}
}

// assembleAcross sends the rows of the cores home, and makes them symmetric.
func (b *blocks) assembleAcross(p *problem) *sparse.Matrix {
	computed := p.deliver(func(add func(entry)) {
		for _, block := range b.all {
			for k, row := range block.rows {
				for _, e := range row {
					add(entry{block.members[k], e.column, e.value})
				}
			}
			block.rows, block.rowOf = nil, nil
		}
	})
	defer csr.Free(p.team.Budget, computed)
	entries := csr.NewTriplets(p.team, p.h.Rows, p.n, 0)
	p.withMirror(computed, func(i int, j int32, value, mirror float64) {
		parallel.Must(entries.Add(int32(i), j, (or(value, mirror)+or(mirror, value))/2))
	})
	m, err := entries.Matrix()
	parallel.Must(err)
	return m
}
