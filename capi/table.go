package main

// #include "qmdgraph.h"
import "C"

import (
	"math"
	"strings"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

var tables = kind[*table.Table]{"table"}

// columnFor returns a column that fits in capacity values.
func columnFor(t *table.Table, name string, capacity int64) (table.Column, error) {
	column, found := t.Column(name)
	if !found {
		names := make([]string, len(t.Columns))
		for i := range names {
			names[i] = t.Columns[i].Name
		}
		return column, fault.Invalid("there is no %q among the %s; there are: %s", name, t.Name, strings.Join(names, ", "))
	}
	if int64(column.Len()) > capacity {
		return column, fault.Invalid("%s has %d values, but the array holds %d", name, column.Len(), capacity)
	}
	return column, nil
}

func wrongType(column table.Column, wanted string) error {
	return fault.Invalid("%s is not %s", column.Name, wanted)
}

func copyNumbers[From, To int32 | int64 | float64](from []From, to *To) error {
	target, err := array[To](to, int64(len(from)), "the place for the values")
	for i := range target {
		target[i] = To(from[i])
	}
	return err
}

func copyIntegers(t *table.Table, name string, to *int64, capacity int64) error {
	column, err := columnFor(t, name, capacity)
	if err != nil {
		return err
	}
	switch values := column.Values.(type) {
	case []int32:
		return copyNumbers(values, to)
	case []int64:
		return copyNumbers(values, to)
	}
	return wrongType(column, "an integer")
}

func copyReals(t *table.Table, name string, to *float64, capacity int64) error {
	column, err := columnFor(t, name, capacity)
	if err != nil {
		return err
	}
	switch values := column.Values.(type) {
	case []int32:
		return copyNumbers(values, to)
	case []int64:
		return copyNumbers(values, to)
	case []float64:
		return copyNumbers(values, to)
	}
	return wrongType(column, "a number")
}

func copyTexts(t *table.Table, name string, to *C.char, capacity, width int64) error {
	column, err := columnFor(t, name, capacity)
	if err != nil {
		return err
	}
	texts, ok := column.Values.([]string)
	if !ok {
		return wrongType(column, "text")
	}
	if need := textWidth(texts); width < need || width > math.MaxInt32 {
		return fault.Invalid("%s needs a width of %d bytes, not %d", name, need, width)
	}
	target, err := array[byte](to, int64(len(texts))*width, "the place for the text")
	if err != nil {
		return err
	}
	clear(target)
	for i, text := range texts {
		copy(target[int64(i)*width:], text)
	}
	return nil
}

func textWidth(texts []string) int64 {
	longest := 0
	for _, text := range texts {
		longest = max(longest, len(text))
	}
	return int64(longest) + 1
}

//export go_qg_table_shape
func go_qg_table_shape(context, handle cHandle, rows, cols *int64) C.qg_status {
	return serve(context, func(*call) error {
		return tables.use(handle, func(t *table.Table) error {
			give(rows, int64(t.Rows()))
			give(cols, int64(len(t.Columns)))
			return nil
		})
	})
}

//export go_qg_table_column
func go_qg_table_column(
	context, handle cHandle, index int64, name **C.char, valueType *C.qg_type, width *int64,
) C.qg_status {
	return serve(context, func(*call) error {
		return tables.use(handle, func(t *table.Table) error {
			if index < 0 || index >= int64(len(t.Columns)) {
				return fault.Invalid("the index is %d; the columns are numbered from 0 to %d", index, len(t.Columns)-1)
			}
			code, bytes := C.qg_type(C.QG_INTEGER), int64(8)
			switch values := t.Columns[index].Values.(type) {
			case []float64:
				code = C.QG_REAL
			case []string:
				code, bytes = C.QG_TEXT, textWidth(values)
			}
			give(name, permanent(t.Columns[index].Name))
			give(valueType, code)
			give(width, bytes)
			return nil
		})
	})
}

//export go_qg_table_integers
func go_qg_table_integers(context, handle cHandle, name *C.char, values *int64, capacity int64) C.qg_status {
	return withName(context, tables, handle, name, func(t *table.Table, name string) error {
		return copyIntegers(t, name, values, capacity)
	})
}

//export go_qg_table_reals
func go_qg_table_reals(context, handle cHandle, name *C.char, values *float64, capacity int64) C.qg_status {
	return withName(context, tables, handle, name, func(t *table.Table, name string) error {
		return copyReals(t, name, values, capacity)
	})
}

//export go_qg_table_texts
func go_qg_table_texts(context, handle cHandle, name, values *C.char, capacity, width int64) C.qg_status {
	return withName(context, tables, handle, name, func(t *table.Table, name string) error {
		return copyTexts(t, name, values, capacity, width)
	})
}

//export go_qg_table_destroy
func go_qg_table_destroy(context, handle cHandle) C.qg_status {
	return serve(context, func(*call) error { return tables.destroy(handle) })
}
