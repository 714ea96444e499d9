package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A goroutine cannot be stopped from outside, so compiled cells look at a flag: in loops (loops.go), on entering a
// recursive function, and after a call that was given a context. The cell's own waits for channels end on it too.

// flag returns the flag that stops the present node.
func (r *rewriter) flag() string {
	for depth, n := range r.stack {
		if literal, is := n.(*ast.FuncLit); is && r.outlives(literal, r.stack[:depth]) {
			return functionsFlag
		}
	}
	if r.item.kind == body {
		return statementsFlag
	}
	return functionsFlag
}

func (r *rewriter) poll() string {
	return fmt.Sprintf("if %s.Raised() { panic(%sStop()) };", r.flag(), r.live)
}

// inSteps says whether the present node is in a cell's statements, and not in a function.
func (r *rewriter) inSteps() bool {
	return r.item.kind == body && !slices.ContainsFunc(r.stack, isLiteral)
}

func (r *rewriter) makeStoppable(statement ast.Stmt) {
	stopCase := func() string { return fmt.Sprintf(";case <-%s.Done(): panic(%sStop());", r.flag(), r.live) }
	switch s := statement.(type) {
	case *ast.ForStmt:
		r.pollLoop(s, s.Body)
	case *ast.RangeStmt:
		r.pollLoop(s, s.Body)
		if _, isChannel := r.TypeOf(s.X).Underlying().(*types.Chan); isChannel && r.inSteps() {
			r.wrap(s.X, r.live+"Each(&"+r.flag()+", ", ")")
		}
	case *ast.BranchStmt:
		if s.Tok == token.GOTO {
			r.wrap(s, "{"+r.poll(), "}")
		}
	case *ast.SelectStmt:
		isDefault := func(clause ast.Stmt) bool { return clause.(*ast.CommClause).Comm == nil }
		if r.inSteps() && !slices.ContainsFunc(s.Body.List, isDefault) {
			r.after(s.Body.Lbrace+1, stopCase()[1:])
		}
	case *ast.SendStmt:
		if r.inSteps() && r.inList(s) {
			r.wrap(s, "select { case ", ":"+stopCase()+"}")
		}
	case *ast.AssignStmt, *ast.ExprStmt:
		if r.inList(s) && len(r.stack) > 0 && r.givesContext(s) {
			r.discardIfStopped(s)
		}
	}
}

func (r *rewriter) givesContext(s ast.Stmt) bool {
	for n := range ast.Preorder(s) {
		if call, is := n.(*ast.CallExpr); is && len(call.Args) > 0 {
			if r.Types[call.Fun].IsBuiltin() { // a panic must stay the last statement of its function
				return false
			}
			if t := r.TypeOf(call.Args[0]); t != nil && nameOf(t) != nil && fullName(nameOf(t)) == "context.Context" {
				return true
			}
		}
	}
	return false
}

// discardIfStopped ends the code after a call that an interrupt has cut short, before its results are assigned.
func (r *rewriter) discardIfStopped(s ast.Stmt) {
	if assignment, is := s.(*ast.AssignStmt); is && assignment.Tok == token.ASSIGN && len(assignment.Rhs) == 1 {
		if call, is := assignment.Rhs[0].(*ast.CallExpr); is && r.passThrough(call) {
			return
		}
	}
	r.after(s.End(), ";"+r.poll())
}

// passThrough hands the results of a call through a function that polls, if their types can be written.
func (r *rewriter) passThrough(call *ast.CallExpr) bool {
	signature, is := r.TypeOf(call.Fun).Underlying().(*types.Signature)
	if !is || !canSpell(signature.Results()) || r.Types[call.Fun].IsType() || r.Types[call.Fun].IsBuiltin() {
		return false
	}
	var names, results, parameters []string
	for result := range signature.Results().Variables() {
		name, spelled := fmt.Sprint("r", mark, len(names)), r.spell(result.Type(), r.packageTypeName)
		names, results, parameters = append(names, name), append(results, spelled), append(parameters, name+" "+spelled)
	}
	r.wrap(call, fmt.Sprintf("func(%s) (%s) { %s return %s }(",
		strings.Join(parameters, ", "), strings.Join(results, ", "), r.poll(), strings.Join(names, ", ")), ")")
	return true
}

// receive lets an interrupt end a cell's wait for a channel, which would otherwise take a value meant for a later cell.
func (r *rewriter) receive(x *ast.UnaryExpr) {
	if x.Op != token.ARROW || !r.inSteps() {
		return
	}
	for _, n := range r.stack {
		if clause, is := n.(*ast.CommClause); is && clause.Comm != nil && within(clause.Comm, x.Pos()) {
			return
		}
	}
	name := "Receive"
	if _, withOK := r.TypeOf(x).(*types.Tuple); withOK {
		name = "ReceiveOK"
	}
	r.replaceRange(x.OpPos, x.OpPos+2, r.live+name+"(&"+r.flag()+", ")
	r.after(x.End(), ")")
}
