package engine

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

func TestEditsTakeEffect(t *testing.T) {
	t.Parallel()
	newNotebook(t).expect(t,
		`scale := 2.0
		func f(x float64) float64 { return scale * x }
		func g() float64 { return f(1) }
		func pick[T any](a, b T) T { return a }
		type P struct{ x int }
		func (p P) get() int { return p.x }
		type getter interface{ get() int }
		func maker(n int) func() float64 { return func() float64 { n++; return f(float64(n)) } }
		p, q, all, value := P{1}, &P{2}, []getter{P{3}}, f
		closure, made := func() any { return []any{g(), pick(1, 2), p.get()} }, maker(0)
		made()`, "2",
		"scale := 3.0\ndisplay(g(), closure())", "3[3 1 1]",
		`func f(x float64) float64 { return -scale * x }
		func pick[T any](a, b T) T { return b }
		func (p P) get() int { return 10 * p.x }`, "",
		`[]any{g(), closure(), made(), value(1), q.get(), all[0].get(), all[0].(P)}`, "[-3 [-3 2 10] -6 -3 20 30 {3}]",
		"type P struct{ y string }", "a type has changed, so these variables are gone: p, q\n"+
			"P.get is set aside until it compiles again: cell [3], line 3: p.x undefined…"+
			"all still holds a value of the earlier P…closure still holds a function from cell [1], line 10…",
		"p", "error: line 1: undefined: p…",
		"P{}.get()", "error: line 1: …P.get no longer compiles: cell [3], line 3…",
	)
}

func TestMoreEdits(t *testing.T) {
	long(t)
	newNotebook(t).expect(t,
		"n := 2\nfunc half() float64 { return float64(n) / 2 }\nh := func() any { return n }", "",
		"n := 2.5\n[]any{half(), h()}", "[1.25 2.5]",
		`n := "text"`, "half is set aside until it compiles again: cell [1], line 2: cannot convert n…",
		"half()", "error: line 1: undefined: half…half no longer compiles…",
		"n := 8\nhalf()", "4",
		"n := len(make([]int, n)) > 0\nn := !n\nn;", "half is set aside…",
		"const (\n\tA = iota\n\tB\n)\nfunc sum() int { return A + B }", "",
		"const A = 5\nsum()", "6",
		"B := 9\nsum()", "the variable B hides an earlier B, which sum still uses…6",
		"var B = 9\nsum()", "14",
		"sum := sum()\nsum", "14",
		"sum := sum() + 1\nsum", "15",
		"max := 3\nfunc top() int { return max(1, 2) }\ntop() + max", "5",
		"max(max(1, 7), 2)", "7",
		"type T int\nfunc (T) String() string { return \"t\" }\nt := T(1)\nbound := t.String\nt", "t",
		"type T int\nt", "…bound still holds the earlier T.String…",
		"t", "1",
		"type Box[X any] struct{ x X }\nfunc (b Box[X]) get() any { return b.x }\n"+
			"var box interface{ get() any } = Box[int]{1}", "",
		"func (b Box[X]) get() any { return []X{b.x} }\nbox.get()", "[1]",
		"func one() int { return 1 }\n"+
			"func lazy[X any]() func() []X { return func() []X { return make([]X, one()) } }\n"+
			"l := lazy[int]()", "",
		"func one() int { return 2 }", "l still holds a function from cell [20], line 2…",
		"type S struct{ a int }\ns := S{1}", "",
		"type S struct{ a, b int }\ns.a", "error: line 2: undefined: s…changes the type of that variable…",
		"s", "{1}",
		"type S struct{ a, b int }\ns := S{1, 2}\ns", "{1 2}…",
		"var x float64", "",
		"x, y := 1, 2", "",
		"x, y := 1, 2\nx / 2", "0.5",
		"x, z := \"a\", 2\nx", "a",
		"import \"math/rand\"\nrand := rand.New(rand.NewSource(1))\nrand.Intn(1)", "0",
		"rand := rand.New(rand.NewSource(1))\nrand.Intn(1)", "0",
		"import \"math/rand/v2\"\nrand.IntN(1)", "the variable rand is gone…0",
		"import . \"strings\"\nToUpper(\"a\")", "A",
	)
}

