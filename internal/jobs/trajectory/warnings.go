package trajectory

import (
	"fmt"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/table"
)

func warningsTable(messages []string) *table.Table {
	return &table.Table{Name: "warnings", Columns: []table.Column{{Name: "message", Values: messages}}}
}

func isWarnings(t *table.Table) bool { return t.Name == "warnings" }

// warningsOf returns the warnings among the tables of one frame or molecule, each saying which that is.
func warningsOf(tables []*table.Table, what string, number int) (messages []string) {
	if k := slices.IndexFunc(tables, isWarnings); k >= 0 {
		for _, message := range tables[k].Columns[0].Values.([]string) {
			messages = append(messages, fmt.Sprintf("%s %d: %s", what, number, message))
		}
	}
	return messages
}
