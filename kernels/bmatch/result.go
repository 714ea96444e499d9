package bmatch

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Result is a b-matching.
type Result struct {
	// U and V are the ends of the chosen edges, from 0, with U < V, sorted.
	U, V    []int32
	Weights []float64
	// Objective counts each edge at both ends: with Alpha 1, it is twice the weight.
	Objective float64
	// UpperBound is proven to be at least the optimum. It is loose without Options.Bound.
	UpperBound float64
	// Rounds is how often the algorithm looked for edges to add. Only Local adds more than one in a round.
	Rounds int
	// Seconds is the time that Solve took.
	Seconds float64

	counts []int32
	loads  []float64
}

// Figures returns the figures as a table of one row, under the names that they
// have in every language.
func (r *Result) Figures() *table.Table {
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "n", Values: []int64{int64(len(r.loads))}},
		{Name: "matched", Values: []int64{int64(len(r.U))}},
		{Name: "objective", Values: []float64{r.Objective}},
		{Name: "upper_bound", Values: []float64{r.UpperBound}},
		{Name: "seconds", Values: []float64{r.Seconds}},
		{Name: "rounds", Values: []int64{int64(r.Rounds)}},
	}}
}

// Tables returns "edges", with a row for each chosen edge; "vertices", with one for each vertex; and "warnings".
func (r *Result) Tables() []*table.Table {
	return []*table.Table{
		{Name: "edges", Columns: []table.Column{
			{Name: "u", Values: r.U}, {Name: "v", Values: r.V}, {Name: "weight", Values: r.Weights},
		}},
		{Name: "vertices", Columns: []table.Column{{Name: "matched", Values: r.counts}, {Name: "load", Values: r.loads}}},
		columns.Warnings(nil),
	}
}

// sortedLinks returns the edges of the matching, by their smaller end and then their larger one.
func (m *matching) sortedLinks(team *parallel.Team) (links []link) {
	if m.unmarked == nil {
		m.eachChosen(func(from int32, at int64) {
			if to := m.Indices[at]; from < to {
				parallel.Grow(team, &links, 1, purpose)
				links = append(links, link{from, to, m.Values[at]})
			}
		})
		return links
	}
	froms := parallel.Make[int32](team, len(m.unmarked), purpose)
	for k, l := range m.unmarked {
		froms[k] = l.from
	}
	links = parallel.Make[link](team, len(froms), purpose)
	starts := parallel.Group(team, froms, m.Rows, func(begin int, positions []int32) {
		for k, position := range positions {
			links[position] = m.unmarked[begin+k]
		}
	})
	team.Each(m.Rows, 1<<14, func(_, begin, end int) {
		for v := begin; v < end; v++ {
			slices.SortFunc(links[starts[v]:starts[v+1]], func(a, b link) int { return int(a.to - b.to) })
		}
	})
	return links
}

// result adds the loads up afresh, in an order that no algorithm affects.
func (m *matching) result() *Result {
	sorting := m.team.Phase()
	defer sorting.Close()
	links := m.sortedLinks(sorting)
	r := &Result{
		U: parallel.Make[int32](m.team, len(links), purpose), V: parallel.Make[int32](m.team, len(links), purpose),
		Weights: parallel.Make[float64](m.team, len(links), purpose),
		counts:  parallel.Make[int32](m.team, m.Rows, purpose), loads: parallel.Make[float64](m.team, m.Rows, purpose),
	}
	for k, l := range links {
		r.U[k], r.V[k], r.Weights[k] = l.from, l.to, l.weight
		for _, v := range [2]int32{l.from, l.to} {
			r.counts[v]++
			r.loads[v] += l.weight
		}
	}
	if m.custom != nil {
		r.Objective = m.gained
		return r
	}
	for _, load := range r.loads {
		r.Objective += m.worth(load)
	}
	return r
}
