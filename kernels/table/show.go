package table

import (
	"fmt"
	"html"
	"strings"
)

// Of a table with more than mostRows, HTML and SVG show shownRows: half from each end.
const mostRows, shownRows = 40, 20

// Records returns the names of the columns, and then every row, as text.
func (t *Table) Records() [][]string {
	records := [][]string{t.record(-1, "%v")}
	for row := range t.Rows() {
		records = append(records, t.record(row, "%v"))
	}
	return records
}

// record formats a row; row -1 is the header.
func (t *Table) record(row int, realFormat string) []string {
	cells := make([]string, len(t.Columns))
	for k, column := range t.Columns {
		if cells[k] = column.Name; row >= 0 {
			cells[k] = fmt.Sprint(column.At(row))
			if x, isReal := column.At(row).(float64); isReal {
				cells[k] = fmt.Sprintf(realFormat, x)
			}
		}
	}
	return cells
}

// shortened returns the header and the rows to show, and a note on any that are left out.
func (t *Table) shortened() (records [][]string, note string) {
	for row := -1; row < t.Rows(); row++ {
		if row == shownRows/2 && t.Rows() > mostRows {
			row, note = t.Rows()-shownRows/2, fmt.Sprintf("%d rows", t.Rows())
			records = append(records, strings.Split(strings.Repeat("…", len(t.Columns)), ""))
		}
		records = append(records, t.record(row, "%.10g"))
	}
	return records, note
}

// HTML returns the table, shortened if it is long, with all text escaped.
func (t *Table) HTML() string {
	var out strings.Builder
	records, note := t.shortened()
	out.WriteString("<table>\n")
	for row, record := range records {
		tag := map[bool]string{true: "th", false: "td"}[row == 0]
		out.WriteString("<tr>")
		for _, cell := range record {
			fmt.Fprintf(&out, "<%s>%s</%[1]s>", tag, html.EscapeString(cell))
		}
		out.WriteString("</tr>\n")
	}
	if out.WriteString("</table>"); note != "" {
		out.WriteString("<p>" + note + "</p>")
	}
	return out.String()
}

// Text returns the rows that HTML shows, in aligned columns.
func (t *Table) Text() string {
	records, note := t.shortened()
	lines := make([]string, len(records))
	for k := range t.Columns {
		width := 0
		for _, record := range records {
			width = max(width, len([]rune(record[k])))
		}
		for row, record := range records {
			lines[row] += fmt.Sprintf("%*s", width+2*min(k, 1), record[k])
		}
	}
	return strings.TrimSuffix(strings.Join(append(lines, note), "\n"), "\n")
}

// SVG returns Text as a picture.
func (t *Table) SVG() string {
	var body strings.Builder
	lines, width := strings.Split(t.Text(), "\n"), 0
	for row, line := range lines {
		width = max(width, len([]rune(line)))
		printable := strings.Map(func(r rune) rune { return max(r, ' ') }, line)
		fmt.Fprintf(&body, "<text y=\"%d\" xml:space=\"preserve\">%s</text>\n", 16*row+14, html.EscapeString(printable))
	}
	return fmt.Sprintf("<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "+
		"font-family=\"monospace\" font-size=\"13\">\n%s</svg>",
		8*width+8, 16*len(lines)+4, body.String())
}
