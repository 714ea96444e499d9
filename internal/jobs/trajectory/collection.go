package trajectory

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Collection is the structures of some molecules, with all that is needed to build them again.
type Collection struct {
	bonds, atoms, molecules table.Table
	budget                  *memory.Budget
	warnings                []string
	failed                  int
	firstFailure            error
}

// NewCollection returns an empty one, with a memory limit.
func NewCollection(limit int64) *Collection {
	return &Collection{molecules: table.Table{Name: "molecules"}, budget: memory.NewBudget(limit)}
}

// Add appends a molecule, and keeps nothing of its system.
func (c *Collection) Add(m *Molecule) error {
	n := len(m.Charges)
	if err := c.budget.Reserve(256+96*float64(n), "the structures of all molecules"); err != nil {
		return err
	}
	tables, isotopes := m.Tables(), make([]int32, n)
	var axes []table.Column
	for axis, name := range [...]string{"x", "y", "z"} {
		values := slices.Repeat([]float64{math.NaN()}, n)
		for i, p := range m.positions() {
			values[i] = p[axis]
		}
		axes = append(axes, table.Column{Name: name, Values: values})
	}
	if m.System.Drawing != nil {
		copy(isotopes, m.System.Drawing.Isotopes)
	}
	tables[1].Columns = append(insertAfter(tables[1].Columns, "hydrogens", axes...),
		table.Column{Name: "isotope", Values: isotopes})
	appendRows(&c.bonds, Numbered(tables[0], "molecule", m.Number))
	appendRows(&c.atoms, Numbered(tables[1], "molecule", m.Number))
	figures := m.Figures()
	figures.Columns = append(figures.Columns, table.Column{Name: "dimensions", Values: []int32{m.dimensions()}})
	appendRows(&c.molecules, figures)
	c.warnings = append(c.warnings, warningsOf(tables, "molecule", m.Number)...)
	if m.Err != nil {
		c.failed, c.firstFailure = c.failed+1, cmp.Or(c.firstFailure, m.Err)
	}
	return nil
}

// dimensions is 3 for a geometry, 2 for a drawing, and 0 with no positions.
func (m *Molecule) dimensions() int32 {
	switch {
	case m.System.Positions == nil:
		return 0
	case m.System.Drawing != nil && m.System.Drawing.Flat:
		return 2
	}
	return 3
}

// Warn adds a warning, unless it is empty.
func (c *Collection) Warn(message string) {
	if message != "" {
		c.warnings = append(c.warnings, message)
	}
}

// Numbered returns a table with a first column that holds one number, unless it has that column, or none is named.
func Numbered(t *table.Table, counter string, number int) *table.Table {
	if _, has := t.Column(counter); has || counter == "" {
		return t
	}
	first := table.Column{Name: counter, Values: slices.Repeat([]int32{int32(number)}, t.Rows())}
	return &table.Table{Name: t.Name, Columns: append([]table.Column{first}, t.Columns...)}
}

// Figures are the sums of the molecules' figures, with their number and that of the ones that failed.
func (c *Collection) Figures() *table.Table {
	figures := &table.Table{Name: "figures"}
	for _, column := range c.molecules.Columns {
		switch values := column.Values.(type) {
		case []int64:
			if column.Values = sum(values); column.Name == "molecule" {
				column = table.Column{Name: "molecules", Values: []int64{int64(len(values))}}
			}
		case []int32: // which is not a count
			continue
		case []float64:
			column.Values = sum(values)
		case []string:
			if column.Name != "error" {
				continue
			}
			failures := slices.DeleteFunc(slices.Clone(values), func(text string) bool { return text == "" })
			column = table.Column{Name: "failed", Values: []int64{int64(len(failures))}}
		}
		figures.Columns = append(figures.Columns, column)
	}
	return figures
}

func sum[T int64 | float64](values []T) []T {
	var total T
	for _, value := range values {
		total += value
	}
	return []T{total}
}

// Tables returns "bonds", "atoms", "molecules" and "warnings".
func (c *Collection) Tables() []*table.Table {
	warnings := slices.Clip(c.warnings)
	if c.failed > 0 {
		message := fmt.Sprintf("%d of %d molecules failed; %v", c.failed, c.molecules.Rows(), c.firstFailure)
		warnings = append(warnings, message)
	}
	return []*table.Table{&c.bonds, &c.atoms, &c.molecules, warningsTable(warnings)}
}
