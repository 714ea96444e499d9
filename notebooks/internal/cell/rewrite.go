package cell

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// These are expressions of generated code.
const (
	thisCell       = "cell" + mark
	statementsFlag = thisCell + ".Statements"
	functionsFlag  = thisCell + ".Functions"
)

// standIns has the library functions that cells get from the package live.
var standIns = map[string]string{
	"context.Background": "Background", "context.TODO": "Background", "os.Exit": "Exit",
	"log.Fatal": "Fatal", "log.Fatalf": "Fatalf", "log.Fatalln": "Fatalln",
}

// rewriter makes the text of a declaration or a step fit to compile.
type rewriter struct {
	*emitter
	editor
	// stack has the nodes around the present one, outermost first.
	stack []ast.Node
	// temporaries has the names that a step declares. They stay local until the whole step has run.
	temporaries []*ast.Ident
	// cached has the local copy of each storage that a loop works on.
	cached map[*item]string
	// storesLater is the body of a loop that stores those only now and then.
	storesLater ast.Node
	// slotless is the closure that a twin returns (iterators.go).
	slotless *ast.FuncLit
}

func (r *rewriter) rewrite(root ast.Node) {
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		r.stack = stack
		if statement, is := n.(ast.Stmt); is {
			r.useUnused(statement)
			r.writeThrough(statement)
			r.makeStoppable(statement)
		}
		switch n := n.(type) {
		case *ast.Ident:
			r.rename(n)
			r.forward(n)
		case *ast.SelectorExpr:
			return !r.qualified(n)
		case *ast.FuncLit:
			r.literal(n)
		case *ast.RangeStmt:
			if name, _ := r.rangedOver(n); name != nil && r.inSteps() {
				r.after(name.End(), twinSuffix)
			}
		case *ast.GoStmt:
			r.reportPanics(n.Call)
		case *ast.DeferStmt:
			if r.inSteps() {
				const notice = "line %d: what a cell defers runs when that cell ends"
				r.notices = append(r.notices, fmt.Sprintf(notice, r.lineOf(n)))
			}
		case *ast.UnaryExpr:
			r.receive(n)
		}
		if expression, is := n.(ast.Expr); is {
			r.noteType(r.Types[expression])
		}
		return true
	})
}

// parent returns the node that is some levels above the present one, or nil.
func (r *rewriter) parent(levels int) ast.Node {
	if levels > len(r.stack) {
		return nil
	}
	return r.stack[len(r.stack)-levels]
}

// inList says whether a statement stands where another may follow it, and not in the header of an if or the like.
func (r *rewriter) inList(statement ast.Stmt) bool {
	switch parent := r.parent(1).(type) {
	case nil, *ast.BlockStmt, *ast.CaseClause, *ast.LabeledStmt:
		return true
	case *ast.CommClause:
		return parent.Comm != statement
	}
	return false
}

func (r *rewriter) rename(name *ast.Ident) {
	object := r.Uses[name]
	if object == nil {
		object = r.Defs[name]
	}
	if field, is := object.(*types.Var); is && field.Embedded() && isOurs(field) {
		object = r.embedded[field.Origin()] // it has the name of its type
	}
	_, isType := object.(*types.TypeName)
	switch held := r.storageOf[object]; {
	case object == nil:
	case r.cached[held] != "":
		r.replace(name, r.cached[held])
	case held != nil:
		if r.item.kind != storage && (!r.inSteps() || r.takesAddress(name)) {
			r.aliasedStorages[held] = true
		}
		if !slices.Contains(r.temporaries, name) {
			r.replace(name, held.names[0])
		}
	case isOurs(object) && isType:
		r.replace(name, r.typeName(object))
	case !isOurs(object) && isPackageLevel(object): // by a dot import
		if selector, is := r.parent(1).(*ast.SelectorExpr); !is || selector.Sel != name {
			r.replace(name, r.imported(object))
		}
	}
}

func isLiteral(n ast.Node) bool {
	_, is := n.(*ast.FuncLit)
	return is
}

// takesAddress says whether this use of a variable may make a pointer to it.
func (r *rewriter) takesAddress(name *ast.Ident) bool {
	switch parent := r.parent(1).(type) {
	case *ast.ParenExpr:
		return true
	case *ast.UnaryExpr:
		return parent.Op == token.AND
	case *ast.SelectorExpr:
		_, isPointer := r.TypeOf(name).Underlying().(*types.Pointer)
		return !isPointer
	}
	return false
}

// qualified rewrites a name from a package, and says whether it was one.
func (r *rewriter) qualified(selector *ast.SelectorExpr) bool {
	name, _ := selector.X.(*ast.Ident)
	if _, is := r.Uses[name].(*types.PkgName); !is {
		return false
	}
	lines := strings.Count(r.original(selector.Pos(), selector.End()), "\n")
	r.replace(selector, strings.Replace(r.imported(r.Uses[selector.Sel]), ".", "."+strings.Repeat("\n", lines), 1))
	return true
}

