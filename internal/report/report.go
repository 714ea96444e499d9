// Package report writes tables as JSON, as CSV and as text for people.
package report

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// JSON writes the figures as one object on one line, with a list of any "warnings".
// Any tables go under its key "tables", each as a list of objects. A lookup
// becomes a member too: an object from its last column but one to its last.
func JSON(w io.Writer, figures *table.Table, warnings []string, tables []*table.Table, lookups ...*table.Table) error {
	members := jsonMembers(figures, 0)
	if len(warnings) > 0 {
		members += `,"warnings":` + jsonValue(warnings)
	}
	for _, t := range lookups {
		entries, pair := make([]string, t.Rows()), t.Columns[len(t.Columns)-2:]
		for row := range entries {
			entries[row] = jsonValue(fmt.Sprint(pair[0].At(row))) + ":" + jsonValue(pair[1].At(row))
		}
		members += "," + jsonValue(t.Name) + ":{" + strings.Join(entries, ",") + "}"
	}
	if len(tables) > 0 {
		lists := make([]string, len(tables))
		for i, t := range tables {
			rows := make([]string, t.Rows())
			for row := range rows {
				rows[row] = "{" + jsonMembers(t, row) + "}"
			}
			lists[i] = jsonValue(t.Name) + ":[" + strings.Join(rows, ",") + "]"
		}
		members += `,"tables":{` + strings.Join(lists, ",") + "}"
	}
	_, err := fmt.Fprintf(w, "{%s}\n", members)
	return err
}

// jsonMembers keeps the order of the columns, which a map would lose.
func jsonMembers(t *table.Table, row int) string {
	members := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		members[i] = jsonValue(column.Name) + ":" + jsonValue(column.At(row))
	}
	return strings.Join(members, ",")
}

func jsonValue(value any) string {
	text, err := json.Marshal(value)
	if err != nil {
		return "null" // JSON has no NaN or infinity
	}
	return string(text)
}

// CSV writes a table with a header line.
func CSV(w io.Writer, t *table.Table) error { return MoreCSV(w, t, true) }

// MoreCSV writes one of several tables with the same columns; the first has the header.
func MoreCSV(w io.Writer, t *table.Table, first bool) error {
	out, row := csv.NewWriter(w), 0
	if first {
		row = -1
	}
	for ; row < t.Rows(); row++ {
		if err := out.Write(cells(t, row, inert)); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// inert keeps a spreadsheet from running a user's text as a formula.
func inert(value any) string {
	text, isText := value.(string)
	if !isText {
		return fmt.Sprint(value)
	}
	if text != "" && strings.ContainsAny(text[:1], "=+-@\t\r") {
		if _, err := strconv.ParseFloat(text, 64); err != nil {
			return "'" + text
		}
	}
	return text
}

// Text writes the figures one to a line, then any tables in aligned columns.
func Text(w io.Writer, figures *table.Table, tables []*table.Table) error {
	var text strings.Builder
	for _, column := range figures.Columns {
		text.WriteString("  " + column.Name + "\t" + readable(column.At(0)) + "\n")
	}
	for _, t := range tables {
		text.WriteString("\n")
		for row := -1; row < t.Rows(); row++ {
			text.WriteString("  " + strings.Join(cells(t, row, readable), "\t") + "\n")
		}
	}
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(out, text.String()); err != nil {
		return err
	}
	return out.Flush()
}

// cells formats a row; row -1 is the header.
func cells(t *table.Table, row int, format func(any) string) []string {
	texts := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		if texts[i] = column.Name; row >= 0 {
			texts[i] = format(column.At(row))
		}
	}
	return texts
}

func readable(value any) string {
	x, isReal := value.(float64)
	switch {
	case !isReal:
		return fmt.Sprint(value)
	case math.Abs(x) < 0.1:
		return fmt.Sprintf("%.4g", x)
	}
	return fmt.Sprintf("%.12g", x)
}
