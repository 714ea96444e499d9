package cell

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// draft is a cell, with the state that the notebook will have if it is run.
type draft struct {
	*Session
	state
	run int
	// imported has the packages that the cell imports for the first time.
	imported []string
	steps    []*piece
	// showsLast says that the last step, if it is an expression, is to be shown.
	showsLast bool
	notices   []string
}

var directive = regexp.MustCompile(`(?m)^\s*//go:(embed|linkname)\b`)

// newDraft takes in the imports and declarations of a cell.
func (s *Session) newDraft(ctx context.Context, code string) (*draft, error) {
	if strings.Contains(code, mark) {
		return nil, errors.New("the kernel keeps the letter " + mark + ` for itself; in a string, write \u01c2`)
	}
	if found := directive.FindString(code); found != "" {
		return nil, fmt.Errorf("a cell cannot use %s", strings.TrimSpace(found))
	}
	pieces, _, err := split(code)
	if err == nil {
		pieces, err = ungrouped(pieces)
	}
	if err != nil {
		return nil, err
	}
	d := &draft{Session: s, state: s.clone(), run: len(s.runs)}
	d.showsLast = !strings.HasSuffix(strings.TrimSpace(code), ";")
	if err := d.importAll(ctx, pieces); err != nil {
		return nil, err
	}
	var starters []*piece
	onlyDeclares := true
	for _, p := range pieces {
		switch node := p.node.(type) {
		case *ast.FuncDecl:
			if name := node.Name.Name; node.Recv == nil && (name == "init" || name == "main") {
				starters = append(starters, p)
			} else {
				d.declareFunction(p, node)
			}
		case *ast.GenDecl:
			d.declareGeneral(p, node)
		default:
			d.steps, onlyDeclares = append(d.steps, p), false
		}
	}
	if onlyDeclares && len(d.steps) > 1 {
		d.orderVariables()
	}
	d.start(starters)
	return d, nil
}

// ungrouped makes a piece of each import, type and variable in parentheses. Constants stay together, for iota.
func ungrouped(pieces []*piece) (single []*piece, err error) {
	for _, p := range pieces {
		group, is := p.node.(*ast.GenDecl)
		if !is || group.Tok == token.CONST || !group.Lparen.IsValid() {
			single = append(single, p)
			continue
		}
		for _, spec := range group.Specs {
			part, err := p.part(group.Tok.String(), spec)
			if err != nil {
				return nil, err
			}
			single = append(single, part)
		}
	}
	return single, nil
}

func (d *draft) importAll(ctx context.Context, pieces []*piece) error {
	var specs []*ast.ImportSpec
	var paths []string
	lines := map[string]int{}
	for _, p := range pieces {
		if general, is := p.node.(*ast.GenDecl); is && general.Tok == token.IMPORT {
			spec := general.Specs[0].(*ast.ImportSpec)
			path, _ := strconv.Unquote(spec.Path.Value)
			if path == "C" || !importPath.MatchString(path) || strings.Contains(path, "...") || patterns[path] {
				return fmt.Errorf("line %d: a cell cannot import %q", p.line, path)
			}
			specs, paths, lines[path] = append(specs, spec), append(paths, path), p.line
		}
	}
	if err := d.workspace.Need(ctx, paths...); err != nil {
		blamed := slices.IndexFunc(paths, func(path string) bool {
			_, known := d.workspace.Package(path)
			return !known && strings.Contains(err.Error(), path)
		})
		return fmt.Errorf("line %d: %w", lines[paths[max(blamed, 0)]], err)
	}
	for k, spec := range specs {
		p, found := d.workspace.Package(paths[k])
		if !found || p.Name == "main" {
			return fmt.Errorf("line %d: %s is not a package that can be imported", lines[paths[k]], paths[k])
		}
		if !slices.Contains(slices.Collect(maps.Values(d.imports)), p.ImportPath) {
			d.imported = append(d.imported, p.ImportPath)
		}
		if spec.Name != nil {
			p.Name = spec.Name.Name
		}
		if p.Name == "." {
			p.Name += p.ImportPath
		}
		if p.Name != "_" {
			d.unbind(p.Name, "package")
			d.imports[p.Name] = p.ImportPath
		}
	}
	return nil
}

// The go command would take other paths for folders, versions or lists of packages.
var (
	importPath = regexp.MustCompile(`^[\pL\d][\pL\d_./~+-]*$`)
	patterns   = map[string]bool{"all": true, "std": true, "cmd": true, "tool": true, "work": true}
)

// unbind gives the name of a variable to something else.
func (d *draft) unbind(name, what string) {
	if d.variables[name] != nil {
		delete(d.variables, name)
		d.notices = append(d.notices, fmt.Sprintf("the variable %s is gone: that name is now a %s", name, what))
	}
}

func (d *draft) declareFunction(p *piece, f *ast.FuncDecl) {
	if f.Recv == nil || len(f.Recv.List) == 0 {
		d.declare(p, function, f.Name.Name)
		return
	}
	receiver, _, _ := strings.Cut(strings.Trim(types.ExprString(f.Recv.List[0].Type), "(*)"), "[")
	d.declare(p, method, receiver+"."+f.Name.Name)
}

