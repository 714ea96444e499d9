package rows

import (
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Move takes rows to other ranks, and numbers them anew so that each rank's are again consecutive.
// Rows that go to one rank keep their order. A Move may be kept from call to call.
type Move struct {
	// target has the new global number of each row that this rank had, and origin the old one of each that it gets.
	target, origin []int32
	rowStart       []int
}

// NewMove sends each of this rank's rows to an owner.
func (l *Layout) NewMove(owners []int32) *Move {
	messages := l.Team.Phase()
	defer messages.Close()
	out := make([][]int32, l.Group.Size())
	for i, owner := range owners {
		group.Post(messages, &out[owner], int32(l.First+i))
	}
	in := group.Route(l.Group, messages, out)
	m := &Move{origin: parallel.Join(l.Team, in, purpose)}
	to := NewLayout(l.Team, l.Group, len(m.origin))
	numbers := parallel.Make[int32](messages, len(m.origin), purpose)
	for i := range numbers {
		numbers[i] = int32(to.First + i)
	}
	m.rowStart, m.target = to.rowStart, carry(to, l, numbers, m.origin)
	return m
}

// Layout returns the one after the move, for the threads and ranks of the one before.
func (m *Move) Layout(from *Layout) *Layout {
	return &Layout{Team: from.Team, Group: from.Group, First: m.rowStart[from.Group.Rank()], rowStart: m.rowStart}
}

// Forward moves the rows and the columns of a real matrix.
func (m *Move) Forward(from *Layout, own *sparse.Matrix) *sparse.Matrix {
	return permute(from, m.Layout(from), own, m.target)
}

// Back undoes Forward; from is still the layout before the move.
func (m *Move) Back(from *Layout, own *sparse.Matrix) *sparse.Matrix {
	return permute(m.Layout(from), from, own, m.origin)
}

// Carry moves a vector. Nil stays nil, and must be so on all ranks that have rows.
func Carry[T any](m *Move, from *Layout, own []T) []T {
	if !from.Group.Any(own != nil) {
		return nil
	}
	return carry(from, m.Layout(from), own, m.target)
}

func carry[T any](from, to *Layout, own []T, target []int32) []T {
	type element struct {
		row   int32
		value T
	}
	messages := from.Team.Phase()
	defer messages.Close()
	out := make([][]element, from.Group.Size())
	for i, row := range target {
		group.Post(messages, &out[group.Owner(to.rowStart, int(row))], element{row, own[i]})
	}
	moved := parallel.Make[T](from.Team, to.own(), purpose)
	for _, elements := range group.Route(from.Group, messages, out) {
		for _, e := range elements {
			moved[int(e.row)-to.First] = e.value
		}
	}
	return moved
}

// permute returns the canonical rows of the matrix in which each row and column has the number that target gives it.
func permute(from, to *Layout, own *sparse.Matrix, target []int32) *sparse.Matrix {
	messages := from.Team.Phase()
	defer messages.Close()
	ghosts := from.FarGhosts(messages, own.Indices)
	targetOf := WithGhosts(ghosts, messages, target)

	// A row travels as its number, its length and its columns in one list, and its values in another.
	indices, values := make([][]int32, from.Group.Size()), make([][]float64, from.Group.Size())
	for i, row := range target {
		columns, numbers := own.Row(i)
		peer := group.Owner(to.rowStart, int(row))
		parallel.Grow(messages, &indices[peer], 2+len(columns), purpose)
		parallel.Grow(messages, &values[peer], len(columns), purpose)
		indices[peer] = append(append(indices[peer], row, int32(len(columns))), columns...)
		values[peer] = append(values[peer], numbers...)
		sent := indices[peer][len(indices[peer])-len(columns):]
		ghosts.Localise(sent, sent)
		for k, local := range sent {
			sent[k] = targetOf[local]
		}
	}
	indices, values = group.Route(from.Group, messages, indices), group.Route(from.Group, messages, values)

	eachRow := func(visit func(i int, columns []int32, values []float64)) {
		for peer, list := range indices {
			for numbers := values[peer]; len(list) > 0; list, numbers = list[2+list[1]:], numbers[list[1]:] {
				visit(int(list[0])-to.First, list[2:][:list[1]], numbers[:list[1]])
			}
		}
	}
	m, err := csr.New(from.Team.Budget, to.own(), to.total(), purpose)
	parallel.Must(err)
	eachRow(func(i int, columns []int32, _ []float64) { m.Offsets[i+1] = int64(len(columns)) })
	parallel.Must(csr.Allocate(from.Team.Budget, m, purpose))
	eachRow(func(i int, columns []int32, values []float64) {
		copy(m.Indices[m.Offsets[i]:], columns)
		copy(m.Values[m.Offsets[i]:], values)
	})
	parallel.Must(csr.SortRows(from.Team, m))
	return m
}
