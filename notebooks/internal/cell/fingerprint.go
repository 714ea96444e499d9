package cell

import (
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"
)

func digest(parts ...any) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendln(nil, parts...)))[:12]
}

// usedIn returns the items that some syntax names.
func (c *checked) usedIn(root ast.Node) (items []*item) {
	for n := range ast.Preorder(root) {
		name, is := n.(*ast.Ident)
		if !is || !isOurs(c.Uses[name]) {
			continue
		}
		it := c.itemAt(c.Uses[name].Pos())
		if held := c.storageOf[c.Uses[name]]; held != nil {
			it = held
		}
		if it != nil && it.kind != body && !slices.Contains(items, it) {
			items = append(items, it)
		}
	}
	return items
}

// typesIn returns the items of the types that are written in a type.
func (c *checked) typesIn(t types.Type) (items []*item) {
	visitType(t, func(t types.Type) {
		if name := nameOf(t); name != nil && isOurs(name) && isPackageLevel(name) {
			items = append(items, c.itemAt(name.Pos()))
		}
	})
	return items
}

// needed returns the items that one cannot be compiled without. A type needs its methods.
func (c *checked) needed(it *item) []*item {
	items, known := c.needs[it]
	if known {
		return items
	}
	items = c.usedIn(it.declaration())
	if it.kind == typeDeclaration {
		if named, is := c.main.Scope().Lookup(it.names[0]).Type().(*types.Named); is {
			for method := range named.Methods() {
				items = append(items, c.itemAt(method.Pos()))
			}
		}
	}
	c.needs[it] = items
	return items
}

// reach returns some items, and all that they need.
func (c *checked) reach(roots ...*item) map[*item]bool {
	reached := map[*item]bool{}
	for queue := slices.Clone(roots); len(queue) > 0; queue = queue[1:] {
		if it := queue[0]; it != nil && !reached[it] {
			reached[it], queue = true, append(queue, c.needed(it)...)
		}
	}
	return reached
}

// fingerprint changes when anything does that some items reach. Comments and spacing do not count.
func (c *checked) fingerprint(roots ...*item) string {
	var parts []string
	for it := range c.reach(roots...) {
		if it.digest == "" {
			it.digest = digest(it.words, it.imports)
		}
		parts = append(parts, it.digest)
	}
	slices.Sort(parts)
	return digest(parts)
}

// recursive returns the functions and methods that may call themselves. Methods are told apart only by their own
// names, as one may be called through an interface.
func (c *checked) recursive(items []*item) map[*item]bool {
	shortName := func(it *item) string { return it.names[0][strings.IndexByte(it.names[0], '.')+1:] }
	callees := map[string]map[string]bool{}
	for _, it := range items {
		if it.kind != function && it.kind != method {
			continue
		}
		called := map[string]bool{}
		for n := range ast.Preorder(it.declaration()) {
			if name, is := n.(*ast.Ident); is && isOurs(c.Uses[name]) {
				if _, isFunction := c.Uses[name].(*types.Func); isFunction {
					called[name.Name] = true
				}
			}
		}
		maps.Copy(called, callees[shortName(it)])
		callees[shortName(it)] = called
	}
	found := map[*item]bool{}
	for _, it := range items {
		seen := map[string]bool{}
		for queue := slices.Collect(maps.Keys(callees[shortName(it)])); len(queue) > 0; queue = queue[1:] {
			if !seen[queue[0]] {
				seen[queue[0]], queue = true, slices.AppendSeq(queue, maps.Keys(callees[queue[0]]))
			}
		}
		found[it] = seen[shortName(it)]
	}
	return found
}
