package engine

import (
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The files of testdata hold snippets. "== title" begins one, and "--" is where it is split into cells.
type snippet struct {
	title string
	cells []string
}

var snippetImports = strings.Fields(`bufio bytes cmp container/heap container/list context encoding/binary
	encoding/json errors fmt io iter maps math math/big math/bits math/rand/v2 os reflect regexp runtime slices sort
	strconv strings sync sync/atomic time unsafe gonum.org/v1/gonum/mat gonum.org/v1/gonum/stat
	github.com/qmdgraph/qmdgraph/kernels github.com/qmdgraph/qmdgraph/kernels/spin`)

var (
	declaresOne  = regexp.MustCompile(`(?m)^(?:func|type|const|var) (\w+)|^(\w+(?:, \w+)*) :=|^(outer|rows):$`)
	declaresMany = regexp.MustCompile(`(?ms)^(?:type|const|var) \($(.*?)^\)`)
	firstWords   = regexp.MustCompile(`(?m)^\t(\w+)`)
	tokens       = regexp.MustCompile("\"(?:[^\"\\\\]|\\\\.)*\"|`[^`]*`|\\w+")
	declaration  = regexp.MustCompile(`^(func [\w(]|type |const |var )`)
)

// numbered gives a snippet's own names a suffix, so that many snippets can share a program, or a cell.
func numbered(text string, number int) string {
	var names []string
	for _, match := range declaresOne.FindAllStringSubmatch(text, -1) {
		names = append(names, strings.Split(match[1]+match[2]+match[3], ", ")...)
	}
	for _, group := range declaresMany.FindAllStringSubmatch(text, -1) {
		for _, match := range firstWords.FindAllStringSubmatch(group[1], -1) {
			names = append(names, match[1])
		}
	}
	return tokens.ReplaceAllStringFunc(text, func(word string) string {
		if word != "_" && slices.Contains(names, word) {
			return fmt.Sprint(word, "_", number)
		}
		return word
	})
}

func readSnippets(t *testing.T) (all []snippet) {
	names, _ := filepath.Glob("testdata/*.txt")
	for _, name := range names {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, one := range strings.Split("\n"+string(text), "\n== ")[1:] {
			title, code, _ := strings.Cut(one, "\n")
			all = append(all, snippet{title, strings.Split(numbered(code, len(all)), "\n--\n")})
		}
	}
	return all
}

// heading marks whose output follows.
func heading(number int) string { return fmt.Sprintf("\nfmt.Print(\"\\x01%d:\")\n", number) }

func bySnippet(output string) map[string]string {
	parts := map[string]string{}
	for _, part := range strings.Split(output, "\x01")[1:] {
		number, text, _ := strings.Cut(part, ":")
		parts[number] += text
	}
	return parts
}

func importsOf(code string) (text string) {
	for _, name := range snippetImports {
		if regexp.MustCompile(`\b` + path.Base(strings.TrimSuffix(name, "/v2")) + `\.`).MatchString(code) {
			text += fmt.Sprintf("import %q\n", name)
		}
	}
	return text
}

// goRun runs all the snippets as one program: their declarations in the package, and their statements in main.
func goRun(t *testing.T, snippets []snippet) map[string]string {
	var declarations, statements string
	for number, s := range snippets {
		statements += heading(number)
		to := &statements
		for line := range strings.Lines(strings.Join(s.cells, "\n") + "\n") {
			if declaration.MatchString(line) {
				to = &declarations
			} else if !strings.ContainsAny(line[:1], "\t})") && line != "again:\n" {
				to = &statements
			}
			*to += line
		}
	}
	code := declarations + "func main() {" + statements + "}"
	program := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(program, []byte("package main\n"+importsOf(code)+code), 0o600); err != nil {
		t.Fatal(err)
	}
	output, err := exec.Command("go", "run", program).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return bySnippet(string(output))
}

// sideBySide joins the first cells of some snippets, and their second, and so on: linking each would take minutes.
func sideBySide(snippets []snippet, first int, way string) (cells []string) {
	for k, s := range snippets {
		if way == "whole" {
			s.cells = []string{strings.Join(s.cells, "\n")}
		}
		cells = append(cells, make([]string, max(len(s.cells)-len(cells), 0))...)
		for depth, code := range s.cells {
			cells[depth] += heading(first+k) + code
		}
	}
	return cells
}

func TestSnippetsDoWhatGoRunDoes(t *testing.T) {
	t.Parallel()
	snippets := readSnippets(t)
	want := goRun(t, snippets)
	if len(snippets) < 150 || len(want) != len(snippets) {
		t.Fatalf("%d snippets, of which %d have run", len(snippets), len(want))
	}
	together := map[bool]int{true: len(snippets), false: 5}[testing.Short()]
	for _, way := range []string{"whole", "split"} {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			n, output := newNotebook(t), ""
			for first := 0; first < len(snippets); first += together {
				for _, code := range sideBySide(snippets[first:min(first+together, len(snippets))], first, way) {
					shown := n.run(t.Context(), importsOf(code)+code+"\nfmt.Print()")
					if output += shown["stdout"]; shown["error"] != "" || shown["stderr"] != "" {
						t.Log(shown["stderr"], shown["error"])
					}
				}
			}
			got := bySnippet(output)
			for number, s := range snippets {
				if key := fmt.Sprint(number); got[key] != want[key] || want[key] == "" {
					t.Errorf("%s: the cells print %q, and go run %q", s.title, got[key], want[key])
				}
			}
		})
	}
}
