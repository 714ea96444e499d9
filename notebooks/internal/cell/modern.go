package cell

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"reflect"
	"slices"
	"strings"
	"time"
)

// The interpreter lacks min, max, clear and ranges over integers. What to put in their place depends
// on types, which only it knows; so each has a list of spellings, and moves to the next while the interpreter objects to it.

// edit replaces some bytes of a piece with one of its spellings.
type edit struct {
	begin, end int
	spellings  []string
	// blame is where in the piece an error counts against it.
	blame *doubt
}

type doubt struct {
	begin, end, chosen, choices int
}

var orderedTypes = []string{"int", "float64", "int64", "int32", "string", "uint64", "uint8", "uint32", "uint", "float32", "duration"}

func addExtremes[T cmp.Ordered](symbols map[string]reflect.Value, name string) {
	symbols["Min"+name] = reflect.ValueOf(func(first T, rest ...T) T { return slices.Min(append(rest, first)) })
	symbols["Max"+name] = reflect.ValueOf(func(first T, rest ...T) T { return slices.Max(append(rest, first)) })
}

func builtins() map[string]reflect.Value {
	symbols := map[string]reflect.Value{"Clear": reflect.ValueOf(func(all any) { reflect.ValueOf(all).Clear() })}
	for k, add := range []func(map[string]reflect.Value, string){
		addExtremes[int], addExtremes[float64], addExtremes[int64], addExtremes[int32], addExtremes[string], addExtremes[uint64],
		addExtremes[uint8], addExtremes[uint32], addExtremes[uint], addExtremes[float32], addExtremes[time.Duration],
	} {
		add(symbols, orderedTypes[k])
	}
	return symbols
}

// edits lists what a piece needs, given the names that the user has declared.
func (p *piece) edits(declared map[string]bool) (edits []edit) {
	ast.Inspect(p.node, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.CallExpr:
			if name, is := n.Fun.(*ast.Ident); is && name.Obj == nil && !declared[name.Name] {
				edits = append(edits, p.builtinEdits(n, name)...)
			}
		case *ast.RangeStmt:
			if n.Value == nil && n.Tok != token.ASSIGN {
				edits = append(edits, p.rangeEdits(n)...)
			}
		case *ast.AssignStmt:
			edits = append(edits, p.tupleEdits(n)...)
		case *ast.GoStmt:
			if function, is := n.Call.Fun.(*ast.FuncLit); is {
				at := p.offset(function.Body.Lbrace) + 1
				edits = append(edits, edit{at, at, []string{"defer func() { " + helpers + ".Report(recover()) }();"}, &doubt{}})
			}
		}
		return true
	})
	slices.SortStableFunc(edits, func(a, b edit) int { return a.begin - b.begin })
	return edits
}

func (p *piece) builtinEdits(call *ast.CallExpr, name *ast.Ident) []edit {
	e := edit{begin: p.offset(name.Pos()), end: p.offset(name.End()), blame: &doubt{}}
	switch name.Name {
	case "clear":
		e.spellings = []string{helpers + ".Clear"}
	case "min", "max":
		for _, kind := range orderedTypes {
			e.spellings = append(e.spellings, helpers+".M"+name.Name[1:]+kind)
		}
		e.blame = &doubt{begin: e.begin, end: p.offset(call.End()), choices: len(e.spellings)}
	default:
		return nil
	}
	return []edit{e}
}

// tupleEdits brackets a composite literal among several values, where the interpreter would lose the others.
func (p *piece) tupleEdits(assignment *ast.AssignStmt) (edits []edit) {
	for _, value := range assignment.Rhs {
		if _, is := value.(*ast.CompositeLit); is && len(assignment.Rhs) > 1 {
			begin, end := p.offset(value.Pos()), p.offset(value.End())
			edits = append(edits, edit{begin, begin, []string{"("}, &doubt{}}, edit{end, end, []string{")"}, &doubt{}})
		}
	}
	return edits
}

func (p *piece) rangeEdits(loop *ast.RangeStmt) []edit {
	head, over, body := p.offset(loop.For), p.offset(loop.X.Pos()), p.offset(loop.Body.Lbrace)+1
	d, counter := &doubt{begin: head, end: body, choices: 2}, ""
	if loop.Key != nil && p.of(loop.Key) != "_" {
		counter = fmt.Sprintf("%s := count%d_;", p.of(loop.Key), head)
	}
	// The interpreter mixes up loops whose variables have one name.
	numbered := strings.NewReplacer("#", fmt.Sprint(head)).Replace
	end := p.offset(loop.X.End())
	return []edit{
		{head, over, []string{numbered("for count#_, limit#_ := 0, int("), p.text[head:over]}, d},
		{end, body, []string{numbered("); count#_ < limit#_; count#_++ {") + counter, p.text[end:body]}, d},
	}
}

// spelled returns a piece with its edits made, and for each of its bytes the place in the piece that it came from.
func (p *piece) spelled(edits []edit) (text string, origins []int) {
	var out strings.Builder
	done := 0
	for _, e := range append(slices.Clone(edits), edit{len(p.text), len(p.text), []string{""}, &doubt{}}) {
		for ; done < e.begin; done++ {
			out.WriteByte(p.text[done])
			origins = append(origins, done)
		}
		spelling := e.spellings[e.blame.chosen]
		out.WriteString(spelling)
		origins, done = append(origins, slices.Repeat([]int{e.begin}, len(spelling))...), e.end
	}
	return out.String(), origins
}

// respell moves on the innermost edit that an error at a place may be due to, and reports whether there is one.
func respell(edits []edit, place int) bool {
	var around []*doubt
	for _, e := range slices.Backward(edits) {
		if d := e.blame; d.begin <= place && place < d.end && !slices.Contains(around, d) {
			around = append(around, d)
		}
	}
	slices.SortStableFunc(around, func(a, b *doubt) int { return (a.end - a.begin) - (b.end - b.begin) })
	for _, d := range around {
		if d.chosen = (d.chosen + 1) % d.choices; d.chosen > 0 {
			return true
		}
	}
	return false
}
