package fragment

import (
	"math"
	"slices"
	"sync"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Result is the fragments of one frame.
type Result struct {
	// Frame counts a Solver's frames from 0.
	Frame    int
	Timestep int64
	// Atoms counts those that pass the filter, and Bonds the distinct pairs among them.
	Atoms, Bonds, Fragments int
	// Labels has each atom's fragment, or -1 if the filter leaves it out.
	// Fragments are numbered from 0 in the order of their first atoms.
	Labels []int32
	// Species is sorted by falling count, and then by formula.
	Species []Species
	// Reactions has those since a Solver's last frame, sorted likewise.
	Reactions []Reaction
	// Seconds is the time that Solve took.
	Seconds float64
	// Time is in TimeUnit, which is empty if the frame has no time.
	Time     float64
	TimeUnit string

	// bySMILES says that the tables have a column of SMILES.
	bySMILES  bool
	elements  []molecule.Element
	ids       []int64
	speciesOf []int32
	centres   [3][]float64
	spans     []int32
	// skipsCentres says that spans may not have been looked for.
	skipsCentres bool
	// numbers is nil, or across ranks says which fragments speciesOf, centres and spans describe.
	numbers []int32
	// ends has this rank's ends of bonds while a call across ranks needs them for Persist.
	ends []bondEnd

	// The long tables are made when they are first asked for.
	tabulate                 sync.Once
	atomTable, fragmentTable *table.Table
}

func (r *Result) keepNames(team *parallel.Team, s *molecule.System) {
	if r.elements = parallel.Clone(team, s.Elements, purpose); s.IDs != nil {
		r.ids = parallel.Clone(team, s.IDs, purpose)
	}
	parallel.Must(team.Budget.Check(4*float64(len(r.Labels))+28*float64(r.Fragments), "the tables of fragments"))
}

// Figures returns the figures as a table of one row, under the names that they
// have in every language.
func (r *Result) Figures() *table.Table {
	largest := 0
	for _, s := range r.Species {
		largest = max(largest, s.Atoms)
	}
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "frame", Values: []int64{int64(r.Frame)}},
		{Name: "timestep", Values: []int64{r.Timestep}},
		{Name: "atoms", Values: []int64{int64(r.Atoms)}},
		{Name: "bonds", Values: []int64{int64(r.Bonds)}},
		{Name: "fragments", Values: []int64{int64(r.Fragments)}},
		{Name: "largest", Values: []int64{int64(largest)}},
		{Name: "seconds", Values: []float64{r.Seconds}},
		{Name: "time", Values: []float64{r.Time}},
		{Name: "time_unit", Values: []string{r.TimeUnit}},
	}}
}

// Tables returns "species", "reactions", "fragments", "atoms" and "warnings".
func (r *Result) Tables() []*table.Table {
	r.tabulate.Do(func() { r.atomTable, r.fragmentTable = r.tabulateAtoms(), r.tabulateFragments() })
	return []*table.Table{r.SpeciesTable(), r.ReactionTable(), r.fragmentTable, r.atomTable, columns.Warnings(nil)}
}

// SpeciesTable returns the table "species" alone, which is quick however many atoms there are.
func (r *Result) SpeciesTable() *table.Table {
	t := r.counted("species",
		columns.Of("formula", r.Species, func(s Species) string { return s.Formula }),
		columns.Of("count", r.Species, func(s Species) int64 { return int64(s.Count) }))
	if r.bySMILES {
		t.Columns = append(t.Columns, columns.Of("smiles", r.Species, func(s Species) string { return s.SMILES }))
	}
	return t
}

// ReactionTable returns the table "reactions" alone.
func (r *Result) ReactionTable() *table.Table {
	return r.counted("reactions",
		columns.Of("reaction", r.Reactions, func(x Reaction) string { return x.Equation }),
		columns.Of("count", r.Reactions, func(x Reaction) int64 { return int64(x.Count) }))
}

func (r *Result) counted(name string, what, count table.Column) *table.Table {
	return &table.Table{Name: name, Columns: []table.Column{
		{Name: "frame", Values: slices.Repeat([]int64{int64(r.Frame)}, count.Len())},
		{Name: "timestep", Values: slices.Repeat([]int64{r.Timestep}, count.Len())},
		what, count,
	}}
}

func (r *Result) tabulateAtoms() *table.Table {
	t := &table.Table{Name: "atoms"}
	if r.ids != nil {
		t.Columns = append(t.Columns, table.Column{Name: "id", Values: r.ids})
	}
	numbers := make([]int32, len(r.elements))
	for i, e := range r.elements {
		numbers[i] = int32(e)
	}
	t.Columns = append(t.Columns,
		table.Column{Name: "atomic_number", Values: numbers}, table.Column{Name: "fragment", Values: r.Labels})
	return t
}

func (r *Result) tabulateFragments() *table.Table {
	centres, spans := r.centres, r.spans
	if centres[0] == nil {
		unknown := slices.Repeat([]float64{math.NaN()}, len(r.speciesOf))
		centres, spans = [3][]float64{unknown, unknown, unknown}, make([]int32, len(r.speciesOf))
	}
	if r.skipsCentres {
		spans = slices.Repeat([]int32{-1}, len(r.speciesOf))
	}
	t := &table.Table{Name: "fragments", Columns: []table.Column{
		columns.Of("formula", r.speciesOf, func(s int32) string { return r.Species[s].Formula }),
		columns.Of("atoms", r.speciesOf, func(s int32) int32 { return int32(r.Species[s].Atoms) }),
		columns.Of("mass", r.speciesOf, func(s int32) float64 { return r.Species[s].Mass }),
		{Name: "x", Values: centres[0]}, {Name: "y", Values: centres[1]}, {Name: "z", Values: centres[2]},
		{Name: "spans", Values: spans},
	}}
	if r.bySMILES {
		smiles := func(s int32) string { return r.Species[s].SMILES }
		t.Columns = append(t.Columns, columns.Of("smiles", r.speciesOf, smiles))
	}
	if r.numbers != nil {
		t.Columns = append(t.Columns, table.Column{Name: "fragment", Values: r.numbers})
	}
	return t
}
