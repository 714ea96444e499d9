// Package columns makes the columns of result tables.
package columns

import "github.com/qmdgraph/qmdgraph/kernels/table"

// Of returns a column with a value for each row.
func Of[Row any, Value int32 | int64 | float64 | string](name string, rows []Row, value func(Row) Value) table.Column {
	values := make([]Value, len(rows))
	for i, row := range rows {
		values[i] = value(row)
	}
	return table.Column{Name: name, Values: values}
}

// Count returns a column that counts rows from first.
func Count(name string, first, rows int) table.Column {
	values := make([]int64, rows)
	for i := range values {
		values[i] = int64(first + i)
	}
	return table.Column{Name: name, Values: values}
}

// Warnings returns the table "warnings", the last of every result. Each message says why the result may be wrong.
func Warnings(messages []string) *table.Table {
	return &table.Table{Name: "warnings", Columns: []table.Column{{Name: "message", Values: messages}}}
}
