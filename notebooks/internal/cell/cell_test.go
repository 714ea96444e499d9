package cell

import (
	"strings"
	"testing"
)

// Each cell runs twice, as people run them.
func TestCells(t *testing.T) {
	var shown string
	s, err := NewSession(func(_ string, data map[string]string) { shown += data["text/plain"] })
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range [][2]string{
		{"import \"strings\"\nx := 2\nfunc twice(s string) string { return strings.Repeat(s, x) }\ntwice(\"a\")", "aa"},
		{"import (\n\"strings\"\n\"math\"\n)\nx := \"now text\"; strings.ToUpper(x)", "NOW TEXT"},
		{"type point struct{ X, Y int }\nfunc (p point) sum() int { return p.X + p.Y }\nvar p = point{1, 2}\np.sum()", "3"},
		{"type point struct{ Z float64 }\nfunc (p point) sum() float64 { return p.Z }\npoint{2.5}.sum()", "2.5"},
		{"func even(n int) bool { return n == 0 || odd(n-1) }\nfunc odd(n int) bool { return n > 0 && even(n-1) }\neven(10)", "true"},
		{"sum := 0\nfor i := range 3 { sum += i }\nsum", "3"},
		{"n, list, sum := 4, []int{5, 6}, 0\nfor i := range n { for j := range list { for range 2 { sum += i * j } } }\nsum", "12"},
		{"for i := range 2 { for j := range 2 { display(2*i + j) } }", "0123"},
		{"outer:\nfor i := range 3 { for range 3 { if i == 1 { continue outer }; display(i); break } }", "02"},
		{"func f3() int { a, l, b := 4, []int{1}, 2; return a + l[0] + b }\nf3()", "7"},
		{"u, w := strings.Count(\"aa\", \"a\"), 5\nu, w = w, len(\"abc\")+u\nu*10 + w", "55"},
		{"type point struct{ Z float64 }\nfunc (p point) sum() float64 { return -p.Z }\npoint{Z: 1}.sum()", "-1"},
		{"func (p point) sum() float64 { return 0 }", "error: line 1: the method point.sum"},
		{"func two() ([]int, int) { return []int{4}, 0 }\nfor range 2 {\nl, _ := two()\nfor _, v := range l { display(v) }\n}", "44"},
		{"count := 0\nfor k := range map[string]int{\"ab\": 1} { count += len(k) }\nfor i := range \"abc\" { count += i }\ncount", "5"},
		{"func total(n int64) (sum int) { for i := range n { sum += int(i) }; return }\ntotal(5)", "10"},
		{"for i := 0; i < 2; i++ { display(i) }", "01"},
		{"if y := 3; y > 2 { display(y) } else { display(0) }", "3"},
		{"min(3, 1, 2) + max(4, 5)", "6"},
		{"a, b := 1.5, 2.5\nmax(a, min(b, 2))", "2"},
		{"max(1, 2.5)", "2.5"},
		{"a := 0.5\nmin(a, 1) * math.Sqrt(max(4, a))", "1"},
		{"math.Sqrt(max(4, 9))", "3"},
		{"var wide int64 = 1 << 40\nmax(wide, 1)", "1099511627776"},
		{"min(\"b\", \"a\")", "a"},
		{"m := map[int]int{1: 1}\nclear(m)\nlen(m)", "0"},
		{"func nothing() {}\nnothing()", ""},
		{"import \"sort\"\nv := []int{2, 1}\nsort.Ints(v)", ""},
		{"const k = 7\nk; // a comment\nk * 2", "14"},
		{"1 + 1;", ""},
		{"package main\nimport \"fmt\"\nfunc main() { display(fmt.Sprint(8)) }", "8"},
		{"import \"strconv\"\nstrconv.Atoi(\"12\")", "12"},
		{"i, err := strconv.Atoi(\"1\")\nf, err := strconv.ParseFloat(\"1.5\", 64)\nfloat64(i) + f", "2.5"},
		{"f := func(x int) int { return min(x, 3) }\nf(9)", "3"},
		{"{\ndone := make(chan int)\ngo func() { defer close(done); panic(1) }()\n<-done\n}\nx", "now text"},
		{"import \"gonum.org/v1/gonum/mat\"\nmat.Det(mat.NewDense(1, 1, []float64{2}))", "2"},
		{"strconv.Atoi(\"x\")", "error: strconv.Atoi"},
		{"x\nunknown + 1", "error: line 2: undefined: unknown"},
		{"\nfor i := range 2 {\n\tmissing(i)\n}", "error: line 3: undefined: missing"},
		{"x := (", "error: line 1"},
		{"var none []int\nnone[1]", "error: panic"},
		{"import \"os\"\nos.Exit(1)", "error: panic"},
		{"import \"log\"\nlog.Fatal(\"no\")", "error: panic"},
		{"import \"example.org/absent\"", "error: line 1: the package example.org/absent is not compiled"},
		{"x", "now text"},
	} {
		for range 2 {
			shown = ""
			if err := s.Run(c[0]); err != nil {
				shown = "error: " + err.Error()
			}
			if shown != c[1] && (!strings.HasPrefix(c[1], "error") || !strings.HasPrefix(shown, c[1])) {
				t.Errorf("%q gives %q, not %q", c[0], shown, c[1])
			}
		}
	}
}
