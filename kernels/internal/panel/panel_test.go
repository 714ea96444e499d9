package panel_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/panel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/plain"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func checkStep(t rapid.TB, team *parallel.Team, path tile.Path, n int, random *rand.Rand) {
	h := plain.RandomSymmetric(random, n, 0.5)
	x := panel.New(team, path.Kernels().Dense, n)
	x.Load(plain.Sparse(h), quadratic.Start{Zero: 0.5, Width: 2})
	first := plain.Quadratic(quadratic.Step{Linear: -0.5, Constant: 0.25}, h, h, h)
	step := quadratic.Step{Square: random.NormFloat64(), Linear: random.NormFloat64(), Constant: random.NormFloat64()}
	moments := x.Step(step, quadratic.Screening{})

	got, want := plain.Dense(x.Export()), plain.Quadratic(step, first, first, first)
	if off := plain.Distance(got, want); !(off < 1e-13) || !mat.Equal(got, got.T()) {
		t.Errorf("%s, n = %d: the step is off by %g, or is not symmetric", path, n, off)
	}
	if math.Abs(moments.Trace-mat.Trace(want))+math.Abs(math.Sqrt(moments.NormSquared)-mat.Norm(want, 2)) > 1e-10 {
		t.Errorf("%s, n = %d: the moments are %+v", path, n, moments)
	}
	row, i := make([]float64, n), random.IntN(n)
	if x.Row(i, row); !mat.Equal(mat.NewVecDense(n, row), got.RowView(i)) {
		t.Errorf("%s, n = %d: row %d differs from the export", path, n, i)
	}
}

func TestStepMatchesDense(t *testing.T) {
	team, err := parallel.NewTeam(t.Context(), kernels.Resources{Threads: 3})
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		path, n := rapid.SampledFrom(tile.Supported()).Draw(t, "path"), rapid.IntRange(1, 60).Draw(t, "n")
		checkStep(t, team, path, n, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)))
	})
	// These have more than one slab of rows, the last of them ragged.
	for _, path := range tile.Supported() {
		checkStep(t, team, path, 197, rand.New(rand.NewPCG(1, 0)))
	}
}
