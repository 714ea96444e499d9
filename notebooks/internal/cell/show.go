package cell

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"io/fs"
	"log"
	"os"
	"reflect"

	"github.com/tobgu/qframe"
	"gonum.org/v1/gonum/mat"

	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/kernels/table"
	"github.com/qmdgraph/qmdgraph/notebooks"
)

// returnedError is an error that a cell ends with, which fails it.
type returnedError struct{ error }

func (s *Session) result(values ...any) { s.show("execute_result", values) }

func (s *Session) display(values ...any) {
	for _, value := range values {
		s.show("display_data", []any{value})
	}
}

func (s *Session) show(kind string, values []any) {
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
		values = []any{shortened(fmt.Sprintln(values...))}
	}
	data, err := forms(values[0])
	if err != nil {
		panic(returnedError{err})
	}
	s.publish(kind, data)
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
		return map[string]string{"text/plain": "a picture", "image/svg+xml": v.SVG(), "image/png": base64.StdEncoding.EncodeToString(png.Bytes())}, err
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
		return forms(v.Figures())
	case interface{ HTML() string }:
		return map[string]string{"text/plain": fmt.Sprintf("a %T", v), "text/html": v.HTML()}, nil
	case mat.Matrix:
		value = fmt.Sprintf("%.6g", mat.Formatted(v, mat.Excerpt(5)))
	}
	return map[string]string{"text/plain": shortened(fmt.Sprint(value))}, nil
}

func shortened(text string) string {
	const most = 10000
	if len(text) > most {
		return fmt.Sprintf("%s … and %d more bytes", text[:most], len(text)-most)
	}
	return text
}

// report tells of a panic in a goroutine, which would otherwise end the interpreter.
func report(cause any) {
	if cause != nil {
		fmt.Fprintln(os.Stderr, "a goroutine has panicked:", cause)
	}
}

// logging sends the package log to the cell's standard error; its Fatal functions panic.
func logging() map[string]reflect.Value {
	l := log.New(os.Stderr, "", log.LstdFlags)
	return map[string]reflect.Value{"Print": reflect.ValueOf(l.Print), "Printf": reflect.ValueOf(l.Printf), "Println": reflect.ValueOf(l.Println)}
}

// noSources keeps the interpreter from looking for packages on the disk.
type noSources struct{}

func (noSources) Open(string) (fs.File, error) { return nil, fs.ErrNotExist }
