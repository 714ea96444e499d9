package cell

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/toolchain"
)

// emitter writes the source of a cell's plugin.
type emitter struct {
	*checked
	// live is the prefix of a name from that package.
	live  string
	shown *ast.ExprStmt
	// caches says whether loops may have local copies of variables.
	caches bool
	// embedded has the type that each embedded field is named after.
	embedded map[*types.Var]types.Object
	suffixes map[*item]string
	// slots has the type of each closure's slot, and announced the types for live.Cell.Types.
	slots, announced map[string]string
}

// changes is what a cell does to the code of earlier ones.
type changes struct {
	order live.Order
	// edited has the functions and types that have changed, and renewed the closures that are compiled again.
	edited, renewed []*item
	// probes has those whose types are compiled anew.
	probes []*item
	any    bool
}

func (c *checked) findChanges() (found changes) {
	found.renewed, found.any = c.renewClosures()
	for _, it := range c.items {
		if it.kind != function && it.kind != typeDeclaration && it.kind != probe {
			continue
		}
		name := it.names[0]
		if it.kind == probe {
			if t := c.typeOf(it); t == nil || layoutOf(t) != it.layout {
				delete(c.probes, name)
				found.order.Retired = append(found.order.Retired, name)
				continue
			}
		}
		before, known := c.fingerprints[name]
		if c.fingerprints[name] = c.fingerprint(it); !known || before == c.fingerprints[name] {
			continue
		}
		switch found.any = true; it.kind {
		case probe:
			found.probes = append(found.probes, it)
		case typeDeclaration:
			found.order.Renewed = append(found.order.Renewed, name)
			fallthrough
		default:
			found.edited = append(found.edited, it)
		}
	}
	return found
}

// emit returns the source of the cell's plugin.
func (c *checked) emit(found changes) string {
	e := &emitter{
		checked: c, live: c.alias(livePath) + ".", shown: c.lastExpression(), embedded: map[*types.Var]types.Object{},
		suffixes: map[*item]string{}, slots: map[string]string{}, announced: map[string]string{},
	}
	for name, object := range c.Defs {
		if field, is := object.(*types.Var); is && field.Embedded() {
			e.embedded[field] = c.Uses[name]
		}
	}
	roots := slices.Concat([]*item{c.function}, found.renewed, found.probes)
	for _, held := range c.binds {
		roots = slices.AppendSeq(roots, maps.Values(held))
	}
	var redirect, variables string
	for _, it := range found.renewed {
		redirect += fmt.Sprintf("%s = %s\n", e.slot(it.names[0], c.typeOf(it)), it.names[0])
	}
	for _, it := range found.probes {
		e.announced[it.names[0]] = e.spell(c.typeOf(it), e.packageTypeName)
	}
	for name, held := range c.variables {
		if t := c.typeOf(held); found.any && (reaches[*types.Interface](t) || reaches[*types.Signature](t)) {
			roots, variables = append(roots, held), variables+fmt.Sprintf("%q: &%s,\n", name, held.names[0])
		}
	}
	text := e.declarationsOf(c.reach(roots...))
	text += "func run" + mark + "() {\n" + e.allSteps() + "}\n" + lineDirective(0, 1)
	for _, name := range slices.Sorted(maps.Keys(e.slots)) {
		text += "var " + name + " " + e.slots[name] + "\n"
	}
	announced := ""
	for name, spelled := range e.announced {
		announced += fmt.Sprintf("%q: (*%s)(nil),\n", name, spelled)
	}
	text += strings.NewReplacer("CELL", thisCell, "LIVE.", e.live, "MARK", mark, "REDIRECT", redirect,
		"VARIABLES", variables, "TYPES", announced, "ENTRY", toolchain.Entry).Replace(entry)
	// With this name, the compiler lists no exports for the plugin.
	return "package main" + mark + "\n" + importLines(c.aliasesIn(text)) + text
}

const entry = `var CELL LIVE.Cell
func ENTRY() {
	CELL.Run, CELL.Redirect = runMARK, func() { REDIRECT }
	CELL.Types = map[string]interface{}{ TYPES }
	CELL.Variables = map[string]interface{}{ VARIABLES }
	LIVE.Register(&CELL)
}
`

