package loads_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/formats/loads"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func read(text string) (*loads.List, error) {
	return loads.Read(context.Background(), strings.NewReader(text), kernels.Resources{})
}

var forms = []string{
	"task,load\na,1.5\nb,5000000000\n",
	"My loads\r\n\r\nLoad;Task\r\n1,5;a\r\n5,0E9;b",
	"# counted\ntask i load\na 0 1.5D0\nb 1 5d9\n",
	"\"a\",\"1.5\",\n\"b\",5e9,\n",
	"cost,task\n1.5,a\n5e9,b\n",
	"a\t1.5\nb\t5e9\n",
}

func TestEveryFormGivesOneList(t *testing.T) {
	for _, text := range forms {
		if list, err := read(text); err != nil || !slices.Equal(list.Loads, []float64{1.5, 5e9}) || !slices.Equal(list.Tasks, []string{"a", "b"}) {
			t.Errorf("%q: %v, %v", text, list, err)
		}
	}
}

func TestLoadsReadBackToTheSameBits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.Float64Min(0), 1, 20).Draw(t, "loads")
		if list, err := read(strings.ReplaceAll(strings.Trim(fmt.Sprint(want), "[]"), " ", "\n")); err != nil || !slices.Equal(list.Loads, want) {
			t.Fatal(list, err)
		}
	})
}

func TestErrorsNameTheCause(t *testing.T) {
	for text, words := range map[string]string{
		"":                       "no loads",
		"task,load\n0,1\n1,-2\n": "line 3: the load is -2",
		"1\n#DIV/0!\n":           "line 2",
		"NaN\n1\n":               "line 1",
		"task,load\n0,1\n1\n":    "line 3: a line must have 2 columns",
		"task\n0\n1\n":           "no header",
		"1,2,3\n":                "no header",
		"task,load\n0,\"1,234\"": "thousands",
	} {
		if _, err := read(text); !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range forms {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if list, err := read(text); err == nil && !(slices.Min(list.Loads) >= 0) || err != nil && !errors.Is(err, kernels.ErrInvalidInput) && !errors.Is(err, kernels.ErrLimit) {
			t.Fatal(list, err)
		}
	})
}
