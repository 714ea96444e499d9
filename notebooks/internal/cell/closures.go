package cell

import (
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
)

// A closure outlives its cell, with the functions that were compiled into it. So one that uses anything of the notebook
// begins by looking at a slot. When what it uses has changed, its body is compiled again as a function that takes
// pointers to what it has captured, and that is put in the slot.

// closure is a function literal that has been compiled.
type closure struct {
	place live.Place
	// hoisted is nil if its body cannot stand alone, as in a generic function.
	hoisted *item
	// uses names what it uses, and fingerprint is theirs as its latest code has them.
	uses        []string
	fingerprint string
	// outdated says that they have changed, and it could not follow.
	outdated bool
	// These say what its captured variables may hold, which the worker cannot reach to renew.
	capturesInterface, capturesFunction bool
}

// passing has the packages whose functions are done with a callback when they return.
var passing = map[string]bool{"sort": true, "slices": true, "maps": true, "strings": true, "bytes": true}

// outlives says whether a function value may be called by a later cell.
func (r *rewriter) outlives(literal ast.Expr, stack []ast.Node) bool {
	if len(stack) == 0 {
		return true
	}
	switch parent := stack[len(stack)-1].(type) {
	case *ast.CallExpr:
		f := r.callee(parent)
		if parent.Fun == literal || fullName(f) == "sync.Go" {
			return false
		}
		// slices.Insert and its like keep their arguments.
		takesCallback := f != nil && f.Pkg() != nil && passing[f.Pkg().Path()] &&
			(f.Pkg().Path() == "sort" || strings.HasSuffix(f.Name(), "Func"))
		return !takesCallback
	case *ast.AssignStmt:
		name, is := parent.Lhs[0].(*ast.Ident)
		isLocal := is && len(parent.Lhs) == 1 && len(stack) > 1 && r.Defs[name] != nil
		return !isLocal || !r.isOnlyCalled(r.Defs[name], stack[0])
	}
	return true
}

// isOnlyCalled says that a local variable is only called, and by the function that declares it.
func (r *rewriter) isOnlyCalled(variable types.Object, root ast.Node) bool {
	only := true
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		if name, is := n.(*ast.Ident); is && r.Uses[name] == variable {
			call, isCall := stack[len(stack)-1].(*ast.CallExpr)
			captures := func(n ast.Node) bool { return isLiteral(n) && !within(n, variable.Pos()) }
			only = only && isCall && call.Fun == name && !slices.ContainsFunc(stack, captures)
		}
		return only
	})
	return only
}

// guard records a function literal, and returns the statement that it is to begin with.
func (r *rewriter) guard(literal *ast.FuncLit) string {
	return r.record(literal, r.usedIn(literal), r.hoist(literal))
}

// hoisting is the body of a closure as that of a function of its own.
type hoisting struct {
	body      string
	line      int
	signature *types.Signature
	// arguments are what the closure is to give that function.
	arguments []string
	// needsLocals says that the body uses a type or a constant of the function around it.
	needsLocals bool
	captured    []types.Type
}

func (r *rewriter) record(n ast.Node, used []*item, form hoisting) (guard string) {
	found := closure{place: live.Place{Run: r.item.run, Line: r.lineOf(n)}}
	for _, it := range used {
		if r.isBound(it) {
			it = it.binding
		}
		found.uses = append(found.uses, it.names...)
	}
	found.fingerprint = r.fingerprintOf(found.uses)
	for _, t := range form.captured {
		found.capturesInterface = found.capturesInterface || reaches[*types.Interface](t)
		found.capturesFunction = found.capturesFunction || reaches[*types.Signature](t)
	}
	layout := layoutOf(form.signature)
	name := "closure" + mark + digest(r.item.run, r.item.names, r.item.line, n.Pos()-r.item.start, layout)
	if len(used) > 0 && !form.needsLocals && canSpell(form.signature) {
		found.hoisted = &item{
			kind: hoisted, names: []string{name}, run: r.item.run, line: form.line, layout: layout,
			text: "func " + name + strings.TrimPrefix(r.spell(form.signature, nil), "func") + form.body,
		}
		found.hoisted.imports = r.aliasesIn(found.hoisted.text)
		maps.Copy(found.hoisted.imports, r.item.imports)
		slot := r.slot(name, form.signature)
		call := slot + "(" + strings.Join(form.arguments, ", ") + ")"
		guard = "if " + slot + " != nil { " + returning(form.signature, call) + " };"
	}
	if _, known := r.closures[name]; !known {
		r.closures[name] = found
	}
	return guard
}

func (c *checked) lineOf(n ast.Node) int { return c.files.Position(n.Pos()).Line }

// returning returns the statements that end a function with a call.
func returning(signature *types.Signature, call string) string {
	if signature.Results().Len() == 0 {
		return call + "; return"
	}
	return "return " + call
}

