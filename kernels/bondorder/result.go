package bondorder

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Result is a Lewis structure.
type Result struct {
	// Pairs is sorted, with the lower atom first. Metals have no bonds.
	Pairs [][2]int32
	// Orders has 1, 2 or 3 for each of Pairs.
	Orders []int32
	// Charges and UnpairedAt have each atom's formal charge and its unpaired electrons.
	Charges, UnpairedAt []int32
	// Double and Triple count bonds; Charge and Unpaired are sums over the atoms.
	Double, Triple, Charge, Unpaired int
	// Seconds is the time that Solve took.
	Seconds float64

	elements []molecule.Element
	warnings []string
}

func (l *lewis) result() *Result {
	r := &Result{
		Pairs: l.pairs, Orders: parallel.Make[int32](l.team, len(l.pairs), purpose), elements: parallel.Clone(l.team, l.Elements, purpose),
		Charges: parallel.Make[int32](l.team, len(l.atoms), purpose), UnpairedAt: parallel.Make[int32](l.team, len(l.atoms), purpose),
	}
	l.team.Each(len(l.atoms), grain, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			charge, unpaired := l.state(int32(i))
			r.Charges[i], r.UnpairedAt[i] = int32(charge), int32(unpaired)
		}
	})
	l.team.Each(len(l.pairs), grain, func(_, begin, end int) {
		for k := begin; k < end; k++ {
			r.Orders[k] = 1
			for _, mate := range l.slotMates(l.pairs[k][0]) {
				if mate >= 0 && l.owners[mate] == l.pairs[k][1] {
					r.Orders[k]++
				}
			}
		}
	})
	l.closeYlides(r)
	r.warnings = l.warnings()
	var counts [4]int
	for _, order := range r.Orders {
		counts[order]++
	}
	r.Double, r.Triple = counts[2], counts[3]
	for i, charge := range r.Charges {
		r.Charge, r.Unpaired = r.Charge+int(charge), r.Unpaired+int(r.UnpairedAt[i])
	}
	return r
}

// Figures returns the figures as a table of one row, under the names that they
// have in every language.
func (r *Result) Figures() *table.Table {
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "atoms", Values: []int64{int64(len(r.Charges))}},
		{Name: "bonds", Values: []int64{int64(len(r.Pairs))}},
		{Name: "double", Values: []int64{int64(r.Double)}},
		{Name: "triple", Values: []int64{int64(r.Triple)}},
		{Name: "charge", Values: []int64{int64(r.Charge)}},
		{Name: "unpaired", Values: []int64{int64(r.Unpaired)}},
		{Name: "seconds", Values: []float64{r.Seconds}},
	}}
}

// Tables returns "bonds", "atoms" and "warnings".
func (r *Result) Tables() []*table.Table {
	return []*table.Table{
		{Name: "bonds", Columns: []table.Column{
			columns.Of("u", r.Pairs, func(pair [2]int32) int32 { return pair[0] }),
			columns.Of("v", r.Pairs, func(pair [2]int32) int32 { return pair[1] }),
			{Name: "order", Values: r.Orders},
		}},
		{Name: "atoms", Columns: []table.Column{
			columns.Of("atomic_number", r.elements, func(e molecule.Element) int32 { return int32(e) }),
			{Name: "charge", Values: r.Charges},
			{Name: "unpaired", Values: r.UnpairedAt},
		}},
		columns.Warnings(r.warnings),
	}
}