func TestErrorsNameTheirLines(t *testing.T) {
	t.Parallel()
	newNotebook(t).expect(t,
		"x := 1\n\nfor range 2 {\n\tmissing(x)\n}", "error: line 4: undefined: missing\n    missing(x)",
		"x", "error: line 1: undefined: x\n    x",
		"x := (", "error: line 1: …",
		"import \"C\"", "error: line 1: a cell cannot import \"C\"",
		"\nimport \"no/such\"", "error: line 2: …no/such…",
		"//go:embed a\nvar a string", "error: a cell cannot use //go:embed",
		"func at(xs []int) int {\n\treturn xs[2]\n}", "",
		"import \"strconv\"\nn, err := strconv.Atoi(\"x\")\nm, err := strconv.Atoi(\"y\")\n_ = err\n"+
			"for n < 5 {\n\tn++\n\tif n == 3 { at(nil) }\n}\nlater := 1",
		"line 2: the call failed: strconv.Atoi: parsing \"x\": invalid syntax\n"+
			"error: panic: runtime error: index out…\n"+
			"cell [7], line 2, in at:\n    return xs[2]\nline 7:\n    if n == 3 { at(nil) }",
		"later", "error: line 1: undefined: later…",
		"display(n)\nstrconv.Atoi(\"z\")", "3error: strconv.Atoi: parsing \"z\": invalid syntax",
	)
}

func TestNoCellEndsTheKernel(t *testing.T) {
	long(t)
	newNotebook(t).expect(t,
		"import (\"log\"; \"os\"; \"time\"; \"fmt\")\nx := 1\nos.Exit(3)", "error: exit status 3\nline 3…",
		"log.Fatal(\"no\")", "…no\nerror: exit status 1…",
		"func f() { panic(1) }\ngo f()\ntime.Sleep(time.Second)", "a goroutine has panicked…: 1\nline 1, in f…",
		"n := 0\nfor i := range 9 { n++; n += 0 / (i - 4) }", "error: panic: runtime error: integer divide by zero…",
		"n", "5",
		"defer display(x)", "line 1: what a cell defers runs when that cell ends\n1",
		"_, _ = os.Open(\"/absent\")\nos.Remove(\"/absent\")\nh, _ := os.Open(\"/absent\")",
		"line 1: the call failed: open…line 2: the call failed: remove…line 3: the call failed: open…",
		"fmt.Fprintln(os.Stderr, \"panic: only words\")", "panic: only words",
		"func deep(n int) int { return deep(n+1) + 1 }\ndeep(0)",
		"error: fatal error: stack overflow\nline 1, in deep…its variables are lost",
		"x", "error: line 1: undefined: x…",
		"fmt.Sprint(1 + 2)", "3",
	)
}

func TestEditsReachWhatIsHidden(t *testing.T) {
	long(t)
	newNotebook(t).expect(t,
		`import ("sync"; "sync/atomic")
		type Shape interface{ area() int }
		type Square int
		func (s Square) area() int { return int(s) }
		func hold(s Shape) func() int { return func() int { return s.area() } }
		func count(xs ...int) int { return len(xs) }
		func zero[T any]() (z T, n int) { return z, 1 }
		func wrap(f func(...int) int) func() int { return func() int { return f(1, 2) } }
		var m sync.Map
		var p atomic.Pointer[Shape]
		c, held, wrapped, instance := make(chan Shape, 3), hold(Square(1)), wrap(count), zero[string]
		c <- Square(2)
		m.Store(1, Square(3))
		p.Store(new(Shape(Square(4))))`, "",
		`func count(xs ...int) int { return -len(xs) }
		func zero[T any]() (z T, n int) { return z, 2 }
		_, n := instance()
		[]int{wrapped(), n}`, "[-2 2]",
		`func (s Square) area() int { return -int(s) }
		stored, _ := m.Load(1)
		[]int{(<-c).area(), stored.(Square).area(), (*p.Load()).area()}`,
		"[-2 -3 -4]held still holds a closure, and any Square that this has captured in an interface is of…",
		"func zero[T any](T) {}", "instance still holds a function from cell [1], line 11, with the code from before…",
	)
}

