package assign

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Result is an assignment. A rank's time is its load ÷ its speed.
type Result struct {
	// Owners gives the rank of each task, from 0.
	Owners []int32
	// Makespan is the longest time, and no assignment has one under LowerBound.
	Makespan, LowerBound float64
	// CV is the standard deviation of all ranks' times ÷ their mean.
	CV float64
	// Seconds is the time that Solve took.
	Seconds float64

	ranks []rank
}

// Figures returns the figures as a table of one row, under the names that they
// have in every language.
func (r *Result) Figures() *table.Table {
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "tasks", Values: []int64{int64(len(r.Owners))}},
		{Name: "ranks", Values: []int64{int64(len(r.ranks))}},
		{Name: "makespan", Values: []float64{r.Makespan}},
		{Name: "lower_bound", Values: []float64{r.LowerBound}},
		{Name: "cv", Values: []float64{r.CV}},
		{Name: "seconds", Values: []float64{r.Seconds}},
	}}
}

// Tables returns "ranks", with a row for each rank; "tasks", with one for each task; and "warnings".
func (r *Result) Tables() []*table.Table {
	return []*table.Table{
		{Name: "ranks", Columns: []table.Column{
			columns.Count("rank", 0, len(r.ranks)),
			columns.Of("tasks", r.ranks, func(r rank) int32 { return r.count }),
			columns.Of("load", r.ranks, func(r rank) float64 { return r.load }),
			columns.Of("time", r.ranks, func(r rank) float64 { return r.time() }),
		}},
		{Name: "tasks", Columns: []table.Column{columns.Count("task", 0, len(r.Owners)), {Name: "rank", Values: r.Owners}}},
		columns.Warnings(nil),
	}
}

// result adds the loads up afresh, without the rounding of trades.
func (s *schedule) result(loads []float64) *Result {
	for i := range s.ranks {
		s.ranks[i].load = 0
	}
	for t, owner := range s.owners {
		s.ranks[owner].load += loads[t]
	}
	r := &Result{Owners: s.owners, ranks: s.ranks}
	var total, squares float64
	for _, each := range s.ranks {
		total, r.Makespan = total+each.time(), max(r.Makespan, each.time())
	}
	r.LowerBound = min(s.lowerBound, r.Makespan) // which rounding might not keep
	if mean := total / float64(len(s.ranks)); mean > 0 {
		for _, each := range s.ranks {
			deviation := (each.time() - mean) / mean
			squares += float64(deviation * deviation)
		}
		r.CV = math.Sqrt(squares / float64(len(s.ranks)))
	}
	return r
}
