package cell

import (
	"go/types"
	"regexp"
	"strings"
)

// visitType calls visit for a type and for each that is written within it. It does not look into named types.
func visitType(t types.Type, visit func(types.Type)) {
	visit(t)
	switch t := t.(type) {
	case interface{ TypeArgs() *types.TypeList }:
		for argument := range t.TypeArgs().Types() {
			visitType(argument, visit)
		}
	case *types.Map:
		visitType(t.Key(), visit)
		visitType(t.Elem(), visit)
	case interface{ Elem() types.Type }:
		visitType(t.Elem(), visit)
	case *types.Struct:
		for field := range t.Fields() {
			visitType(field.Type(), visit)
		}
	case *types.Tuple:
		for member := range t.Variables() {
			visitType(member.Type(), visit)
		}
	case *types.Signature:
		visitType(t.Params(), visit)
		visitType(t.Results(), visit)
	case *types.Interface:
		for method := range t.ExplicitMethods() {
			visitType(method.Type(), visit)
		}
		for embedded := range t.EmbeddedTypes() {
			visitType(embedded, visit)
		}
	}
}

func isOurs(object types.Object) bool {
	return object != nil && object.Pkg() != nil && object.Pkg().Path() == "main"
}

func isPackageLevel(object types.Object) bool {
	return object.Pkg() != nil && object.Parent() == object.Pkg().Scope()
}

// nameOf returns the name of a named type, an alias or a type parameter, or else nil.
func nameOf(t types.Type) *types.TypeName {
	if named, is := t.(interface{ Obj() *types.TypeName }); is {
		return named.Obj()
	}
	return nil
}

func isValid(t types.Type) bool {
	valid := true
	visitType(t, func(t types.Type) { valid = valid && types.Unalias(t) != types.Typ[types.Invalid] })
	return valid
}

// canSpell says whether a type can be written at the package level.
func canSpell(t types.Type) bool {
	can := true
	within := func(object types.Object) { can = can && (object.Exported() || isOurs(object) || object.Pkg() == nil) }
	visitType(t, func(t types.Type) {
		if name := nameOf(t); name != nil {
			within(name)
			can = can && (name.Pkg() == nil || isPackageLevel(name))
		}
		switch t := t.(type) {
		case *types.Struct:
			for field := range t.Fields() {
				within(field)
			}
		case *types.Interface:
			for method := range t.ExplicitMethods() {
				within(method)
			}
		}
	})
	return can
}

var (
	ourName = regexp.MustCompile(mark + `\.[\pL\d_]+`)
	// storageSuffix ends the name of what all plugins share.
	storageSuffix = regexp.MustCompile(mark + `[0-9a-f]+s\d+$`)
)

// spell writes a type as generated code does. If there is a rename, the notebook's own types go through it.
func (s *Session) spell(t types.Type, rename func(string) string) string {
	text := types.TypeString(t, func(p *types.Package) string {
		if p.Path() == "main" {
			return mark
		}
		return s.alias(p.Path())
	})
	return ourName.ReplaceAllStringFunc(text, func(name string) string {
		if name = strings.TrimPrefix(name, mark+"."); rename != nil {
			return rename(name)
		}
		return name
	})
}

// layoutOf spells a type, and all the notebook's types that it reaches, without their methods.
// While that stays the same, a value of the type can still be read.
func layoutOf(t types.Type) string {
	layout, seen := t.String(), map[*types.TypeName]bool{}
	var expand func(types.Type)
	expand = func(t types.Type) {
		name := nameOf(t)
		if name == nil || !isOurs(name) || seen[name] {
			return
		}
		seen[name] = true
		definition := name.Type().Underlying()
		if alias, is := name.Type().(*types.Alias); is {
			definition = alias.Rhs()
		}
		layout += "; " + name.Name() + " " + definition.String()
		visitType(definition, expand)
	}
	visitType(t, expand)
	return layout
}

// reaches says whether values of a type can hold one of some kind, such as an interface.
func reaches[Kind types.Type](t types.Type) (found bool) {
	seen := map[types.Type]bool{}
	var visit func(types.Type)
	visit = func(t types.Type) {
		_, is := t.(Kind)
		if found = found || is; !found && nameOf(t) != nil && !seen[t] {
			seen[t] = true
			visitType(t.Underlying(), visit)
		}
	}
	visitType(t, visit)
	return found
}
