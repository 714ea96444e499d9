package gsp2

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// assemble makes P from the rows of the cores. Where two blocks have computed an
// element, it takes their mean.
func (b *partition) assemble(p Problem) *sparse.Matrix {
	if p.H.Group == nil {
		return b.assembleHere(p.H.Matrix)
	}
	return b.assembleAcross(p.H.Matrix)
}

func (b *partition) assembleHere(h *operator.Matrix) *sparse.Matrix {
	work := h.Team.Phase()
	defer work.Close()
	// holders[j] lists the blocks that have orbital j, in their core or their halo.
	holders := parallel.Make[[]int32](work, h.N, purpose)
	for _, block := range b.blocks {
		for _, j := range block.members {
			group.Post(work, &holders[j], b.blockOf[block.members[0]])
		}
	}
	// Each entry is added with its mirror image, so one that two blocks have is halved.
	entries := csr.NewTriplets(h.Team, h.N, h.N, 1)
	holds := parallel.Make[int32](work, int(slices.Max(b.blockOf))+1, purpose)
	for _, block := range b.blocks {
		for row, i := range block.members[:block.core] {
			for _, part := range holders[i] {
				holds[part] = i + 1
			}
			for _, e := range block.rows[row] {
				if e.column != i && holds[b.blockOf[e.column]] == i+1 {
					e.value /= 2
				}
				parallel.Must(entries.Add(i, e.column, e.value))
			}
		}
	}
	m, err := entries.Matrix()
	parallel.Must(err)
	return m
}

// assembleAcross sends the rows of the cores to their owners, and makes them symmetric.
func (b *partition) assembleAcross(h *operator.Matrix) *sparse.Matrix {
	computed := h.Deliver(func(add func(rows.Entry)) {
		for _, block := range b.blocks {
			for k, row := range block.rows {
				for _, e := range row {
					add(rows.Entry{Row: block.members[k], Column: e.column, Value: e.value})
				}
			}
		}
	})
	defer csr.Free(h.Team.Budget, computed)
	entries := csr.NewTriplets(h.Team, h.Rows.Rows, h.N, 0)
	h.WithTranspose(computed, func(i int, j int32, value, mirror float64, both bool) {
		mean := value + mirror
		if both {
			mean /= 2
		}
		parallel.Must(entries.Add(int32(i), j, mean))
	})
	m, err := entries.Matrix()
	parallel.Must(err)
	return m
}
