package rows

import (
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Ghosts is the rows of other ranks that this one refers to, and who refers to its own.
type Ghosts struct {
	Numbering
	layout *Layout
	// The ghosts of rank r have the local numbers from starts[r] on, and so have this rank's own rows.
	starts []int
	// asked lists, by rank, the own rows that are its ghosts, counting from this rank's first.
	asked [][]int32
}

// Ghosts tells the owners of some global rows, which may repeat. They become this rank's neighbours.
func (l *Layout) Ghosts(team *parallel.Team, rows []int32) *Ghosts {
	return l.ghosts(team, rows, group.Exchange)
}

// FarGhosts is Ghosts for rows that may lie anywhere, and are wanted only once.
func (l *Layout) FarGhosts(team *parallel.Team, rows []int32) *Ghosts {
	return l.ghosts(team, rows, group.Route)
}

func (l *Layout) ghosts(team *parallel.Team, rows []int32,
	exchange func(*group.Group, *parallel.Team, [][]int32) [][]int32,
) *Ghosts {
	g := &Ghosts{Numbering: NewNumbering(l.First, l.own(), rows), layout: l, starts: make([]int, l.Group.Size()+1)}
	parallel.Must(team.Budget.Reserve(4*float64(len(g.ghosts)), purpose))
	wanted := make([][]int32, l.Group.Size())
	for _, row := range g.ghosts {
		owner := group.Owner(l.rowStart, int(row))
		group.Post(team, &wanted[owner], row-int32(l.rowStart[owner]))
	}
	for rank, list := range wanted {
		if g.starts[rank+1] = g.starts[rank] + len(list); rank == l.Group.Rank() {
			g.starts[rank+1] += l.own()
		}
	}
	g.asked = exchange(l.Group, team, wanted)
	return g
}

// Local returns the numbers of some global rows, in team's memory.
func (g *Ghosts) Local(team *parallel.Team, rows []int32) []int32 {
	local := parallel.Make[int32](team, len(rows), purpose)
	g.Localise(local, rows)
	return local
}

// Share completes a vector in local numbers with the elements that the ghosts' owners have.
func Share[T any](g *Ghosts, vector []T) {
	messages := g.layout.Team.Phase()
	defer messages.Close()
	own, out, in := vector[g.FirstOwn():], make([][]T, len(g.asked)), make([][]T, len(g.asked))
	for peer, rows := range g.asked {
		if in[peer] = vector[g.starts[peer]:g.starts[peer+1]]; len(rows) > 0 {
			out[peer] = parallel.Make[T](messages, len(rows), purpose)
		}
		for k, row := range rows {
			out[peer][k] = own[row]
		}
	}
	group.Swap(g.layout.Group, out, in)
}

// WithGhosts returns a new vector in local numbers, in team's memory, from each rank's own elements.
func WithGhosts[T any](g *Ghosts, team *parallel.Team, own []T) []T {
	vector := parallel.Make[T](team, g.Count(), purpose)
	copy(vector[g.FirstOwn():], own)
	Share(g, vector)
	return vector
}

// Localised returns a rank's rows with their columns in local numbers, and the ghosts among those.
// The values are shared with m, and the rest is in team's memory.
func (l *Layout) Localised(team *parallel.Team, m *sparse.Matrix) (*sparse.Matrix, *Ghosts) {
	if l.Group == nil {
		return m, l.Ghosts(team, nil)
	}
	g, local := l.Ghosts(team, m.Indices), *m
	local.Cols, local.Indices = g.Count(), g.Local(team, m.Indices)
	return &local, g
}

// FetchRows returns a function that gives any of some global rows of m. They are held in team's budget.
func (l *Layout) FetchRows(team *parallel.Team, m *sparse.Matrix, rows []int32) func(row int) ([]int32, []float64) {
	g := l.Ghosts(team, rows)
	// A row travels as its length and its columns in one list, and its values in another.
	indices, values := make([][]int32, len(g.asked)), make([][]float64, len(g.asked))
	for peer, rows := range g.asked {
		for _, row := range rows {
			columns, numbers := m.Row(int(row))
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
		for local, numbers := int32(g.starts[peer]), values[peer]; len(columns) > 0; local++ {
			length := columns[0]
			ghosts[int(g.Global(local))] = ghost{columns[1:][:length], numbers[:length]}
			columns, numbers = columns[1+length:], numbers[length:]
		}
	}
	return func(row int) ([]int32, []float64) {
		if fetched, found := ghosts[row]; found {
			return fetched.columns, fetched.values
		}
		return m.Row(row - l.First)
	}
}
