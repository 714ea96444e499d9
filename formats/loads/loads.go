// Package loads reads lists of tasks and their loads. docs/formats.md lists
// the forms that it accepts.
package loads

import (
	"bytes"
	"context"
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
)

// List is tasks and their loads.
type List struct {
	// Tasks has the names in the file, or is nil if it has none.
	Tasks []string
	Loads []float64
}

// Read reads a table with a column "load" and, if it has one, "task". With no
// header, a line is a load, or a task and a load. An error names the line.
func Read(ctx context.Context, r io.Reader, resources kernels.Resources) (list *List, err error) {
	defer parallel.Recover(&err)
	lines, team, err := text.Open(ctx, r, resources)
	if err != nil {
		return nil, err
	}
	l, more := findLayout(lines)
	if more && (l.load < 0 || !l.header && l.columns > 2) {
		return nil, lines.Invalid("no header says which column is the load")
	}
	list = &List{}
	for ; more; more = lines.NextWhere(hasData) {
		lines.Keep()
		cells := l.split(lines)
		if len(cells) <= max(l.task, l.load) || len(cells) > l.columns {
			return nil, lines.Invalid("a line must have %d columns, not %s", l.columns, text.Quote(lines.Bytes()))
		}
		load, err := l.number(cells[l.load])
		if err != nil {
			return nil, lines.Invalid("the load: %v", err)
		}
		if load < 0 {
			return nil, lines.Invalid("the load is %v; it must not be negative", load)
		}
		parallel.Grow(team, &list.Loads, 1, "the loads")
		list.Loads = append(list.Loads, load)
		if l.task >= 0 {
			parallel.Grow(team, &list.Tasks, 1, "the tasks")
			name := parallel.Make[byte](team, len(cells[l.task]), "the tasks")
			list.Tasks = append(list.Tasks, string(append(name[:0], cells[l.task]...)))
		}
	}
	if lines.Err() != nil || list.Loads == nil {
		return nil, lines.Invalid("the file has no loads")
	}
	return list, nil
}

func hasData(line []byte) bool {
	line = bytes.Trim(line, " \t,;\"")
	return len(line) > 0 && (!text.IsComment(line) || spreadsheetError.Match(line))
}

type layout struct {
	separator           byte // or 0 for blanks
	columns, task, load int  // task is -1 if there is none
	header              bool
}

// findLayout passes titles and the header, and stops at the first line of data.
func findLayout(lines *text.Lines) (l layout, found bool) {
	for lines.NextWhere(hasData) {
		line := lines.Bytes()
		next := layout{}
		if at := slices.IndexFunc([]byte(";\t,|"), func(c byte) bool { return bytes.IndexByte(line, c) >= 0 }); at >= 0 {
			next.separator = ";\t,|"[at]
		}
		cells := next.split(lines)
		named := func(names ...string) int {
			return slices.IndexFunc(cells, func(cell string) bool { return slices.Contains(names, strings.ToLower(cell)) })
		}
		switch next.columns = len(cells); {
		case named("load", "loads") >= 0:
			next.task, next.load, next.header = named("task", "tasks"), named("load", "loads"), true
			l = next
		case named("task", "tasks") >= 0 && (len(cells) == 1 || next.separator != 0) && !l.header:
			next.task, next.load, next.header = named("task", "tasks"), -1, true
			if len(cells) == 2 {
				next.load = 1 - next.task
			}
			l = next
		case l.header:
			return l, true
		case len(cells) > 0 && (looksNumeric(cells[0]) || next.separator != 0 && looksNumeric(cells[len(cells)-1])):
			next.task, next.load = len(cells)-2, len(cells)-1
			return next, true
		}
	}
	return l, false
}

// looksNumeric also takes NaN and infinities, which are errors and not titles.
func looksNumeric(cell string) bool {
	if cell == "" || !strings.ContainsAny(cell[:1], "+-.,0123456789iInN") {
		return false
	}
	_, textErr := text.Float([]byte(cell))
	_, err := strconv.ParseFloat(cell, 64)
	return textErr == nil || err == nil
}

// split returns the cells of the line, without quotes or any empty ones at the end.
func (l layout) split(lines *text.Lines) (cells []string) {
	const maxLine = 1 << 20 // a cell takes many times its bytes
	line := lines.Bytes()
	if len(line) > maxLine {
		parallel.Must(lines.Locate(fault.Limit("longer than the limit of %d MB", maxLine>>20)))
	}
	reader := func() *csv.Reader {
		r := csv.NewReader(bytes.NewReader(line))
		r.Comma, r.LazyQuotes, r.TrimLeadingSpace = rune(max(l.separator, '\t')), true, l.separator != '\t'
		return r
	}
	switch {
	case l.separator == 0:
		cells = strings.Fields(strings.ReplaceAll(string(line), `"`, ""))
	case bytes.IndexByte(line, '"') >= 0:
		cells, _ = reader().Read() // a line that it cannot read has too few cells
	default:
		cells = strings.Split(string(line), string(l.separator))
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