// forward makes a closure of a notebook's function where it is used as a value, so that it follows edits too.
func (r *rewriter) forward(name *ast.Ident) {
	f, is := r.Uses[name].(*types.Func)
	if !is || !isOurs(f) || !isPackageLevel(f) || slices.Contains(r.itemAt(f.Pos()).words, "recover") {
		return // recover works only in the very function that is deferred
	}
	value, stack, instance := ast.Expr(name), r.stack, r.Instances[name]
	for len(stack) > 0 && isSameFunction(stack[len(stack)-1]) {
		value, stack = stack[len(stack)-1].(ast.Expr), stack[:len(stack)-1]
	}
	own := f.Signature()
	if instance.Type != nil {
		own = instance.Type.(*types.Signature)
	}
	if !r.outlives(value, stack) || !canSpell(own) {
		return
	}
	var parameters []*types.Var
	form := hoisting{line: r.lineOf(name)}
	for parameter := range own.Params().Variables() {
		form.arguments = append(form.arguments, fmt.Sprint("a", mark, len(parameters)))
		parameters = append(parameters, types.NewParam(0, nil, form.arguments[len(parameters)], parameter.Type()))
	}
	var results []*types.Var
	for result := range own.Results().Variables() {
		results = append(results, types.NewParam(0, nil, "", result.Type()))
	}
	signature := func(variadic bool) *types.Signature {
		takes, gives := types.NewTuple(parameters...), types.NewTuple(results...)
		return types.NewSignatureType(nil, nil, nil, takes, gives, variadic)
	}
	used, spellable := []*item{r.itemAt(f.Pos())}, true
	call := func(rename func(string) string) string {
		var typeArguments []string
		for t := range instance.TypeArgs.Types() {
			typeArguments, spellable = append(typeArguments, r.spell(t, rename)), spellable && canSpell(t)
			used = append(used, r.typesIn(t)...)
		}
		text := strings.TrimSuffix(f.Name()+"["+strings.Join(typeArguments, ", ")+"]", "[]")
		text += "(" + strings.Join(form.arguments, ", ")
		if own.Variadic() {
			text += "..."
		}
		return returning(own, text+")")
	}
	if form.body, form.signature = "{"+call(nil)+"}", signature(false); !spellable {
		return
	}
	r.replace(value, fmt.Sprintf("(%s { %s%s })",
		r.spell(signature(own.Variadic()), r.packageTypeName), r.record(name, used, form), call(r.packageTypeName)))
}

// isSameFunction says that a node around the name of a function is still that function.
func isSameFunction(n ast.Node) bool {
	switch n.(type) {
	case *ast.ParenExpr, *ast.IndexExpr, *ast.IndexListExpr:
		return true
	}
	return false
}

// isBound says whether functions see a storage under the name of its variable.
func (c *checked) isBound(it *item) bool {
	return it.binding != nil && c.byName[it.binding.names[0]] == it.binding && c.imports[it.binding.names[0]] == ""
}

func (r *rewriter) hoist(literal *ast.FuncLit) (form hoisting) {
	e, captured := &editor{item: r.item}, map[types.Object]bool{}
	var parameters []*types.Var
	for n := range ast.Preorder(literal.Body) {
		name, is := n.(*ast.Ident)
		object := r.Uses[name]
		if !is || !isOurs(object) || within(literal, object.Pos()) || object.Parent() == nil {
			continue
		}
		switch object.(type) {
		case *types.PkgName:
		case *types.Var:
			if held := r.storageOf[object]; held != nil {
				if !r.isBound(held) {
					e.replace(name, held.names[0])
				}
				continue
			}
			pointer := object.Name() + mark
			if e.replace(name, "(*"+pointer+")"); !captured[object] {
				parameters = append(parameters, types.NewParam(0, nil, pointer, types.NewPointer(object.Type())))
				captured[object], form.captured = true, append(form.captured, object.Type())
				form.arguments = append(form.arguments, "&"+object.Name())
			}
		default:
			form.needsLocals = form.needsLocals || !isPackageLevel(object)
		}
	}
	own := r.TypeOf(literal).(*types.Signature)
	for parameter := range own.Params().Variables() {
		if name := parameter.Name(); name != "" && name != "_" {
			parameters, form.arguments = append(parameters, parameter), append(form.arguments, name)
		}
	}
	form.body, form.line = e.text(literal.Body), r.lineOf(literal.Body)
	form.signature = types.NewSignatureType(nil, nil, nil, types.NewTuple(parameters...), own.Results(), false)
	return form
}

// slot declares the slot of a closure, and returns its name.
func (e *emitter) slot(name string, signature types.Type) string {
	e.slots[name+"s0"] = e.spell(signature, e.packageTypeName)
	return name + "s0"
}

func (c *checked) fingerprintOf(names []string) string {
	var items []*item
	for _, name := range names {
		items = append(items, c.byName[name])
	}
	return c.fingerprint(items...)
}

// renewClosures adds the closures that use something that has changed to the program, and returns those that compile.
func (c *checked) renewClosures() (renewed []*item, anyStale bool) {
	var stale []*item
	for _, name := range slices.Sorted(maps.Keys(c.closures)) {
		closure := c.closures[name]
		if fingerprint := c.fingerprintOf(closure.uses); fingerprint != closure.fingerprint {
			closure.fingerprint, closure.outdated, anyStale = fingerprint, true, true
			if c.closures[name] = closure; closure.hoisted != nil {
				stale = append(stale, closure.hoisted)
			}
		}
	}
	if len(stale) == 0 {
		return nil, anyStale
	}
	c.program, c.statements, c.binds = c.check(append(c.items, stale...)), nil, nil
	c.giveStorages(sorted(c.storages))
	for _, it := range stale {
		if t := c.typeOf(it); t != nil && layoutOf(t) == it.layout {
			closure := c.closures[it.names[0]]
			closure.outdated = false
			c.closures[it.names[0]], renewed = closure, append(renewed, it)
		}
	}
	return renewed, true
}
