// Package symbols gives the interpreter the compiled packages. Run go generate here when their exported names change.
package symbols

import (
	"reflect"

	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

//go:generate go run ./generate

// Symbols has each package's names, under its path and then its name.
var Symbols = map[string]map[string]reflect.Value{}

// All adds, for one type, the generic functions that the interpreter cannot be given.
func All() map[string]map[string]reflect.Value {
	Symbols["github.com/qmdgraph/qmdgraph/kernels/spin/spin"]["Rows"] = reflect.ValueOf(spin.Rows[int64])
	return Symbols
}