// Each cell runs twice, as people run them.
func TestWhatACellMayHold(t *testing.T) {
	long(t)
	n := newNotebook(t)
	for _, c := range [][2]string{
		{"import \"strings\"\nx := 2\nfunc twice(s string) string { return strings.Repeat(s, x) }\ntwice(\"a\")", "aa"},
		{"const k = 7\nk; // a comment\n(k + 1)\nlen(\"a\")\nint64(k)\nk * 2 // shown", "14"},
		{"1 + 1;", ""},
		{"func nothing() {}\nnothing()", ""},
		{"// only a comment", ""},
		{"package main\nvar a = b + next()\nvar b = 2\nvar c int\nfunc next() int { return b + d }\nvar d = 4\n" +
			"func main() { display(a, c) }\nfunc init() { c++ }", "81"},
		{"for i, v := range \"a\" { u := 1; var w int }\nif z := 1; true {}\nswitch v := any(1).(type) {}\n" +
			"switch s := 1; { case true: }\nc := make(chan int, 1); c <- 1\nselect { case got := <-c: }\n1", "1"},
		{"i := 0\nagain:\ni++\nif i < 3 { goto again }\ni", "3"},
		{"list := [...]int{1, 2}\nconst size = len(list)\nvar other [size]bool\nother", "[false false]"},
		{"display(1)\nreturn\ndisplay(2)", "1"},
		{"import \"context\"\nfunc must(c context.Context) int { panic(context.Cause(c)) }\nmust != nil", "true"},
		{"make([]int, 1e7)", "[0 0 …] … the first 400 of 10000000"},
		{"var none error\nnone", ""},
	} {
		n.expect(t, c[0], c[1], c[0], c[1])
	}
}

const imports = `import ("context"; "fmt"; "sync"; "time"; "github.com/qmdgraph/qmdgraph/kernels/spin")` + "\n"

// interrupted runs a cell that prints as it begins, and interrupts it.
func (n *notebook) interrupted(t *testing.T, code, want string) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	n.printed = func() { time.AfterFunc(100*time.Millisecond, cancel) }
	defer func() { n.printed = nil }()
	if got := n.run(ctx, "fmt.Print(1)\n"+code)["error"]; !fits(got, want) {
		t.Errorf("%s\nends with %q", code, got)
	}
}

func TestIteratorsFollowEdits(t *testing.T) {
	long(t)
	n := newNotebook(t)
	const sums = `sum := 0
		for x := range steps(3) { sum += x }
		for x := range kept { sum += 100 * x }
		for x := range twice(steps(2)) { sum += 10000 * x }
		sum`
	n.expect(t, `import "fmt"
		func step() int { return 1 }
		func steps(n int) func(func(int) bool) {
			return func(yield func(int) bool) { for i := 0; i < n && yield(step()); i++ {} }
		}
		func twice[T any](all func(func(T) bool)) func(func(T) bool) {
			return func(yield func(T) bool) { all(yield); all(yield) }
		}
		kept := steps(4)
		`+sums, "40403")
	n.expect(t, "func step() int { return 2 }\n"+sums, "80806")
	n.interrupted(t, "for range steps(1 << 62) { sum++ }", "error: interrupted…")
	n.expect(t, "sum > 80806", "true")
}

