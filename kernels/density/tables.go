package density

import (
	"cmp"
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Figures returns the figures as a table of one row, under the names that they
// have in every language.
func (r *Result) Figures() *table.Table {
	entries := r.Matrix.NNZ()
	for _, p := range r.Matrices[min(1, len(r.Matrices)):] {
		entries += p.NNZ()
	}
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "n", Values: []int64{int64(r.Matrix.Cols)}},
		{Name: "iterations", Values: []int64{int64(r.Iterations)}},
		{Name: "trace", Values: []float64{r.Trace}},
		{Name: "band_energy", Values: []float64{r.BandEnergy}},
		{Name: "idempotency_error", Values: []float64{r.IdempotencyError}},
		{Name: "homo", Values: []float64{r.HOMO}},
		{Name: "lumo", Values: []float64{r.LUMO}},
		{Name: "chemical_potential", Values: []float64{r.ChemicalPotential}},
		{Name: "entropy", Values: []float64{r.Entropy}},
		{Name: "parts", Values: []int64{int64(r.Parts)}},
		{Name: "warm", Values: []int64{map[bool]int64{true: 1}[r.Warm]}},
		{Name: "nnz", Values: []int64{int64(entries)}},
		{Name: "method", Values: []string{string(r.Method)}},
		{Name: "simd", Values: []string{r.SIMD}},
		{Name: "seconds", Values: []float64{r.Seconds}},
		{Name: "dropped", Values: []int64{int64(r.Dropped)}},
	}}
}

// Tables returns these, of which those that were not asked for have no rows:
//
//	iterations   a row for each round
//	orbitals     Blocks
//	levels       those that Options.Levels asks for, with their occupations
//	dos          the density of states of one spin, by the channels' weights
//	populations  Mulliken's electrons on each atom, of both spins
//	bond_orders  Mayer's, for the pairs of atoms where it is 0.01 or more
//	warnings     what may be wrong with the result
func (r *Result) Tables() []*table.Table {
	return []*table.Table{
		{Name: "iterations", Columns: []table.Column{
			columns.Count("iteration", 1, len(r.rounds)),
			columns.Of("branch", r.rounds, branchName),
			columns.Of("trace", r.rounds, func(r sp2.Round) float64 { return r.Trace }),
			columns.Of("idempotency_error", r.rounds, func(r sp2.Round) float64 { return math.Abs(r.TraceError()) }),
			columns.Of("stored", r.rounds, func(r sp2.Round) int64 { return r.Stored }),
			columns.Of("flops", r.rounds, func(r sp2.Round) int64 { return r.Flops }),
		}},
		{Name: "orbitals", Columns: []table.Column{{Name: "block", Values: r.Blocks}}},
		{Name: "levels", Columns: []table.Column{
			{Name: "energy", Values: r.levels.Energies}, {Name: "occupation", Values: r.levels.Occupations},
		}},
		{Name: "dos", Columns: []table.Column{
			{Name: "energy", Values: r.dos.Energies}, {Name: "density", Values: r.dos.Density},
		}},
		{Name: "populations", Columns: []table.Column{
			columns.Count("atom", 0, len(r.bonds.Populations)), {Name: "population", Values: r.bonds.Populations},
		}},
		bondOrders(r.bonds),
		columns.Warnings(r.warnings),
	}
}

func branchName(r sp2.Round) string {
	return cmp.Or(r.Name, r.Branch.String())
}

func bondOrders(all observe.Bonds) *table.Table {
	const leastOrder = 0.01
	var listed observe.Bonds
	for k, order := range all.Orders {
		if order >= leastOrder {
			listed.First = append(listed.First, all.First[k])
			listed.Second = append(listed.Second, all.Second[k])
			listed.Orders = append(listed.Orders, order)
		}
	}
	return &table.Table{Name: "bond_orders", Columns: []table.Column{
		{Name: "first", Values: listed.First}, {Name: "second", Values: listed.Second},
		{Name: "order", Values: listed.Orders},
	}}
}
