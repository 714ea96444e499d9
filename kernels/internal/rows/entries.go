package rows

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Entry is an element of a matrix, with its global row.
type Entry struct {
	Row, Column int32
	Value       float64
}

// Deliver returns this rank's rows of the matrix whose entries the ranks produce.
func (l *Layout) Deliver(produce func(add func(Entry))) *sparse.Matrix {
	messages := l.Team.Phase()
	defer messages.Close()
	out := make([][]Entry, l.Group.Size())
	own := csr.NewTriplets(l.Team, l.own(), l.total(), 0)
	keep := func(e Entry) { parallel.Must(own.Add(e.Row-int32(l.First), e.Column, e.Value)) }
	produce(func(e Entry) {
		if uint(int(e.Row)-l.First) < uint(l.own()) {
			keep(e)
		} else {
			group.Post(messages, &out[group.Owner(l.rowStart, int(e.Row))], e)
		}
	})
	for _, entries := range group.Exchange(l.Group, messages, out) {
		for _, e := range entries {
			keep(e)
		}
	}
	m, err := own.Matrix()
	parallel.Must(err)
	return m
}

// WithTranspose visits each place in a rank's rows where a matrix or its transpose has an
// entry. The one of the two that has none gives 0, and both says that neither does so.
func (l *Layout) WithTranspose(m *sparse.Matrix, visit func(i int, j int32, value, mirror float64, both bool)) {
	transpose := l.Deliver(func(add func(Entry)) {
		for i := range m.Rows {
			columns, values := m.Row(i)
			for k, j := range columns {
				add(Entry{j, int32(l.First + i), values[k]})
			}
		}
	})
	defer csr.Free(l.Team.Budget, transpose)
	for i := range m.Rows {
		columns, values := m.Row(i)
		mirrorColumns, mirrors := transpose.Row(i)
		for len(columns)+len(mirrorColumns) > 0 {
			own, mirrored := firstOf(columns), firstOf(mirrorColumns)
			var value, mirror float64
			if own <= mirrored {
				value, columns, values = values[0], columns[1:], values[1:]
			}
			if mirrored <= own {
				mirror, mirrorColumns, mirrors = mirrors[0], mirrorColumns[1:], mirrors[1:]
			}
			visit(i, min(own, mirrored), value, mirror, own == mirrored)
		}
	}
}

func firstOf(columns []int32) int32 {
	if len(columns) == 0 {
		return math.MaxInt32
	}
	return columns[0]
}
