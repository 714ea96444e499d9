package spin

import (
	"context"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/internal/segments"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Result is a Hamiltonian and, if Parts is not 0, a partition of its rows.
type Result struct {
	*Hamiltonian
	Parts int
	// Cut counts each edge once. Volume sums, over the rows, the other blocks among their neighbours.
	Cut, Volume int64
	Imbalance   float64
	// Sizes has the rows in each block.
	Sizes []int64
	// Seconds is the time that Solve took.
	Seconds float64

	// If neither is set, the blocks are ranges of rows.
	given      []int32
	bySegments *segments.Partition
}

// Blocks writes the block of each state, from 0.
func (r *Result) Blocks(ctx context.Context, states []int64, blocks []int32, resources kernels.Resources) error {
	if r.Parts == 0 {
		return fault.Invalid("there is no partition; give the number of parts")
	}
	of := func(s uint64) int32 { return r.blockOf(r.row(s)) }
	if r.bySegments != nil {
		of = r.bySegments.Block
	}
	return lookUp(ctx, r.Hamiltonian, states, blocks, resources, of)
}

// Figures returns the figures as a table of one row, under the names that they
// have in every language.
func (r *Result) Figures() *table.Table {
	var n, m int64
	if r.Hamiltonian != nil {
		n, m = r.n, r.Edges()
	}
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "n", Values: []int64{n}},
		{Name: "m", Values: []int64{m}},
		{Name: "parts", Values: []int64{int64(r.Parts)}},
		{Name: "cut", Values: []int64{r.Cut}},
		{Name: "volume", Values: []int64{r.Volume}},
		{Name: "imbalance", Values: []float64{r.Imbalance}},
		{Name: "seconds", Values: []float64{r.Seconds}},
	}}
}

// Tables returns "blocks"; "segments", "classes" and "sites", which
// have rows only for a partition by segments; and "warnings".
func (r *Result) Tables() []*table.Table {
	p := r.bySegments
	if p == nil {
		p = new(segments.Partition)
	}
	var strides []int32
	for site := range MostSites {
		for _, s := range p.Segments {
			if s.Mask>>site&1 != 0 {
				strides = append(strides, int32(s.Stride))
			}
		}
	}
	var warnings []string
	if r.Hamiltonian != nil {
		warnings = r.warnings
	}
	return []*table.Table{
		{Name: "blocks", Columns: []table.Column{columns.Count("block", 0, len(r.Sizes)), {Name: "size", Values: r.Sizes}}},
		{Name: "segments", Columns: []table.Column{
			columns.Of("sites", p.Segments, func(s segments.Segment) int32 { return int32(s.Length) }),
			columns.Of("stride", p.Segments, func(s segments.Segment) int32 { return int32(s.Stride) }),
		}},
		{Name: "classes", Columns: []table.Column{{Name: "block", Values: p.Blocks}}},
		{Name: "sites", Columns: []table.Column{{Name: "stride", Values: strides}}},
		columns.Warnings(warnings),
	}
}
