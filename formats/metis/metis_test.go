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
