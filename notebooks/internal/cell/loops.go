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

// Looking at a flag, or storing a variable, on each turn can double the time of a tight loop. This file spares those.

// pollLoop makes a loop look at the flag often enough.
func (r *rewriter) pollLoop(loop ast.Stmt, body *ast.BlockStmt) {
	if !r.isLight(body) || !r.endsSoon(loop) && !r.inStrips(loop, body) {
		r.after(body.Lbrace+1, r.poll())
	}
}

var lightBuiltins = []string{"len", "cap", "min", "max", "real", "imag", "complex", "append", "panic"}

// isLight says that a loop's body takes nanoseconds: it has no loop, no wait, and no call but to the package math.
func (r *rewriter) isLight(body *ast.BlockStmt) bool {
	for n := range ast.Preorder(body) {
		switch n := n.(type) {
		case *ast.ForStmt, *ast.RangeStmt, *ast.SelectStmt, *ast.SendStmt, *ast.FuncLit, *ast.LabeledStmt:
			return false
		case *ast.UnaryExpr:
			if n.Op == token.ARROW {
				return false
			}
		case *ast.AssignStmt:
			if hasInfo(r.TypeOf(n.Lhs[0]), types.IsString) { // which may copy a long one
				return false
			}
		case *ast.CallExpr:
			builtin, _ := r.callee(n).(*types.Builtin)
			isLight := builtin != nil && slices.Contains(lightBuiltins, builtin.Name()) ||
				r.Types[n.Fun].IsType() || strings.HasPrefix(fullName(r.callee(n)), "math.")
			if !isLight {
				return false
			}
		}
	}
	return true
}

func hasInfo(t types.Type, info types.BasicInfo) bool {
	if t == nil {
		return false
	}
	basic, is := t.Underlying().(*types.Basic)
	return is && basic.Info()&info != 0
}

// endsSoon says that a loop runs once through memory, or that the notebook's own iterator drives it, which polls.
func (r *rewriter) endsSoon(loop ast.Stmt) bool {
	s, is := loop.(*ast.RangeStmt)
	if !is {
		return false
	}
	switch r.TypeOf(s.X).Underlying().(type) {
	case *types.Slice, *types.Array, *types.Map:
		return true
	case *types.Signature:
		call, _ := s.X.(*ast.CallExpr)
		if call == nil {
			return false
		}
		f, is := r.callee(call).(*types.Func)
		return is && isOurs(f) && slices.Contains(r.itemAt(f.Pos()).words, "for")
	}
	return false
}

// counted is a loop whose int goes up by one, from first to before a limit that stays the same.
type counted struct {
	counter      *ast.Ident
	first, limit ast.Expr
	inclusive    bool
}

func (r *rewriter) asCounted(loop ast.Stmt) (c counted, is bool) {
	isInt := func(x ast.Expr) bool { return x != nil && types.Default(r.TypeOf(x)) == types.Typ[types.Int] }
	if s, is := loop.(*ast.RangeStmt); is {
		c.counter, _ = s.Key.(*ast.Ident)
		c.limit = s.X
		return c, isInt(s.X) && s.Tok != token.ASSIGN
	}
	s := loop.(*ast.ForStmt)
	start, _ := s.Init.(*ast.AssignStmt)
	test, _ := s.Cond.(*ast.BinaryExpr)
	step, _ := s.Post.(*ast.IncDecStmt)
	if len(declared(s.Init)) != 1 || test == nil || step == nil || step.Tok != token.INC {
		return c, false
	}
	c = counted{declared(start)[0], start.Rhs[0], test.Y, test.Op == token.LEQ}
	isCounter := func(x ast.Expr) bool {
		name, is := x.(*ast.Ident)
		return is && r.Uses[name] == r.Defs[c.counter]
	}
	_, isName := c.limit.(*ast.Ident)
	return c, isCounter(test.X) && isCounter(step.X) && isInt(test.X) && (c.inclusive || test.Op == token.LSS) &&
		(isName && !isCounter(c.limit) || r.Types[c.limit].Value != nil)
}

// keepsCount says that a light body can change neither the counter nor the limit, and does not jump out of its loop.
func (r *rewriter) keepsCount(c counted, body *ast.BlockStmt) bool {
	limit, _ := c.limit.(*ast.Ident)
	changes := func(x ast.Expr) bool {
		name, is := ast.Unparen(x).(*ast.Ident)
		return is && r.Uses[name] != nil && (r.Uses[name] == r.Defs[c.counter] || r.Uses[name] == r.Uses[limit])
	}
	return !slices.ContainsFunc(slices.Collect(ast.Preorder(body)), func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BranchStmt:
			return n.Tok != token.CONTINUE || n.Label != nil
		case *ast.AssignStmt:
			return slices.ContainsFunc(n.Lhs, changes)
		case *ast.IncDecStmt:
			return changes(n.X)
		case *ast.UnaryExpr:
			return n.Op == token.AND
		case *ast.StarExpr:
			return true
		}
		return false
	})
}