// declarationsOf writes the items that are reached.
//
// The compiler tells local types apart by counting them, so each function's are given the same numbers in every
// plugin: the functions stand in a fixed order, and blank ones take the numbers of those that are left out.
func (e *emitter) declarationsOf(reached map[*item]bool) (text string) {
	items := slices.DeleteFunc(slices.Clone(e.items), func(it *item) bool {
		return !reached[it] || it.kind == body || it.kind == binding || it.kind == probe
	})
	first := map[*item]int{}
	for _, it := range items {
		if count := localTypesIn(it); count > 0 {
			if _, known := e.firstLocalType[e.suffix(it)+it.names[0]]; !known {
				e.firstLocalType[e.suffix(it)+it.names[0]], e.localTypes = e.localTypes, e.localTypes+count
			}
			first[it] = e.firstLocalType[e.suffix(it)+it.names[0]]
		}
	}
	slices.SortStableFunc(items, func(a, b *item) int { return cmp.Compare(first[a], first[b]) })
	recursive, twinned, counted := e.recursive(items), e.twinned(), 0
	for _, it := range items {
		if count := localTypesIn(it); count > 0 {
			text, counted = text+strings.Repeat("func _() { type _ struct{} }\n", first[it]-counted), first[it]+count
		}
		write := func(r *rewriter) {
			if f, is := it.declaration().(*ast.FuncDecl); is && f.Body != nil && (recursive[it] || it.kind == hoisted) {
				r.after(f.Body.Lbrace+1, r.poll())
			}
			r.rewrite(it.declaration())
			text += lineDirective(it.run, it.line) + r.text(it.declaration()) + "\n"
		}
		if write(&rewriter{emitter: e, editor: editor{item: it}}); twinned[it] {
			twin := &rewriter{emitter: e, editor: editor{item: it}, slotless: returnedLiteral(it)}
			twin.after(it.declaration().(*ast.FuncDecl).Name.End(), twinSuffix)
			write(twin)
		}
	}
	return text
}

func localTypesIn(it *item) (count int) {
	for n := range ast.Preorder(it.declaration()) {
		if spec, is := n.(*ast.TypeSpec); is && !spec.Assign.IsValid() && it.kind != typeDeclaration {
			count++
		}
	}
	return count
}

// allSteps writes the steps twice. The first time finds the variables that closures and pointers reach.
func (e *emitter) allSteps() (text string) {
	notices, jumps := e.notices, false
	for index, statement := range e.statements {
		e.step(index)
		jumps = jumps || slices.ContainsFunc(slices.Collect(ast.Preorder(statement)), isGoto)
	}
	e.notices, e.caches = notices, !jumps // a goto may not enter a block
	for index := range e.statements {
		text += e.step(index)
	}
	return text
}

func (e *emitter) suffix(it *item) string {
	if e.suffixes[it] == "" {
		e.suffixes[it] = mark + e.fingerprint(it)
		if it.kind == body {
			e.suffixes[it] = fmt.Sprint(mark, it.run)
		}
	}
	return e.suffixes[it]
}

// typeName returns the name that one of the notebook's types is compiled under.
func (e *emitter) typeName(name types.Object) string {
	if _, isNamed := name.Type().(*types.Named); !isNamed || name.Name() == "_" {
		return name.Name()
	}
	return name.Name() + e.suffix(e.itemAt(name.Pos()))
}

func (e *emitter) packageTypeName(name string) string { return e.typeName(e.main.Scope().Lookup(name)) }

// noteType makes a probe for the type of a value, if it involves the notebook's types and could be in an interface.
func (e *emitter) noteType(x types.TypeAndValue) {
	_, isTuple := x.Type.(*types.Tuple)
	_, isFunction := x.Type.(*types.Signature)
	if !x.IsValue() || isTuple || isFunction || types.IsInterface(x.Type) {
		return
	}
	if len(e.typesIn(x.Type)) == 0 || !canSpell(x.Type) {
		return
	}
	name := "probe" + mark + digest(layoutOf(x.Type))
	if e.probes[name] != nil {
		return
	}
	it := &item{kind: probe, names: []string{name}, layout: layoutOf(x.Type)}
	it.text = "var " + name + " " + e.spell(x.Type, nil)
	it.imports = e.aliasesIn(it.text)
	if e.parse(it) == nil {
		e.needs[it] = e.typesIn(x.Type)
		e.probes[name], e.fingerprints[name] = it, e.fingerprint(it)
		e.announced[name] = e.spell(x.Type, e.packageTypeName)
	}
}
