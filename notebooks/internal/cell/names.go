package cell

import (
	"fmt"
	"go/token"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

var (
	dottedBefore = regexp.MustCompile(`[\pL\d_.]*$`)
	nameAfter    = regexp.MustCompile(`^[\pL\d_]*`)
	predeclared  = strings.Fields("append bool break cap case clear const continue copy default defer delete else error false float64 for func " +
		"import int int32 int64 interface len make map max min new nil panic range return string struct switch true type var")
)

// around cuts a text at a cursor, which counts code points.
func around(code string, cursor int) (before, after string) {
	letters := []rune(code)
	cursor = min(max(cursor, 0), len(letters))
	return string(letters[:cursor]), string(letters[cursor:])
}

// valueOf looks up a dotted name, which has no side effects; the value is invalid if there is none.
func (s *Session) valueOf(dotted string) (value reflect.Value) {
	defer func() { _ = recover() }()
	first, rest, _ := strings.Cut(dotted, ".")
	if members := s.packages[s.imported[first]]; members != nil && !strings.Contains(rest, ".") {
		return members[rest]
	} else if members != nil || s.declared[first] {
		value, _ = s.interpreter.Eval(dotted)
	}
	return value
}

// members returns the type of each exported field and method.
func members(t reflect.Type) map[string]reflect.Type {
	all := map[string]reflect.Type{}
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	for _, receiver := range [...]reflect.Type{t, reflect.PointerTo(t)} {
		for method := range receiver.Methods() {
			all[method.Name] = method.Type
		}
	}
	if t.Kind() == reflect.Struct {
		for _, field := range reflect.VisibleFields(t) {
			all[field.Name] = field.Type
		}
	}
	maps.DeleteFunc(all, func(name string, _ reflect.Type) bool { return !token.IsExported(name) })
	return all
}

// Complete returns the names that could end at a cursor, and where they would start.
func (s *Session) Complete(code string, cursor int) (matches []string, start int) {
	before, _ := around(code, cursor)
	dotted := dottedBefore.FindString(before)
	owner, begun := dotted[:max(strings.LastIndexByte(dotted, '.'), 0)], dotted[strings.LastIndexByte(dotted, '.')+1:]
	var names []string
	switch value := s.valueOf(owner); {
	case begun == dotted:
		names = slices.Concat(slices.Collect(maps.Keys(s.declared)), slices.Collect(maps.Keys(s.imported)), predeclared)
	case s.imported[owner] != "":
		names = slices.Collect(maps.Keys(s.packages[s.imported[owner]]))
	case value.IsValid():
		names = slices.Collect(maps.Keys(members(value.Type())))
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, begun) || name[0] == '_' || name[0] == '.' })
	slices.Sort(names)
	return append([]string{}, slices.Compact(names)...), len([]rune(before)) - len([]rune(begun))
}

// Inspect describes the name at a cursor, or returns nothing.
func (s *Session) Inspect(code string, cursor int) string {
	before, after := around(code, cursor)
	dotted := dottedBefore.FindString(strings.TrimSuffix(before, "(")) + nameAfter.FindString(after)
	if from := s.imported[dotted]; from != "" {
		names, _ := s.Complete(dotted+".", len(dotted)+1)
		return fmt.Sprintf("package %s\n\n%s", from, strings.Join(names, ", "))
	}
	value := s.valueOf(dotted)
	if !value.IsValid() {
		return ""
	}
	text, all := fmt.Sprintf("%s %v\n", dotted, value.Type()), members(value.Type())
	for _, name := range slices.Sorted(maps.Keys(all)) {
		text += fmt.Sprintf("\n\t%s %v", name, all[name])
	}
	return text
}
