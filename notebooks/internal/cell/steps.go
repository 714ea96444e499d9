package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// step returns the code of one of the cell's statements.
func (e *emitter) step(index int) string {
	statement, line := e.statements[index], e.steps[index].line
	r := &rewriter{emitter: e, editor: editor{item: e.function}, temporaries: declared(statement)}
	before, after := "", ""
	switch s := statement.(type) {
	case *ast.DeclStmt, *ast.AssignStmt:
		before, after = r.assignment(index)
	case *ast.ExprStmt:
		if call, is := s.X.(*ast.CallExpr); s == e.shown {
			if is {
				r.passThrough(call)
			}
			before, after = e.live+"Result(", ")"
		} else if is && e.mayFail(call) {
			r.passThrough(call)
			before, after = fmt.Sprintf("%sFailedLast(%d)(", e.live, line), ")"
		}
	case *ast.ForStmt, *ast.RangeStmt, *ast.LabeledStmt:
		if e.caches {
			before, after = r.cache(statement), "}"
		}
	}
	poll := r.poll()
	r.rewrite(statement)
	return lineDirective(e.run, line) + poll + before + r.text(statement) + after + "\n"
}

var printing = regexp.MustCompile(`^(fmt|log)\.(Fp|P)rint`)

// lastExpression returns the statement whose value the cell shows, or nil.
func (c *checked) lastExpression() *ast.ExprStmt {
	if len(c.statements) == 0 || !c.showsLast {
		return nil
	}
	last, is := c.statements[len(c.statements)-1].(*ast.ExprStmt)
	if !is || c.Types[last.X].IsVoid() {
		return nil
	}
	if call, is := last.X.(*ast.CallExpr); is && printing.MatchString(fullName(c.callee(call))) {
		return nil
	}
	return last
}

// mayFail says whether the last result of a call is an error that tells how it went.
func (c *checked) mayFail(x ast.Expr) bool {
	call, is := x.(*ast.CallExpr)
	if !is || c.Types[call.Fun].IsType() {
		return false
	}
	name := fullName(c.callee(call))
	if strings.HasPrefix(name, "errors.") || name == "fmt.Errorf" || printing.MatchString(name) {
		return false
	}
	last := c.TypeOf(call)
	if results, is := last.(*types.Tuple); is && results.Len() > 0 {
		last = results.At(results.Len() - 1).Type()
	}
	return last == types.Universe.Lookup("error").Type()
}

// assignment returns the code around a step that assigns. What it declares is local, and is stored only if the cell has
// not been interrupted meanwhile, so that the earlier values stay.
func (r *rewriter) assignment(index int) (before, after string) {
	var targets, values []ast.Expr
	if s, is := r.statements[index].(*ast.AssignStmt); is {
		targets, values = s.Lhs, s.Rhs
	} else {
		spec := r.statements[index].(*ast.DeclStmt).Decl.(*ast.GenDecl).Specs[0].(*ast.ValueSpec)
		for _, name := range spec.Names {
			targets = append(targets, name)
		}
		values = spec.Values
	}
	for _, name := range r.temporaries {
		if held := r.storageOf[r.ObjectOf(name)]; held != nil {
			if r.Defs[name] == nil {
				before += fmt.Sprintf("var %s = %s;", name.Name, held.names[0])
			}
			after += fmt.Sprintf("%s = %s;", held.names[0], name.Name)
		}
	}
	if len(r.temporaries) > 0 {
		after = r.poll() + after + fmt.Sprintf("%s.Assigned(%d);", thisCell, index)
	} else if call, is := values[0].(*ast.CallExpr); is {
		r.passThrough(call)
	}
	if last, isName := targets[len(targets)-1].(*ast.Ident); isName && len(values) == 1 && r.mayFail(values[0]) {
		failure, held := "", r.storageOf[r.ObjectOf(last)]
		switch {
		case last.Name == "_":
			failure = "failure" + mark
			r.replace(last, failure)
			if _, isVar := r.statements[index].(*ast.DeclStmt); !isVar {
				before += "var " + failure + " error;"
			}
		case held != nil && !r.isReadAfter(index, held):
			failure = held.names[0]
		}
		if failure != "" {
			after += fmt.Sprintf("%sFailedLast(%d)(%s);", r.live, r.steps[index].line, failure)
		}
	}
	return "{" + before, ";" + after + "}"
}

// isReadAfter says whether the cell looks at a variable after a step, before it assigns it again.
func (c *checked) isReadAfter(step int, held *item) bool {
	for _, statement := range c.statements[step+1:] {
		assignment, _ := statement.(*ast.AssignStmt)
		assigned := false
		for n := range ast.Preorder(statement) {
			if name, is := n.(*ast.Ident); is && c.storageOf[c.ObjectOf(name)] == held {
				if assignment == nil || !slices.Contains(assignment.Lhs, ast.Expr(name)) {
					return true
				}
				assigned = true
			}
		}
		if assigned {
			return false
		}
	}
	return false
}

func isGoto(n ast.Node) bool {
	branch, is := n.(*ast.BranchStmt)
	return is && branch.Tok == token.GOTO
}
