// Golist prints every exported Go name with its type, one a line.
package main

import (
	"fmt"
	"go/types"
	"io"
	"log"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

const own = "github.com/qmdgraph/qmdgraph/"

func main() {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, own+"...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		log.Fatal("the packages do not load: ", err)
	}
	for _, p := range loaded {
		if p.Name == "main" || strings.Contains(p.PkgPath, "/internal") {
			continue
		}
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() {
				describe(os.Stdout, strings.TrimPrefix(p.PkgPath, own)+"."+name, object)
			}
		}
	}
}

func describe(w io.Writer, name string, object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		_, _ = fmt.Fprintln(w, name, spell(object.Type()), "=", object.Val())
	case *types.TypeName:
		describeType(w, name, object.Type())
	default:
		_, _ = fmt.Fprintln(w, name, spell(object.Type()))
	}
}

// describeType lists members by themselves, since a struct may gain some. An interface may not.
func describeType(w io.Writer, name string, t types.Type) {
	if fields, isStruct := t.Underlying().(*types.Struct); isStruct {
		_, _ = fmt.Fprintln(w, name, "struct")
		for field := range fields.Fields() {
			if field.Exported() {
				describe(w, name+"."+field.Name(), field)
			}
		}
	} else {
		_, _ = fmt.Fprintln(w, name, spell(t.Underlying()))
	}
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if method.Obj().Exported() {
			describe(w, name+"."+method.Obj().Name(), method.Obj())
		}
	}
}

func spell(t types.Type) string { return types.TypeString(t, (*types.Package).Name) }
