// Package table is the one shape of every tabular result. A kernel defines
// its columns once; JSON, CSV, C, Fortran and pandas all read them from here.
package table

// Table is a named list of columns of equal length.
type Table struct {
	Name    string
	Columns []Column
}

// Column is a named list of values.
type Column struct {
	Name string
	// Values is a []int32, a []int64, a []float64 or a []string.
	Values any
}

// Len returns the number of values.
func (c Column) Len() int {
	switch values := c.Values.(type) {
	case []int32:
		return len(values)
	case []int64:
		return len(values)
	case []float64:
		return len(values)
	case []string:
		return len(values)
	}
	return 0
}

// At returns the value in a row, as an int64, a float64 or a string.
func (c Column) At(row int) any {
	switch values := c.Values.(type) {
	case []int32:
		return int64(values[row])
	case []int64:
		return values[row]
	case []float64:
		return values[row]
	case []string:
		return values[row]
	}
	return nil
}

// Rows returns the number of rows.
func (t *Table) Rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return t.Columns[0].Len()
}

// Column returns the column with a name, and whether there is one.
func (t *Table) Column(name string) (Column, bool) {
	for _, column := range t.Columns {
		if column.Name == name {
			return column, true
		}
	}
	return Column{}, false
}
