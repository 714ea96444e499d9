package rows

import (
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// request names each of some rows, once, to its owner. It returns, by rank, the rows
// that this one wants, and those that it is asked for.
func (l *Layout) request(rows []int32) (wanted, asked [][]int32) {
	wanted = make([][]int32, l.Group.Size())
	seen := parallel.Make[bool](l.Team, l.total(), purpose)
	for _, row := range rows {
		if !seen[row] {
			seen[row] = true
			group.Post(l.Team, &wanted[group.Owner(l.rowStart, int(row))], row)
		}
	}
	return wanted, group.Exchange(l.Group, l.Team, wanted)
}

// GhostExchange returns a function that takes a rank's part of a vector, and returns
// a whole one with all the elements that the rows of m multiply.
func (l *Layout) GhostExchange(m *sparse.Matrix) func(own []float64) []float64 {
	if l.Group == nil {
		return func(own []float64) []float64 { return own }
	}
	wanted, asked := l.request(m.Indices)
	whole := parallel.Make[float64](l.Team, l.total(), purpose)
	out := make([][]float64, len(asked))
	return func(own []float64) []float64 {
		messages := l.Team.Phase()
		defer messages.Close()
		for peer, rows := range asked {
			out[peer] = out[peer][:0]
			for _, row := range rows {
				out[peer] = append(out[peer], own[int(row)-l.First])
			}
		}
		for peer, values := range group.Exchange(l.Group, messages, out) {
			for k, value := range values {
				whole[wanted[peer][k]] = value
			}
		}
		return whole
	}
}

// FetchRows returns a function that gives any of some global rows of m. They are held in team's budget.
func (l *Layout) FetchRows(team *parallel.Team, m *sparse.Matrix, rows []int32) func(row int) ([]int32, []float64) {
	wanted, asked := l.request(rows)
	// A row travels as its length and its columns in one list, and its values in another.
	indices, values := make([][]int32, len(asked)), make([][]float64, len(asked))
	for peer, rows := range asked {
		for k := 0; k < len(rows) && peer != l.Group.Rank(); k++ {
			columns, numbers := m.Row(int(rows[k]) - l.First)
			parallel.Grow(team, &indices[peer], 1+len(columns), purpose)
			parallel.Grow(team, &values[peer], len(columns), purpose)
			indices[peer] = append(append(indices[peer], int32(len(columns))), columns...)
			values[peer] = append(values[peer], numbers...)
		}
	}
	indices, values = group.Exchange(l.Group, team, indices), group.Exchange(l.Group, team, values)
	type ghost struct {
		columns []int32
		values  []float64
	}
	ghosts := map[int]ghost{}
	for peer, columns := range indices {
		for k, numbers := 0, values[peer]; len(columns) > 0; k++ {
			length := columns[0]
			ghosts[int(wanted[peer][k])] = ghost{columns[1:][:length], numbers[:length]}
			columns, numbers = columns[1+length:], numbers[length:]
		}
	}
	return func(row int) ([]int32, []float64) {
		if g, fetched := ghosts[row]; fetched {
			return g.columns, g.values
		}
		return m.Row(row - l.First)
	}
}
