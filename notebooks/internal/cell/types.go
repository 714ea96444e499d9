package cell

import (
	"fmt"
	"go/ast"
	"maps"
	"strings"
)

// typeNames lets a type be changed. The interpreter keeps the first of a name, and
// the first of its methods, so a changed one gets a new name behind the user's back.
type typeNames struct {
	// texts has the declaration of each type, and of each method as "T.m".
	texts    map[string]string
	versions map[string]int
}

// names returns those under which a piece is kept in texts.
func names(p *piece) (all []string) {
	switch node := p.node.(type) {
	case *ast.GenDecl:
		for _, spec := range node.Specs {
			all = append(all, spec.(*ast.TypeSpec).Name.Name)
		}
	case *ast.FuncDecl:
		if node.Recv != nil && len(node.Recv.List) == 1 {
			all = append(all, strings.TrimLeft(p.of(node.Recv.List[0].Type), "*")+"."+node.Name.Name)
		}
	}
	return all
}

// note takes in some declarations of types and functions.
func (t *typeNames) note(pieces []*piece) error {
	if t.texts == nil {
		t.texts, t.versions = map[string]string{}, map[string]int{}
	}
	now := map[string]string{}
	for _, p := range pieces {
		for _, name := range names(p) {
			now[name] = p.text
		}
	}
	for name, text := range now {
		if before := t.texts[name]; before != "" && before != text {
			owner, _, _ := strings.Cut(name, ".")
			if now[owner] == "" {
				return fmt.Errorf("line %d: the method %s can be changed only together with its type, in one cell", pieces[0].line, name)
			}
			t.versions[owner]++
			maps.DeleteFunc(t.texts, func(other, _ string) bool { return strings.HasPrefix(other+".", owner+".") })
		}
	}
	maps.Copy(t.texts, now)
	return nil
}

// renamed returns a piece that names the latest version of each type.
func (t *typeNames) renamed(p *piece) *piece {
	var edits []edit
	members := map[ast.Node]bool{}
	ast.Inspect(p.node, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			members[n.Sel] = true
		case *ast.KeyValueExpr:
			members[n.Key] = true
		case *ast.FuncDecl:
			members[n.Name] = true
		case *ast.Field:
			for _, name := range n.Names {
				members[name] = true
			}
		case *ast.Ident:
			if end := p.offset(n.End()); t.versions[n.Name] > 0 && !members[n] {
				edits = append(edits, edit{end, end, []string{fmt.Sprintf("_%d", t.versions[n.Name])}, &doubt{}})
			}
		}
		return true
	})
	text, _ := p.spelled(edits)
	if again, err := parse(text, p.line); err == nil {
		return again
	}
	return p
}
