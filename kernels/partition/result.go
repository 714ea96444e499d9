package partition

import (
	"fmt"

	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Result is a partition, with its score under every objective.
type Result struct {
	// Blocks gives the block of each vertex, from 0.
	Blocks []int32
	// Parts counts the blocks, empty ones included.
	Parts int
	// For a hypergraph, Cut is the weight of the cut nets, and Volume is Connectivity.
	Cut, Volume int64
	// Imbalance is the largest of a block's weight ÷ ⌈its target⌉ − 1.
	Imbalance float64
	// CoreHaloCost is Σ (core + halo)³, and RelativeCost is that ÷ n³. They and Spread are NaN for a hypergraph.
	CoreHaloCost, RelativeCost float64
	// Spread is (the largest − the smallest core + halo) ÷ n.
	Spread float64
	// MappingCost is Σ weight × distance over the cut; with no machine, the cut.
	MappingCost float64
	// Seconds is the time that Solve took.
	Seconds float64
	// Lightest is the least of a block's weight ÷ its target.
	Lightest float64
	// Connectivity is Σ weight × (blocks − 1) over the nets; for a graph, the cut.
	Connectivity int64

	edges  int64
	scores []blockScore
	// loads and targets have an element for each weight of each block.
	loads    []int64
	targets  []float64
	warnings []string
}

type blockScore struct{ core, halo, weight, cut, volume int64 }

// Figures returns the figures as a table of one row, under the names that they
// have in every language.
func (r *Result) Figures() *table.Table {
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "n", Values: []int64{r.vertices()}},
		{Name: "m", Values: []int64{r.edges}},
		{Name: "parts", Values: []int64{int64(r.Parts)}},
		{Name: "cut", Values: []int64{r.Cut}},
		{Name: "volume", Values: []int64{r.Volume}},
		{Name: "imbalance", Values: []float64{r.Imbalance}},
		{Name: "core_halo_cost", Values: []float64{r.CoreHaloCost}},
		{Name: "relative_cost", Values: []float64{r.RelativeCost}},
		{Name: "spread", Values: []float64{r.Spread}},
		{Name: "mapping_cost", Values: []float64{r.MappingCost}},
		{Name: "seconds", Values: []float64{r.Seconds}},
		{Name: "lightest", Values: []float64{r.Lightest}},
		{Name: "connectivity", Values: []int64{r.Connectivity}},
	}}
}

// Tables returns "blocks", with a row for each block; "vertices", with one for each vertex; and "warnings".
func (r *Result) Tables() []*table.Table {
	return []*table.Table{
		{Name: "blocks", Columns: append([]table.Column{
			columns.Count("block", 0, len(r.scores)),
			columns.Of("core", r.scores, func(b blockScore) int64 { return b.core }),
			columns.Of("halo", r.scores, func(b blockScore) int64 { return b.halo }),
			columns.Of("weight", r.scores, func(b blockScore) int64 { return b.weight }),
			columns.Of("cut", r.scores, func(b blockScore) int64 { return b.cut }),
		}, r.weightColumns()...)},
		{Name: "vertices", Columns: []table.Column{{Name: "block", Values: r.Blocks}}},
		columns.Warnings(r.warnings),
	}
}

// weightColumns returns "target", and "weight_2" and so on for the later weights of a vertex.
func (r *Result) weightColumns() []table.Column {
	constraints, blocks := len(r.loads)/max(r.Parts, 1), make([]int, r.Parts)
	for b := range blocks {
		blocks[b] = b * constraints
	}
	list := []table.Column{columns.Of("target", blocks, func(at int) float64 { return r.targets[at] })}
	for c := 1; c < constraints; c++ {
		list = append(list, columns.Of(fmt.Sprint("weight_", c+1), blocks, func(at int) int64 { return r.loads[at+c] }))
	}
	return list
}
