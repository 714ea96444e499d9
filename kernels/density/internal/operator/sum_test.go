package operator

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/plain"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// The elements are small whole numbers over 0, so the sums are exact, and none cancels.
func TestSumsOfMatricesWithAnyPatterns(t *testing.T) {
	team, err := parallel.NewTeam(t.Context(), kernels.Resources{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 24).Draw(t, "n")
		element := rapid.SampledFrom([]float64{0, 1, 2})
		a := mat.NewDense(n, n, rapid.SliceOfN(element, n*n, n*n).Draw(t, "a"))
		b := mat.DenseCopyOf(a)
		for _, k := range rapid.SliceOfN(rapid.IntRange(0, n*n-1), 0, n*n).Draw(t, "changed") {
			b.Set(k/n, k%n, element.Draw(t, "element"))
		}
		got := Sum(team, 3, plain.Sparse(a), 1, plain.Sparse(b))
		expect := func(alpha, beta float64) {
			var sum mat.Dense
			sum.Apply(func(i, j int, x float64) float64 { return alpha*x + beta*b.At(i, j) }, a)
			if want := plain.Sparse(&sum); !SamePattern(got, want) || !slices.Equal(got.Values, want.Values) {
				t.Fatalf("%v·a + %v·b: got %v, want %v", alpha, beta, got, want)
			}
		}
		expect(3, 1)
		SumInPlace(team, 2, got, plain.Sparse(b))
		expect(6, 3)
	})
}
