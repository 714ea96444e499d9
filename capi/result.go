package main

// #include "qmdgraph.h"
import "C"

import (
	"maps"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// result is the result of any kernel.
type result struct {
	report.Result
	matrices map[string]*sparse.Matrix
}

var results = kind[*result]{"result"}

// plain wraps the result of a kernel that has no matrices.
func plain(r report.Result, err error) (*result, error) { return &result{Result: r}, err }

// offer gives a result to a caller who has a place for it.
func offer(target *cHandle, r *result) {
	if target != nil {
		*target = results.create(r)
	}
}

// withName serves a function that takes a part of a result or a table by name.
func withName[T any](context cHandle, k kind[T], handle cHandle, name *C.char, body func(T, string) error) C.qg_status {
	return serve(context, func(*call) error {
		return k.use(handle, func(value T) error {
			text, err := goString(name, "the name")
			if err != nil {
				return err
			}
			return body(value, text)
		})
	})
}

//export go_qg_result_integer
func go_qg_result_integer(context, handle cHandle, name *C.char, value *int64) C.qg_status {
	return withName(context, results, handle, name, func(r *result, name string) error {
		return copyIntegers(r.Figures(), name, value, 1)
	})
}

//export go_qg_result_real
func go_qg_result_real(context, handle cHandle, name *C.char, value *float64) C.qg_status {
	return withName(context, results, handle, name, func(r *result, name string) error {
		return copyReals(r.Figures(), name, value, 1)
	})
}

//export go_qg_result_text
func go_qg_result_text(context, handle cHandle, name, value *C.char, width int64) C.qg_status {
	return withName(context, results, handle, name, func(r *result, name string) error {
		return copyTexts(r.Figures(), name, value, 1, width)
	})
}

//export go_qg_result_figures
func go_qg_result_figures(context, handle cHandle, target *cHandle) C.qg_status {
	return serve(context, func(*call) error {
		return results.use(handle, func(r *result) error {
			return tables.give(target, func() (*table.Table, error) { return r.Figures(), nil })
		})
	})
}

//export go_qg_result_table_name
func go_qg_result_table_name(context, handle cHandle, index int64, name **C.char) C.qg_status {
	return serve(context, func(*call) error {
		return results.use(handle, func(r *result) error {
			switch all := r.Tables(); {
			case name == nil:
				return isNull("the place for the name")
			case index < 0:
				return fault.Invalid("the index is %d; tables are numbered from 0", index)
			case index < int64(len(all)):
				*name = permanent(all[index].Name)
			default:
				*name = nil
			}
			return nil
		})
	})
}

//export go_qg_result_table
func go_qg_result_table(context, handle cHandle, name *C.char, target *cHandle) C.qg_status {
	return withName(context, results, handle, name, func(r *result, name string) error {
		return tables.give(target, func() (*table.Table, error) { return report.FindTable(r, name) })
	})
}

//export go_qg_result_matrix
func go_qg_result_matrix(context, handle cHandle, name *C.char, target *cHandle) C.qg_status {
	return withName(context, results, handle, name, func(r *result, name string) error {
		return matrices.give(target, func() (*sparse.Matrix, error) {
			if m, found := r.matrices[name]; found {
				return m, nil
			}
			return nil, fault.Invalid("there is no matrix %q; there are: %s",
				name, strings.Join(slices.Sorted(maps.Keys(r.matrices)), ", "))
		})
	})
}

//export go_qg_result_destroy
func go_qg_result_destroy(context, handle cHandle) C.qg_status {
	return serve(context, func(*call) error { return results.destroy(handle) })
}