func fullName(object types.Object) string {
	if object == nil || object.Pkg() == nil {
		return ""
	}
	return object.Pkg().Path() + "." + object.Name()
}

func (r *rewriter) imported(object types.Object) string {
	if standIn := standIns[fullName(object)]; standIn != "" {
		return r.live + standIn
	}
	if fullName(object) == "time.Sleep" {
		return r.flag() + ".Sleep"
	}
	return r.alias(object.Pkg().Path()) + "." + object.Name()
}

// useUnused makes the compiler accept a variable or an expression that is not used.
func (r *rewriter) useUnused(statement ast.Stmt) {
	uses := func(names ...ast.Node) (text string) {
		for _, n := range names {
			for _, name := range declared(n) {
				if r.unused[name.Pos()] && !slices.Contains(r.temporaries, name) {
					text += "_ = " + name.Name + ";"
				}
			}
		}
		return text
	}
	inFirstCase := func(cases *ast.BlockStmt, text string) {
		if len(cases.List) > 0 {
			r.after(cases.List[0].(*ast.CaseClause).Colon+1, text)
		} else if text != "" {
			r.after(cases.Lbrace+1, "default:"+text)
		}
	}
	switch s := statement.(type) {
	case *ast.ExprStmt:
		if r.isUnused(s) && s != r.shown {
			r.before(s.Pos(), "_ = ")
		}
	case *ast.AssignStmt, *ast.DeclStmt:
		if text := uses(s); text != "" && r.inList(s) {
			r.after(s.End(), ";"+text)
		}
	case *ast.IfStmt:
		r.after(s.Body.Lbrace+1, uses(s.Init))
	case *ast.ForStmt:
		r.after(s.Body.Lbrace+1, uses(s.Init))
	case *ast.RangeStmt:
		r.after(s.Body.Lbrace+1, uses(s.Key, s.Value))
	case *ast.CommClause:
		r.after(s.Colon+1, uses(s.Comm))
	case *ast.SwitchStmt:
		inFirstCase(s.Body, uses(s.Init))
	case *ast.TypeSwitchStmt:
		inFirstCase(s.Body, uses(s.Init, s.Assign))
	}
}

// isUnused says whether an expression may not stand as a statement. The error's place is somewhere within it.
func (r *rewriter) isUnused(s *ast.ExprStmt) bool {
	switch x := ast.Unparen(s.X).(type) {
	case *ast.CallExpr:
		return (r.Types[x.Fun].IsType() || r.Types[x.Fun].IsBuiltin()) && (r.unused[s.Pos()] || r.unused[x.Pos()])
	case *ast.UnaryExpr:
		return x.Op != token.ARROW
	case *ast.TypeAssertExpr:
		return x.Type != nil
	}
	return true
}

// callee returns the function, method or variable that a call names, or nil.
func (c *checked) callee(call *ast.CallExpr) types.Object {
	for f := call.Fun; ; {
		switch x := ast.Unparen(f).(type) {
		case *ast.Ident:
			return c.Uses[x]
		case *ast.SelectorExpr:
			return c.Uses[x.Sel]
		case *ast.IndexExpr:
			f = x.X
		case *ast.IndexListExpr:
			f = x.X
		default:
			return nil
		}
	}
}

// startsGoroutine has the library functions that run their argument on a goroutine.
var startsGoroutine = map[string]bool{"sync.Go": true, "time.AfterFunc": true, "context.AfterFunc": true}

// reportPanics keeps a panic in "go f(x)" from ending the process. A function literal does that by itself.
func (r *rewriter) reportPanics(call *ast.CallExpr) {
	signature, _ := r.TypeOf(call.Fun).(*types.Signature)
	if f, is := r.callee(call).(*types.Func); is && f.Signature().TypeParams() != nil {
		return // its type arguments may be left to inference
	}
	if signature != nil && !isLiteral(call.Fun) && !r.Types[call.Fun].IsBuiltin() {
		r.wrap(call.Fun, r.live+"Reporting(", ")")
	}
}

func (r *rewriter) literal(literal *ast.FuncLit) {
	opening := ""
	if call, is := r.parent(1).(*ast.CallExpr); is {
		_, isGo := r.parent(2).(*ast.GoStmt)
		if isGo && call.Fun == literal || startsGoroutine[fullName(r.callee(call))] {
			opening = fmt.Sprintf("defer %sReport();", r.live)
		}
	}
	if r.outlives(literal, r.stack) && literal != r.slotless {
		opening += r.guard(literal)
	}
	// A closure that calls one from outside may be calling itself.
	for n := range ast.Preorder(literal.Body) {
		if call, is := n.(*ast.CallExpr); is {
			if f, is := r.callee(call).(*types.Var); is && isOurs(f) && !within(literal, f.Pos()) {
				r.stack = append(slices.Clip(r.stack), literal)
				opening += r.poll()
				break
			}
		}
	}
	r.after(literal.Body.Lbrace+1, opening)
}

func within(n ast.Node, at token.Pos) bool { return n.Pos() <= at && at < n.End() }