func TestInterrupt(t *testing.T) {
	t.Parallel()
	n := newNotebook(t)
	n.expect(t, imports+"r, turns := \"earlier\", 0\nnext := func() int { turns++; return 7 }", "")
	n.interrupted(t, "r, err := spin.Solve(context.Background(), spin.DefaultChain(spin.Field, 36), "+
		"spin.Options{Order: spin.Evbit, Parts: 2})", "error: interrupted…")
	n.interrupted(t, "count := 0\nfor { count++ }", "error: interrupted…")
	n.expect(t, "fmt.Sprint(r, next(), count > 0, context.Background().Err())", "earlier7 true <nil>")
	if testing.Short() {
		return
	}
	n.expect(t, `c, ticks := make(chan int), make(chan int)
		endless := func() int { for {} }
		go func() { for { ticks <- 1 } }()
		func fib(n int) int { if n < 2 { return n }; return fib(n-1) + fib(n-2) }
		func solve(ctx context.Context) (string, error) { <-ctx.Done(); return "", ctx.Err() }
		var err error
		var wg sync.WaitGroup`, "")
	for _, code := range []string{
		"turns = fib(200)", "turns := <-c", "for range c {}", "c <- 1", "select {}", "time.Sleep(time.Hour)",
		"for i := range 1 << 62 { _ = i }", "for range 3 { r, err = solve(context.Background()) }",
		"wg.Go(func() { for {} })\nwg.Wait()",
		"for { func() { defer func() { recover() }(); for {} }() }", "again: goto again", "turns = endless()",
	} {
		n.interrupted(t, code, "error: interrupted…")
	}
	n.interrupted(t, "wg.Add(1)\nwg.Wait()\nturns = 0",
		"…is in sync.(*WaitGroup).Wait, which cannot be stopped…restart…")
	n.expect(t, "wg.Done()\ntime.Sleep(1e8)\ngo func() { c <- 5 }()\nfmt.Sprint(r, turns, <-c, <-ticks)",
		"earlier1 5 1")
}

func TestEndlessOutputIsCapped(t *testing.T) {
	long(t)
	n := newNotebook(t)
	for _, code := range []string{"fmt.Println(i)", "fmt.Printf(\"%99d\", i)", "display(i)"} {
		shown := n.run(t.Context(), "import \"fmt\"\nfor i := range 30000 { "+code+" }")
		if len(shown["all"]) > mostText+200 || strings.Count(shown["all"], "\n") > mostLines+2 ||
			strings.Count(shown["stderr"], "not shown") != 1 {
			t.Errorf("%s shows %d bytes, and %q", code, len(shown["all"]), shown["stderr"])
		}
	}
}

func TestResultsReadWell(t *testing.T) {
	t.Parallel()
	newNotebook(t).expect(t, `import ("context"; "github.com/qmdgraph/qmdgraph/kernels/density")
		import "github.com/qmdgraph/qmdgraph/kernels/sparse"
		h := &sparse.Matrix{Rows: 2, Cols: 2, Offsets: []int64{0, 1, 2}, Indices: []int32{0, 1}}
		h.Values = []float64{-1.23456789012, 1}
		display(h)
		density.Solve(context.Background(), density.System{Hamiltonian: h, Occupied: 1}, density.DefaultOptions())`,
		"2 × 2 matrix, 2 stored (50% full)…band_energy…-1.23456789…Matrix: 2 × 2 matrix…Tables()[0]: iterations, …")
}