func (d *draft) declareGeneral(p *piece, general *ast.GenDecl) {
	switch general.Tok {
	case token.TYPE:
		d.declare(p, typeDeclaration, general.Specs[0].(*ast.TypeSpec).Name.Name)
	case token.CONST:
		d.declare(p, constants, namesOf(declared(general))...)
	case token.VAR:
		for _, name := range declared(general) {
			d.remove(name.Name)
		}
		d.steps = append(d.steps, p)
	}
}

// declared returns the names that a := or a declaration of variables or constants begins with.
func declared(n ast.Node) (names []*ast.Ident) {
	switch n := n.(type) {
	case *ast.Ident: // of a range
		return []*ast.Ident{n}
	case *ast.DeclStmt:
		return declared(n.Decl)
	case *ast.GenDecl:
		for _, spec := range n.Specs {
			if values, is := spec.(*ast.ValueSpec); is {
				names = append(names, values.Names...)
			}
		}
	case *ast.AssignStmt:
		for _, target := range n.Lhs {
			if name, is := target.(*ast.Ident); is && n.Tok == token.DEFINE {
				names = append(names, name)
			}
		}
	}
	return names
}

func namesOf(identifiers []*ast.Ident) (names []string) {
	for _, name := range identifiers {
		if name.Name != "_" {
			names = append(names, name.Name)
		}
	}
	return names
}

func (d *draft) declare(p *piece, kind kind, names ...string) {
	for _, name := range names {
		d.remove(name)
		d.unbind(name, map[bool]string{true: "function", false: "type or a constant"}[kind == function])
		delete(d.imports, name)
	}
	d.declarations = append(d.declarations, &item{
		kind: kind, names: append(names, "_")[:max(len(names), 1)], text: p.text, doc: p.doc, run: d.run, line: p.line,
		imports: d.imports,
	})
}

// declarationOf returns the function, method, type or constants that have a name.
func (d *draft) declarationOf(name string) *item {
	at := slices.IndexFunc(d.declarations, func(it *item) bool { return slices.Contains(it.names, name) })
	if at < 0 {
		return nil
	}
	return d.declarations[at]
}

// remove drops what an earlier cell has declared under a name. A type takes the methods of its own cell with it,
// so that deleting one there has an effect.
func (d *draft) remove(name string) {
	old := d.declarationOf(name)
	if old == nil || old.run == d.run {
		return
	}
	d.declarations = slices.DeleteFunc(d.declarations, func(it *item) bool {
		return it == old || it.kind == method && it.run == old.run && strings.HasPrefix(it.names[0], name+".")
	})
	if len(old.names) == 1 || d.parse(old) != nil {
		return
	}
	// The other constants of its group stay.
	rest := &item{kind: old.kind, text: old.text, doc: old.doc, run: old.run, line: old.line, imports: old.imports}
	for _, constant := range slices.Backward(declared(old.declaration())) {
		if at := int(constant.Pos() - old.start); constant.Name == name {
			rest.text = rest.text[:at] + "_" + rest.text[at+len(name):]
		} else if constant.Name != "_" {
			rest.names = append(rest.names, constant.Name)
		}
	}
	d.declarations = append(d.declarations, rest)
}

// start adds steps that call a cell's init functions, and then its main, which are not kept.
func (d *draft) start(starters []*piece) {
	for _, name := range []string{"init", "main"} {
		for _, p := range starters {
			if f := p.node.(*ast.FuncDecl); f.Name.Name == name {
				literal := "func" + p.text[p.offset(f.Name.End()):] + "()"
				d.steps = append(d.steps, &piece{text: literal, line: p.line, node: new(ast.EmptyStmt)})
			}
		}
	}
}

// orderVariables puts the variables of a cell that has no statements in the order in which Go initialises a package's.
func (d *draft) orderVariables() {
	items, stepOf := slices.Clone(d.declarations), map[*item]*piece{}
	own := map[string]bool{}
	for _, p := range d.steps {
		it := &item{kind: storage, names: []string{"_"}, text: p.text, run: d.run, line: p.line, imports: d.imports}
		items, stepOf[it] = append(items, it), p
		for _, name := range namesOf(declared(p.node)) {
			if own[name] {
				return
			}
			own[name] = true
		}
	}
	earlier := maps.Clone(d.variables)
	maps.DeleteFunc(earlier, func(name string, _ *item) bool { return own[name] })
	p := d.check(slices.Concat(items, sorted(d.storages), d.bindings(earlier)))
	var initialised []*piece
	for _, initialiser := range p.InitOrder {
		if step := stepOf[p.itemAt(initialiser.Rhs.Pos())]; step != nil && !slices.Contains(initialised, step) {
			initialised = append(initialised, step)
		}
	}
	for it := range stepOf {
		if p.faults[it] != nil {
			return
		}
	}
	d.steps = slices.DeleteFunc(d.steps, func(p *piece) bool { return slices.Contains(initialised, p) })
	d.steps = append(d.steps, initialised...)
}

func sorted(items map[string]*item) (list []*item) {
	for _, name := range slices.Sorted(maps.Keys(items)) {
		list = append(list, items[name])
	}
	return list
}
