package cell

import (
	"context"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/toolchain"
)

// cursorName stands where the cursor is, so that an unfinished cell can be checked.
const cursorName = "cursorǁ"

// spot is the place of the cursor in a checked cell.
type spot struct {
	*checked
	name *ast.Ident
	// stack has the nodes around it, outermost first.
	stack []ast.Node
}

var (
	nameBefore = regexp.MustCompile(`[\pL\d_]*$`)
	nameAfter  = regexp.MustCompile(`^[\pL\d_]*`)
	openImport = regexp.MustCompile(`(?:^|[\n;])\s*import\s*(?:\((?:[^()"]|"[^"\n]*")*|[\w.]*\s*)"([^"\n]*)$`)
)

// cut divides some code at a cursor, which counts characters.
func cut(code string, cursor int) (before, after string) {
	characters := []rune(code)
	cursor = min(max(cursor, 0), len(characters))
	return string(characters[:cursor]), string(characters[cursor:])
}

var closerOf = map[token.Token]string{token.LPAREN: ")", token.LBRACE: "}", token.LBRACK: "]"}

// closers returns what closes the brackets that some code leaves open, innermost first.
func closers(code string) (closing []string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(code)), []byte(code), nil, 0)
	for {
		switch _, kind, _ := s.Scan(); {
		case kind == token.EOF:
			slices.Reverse(closing)
			return closing
		case nesting[kind] > 0:
			closing = append(closing, closerOf[kind])
		case nesting[kind] < 0 && len(closing) > 0:
			closing = closing[:len(closing)-1]
		}
	}
}

// locate checks a cell with cursorName between two texts. If that is not Go, it tries ways to finish the first.
func (s *Session) locate(ctx context.Context, before, after string) *spot {
	endings, closing := []string{after}, closers(before)
	for _, filler := range []string{"", " {}", ": ", ";; {}", "; {}", "()"} {
		for k := range len(closing) + 1 {
			endings = append(endings, strings.Join(closing[:k], "")+filler+strings.Join(closing[k:], ""))
		}
	}
	for _, ending := range endings {
		if _, _, err := split(before + cursorName + ending); err != nil {
			continue
		}
		d, err := s.newDraft(ctx, before+cursorName+ending)
		if err != nil {
			return nil
		}
		return d.settle(true).find()
	}
	return nil
}

func (c *checked) find() (found *spot) {
	for _, it := range c.items {
		if it.run != c.run || it.file == nil || it.kind == storage {
			continue
		}
		ast.PreorderStack(it.file, nil, func(n ast.Node, stack []ast.Node) bool {
			if name, is := n.(*ast.Ident); is && name.Name == cursorName {
				found = &spot{c, name, slices.Clone(stack)}
			}
			return true
		})
	}
	return found
}

// candidates returns what the name at the cursor could be.
func (s *spot) candidates() map[string]types.Object {
	objects := map[string]types.Object{}
	parent := s.stack[len(s.stack)-1]
	if selector, is := parent.(*ast.SelectorExpr); is && selector.Sel == s.name {
		name, _ := selector.X.(*ast.Ident)
		if imported, is := s.Uses[name].(*types.PkgName); is {
			addScope(objects, imported.Imported().Scope())
		} else if t := s.TypeOf(selector.X); t != nil {
			s.addMembers(objects, t)
		}
		maps.DeleteFunc(objects, func(_ string, o types.Object) bool {
			return !o.Exported() && !isOurs(o) && o.Pkg() != nil
		})
		return objects
	}
	if pair, is := parent.(*ast.KeyValueExpr); is && pair.Key == s.name {
		parent = s.stack[len(s.stack)-2]
	}
	if literal, is := parent.(*ast.CompositeLit); is && literal.Type != s.name && s.TypeOf(literal) != nil {
		if fields, is := s.TypeOf(literal).Underlying().(*types.Struct); is {
			for field := range fields.Fields() {
				if field.Exported() || isOurs(field) {
					objects[field.Name()] = field
				}
			}
		}
	}
	for scope := s.main.Scope().Innermost(s.name.Pos()); scope != nil; scope = scope.Parent() {
		for _, name := range scope.Names() {
			if _, object := scope.LookupParent(name, s.name.Pos()); objects[name] == nil && object != nil {
				objects[name] = object
			}
		}
	}
	for name, path := range s.imports {
		if imported, err := s.importer.Import(path); err == nil && objects[name] == nil && name[0] != '.' {
			objects[name] = types.NewPkgName(0, s.main, name, imported)
		}
	}
	for name, held := range s.variables {
		if objects[name] == nil {
			objects[name] = s.main.Scope().Lookup(held.names[0])
		}
	}
	return objects
}

func addScope(objects map[string]types.Object, scope *types.Scope) {
	for _, name := range scope.Names() {
		objects[name] = scope.Lookup(name)
	}
}

// addMembers adds the fields and methods of a type, with those that are promoted.
func (s *spot) addMembers(objects map[string]types.Object, t types.Type) {
	var names []string
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			names = append(names, method.Obj().Name())
		}
	}
	seen := map[*types.Var]bool{}
	for queue := []types.Type{t}; len(queue) > 0; queue = queue[1:] {
		inner := queue[0].Underlying()
		if pointer, is := inner.(*types.Pointer); is {
			inner = pointer.Elem().Underlying()
		}
		if fields, is := inner.(*types.Struct); is {
			for field := range fields.Fields() {
				if names = append(names, field.Name()); field.Embedded() && !seen[field] {
					seen[field], queue = true, append(queue, field.Type())
				}
			}
		}
	}
	for _, name := range names {
		if object, _, _ := types.LookupFieldOrMethod(t, true, s.main, name); object != nil {
			objects[name] = object
		}
	}
}

// Complete returns the names or import paths that could stand at a cursor, and the character at which they begin.
func (s *Session) Complete(ctx context.Context, code string, cursor int) (matches []string, start int) {
	before, after := cut(code, cursor)
	typed := nameBefore.FindString(before)
	after = after[len(nameAfter.FindString(after)):]
	var names []string
	if match := openImport.FindStringSubmatch(before); match != nil {
		typed, names = match[1], s.importable()
	} else if spot := s.locate(ctx, strings.TrimSuffix(before, typed), after); spot != nil {
		names = slices.Sorted(maps.Keys(spot.candidates()))
	}
	matches = []string{}
	for _, name := range names {
		// A path may also be found by its last part.
		fits := strings.HasPrefix(name, typed) || strings.HasPrefix(name[strings.LastIndexByte(name, '/')+1:], typed)
		if fits && name != cursorName && toolchain.Unmarked(name) == name {
			matches = append(matches, name)
		}
	}
	return matches, utf8.RuneCountInString(before) - utf8.RuneCountInString(typed)
}
