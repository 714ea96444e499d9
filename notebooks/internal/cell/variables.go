package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// stepBody is a cell's steps as one function, in which its variables are local, as those of main would be.
// Lines between the steps bring in the variables of earlier cells, as in "var x = (the storage of x)".
type stepBody struct {
	function *item
	// offsets has where each step begins in the function's text, and reuse the variables that it only assigns.
	offsets   []int
	reuse     [][]string
	reusesAny bool

	// These are filled in by giveStorages.
	statements []ast.Stmt
	storageOf  map[types.Object]*item
	// binds has the variables that each step declares.
	binds []map[string]*item
}

func isStorage(name string) bool { return storageSuffix.MatchString(name) }

// visible returns the variables of earlier cells that the steps see.
func (d *draft) visible() map[string]*item {
	var all, redeclared []string
	for _, step := range d.steps {
		all, redeclared = append(all, words(step.text)...), append(redeclared, namesOf(declared(step.node))...)
	}
	variables := maps.Clone(d.variables)
	maps.DeleteFunc(variables, func(name string, it *item) bool {
		// When sum := sum(xs) is run again, it calls the function again; and a variable max does not hide max(a, b).
		hides := d.declarationOf(name) != nil || d.imports[name] != ""
		return hides && slices.Contains(redeclared, name) || !slices.Contains(all, name) ||
			(hides || types.Universe.Lookup(name) != nil) && calls(all, name) && !strings.HasPrefix(it.layout, "func")
	})
	return variables
}

func (d *draft) newBody(reuses bool) *stepBody {
	b := &stepBody{}
	known, text := map[string]bool{}, "func _() {\n"
	for _, it := range sorted(d.visible()) {
		name, _, _ := strings.Cut(it.names[0], mark)
		known[name], text = true, text+"var "+name+" = "+it.names[0]+"\n"
	}
	text += "{\n"
	inBlock, depth := map[string]bool{}, 2
	for _, step := range d.steps {
		names := namesOf(declared(step.node))
		_, isShort := step.node.(*ast.AssignStmt)
		assigns := func(name string) bool {
			addsOne := slices.ContainsFunc(names, func(name string) bool { return !known[name] })
			return isShort && reuses && known[name] && (addsOne || d.reused[reuseKey(names, name)])
		}
		var reuse []string
		for _, name := range names {
			if assigns(name) && len(reuse) < len(names)-1 {
				reuse, b.reusesAny = append(reuse, name), true
			}
		}
		// A cell may declare a name twice; Go allows that in an inner block.
		repeats := func(name string) bool { return inBlock[name] && !slices.Contains(reuse, name) }
		if slices.ContainsFunc(names, repeats) {
			text, inBlock, depth = text+"{\n", map[string]bool{}, depth+1
		}
		for _, name := range names {
			if slices.Contains(reuse, name) && !inBlock[name] {
				text += "var " + name + " = " + name + "\n"
			}
			known[name], inBlock[name] = true, true
		}
		text += lineDirective(d.run, step.line)
		b.offsets, b.reuse, text = append(b.offsets, len(text)), append(b.reuse, reuse), text+step.text+"\n"
	}
	b.function = &item{
		kind: body, names: []string{"_"}, text: text + strings.Repeat("}", depth), run: d.run, imports: d.imports,
	}
	return b
}

func reuseKey(names []string, name string) string { return strings.Join(names, ",") + ":" + name }

// bindings lets functions see variables, but for names that mean something else to them.
func (d *draft) bindings(variables map[string]*item) (items []*item) {
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		taken := d.declarationOf(name) != nil || name == "main" || name == "init"
		switch types.Universe.Lookup(name).(type) {
		case nil:
		case *types.Builtin:
			callsIt := func(it *item) bool { return calls(words(it.text), name) }
			taken = taken || slices.ContainsFunc(d.declarations, callsIt)
		default:
			taken = true
		}
		if it := variables[name]; !taken {
			if it.binding == nil {
				it.binding = &item{kind: binding, names: []string{name}, text: "var " + name + " = " + it.names[0]}
			}
			items = append(items, it.binding)
		}
	}
	return items
}

