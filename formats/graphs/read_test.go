package graphs_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/qmdgraph/qmdgraph/formats/graphs"
	"github.com/qmdgraph/qmdgraph/kernels"
)

func TestForms(t *testing.T) {
	const plain = "&{[0 1 3 4 4] [1 0 2 1] [] [] [] 0}"
	for text, want := range map[string]string{
		"4 2\n2\n1 3\n2\n\n": plain,
		"4 2\n2\n1 3\n2\n":   plain,
		"My mesh\r\n\r\n% note\r\n4\t2 000\r\n2\r\n% more\r\n1,3\r\n2\r\n\r\n\r\n": plain,
		"%MatrixMarket was the source\n4 2\n2\n1 3\n2\n\n":                         plain,
		"4 3\n1 2\n1 3\n2\n\n": plain,
		"%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 4\n":    plain,
		"%%MatrixMarket matrix coordinate real symmetric\n4 4 3\n2 1 -1\n3 2 .5\n4 1 0": plain,
		"2 1 1\n2 7\n1 7\n":             "&{[0 1 2] [1 0] [7 7] [] [] 0}",
		"2 1 10\n5 2\n0 1\n":            "&{[0 1 2] [1 0] [] [5 0] [] 0}",
		"2 1 10 2\n5 6 2\n7 8 1\n":      "&{[0 1 2] [1 0] [] [5 6 7 8] [] 2}",
		"2 1 100\n5 2\n6 1\n":           "&{[0 1 2] [1 0] [] [] [5 6] 0}",
		"2 1 111 1\n1 2 2 7\n3 4 1 7\n": "&{[0 1 2] [1 0] [7 7] [2 4] [1 3] 0}",
	} {
		if g, err := graphs.Read(t.Context(), strings.NewReader(text), 0, kernels.Resources{}); fmt.Sprint(g) != want {
			t.Errorf("%q gives %v, %v", text, g, err)
		}
	}
}

var faults = map[string]string{
	"":                          "has no graph",
	"3 2\n2\n% c\n1 3\n\n":      "line 4: vertex 2 (counting from 1) has a one-way edge",
	"2 2\n2 2\n1 1\n":           "line 2: vertex 1 (counting from 1) lists its neighbour 2 twice",
	"2 5\n2\n1\n":               "line 1: the header gives 5 edges, but the file has 1",
	"2 1\n0\n1\n":               "line 2: the neighbour 0 is out of range",
	"2000000000 1\n2\n1\n":      "truncated",
	"2 1\n\n2\n\n1\n":           "a blank line is a vertex",
	"2 1 1\n2\n1 7\n":           "line 2: the edge weight is missing",
	"2 1 1\n2 -1\n1 -1\n":       "line 2: vertex 1 (counting from 1) has a negative edge weight",
	"2 1 1\n2 0.5\n1 0.5\n":     "not a whole number",
	"2 1 10 3\n1 1 2 2\n1 1\n":  "line 3: the vertex weight is missing",
	"2 1 2\n2\n1\n":             "fmt is 2",
	"\x1f\x8b\x08 is cut short": "damaged or truncated",
	"%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n": "one-way edge",
}

func TestFaults(t *testing.T) {
	for text, words := range faults {
		if _, err := graphs.Read(t.Context(), strings.NewReader(text), 0, kernels.Resources{}); !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("%q gives %v, want %q", text, err, words)
		}
	}
}

func FuzzRead(f *testing.F) {
	for text := range faults {
		f.Add(text)
	}
	f.Add("3 2 111 1\n1 2 2 7\n3 4 1 7 3 1\n1 1 2 1\n")
	f.Fuzz(func(t *testing.T, text string) {
		_, err := graphs.Read(t.Context(), strings.NewReader(text), 0, kernels.Resources{MemoryLimit: 1 << 24})
		if err != nil && !errors.Is(err, kernels.ErrInvalidInput) && !errors.Is(err, kernels.ErrLimit) {
			t.Fatal(err)
		}
	})
}

func TestDistances(t *testing.T) {
	for text, want := range map[string]string{
		"0 1.5 2\n1.5 0 3\n2 3 0\n": "[0 1.5 2 1.5 0 3 2 3 0] <nil>",
		"hops\r\n0,1\r\n% c\r\n1,0": "[0 1 1 0] <nil>",
		"0;1,5\n1,5;0\n":            "[0 1.5 1.5 0] <nil>",
		"0 1\n1\n":                  "line 2: the row has 1 distances, and the first has 2",
		"0 1\n1 0\n1 1\n":           "they must form a square",
		"0 1\n1 far\n":              "line 2: a distance",
		"%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 4\n": "[0 4 4 0] <nil>",
	} {
		got := fmt.Sprint(graphs.ReadDistances(t.Context(), strings.NewReader(text), kernels.Resources{}))
		if !strings.Contains(got, want) {
			t.Errorf("%q gives %s", text, got)
		}
	}
}
