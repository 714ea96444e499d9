// Package matching finds a matching with the most edges in a general graph,
// exactly, by Edmonds's method with blossoms.
package matching

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/blossom"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

const grain = 1 << 15

// Options has only the resources. Start from [DefaultOptions].
type Options struct{ kernels.Resources }

// DefaultOptions returns the defaults of every language.
func DefaultOptions() Options { return Options{} }

// Result is a maximum matching.
type Result struct {
	// Mates has each vertex's mate, or -1.
	Mates []int32
	// Matched counts the edges.
	Matched int
	// Seconds is the time that Solve took.
	Seconds float64
}

// Solve matches a graph, whose weights are ignored. Memory is linear in the graph.
func Solve(ctx context.Context, g *sparse.Graph, options Options) (r *Result, err error) {
	defer parallel.Recover(&err)
	began := time.Now()
	team, err := parallel.NewTeam(ctx, options.Resources)
	if err != nil {
		return nil, err
	}
	team.SetStage("matching", 0)
	if !isPlain(team, g) {
		if g, err = csr.Simple(team, g); err != nil {
			return nil, err
		}
	}
	r = &Result{Mates: parallel.Make[int32](team, g.Vertices(), "matching")}
	team.Each(len(r.Mates), grain, func(_, begin, end int) {
		mates := r.Mates[begin:end]
		for v := range mates {
			mates[v] = blossom.Exposed
		}
	})
	blossom.Maximum(team, g, r.Mates)
	var ends atomic.Int64
	team.Each(len(r.Mates), grain, func(_, begin, end int) {
		count := int64(0)
		for _, mate := range r.Mates[begin:end] {
			count += int64(uint32(^mate) >> 31)
		}
		ends.Add(count)
	})
	r.Matched, r.Seconds = int(ends.Load()/2), time.Since(began).Seconds()
	return r, nil
}

// Figures returns the figures as a table of one row, under the names that they
// have in every language.
func (r *Result) Figures() *table.Table {
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "n", Values: []int64{int64(len(r.Mates))}},
		{Name: "matched", Values: []int64{int64(r.Matched)}},
		{Name: "seconds", Values: []float64{r.Seconds}},
	}}
}

// Tables returns "vertices" and "warnings".
func (r *Result) Tables() []*table.Table {
	return []*table.Table{
		{Name: "vertices", Columns: []table.Column{{Name: "mate", Values: r.Mates}}},
		columns.Warnings(nil),
	}
}
