package bondorder

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Result is a Lewis structure.
type Result struct {
	// Pairs is sorted, with the lower atom first. Metal ions have no bonds, unless those are dative.
	Pairs [][2]int32
	// Orders has 1, 2 or 3 for each of Pairs.
	Orders []int32
	// Charges and UnpairedAt have each atom's formal charge and its unpaired electrons.
	Charges, UnpairedAt []int32
	// Double and Triple count bonds; Charge and Unpaired are sums over the atoms.
	Double, Triple, Charge, Unpaired int
	// Seconds is the time that Solve took.
	Seconds float64
	// AddedHydrogens has, for each atom, the hydrogens that are not among the atoms: given, implied or inferred.
	AddedHydrogens []int32
	// DoubtfulAt marks the atoms at which the structure may be wrong, and Doubtful counts them.
	DoubtfulAt []bool
	Doubtful   int
	// Dative is nil, or marks those of Pairs in which a ligand gives both electrons to a metal. Their order is 1.
	Dative []bool
	// Unwrapped is nil unless the system is periodic. It then has the atoms moved so that molecules are whole.
	Unwrapped [][3]float64

	elements []molecule.Element
	warnings []string
}

func (l *lewis) result() *Result {
	n, numbers := len(l.atoms), parallel.Make[int32](l.team, 3*len(l.atoms)+len(l.pairs), purpose)
	r := &Result{
		Charges: numbers[:n:n], UnpairedAt: numbers[n : 2*n : 2*n], AddedHydrogens: numbers[2*n : 3*n : 3*n],
		Pairs: l.pairs, Orders: numbers[3*n:], elements: parallel.Clone(l.team, l.Elements, purpose),
	}
	l.filled = r
	inRanges(l.team, n, l, (*lewis).fillAtoms)
	inRanges(l.team, len(l.pairs), l, (*lewis).fillBonds)
	l.closeYlides(r)
	copy(r.AddedHydrogens, l.Hydrogens)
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

func (l *lewis) fillAtoms(begin, end int) {
	for i := begin; i < end; i++ {
		if l.atoms[i] != (atom{}) {
			charge, unpaired := l.state(int32(i))
			l.filled.Charges[i], l.filled.UnpairedAt[i] = int32(charge), int32(unpaired)
		}
	}
}

func (l *lewis) fillBonds(begin, end int) {
	orders := l.filled.Orders
	for k := begin; k < end; k++ {
		pair := l.pairs[k]
		if orders[k] = 1; l.atoms[pair[1]].slots == 0 {
			continue
		}
		for _, mate := range l.slotMates(pair[0]) {
			if mate >= 0 && l.owners[mate] == pair[1] {
				orders[k]++
			}
		}
	}
}

// Figures returns the figures as a table of one row, under the names that they
// have in every language.
func (r *Result) Figures() *table.Table {
	var hydrogens int64
	for _, count := range r.AddedHydrogens {
		hydrogens += int64(count)
	}
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "atoms", Values: []int64{int64(len(r.Charges))}},
		{Name: "bonds", Values: []int64{int64(len(r.Pairs))}},
		{Name: "double", Values: []int64{int64(r.Double)}},
		{Name: "triple", Values: []int64{int64(r.Triple)}},
		{Name: "charge", Values: []int64{int64(r.Charge)}},
		{Name: "unpaired", Values: []int64{int64(r.Unpaired)}},
		{Name: "seconds", Values: []float64{r.Seconds}},
		{Name: "hydrogens", Values: []int64{hydrogens}},
		{Name: "doubtful", Values: []int64{int64(r.Doubtful)}},
	}}
}

// Tables returns "bonds", "atoms" and "warnings".
func (r *Result) Tables() []*table.Table {
	return []*table.Table{
		{Name: "bonds", Columns: []table.Column{
			columns.Of("u", r.Pairs, func(pair [2]int32) int32 { return pair[0] }),
			columns.Of("v", r.Pairs, func(pair [2]int32) int32 { return pair[1] }),
			{Name: "order", Values: r.Orders},
			marks("dative", r.Dative, len(r.Pairs)),
		}},
		{Name: "atoms", Columns: []table.Column{
			columns.Of("atomic_number", r.elements, func(e molecule.Element) int32 { return int32(e) }),
			{Name: "charge", Values: r.Charges},
			{Name: "unpaired", Values: r.UnpairedAt},
			{Name: "hydrogens", Values: r.AddedHydrogens},
			marks("doubtful", r.DoubtfulAt, len(r.Charges)),
		}},
		columns.Warnings(r.warnings),
	}
}

// marks returns a column that is 1 where a row is marked, and else 0.
func marks(name string, marked []bool, rows int) table.Column {
	values := make([]int32, rows)
	for k := range min(rows, len(marked)) {
		if marked[k] {
			values[k] = 1
		}
	}
	return table.Column{Name: name, Values: values}
}
