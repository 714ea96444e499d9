package cell

import "go/ast"

// A closure hands its arguments to its slot (closures.go), so the compiler takes an iterator's yield to escape. The body
// of a loop over that iterator then keeps its variables on the heap, and is not inlined. But in "for ... range f(x)"
// among a cell's statements, the closure that f returns ends with the loop, and no edit can come between. So such a
// loop calls a twin of f, whose closure has no slot.

const twinSuffix = mark + "loop"

// rangedOver returns the name and the item of the function whose call a node ranges over, if that can have a twin.
func (c *checked) rangedOver(n ast.Node) (*ast.Ident, *item) {
	loop, is := n.(*ast.RangeStmt)
	if !is {
		return nil, nil
	}
	call, is := loop.X.(*ast.CallExpr)
	if !is {
		return nil, nil
	}
	name, is := call.Fun.(*ast.Ident)
	if !is || !isOurs(c.Uses[name]) || !isPackageLevel(c.Uses[name]) {
		return nil, nil
	}
	it := c.itemAt(c.Uses[name].Pos())
	if returnedLiteral(it) == nil || localTypesIn(it) > 0 { // a twin's types would be other ones
		return nil, nil
	}
	return name, it
}

// returnedLiteral returns the function literal that a function ends by returning, or nil.
func returnedLiteral(it *item) *ast.FuncLit {
	f, is := it.declaration().(*ast.FuncDecl)
	if !is || f.Body == nil || len(f.Body.List) == 0 {
		return nil
	}
	last, is := f.Body.List[len(f.Body.List)-1].(*ast.ReturnStmt)
	if !is || len(last.Results) != 1 || f.Type.Results.List[0].Names != nil { // a deferred call could keep a named one
		return nil
	}
	literal, _ := last.Results[0].(*ast.FuncLit)
	return literal
}

// twinned returns the functions that the cell's statements need twins of.
func (c *checked) twinned() map[*item]bool {
	found := map[*item]bool{}
	for _, statement := range c.statements {
		ast.Inspect(statement, func(n ast.Node) bool {
			if _, it := c.rangedOver(n); it != nil {
				found[it] = true
			}
			return !isLiteral(n)
		})
	}
	return found
}
