package report

import (
	"strings"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Result is what every kernel returns.
type Result interface {
	Figures() *table.Table
	Tables() []*table.Table
}

// FindTable returns the table with a name, or an error that lists the others.
func FindTable(r Result, name string) (*table.Table, error) {
	var names []string
	for _, t := range r.Tables() {
		if t.Name == name {
			return t, nil
		}
		names = append(names, t.Name)
	}
	return nil, fault.Invalid("there is no table %q; there are: %s", name, strings.Join(names, ", "))
}

// Warnings returns the messages of a result's table "warnings".
func Warnings(r Result) []string {
	t, err := FindTable(r, "warnings")
	if err != nil {
		return nil
	}
	messages, _ := t.Columns[0].Values.([]string)
	return messages
}