// giveStorages finds the storage of every variable. One that is declared again with the same type keeps its own, so
// that functions and closures see the new value. It returns the new storages, reusing those of the last round.
func (c *checked) giveStorages(last []*item) (fresh []*item, final map[string]*item) {
	c.storageOf, final = map[types.Object]*item{}, maps.Clone(c.variables)
	typeOf := map[*item]types.Type{}
	for _, it := range c.items {
		if it.kind == storage {
			c.storageOf[c.main.Scope().Lookup(it.names[0])], typeOf[it] = it, c.typeOf(it)
		}
		if it.kind == binding { // the storages come first
			c.follow(it.declaration())
		}
	}
	if c.function.file == nil {
		return nil, final
	}
	ast.Inspect(c.function.declaration(), func(n ast.Node) bool {
		statement, isStatement := n.(ast.Stmt)
		step := len(c.statements)
		if !isStatement || step == len(c.steps) || int(n.Pos()-c.function.start) != c.offsets[step] {
			c.follow(n)
			return true
		}
		c.statements, c.binds = append(c.statements, statement), append(c.binds, map[string]*item{})
		for index, name := range declared(statement) {
			object := c.Defs[name]
			if object == nil || name.Name == "_" || !isValid(object.Type()) {
				continue
			}
			it := final[name.Name]
			if it == nil || typeOf[it] == nil || !types.Identical(typeOf[it], object.Type()) {
				it = c.newStorage(step, index, object)
				same := func(old *item) bool { return old.text == it.text && old.layout == it.layout }
				if at := slices.IndexFunc(last, same); at >= 0 {
					it = last[at]
				}
				fresh, typeOf[it] = append(fresh, it), object.Type()
			}
			c.storageOf[object], c.binds[step][name.Name], final[name.Name] = it, it, it
		}
		return false
	})
	return fresh, final
}

// follow gives x the storage of y, in a generated "var x = y".
func (c *checked) follow(n ast.Node) {
	if general, is := n.(*ast.GenDecl); is && general.Tok == token.VAR {
		spec := general.Specs[0].(*ast.ValueSpec)
		if it := c.storageOf[c.Uses[spec.Values[0].(*ast.Ident)]]; it != nil {
			c.storageOf[c.Defs[spec.Names[0]]] = it
		}
	}
}

// newStorage declares a variable by its type or, if another package keeps that to itself, by the expression that gave
// it. The variables of a plugin are never initialised, so that expression is not run again.
func (c *checked) newStorage(step, index int, object types.Object) *item {
	name := fmt.Sprint(object.Name(), mark, c.run, "s", step)
	it := &item{
		kind: storage, names: []string{name}, layout: layoutOf(object.Type()),
		doc: c.steps[step].doc, run: c.run, line: c.steps[step].line,
	}
	if canSpell(object.Type()) {
		it.text = "var " + name + " " + c.spell(object.Type(), nil)
		it.imports = c.aliasesIn(it.text)
		return it
	}
	var values []ast.Expr
	switch statement := c.statements[step].(type) {
	case *ast.AssignStmt:
		values = statement.Rhs
	case *ast.DeclStmt:
		values = statement.Decl.(*ast.GenDecl).Specs[0].(*ast.ValueSpec).Values
	}
	targets := slices.Repeat([]string{"_"}, len(declared(c.statements[step])))
	targets[index] = name
	if len(values) == len(targets) {
		targets, values = targets[index:index+1], values[index:]
	}
	e := &editor{item: c.function}
	for n := range ast.Preorder(values[0]) {
		if use, is := n.(*ast.Ident); is && c.storageOf[c.Uses[use]] != nil {
			e.replace(use, c.storageOf[c.Uses[use]].names[0])
		}
	}
	it.text, it.imports = "var "+strings.Join(targets, ", ")+" = "+e.text(values[0]), c.imports
	return it
}
