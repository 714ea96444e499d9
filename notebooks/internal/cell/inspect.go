package cell

import (
	"context"
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/toolchain"
)

// Inspect returns the declaration and the doc comment of the name at a cursor, or else of the function whose
// arguments the cursor is in. It returns nothing if there is neither.
func (s *Session) Inspect(ctx context.Context, code string, cursor int) string {
	before, after := cut(code, cursor)
	head, tail := nameBefore.FindString(before), nameAfter.FindString(after)
	before, after = strings.TrimSuffix(before, head), after[len(tail):]
	spot := s.locate(ctx, before, after)
	if spot == nil && head+tail == "" { // after an argument
		spot = s.locate(ctx, before+",", after)
	}
	if spot == nil {
		return ""
	}
	object := spot.candidates()[head+tail]
	for k := len(spot.stack) - 1; k >= 0 && object == nil; k-- {
		if call, is := spot.stack[k].(*ast.CallExpr); is {
			object = spot.callee(call)
		}
	}
	if object == nil {
		return ""
	}
	text := types.ObjectString(object, func(p *types.Package) string {
		if p == spot.main {
			return ""
		}
		return p.Name()
	})
	return strings.TrimSpace(toolchain.Unmarked(text) + "\n\n" + spot.docOf(object))
}

func (c *checked) docOf(object types.Object) string {
	imported, isPackage := object.(*types.PkgName)
	switch {
	case isPackage:
		return c.packageDoc(imported.Imported().Path())
	case c.storageOf[object] != nil:
		return c.storageOf[object].doc
	case isOurs(object):
		if _, isFunction := object.(*types.Func); isFunction || isPackageLevel(object) {
			return c.itemAt(object.Pos()).doc
		}
		return ""
	case object.Pkg() == nil:
		return ""
	}
	// The archive of a package has the line of each name, and the end of its file's path.
	p, _ := c.workspace.Package(object.Pkg().Path())
	position, files := c.files.Position(object.Pos()), token.NewFileSet()
	path := filepath.Join(p.Dir, filepath.Base(position.Filename))
	file, err := parser.ParseFile(files, path, nil, parser.ParseComments)
	if err != nil {
		return ""
	}
	text := ""
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		name, is := n.(*ast.Ident)
		if is && name.Name == object.Name() && files.Position(n.Pos()).Line == position.Line {
			for k := len(stack) - 1; k >= 0 && k >= len(stack)-2 && text == ""; k-- {
				text = commentOf(stack[k])
			}
		}
		return text == ""
	})
	return text
}

func commentOf(n ast.Node) string {
	switch n := n.(type) {
	case *ast.FuncDecl:
		return n.Doc.Text()
	case *ast.GenDecl:
		return n.Doc.Text()
	case *ast.TypeSpec:
		return n.Doc.Text() + n.Comment.Text()
	case *ast.ValueSpec:
		return n.Doc.Text() + n.Comment.Text()
	case *ast.Field:
		return n.Doc.Text() + n.Comment.Text()
	}
	return ""
}

func (c *checked) packageDoc(path string) string {
	p, _ := c.workspace.Package(path)
	names, _ := filepath.Glob(filepath.Join(p.Dir, "*.go"))
	for _, name := range names {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.PackageClauseOnly|parser.ParseComments)
		if err == nil && strings.HasPrefix(file.Doc.Text(), "Package "+p.Name) {
			return new(doc.Package).Synopsis(file.Doc.Text())
		}
	}
	return ""
}
