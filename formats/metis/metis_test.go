package metis_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/formats/metis"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func TestGraphRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, format := rapid.IntRange(1, 8).Draw(t, "vertices"), rapid.IntRange(0, 7).Draw(t, "fmt")
		weights := rapid.SliceOfN(rapid.OneOf(rapid.Just[int64](0), rapid.Int64Range(1, 1<<31)), n*n, n*n).Draw(t, "weights")
		want, body := sparse.Graph{Offsets: []int64{0}}, ""
		put := func(bit int, list *[]int64, value int64) {
			if format&bit != 0 {
				*list, body = append(*list, value), body+fmt.Sprint(value, " ")
			}
		}
		for v := range n {
			body += rapid.SampledFrom([]string{"", "% a comment\n"}).Draw(t, "comment")
			put(4, &want.VertexSizes, weights[v*n])
			put(2, &want.VertexWeights, weights[v*n+v])
			for u := range n {
				if w := weights[n*min(u, v)+max(u, v)]; w > 0 && u != v {
					want.Indices, body = append(want.Indices, int32(u)), body+fmt.Sprint(u+1, " ")
					put(1, &want.EdgeWeights, w)
				}
			}
			want.Offsets, body = append(want.Offsets, int64(len(want.Indices))), body+"\n"
		}
		file := fmt.Sprintf("%d %d %03b\n%s", n, len(want.Indices)/2, format, body)
		if got, err := metis.Read(t.Context(), strings.NewReader(file), kernels.Resources{}); fmt.Sprint(got) != fmt.Sprint(&want) {
			t.Fatalf("%q gives %v, %v", file, got, err)
		}
	})
}

func TestPartitionRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var file bytes.Buffer
		blocks := rapid.SliceOfN(rapid.Int32Min(0), 1, 50).Draw(t, "blocks")
		want := strings.ReplaceAll(strings.Trim(fmt.Sprint(blocks), "[]"), " ", "\n") + "\n"
		if err := metis.WritePartition(&file, blocks); err != nil || file.String() != want {
			t.Fatalf("wrote %q, %v", file.String(), err)
		}
		if got, err := metis.ReadPartition(t.Context(), &file, kernels.Resources{}); !slices.Equal(got, blocks) {
			t.Fatalf("read %v, %v", got, err)
		}
	})
}

func FuzzReadPartition(f *testing.F) {
	f.Add("blocks\n0\n% note\n12\r\n3.0")
	f.Fuzz(func(t *testing.T, text string) {
		blocks, err := metis.ReadPartition(t.Context(), strings.NewReader(text), kernels.Resources{MemoryLimit: 1 << 24})
		if err == nil && slices.Min(blocks) < 0 || err != nil && !errors.Is(err, kernels.ErrInvalidInput) && !errors.Is(err, kernels.ErrLimit) {
			t.Fatal(blocks, err)
		}
	})
}

var hypergraphs = map[string]string{
	"2 4\n1 2\n2 3 4\n":                   "&{4 [0 2 5] [0 1 1 2 3] [] [] 0} <nil>",
	"% c\r\n2 4 1\r\n7 1,2\r\n\r\n8\t3 4": "&{4 [0 2 4] [0 1 2 3] [7 8] [] 0} <nil>",
	"1 2 10\n1 2\n5\n% c\n6\n":            "&{2 [0 2] [0 1] [] [5 6] 0} <nil>",
	"1 2 11\n3 1 2\n5\n0\n":               "&{2 [0 2] [0 1] [3] [5 0] 0} <nil>",
	"2 2\n1 2\n":                          "ends after 1 of 2 nets",
	"1 2 10\n1 2\n5\n":                    "ends after 1 of 2 vertex weights",
	"1 2 10\n1 2\n1 2\n1\n":               "line 3: a vertex has one weight",
	"1 2\n0 1\n":                          "line 2: the pin 0 is out of range",
	"1 2 1\n-1 1 2\n":                     "line 2: a net weight must be",
	"1 2\n1 2\n1 2\n":                     "line 3: more lines",
	"1 2 2\n1 2\n":                        "fmt is 2",
	"1 2000000000\n1 2\n":                 "empty rows",
}

func TestHypergraphs(t *testing.T) {
	for text, want := range hypergraphs {
		got := fmt.Sprint(metis.ReadHypergraph(t.Context(), strings.NewReader(text), kernels.Resources{}))
		if !strings.Contains(got, want) {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

func FuzzReadHypergraph(f *testing.F) {
	for text := range hypergraphs {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, err := metis.ReadHypergraph(t.Context(), strings.NewReader(text), kernels.Resources{MemoryLimit: 1 << 24})
		if err != nil && !errors.Is(err, kernels.ErrInvalidInput) && !errors.Is(err, kernels.ErrLimit) {
			t.Fatal(err)
		}
	})
}