func TestCompletionAndInspection(t *testing.T) {
	t.Parallel()
	n := newNotebook(t)
	n.expect(t, `import ("strings"; "time"; "github.com/qmdgraph/qmdgraph/kernels/density")
		options := density.DefaultOptions()
		type inner struct{ depth int }
		type Outer struct{ *inner }
		// Twice doubles.
		func (o *Outer) Twice(x int) int { return 2 * x }`, "")
	// The cursor is at | or at the end.
	at := func(code string) (string, int) {
		before, after, _ := strings.Cut(code, "|")
		return before + after, utf8.RuneCountInString(before)
	}
	for code, want := range map[string]string{
		"disp": "display", "opt": "options", "stri": "strings", "density.Sol": "Solve",
		"é := options.Thres":                     "Threshold",
		"density.DefaultOptions().Resources.Thr": "Threads", "time.Now().Add(1).Un|\nx := 1": "Unix",
		"new(Outer).de": "depth", "var o Outer\no.": "Twice", "if strings.Has": "HasPrefix",
		"for _, w := range strings.Fie": "Fields", "func f(b *strings.Builder) {\n\tif true {\n\t\tb.Wri": "WriteByte",
		"func f(local int) { println(loc|) }": "local", "density.System{Occ": "Occupied",
		"for i := 0; i < opt":      "options",
		"import \"sort\"\nsort.In": "Ints", "import \"encoding/js": "encoding/json", "func f() { opt": "options",
		"import (\n\t\"fmt\"\n\t\"gonum.org/v1/gonum/sta|\"\n)": "gonum.org/v1/gonum/stat",
		"import \"partit": "github.com/qmdgraph/qmdgraph/kernels/partition", "switch {\ncase opt": "options",
	} {
		code, cursor := at(code)
		matches, start := n.Complete(t.Context(), code, cursor)
		typed := string([]rune(code)[start:cursor])
		if !slices.Contains(matches, want) || !strings.Contains(want, typed) {
			t.Errorf("%q is completed from %q by %q", code, typed, matches)
		}
	}
	if matches, _ := n.Complete(t.Context(), "new(strings.Builder).", 21); slices.Contains(matches, "buf") {
		t.Error("another package's unexported field is offered")
	}
	for code, want := range map[string]string{
		"strings.Rep|eat":           "func strings.Repeat(s string, count int) string\n\nRepeat returns…",
		"density.Solve(":            "func density.Solve(ctx context.Context…\n\nSolve …",
		"strings.Repeat(\"a\", 2|)": "func strings.Repeat…",
		"new(Outer).Twice":          "func (*Outer).Twice(x int) int\n\nTwice doubles.",
		"options":                   "var options density.Options",
		"options.Threshold":         "field Threshold float64\n\n…",
		"time.Duration":             "type time.Duration int64\n\nA Duration…",
		"strings":                   "package strings\n\nPackage strings…", "absent": "",
	} {
		code, cursor := at(code)
		if got := n.Inspect(t.Context(), code, cursor); !fits(got, want) {
			t.Errorf("%q is described as %q", code, got)
		}
	}
}

// One module comes from a proxy in a folder, and the notebook lies in another.
func TestOtherModules(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs a kernel of its own")
	}
	proxy, own := t.TempDir(), t.TempDir()
	write := func(path, text string) {
		err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600))
		if err != nil {
			t.Fatal(err)
		}
	}
	const far = "example.org/qmdgraph-test"
	var archive strings.Builder
	files := zip.NewWriter(&archive)
	file, _ := files.Create(far + "@v1.0.0/far.go")
	fmt.Fprint(file, "package far\nvar Answer int\nfunc init() { Answer = 42 }")
	files.Close()
	for name, text := range map[string]string{
		"list": "v1.0.0", "v1.0.0.info": `{"Version": "v1.0.0"}`, "v1.0.0.mod": "module " + far,
		"v1.0.0.zip": archive.String(),
	} {
		write(filepath.Join(proxy, far, "@v", name), text)
	}
	write(filepath.Join(own, "go.mod"), "module example.org/near")
	write(filepath.Join(own, "near.go"), "package near\nconst Answer = 1")
	t.Chdir(own)
	n := newNotebook(t)
	n.Complete(t.Context(), `import "`, 8) // by which the go command has all that it needs of the other modules
	t.Setenv("GOPROXY", "file://"+proxy)
	t.Setenv("GOSUMDB", "off")
	n.expect(t, "import (\""+far+"\"; \"example.org/near\")\nfar.Answer + near.Answer", "43")
	write(filepath.Join(own, "near.go"), "package near\nconst Answer = 2")
	n.expect(t, "import \"example.org/near\"", "error: line 1: the package example.org/near has changed…restart…")
}
