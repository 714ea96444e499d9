package main

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/tobgu/qframe"
	"gonum.org/v1/gonum/mat"

	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/table"
	"github.com/qmdgraph/qmdgraph/notebooks"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
)

// returnedError is an error that a cell ends with, which fails it.
type returnedError struct{ error }

func result(values ...any) {
	for len(values) > 0 && values[len(values)-1] == nil {
		values = values[:len(values)-1]
	}
	if len(values) == 0 {
		return
	}
	if err, failed := values[len(values)-1].(error); failed {
		panic(returnedError{err})
	}
	if len(values) > 1 {
		values = []any{strings.TrimSuffix(fmt.Sprintln(values...), "\n")}
	}
	show("execute_result", values[0])
}

func display(values ...any) {
	for _, value := range values {
		show("display_data", value)
	}
}

func show(kind string, value any) {
	data, err := forms(value)
	if err != nil {
		panic(returnedError{err})
	}
	tell(stdout, live.Event{Kind: kind, Data: data})
}

// forms returns a value by MIME type.
func forms(value any) (map[string]string, error) {
	if v := reflect.ValueOf(value); v.Kind() == reflect.Pointer && v.IsNil() {
		return map[string]string{"text/plain": "nil"}, nil
	}
	switch v := value.(type) {
	case *plot.Picture:
		var png bytes.Buffer
		err := v.Write(&png, "png")
		encoded := base64.StdEncoding.EncodeToString(png.Bytes())
		return map[string]string{"text/plain": "a picture", "image/svg+xml": v.SVG(), "image/png": encoded}, err
	case *table.Table:
		return map[string]string{"text/plain": v.Text(), "text/html": v.HTML()}, nil
	case table.Table:
		return forms(&v)
	case qframe.QFrame:
		t, err := notebooks.Table(v)
		if err != nil {
			return nil, err
		}
		return forms(t)
	case interface{ Figures() *table.Table }:
		return summary(v), nil
	case *sparse.Matrix:
		value = sizeAndFill(v)
	case sparse.Matrix:
		value = sizeAndFill(&v)
	case *sparse.Graph:
		vertices := max(len(v.Offsets)-1, 0)
		value = fmt.Sprintf("a graph of %d vertices, which list %d neighbours", vertices, len(v.Indices))
	case interface{ HTML() string }:
		return map[string]string{"text/plain": fmt.Sprintf("a %T", v), "text/html": v.HTML()}, nil
	case mat.Matrix:
		value = fmt.Sprintf("%.6g", mat.Formatted(v, mat.Excerpt(5)))
	}
	const mostElements = 400
	if v := reflect.ValueOf(value); v.Kind() == reflect.Slice && v.Len() > mostElements && v.NumMethod() == 0 {
		value = fmt.Sprintf("%v … the first %d of %d", v.Slice(0, mostElements), mostElements, v.Len())
	}
	return map[string]string{"text/plain": shortened(fmt.Sprint(value))}, nil
}

func sizeAndFill(m *sparse.Matrix) string {
	fill := 100 * float64(m.NNZ()) / math.Max(float64(m.Rows)*float64(m.Cols), 1)
	return fmt.Sprintf("%d × %d matrix, %d stored (%.3g%% full)", m.Rows, m.Cols, m.NNZ(), fill)
}

// summary shows a result: a figure on each row, then its matrices, and the names and sizes of its tables.
func summary(r interface{ Figures() *table.Table }) map[string]string {
	var names, values []string
	for _, figure := range r.Figures().Columns {
		text := fmt.Sprint(figure.At(0))
		if x, isReal := figure.At(0).(float64); isReal {
			text = strconv.FormatFloat(x, 'g', 12, 64)
		}
		names, values = append(names, figure.Name), append(values, text)
	}
	figures := &table.Table{Columns: []table.Column{{Name: "figure", Values: names}, {Name: "value", Values: values}}}

	var notes []string
	if v := reflect.Indirect(reflect.ValueOf(r)); v.Kind() == reflect.Struct {
		for field, value := range v.Fields() {
			if field.IsExported() && field.Type == reflect.TypeFor[*sparse.Matrix]() && !value.IsNil() {
				notes = append(notes, field.Name+": "+sizeAndFill(value.Interface().(*sparse.Matrix)))
			}
		}
	}
	if r, hasTables := r.(interface{ Tables() []*table.Table }); hasTables {
		for k, t := range r.Tables() {
			size := fmt.Sprintf("%d rows × %d columns", t.Rows(), len(t.Columns))
			notes = append(notes, fmt.Sprintf("Tables()[%d]: %s, %s", k, t.Name, size))
			if t.Name == "warnings" {
				for _, record := range t.Records()[1:] {
					notes = append(notes, "warning: "+strings.Join(record, " "))
				}
			}
		}
	}
	text := strings.Join(notes, "\n")
	return map[string]string{
		"text/plain": strings.TrimSuffix(figures.Text()+"\n"+text, "\n"),
		"text/html":  figures.HTML() + "<p>" + strings.ReplaceAll(html.EscapeString(text), "\n", "<br>") + "</p>",
	}
}

func shortened(text string) string {
	const most = 10000
	if len(text) > most {
		return fmt.Sprintf("%s … and %d more bytes", strings.ToValidUTF8(text[:most], ""), len(text)-most)
	}
	return text
}