// inStrips makes two loops of a counted one, of which only the outer polls, and says whether it could.
func (r *rewriter) inStrips(loop ast.Stmt, body *ast.BlockStmt) bool {
	c, is := r.asCounted(loop)
	_, isLabelled := r.parent(1).(*ast.LabeledStmt)
	if !is || isLabelled || r.lineOf(loop) != r.lineOf(body) || !r.keepsCount(c, body) {
		return false
	}
	const from, to, end = "from" + mark, "to" + mark, "end" + mark
	counter, limit := "turn"+mark, "("
	if c.counter != nil && c.counter.Name != "_" {
		counter = c.counter.Name
	}
	if c.inclusive {
		limit = r.live + "Past("
	}
	if opening := "for " + from + ", " + to + " := " + r.live + "Ints("; c.first == nil {
		r.replaceRange(loop.Pos(), c.limit.Pos(), opening+"0, "+limit)
	} else {
		r.replaceRange(loop.Pos(), c.first.Pos(), opening)
		r.replaceRange(c.first.End(), c.limit.Pos(), ", "+limit)
	}
	r.replaceRange(c.limit.End(), body.Lbrace+1, fmt.Sprintf(
		")); %[1]s < %[2]s; { %[5]s %[3]s := %[6]sStripEnd(%[1]s, %[2]s); for %[4]s := %[1]s; %[4]s < %[3]s; %[4]s++ {",
		from, to, end, counter, r.poll(), r.live))
	stores := ""
	if r.alwaysFinishes(body) {
		for n := range ast.Preorder(body) {
			if statement, is := n.(ast.Stmt); is {
				stores += r.stores(statement)
			}
		}
		r.storesLater = body
	}
	r.after(body.End(), stores+"; "+from+" = "+end+" }")
	return true
}

// alwaysFinishes says that a light body neither returns nor can panic: it only computes with numbers.
func (r *rewriter) alwaysFinishes(body *ast.BlockStmt) bool {
	isRisky := func(operator token.Token, right ast.Expr) bool {
		risky := slices.Contains([]string{"/", "%", "<<", ">>"}, strings.TrimSuffix(operator.String(), "="))
		return risky && r.Types[right].Value == nil && hasInfo(r.TypeOf(right), types.IsInteger)
	}
	return !slices.ContainsFunc(slices.Collect(ast.Preorder(body)), func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.ReturnStmt, *ast.ExprStmt, *ast.CompositeLit:
			return true
		case *ast.AssignStmt:
			return isRisky(n.Tok, n.Rhs[0])
		case *ast.BinaryExpr:
			return isRisky(n.Op, n.Y)
		case *ast.BasicLit:
			return n.Kind == token.STRING
		case *ast.Ident:
			_, isVariable := r.Uses[n].(*types.Var)
			_, isConstant := r.Uses[n].(*types.Const)
			return (isVariable || isConstant) && !hasInfo(r.TypeOf(n), types.IsNumeric|types.IsBoolean)
		}
		return false
	})
}

// cache opens a block that gives a loop local copies of the variables that nothing else can reach, which the compiler
// can keep in registers. Each assignment is also stored, so that a panic or an interrupt loses nothing.
func (r *rewriter) cache(loop ast.Stmt) string {
	r.cached = map[*item]string{}
	unfit := map[*item]bool{}
	ast.PreorderStack(loop, nil, func(n ast.Node, stack []ast.Node) bool {
		r.stack = stack
		if name, is := n.(*ast.Ident); is && r.storageOf[r.Uses[name]] != nil {
			switch held := r.storageOf[r.Uses[name]]; r.TypeOf(name).Underlying().(type) {
			case *types.Basic, *types.Slice, *types.Pointer, *types.Map:
				r.cached[held] = held.names[0] + "c"
			}
		}
		if statement, is := n.(ast.Stmt); is {
			_, isRange := statement.(*ast.RangeStmt)
			for _, held := range r.assignedBy(statement) {
				unfit[held] = unfit[held] || isRange || !r.inList(statement)
			}
		}
		return true
	})
	r.stack = nil
	maps.DeleteFunc(r.cached, func(held *item, _ string) bool { return unfit[held] || r.aliasedStorages[held] })
	var copies []string
	for held, name := range r.cached {
		copies = append(copies, fmt.Sprintf("%s := %s; _ = %[1]s;", name, held.names[0]))
	}
	slices.Sort(copies)
	return "{" + strings.Join(copies, "")
}

// assignedBy returns the storages that a statement itself assigns.
func (c *checked) assignedBy(statement ast.Stmt) (storages []*item) {
	var targets []ast.Expr
	switch s := statement.(type) {
	case *ast.AssignStmt:
		targets = s.Lhs
	case *ast.IncDecStmt:
		targets = []ast.Expr{s.X}
	case *ast.RangeStmt:
		targets = []ast.Expr{s.Key, s.Value}
	}
	for _, target := range targets {
		if name, is := target.(*ast.Ident); is && c.storageOf[c.Uses[name]] != nil {
			storages = append(storages, c.storageOf[c.Uses[name]])
		}
	}
	return storages
}

// stores returns the code that stores the local copies that a statement assigns.
func (r *rewriter) stores(statement ast.Stmt) (text string) {
	for _, held := range r.assignedBy(statement) {
		if local := r.cached[held]; local != "" {
			text += ";" + held.names[0] + " = " + local
		}
	}
	return text
}

func (r *rewriter) writeThrough(statement ast.Stmt) {
	if r.storesLater == nil || !within(r.storesLater, statement.Pos()) {
		r.after(statement.End(), r.stores(statement))
	}
}
