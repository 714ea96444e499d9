package tiled

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// ExportOn returns a matrix on exactly the entries of some canonical rows. Unlike Export,
// it has nothing to count or to sort.
func (m *Matrix) ExportOn(pattern *sparse.Matrix) *sparse.Matrix {
	m.learnOrbitals()
	on := &sparse.Matrix{
		Rows: pattern.Rows, Cols: pattern.Cols, Offsets: parallel.Clone(m.team, pattern.Offsets, purpose),
		Indices: parallel.Clone(m.team, pattern.Indices, purpose),
		Values:  parallel.Make[float64](m.team, pattern.NNZ(), purpose),
	}
	m.team.Each(m.ownColumns(), csr.Grain(m.ownColumns(), on.NNZ()), func(worker, begin, end int) {
		for column := m.own.Begin + begin; column < m.own.Begin+end; column++ {
			if m.precision == Single {
				fillColumn(m, m.kernels.Single, m.workers[worker], column, on)
			} else {
				fillColumn(m, m.kernels.Double, m.workers[worker], column, on)
			}
		}
	})
	return on
}

func fillColumn[T tile.Real](m *Matrix, kernels tile.Sparse[T], w *worker, column int, on *sparse.Matrix) {
	local, err := gather(m, kernels, w, column, 0)
	must(err)
	list, targets, place := m.index.list(column), w.targets, m.place
	for k, e := range list {
		targets[e.Key>>1].local = int32(k + 1)
	}
	for c, i := range m.orbitals(column) {
		columns, values := on.Row(m.ownRow(i))
		if m.group != nil {
			columns = slices.Clone(columns)
			m.numbering.Localise(columns, columns)
		}
		for k, j := range columns {
			if at := place[j]; at >= 0 {
				values[k] = float64(local[targets[at/size].local][(int(at)%size*size+c)%elements])
			}
		}
	}
	for _, e := range list {
		targets[e.Key>>1].local = 0
	}
}
