package rows

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Gather returns all rows of a matrix on rank root, in team's memory, and nil on the others.
func (l *Layout) Gather(team *parallel.Team, own *sparse.Matrix, root int) *sparse.Matrix {
	if l.Group == nil {
		return own
	}
	parts := make([]*sparse.Matrix, l.Group.Size())
	parts[root] = own
	whole := l.exchange(team, parts)
	if l.Group.Rank() != root {
		return nil
	}
	return whole
}

// Scatter undoes Gather.
func (l *Layout) Scatter(team *parallel.Team, whole *sparse.Matrix, root int) *sparse.Matrix {
	if l.Group == nil {
		return whole
	}
	parts := make([]*sparse.Matrix, l.Group.Size())
	for rank := 0; rank < len(parts) && l.Group.Rank() == root; rank++ {
		part, begin, end := *whole, l.rowStart[rank], l.rowStart[rank+1]
		part.Rows, part.Offsets = end-begin, whole.Offsets[begin:end+1]
		parts[rank] = &part
	}
	return l.exchange(team, parts)
}

// exchange sends each rank some rows, or none for nil, and returns those that arrive, in the order of the ranks.
// They are complex if any rank sends complex rows.
func (l *Layout) exchange(team *parallel.Team, parts []*sparse.Matrix) *sparse.Matrix {
	messages := team.Phase()
	defer messages.Close()
	offsets, indices, values := make([][]int64, len(parts)), make([][]int32, len(parts)), make([][]float64, len(parts))
	isComplex := l.Group.Any(slices.ContainsFunc(parts, func(m *sparse.Matrix) bool {
		return m != nil && m.Imaginary != nil
	}))
	for rank, part := range parts {
		if part != nil {
			begin, end := part.Offsets[0], part.Offsets[part.Rows]
			offsets[rank], indices[rank], values[rank] = part.Offsets, part.Indices[begin:end], part.Values[begin:end]
		}
	}
	m := &sparse.Matrix{Cols: l.total(), Offsets: []int64{0}}
	for _, theirs := range group.Route(l.Group, messages, offsets) {
		for i := 1; i < len(theirs); i++ {
			m.Offsets = append(m.Offsets, m.Offsets[m.Rows]+theirs[i]-theirs[i-1])
			m.Rows++
		}
	}
	m.Indices = parallel.Make[int32](team, int(m.Offsets[m.Rows]), purpose)[:0]
	for _, theirs := range group.Route(l.Group, messages, indices) {
		m.Indices = append(m.Indices, theirs...)
	}
	join := func() []float64 {
		joined := parallel.Make[float64](team, len(m.Indices), purpose)[:0]
		for _, theirs := range group.Route(l.Group, messages, values) {
			joined = append(joined, theirs...)
		}
		return joined
	}
	if m.Values = join(); !isComplex {
		return m
	}
	for rank, part := range parts {
		if part != nil && part.Imaginary != nil {
			values[rank] = part.Imaginary[part.Offsets[0]:part.Offsets[part.Rows]]
		} else {
			values[rank] = parallel.Make[float64](messages, len(values[rank]), purpose)
		}
	}
	m.Imaginary = join()
	return m
}
