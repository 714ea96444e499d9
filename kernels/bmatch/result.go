package bmatch

import (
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
	}}
}

// Tables returns "edges", with a row for each chosen edge; "vertices", with one for each vertex; and "warnings".
func (r *Result) Tables() []*table.Table {
	return []*table.Table{
		{Name: "edges", Columns: []table.Column{{Name: "u", Values: r.U}, {Name: "v", Values: r.V}, {Name: "weight", Values: r.Weights}}},
		{Name: "vertices", Columns: []table.Column{{Name: "matched", Values: r.counts}, {Name: "load", Values: r.loads}}},
		columns.Warnings(nil),
	}
}

// result adds the loads up afresh, in an order that no algorithm affects.
func (m *matching) result() *Result {
	r := &Result{counts: parallel.Make[int32](m.team, m.Rows, purpose), loads: parallel.Make[float64](m.team, m.Rows, purpose)}
	ends := 0
	m.eachChosen(func(int32, int64) { ends++ })
	r.U, r.V = parallel.Make[int32](m.team, ends/2, purpose)[:0], parallel.Make[int32](m.team, ends/2, purpose)[:0]
	r.Weights = parallel.Make[float64](m.team, ends/2, purpose)[:0]
	m.eachChosen(func(from int32, at int64) {
		r.counts[from]++
		r.loads[from] += m.Values[at]
		if to := m.Indices[at]; from < to {
			r.U, r.V, r.Weights = append(r.U, from), append(r.V, to), append(r.Weights, m.Values[at])
		}
	})
	for _, load := range r.loads {
		r.Objective += m.worth(load)
	}
	return r
}
