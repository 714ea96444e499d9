package cell

import (
	"cmp"
	"go/ast"
	"go/token"
	"slices"
	"strings"
)

// editor collects changes to the text of an item. None adds a line, so errors and panics keep their places.
type editor struct {
	item  *item
	edits []edit
}

// edit puts a text in the place of a range, which may be empty.
type edit struct {
	from, to token.Pos
	text     string
	// rank orders the edits at one place: what closes, innermost first; what opens, outermost first; a replacement.
	rank int
}

// before and after add text around a node. A node is to be given to them before those within it.
func (e *editor) before(at token.Pos, text string) {
	e.edits = append(e.edits, edit{at, at, text, len(e.edits) + 1})
}

func (e *editor) after(at token.Pos, text string) {
	if text != "" {
		e.edits = append(e.edits, edit{at, at, text, -len(e.edits) - 1})
	}
}

func (e *editor) wrap(n ast.Node, before, after string) {
	e.before(n.Pos(), before)
	e.after(n.End(), after)
}

func (e *editor) replace(n ast.Node, text string) { e.replaceRange(n.Pos(), n.End(), text) }

func (e *editor) replaceRange(from, to token.Pos, text string) {
	e.edits = append(e.edits, edit{from, to, text, 1 << 30})
}

func (e *editor) original(from, to token.Pos) string {
	return e.item.text[from-e.item.start : to-e.item.start]
}

// text returns a node with its edits.
func (e *editor) text(n ast.Node) string {
	slices.SortFunc(e.edits, func(a, b edit) int { return cmp.Or(cmp.Compare(a.from, b.from), a.rank-b.rank) })
	var out strings.Builder
	done := n.Pos()
	for _, edit := range e.edits {
		if edit.from >= done && edit.to <= n.End() {
			out.WriteString(e.original(done, edit.from) + edit.text)
			done = edit.to
		}
	}
	return out.String() + e.original(done, n.End())
}
