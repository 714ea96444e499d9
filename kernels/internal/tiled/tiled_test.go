package tiled_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/plain"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// bench is a space of a drawn size, order, vector path and precision.
type bench struct {
	*tiled.Space
	t         *rapid.T
	n         int
	place     []int // of each orbital, in the order
	precision tiled.Precision
	random    *rand.Rand
}

func drawBench(t *rapid.T) *bench {
	b := &bench{t: t, n: rapid.IntRange(1, 70).Draw(t, "n")}
	b.precision = tiled.Precision(rapid.Bool().Draw(t, "single"))
	b.random = rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	team, err := parallel.NewTeam(t.Context(), kernels.Resources{Threads: rapid.IntRange(1, 3).Draw(t, "threads")})
	if err != nil {
		t.Fatal(err)
	}
	order := make([]int32, b.n)
	b.place = make([]int, b.n)
	for place, orbital := range b.random.Perm(b.n) {
		order[place], b.place[orbital] = int32(orbital), place
	}
	b.Space = tiled.NewSpace(team, rapid.SampledFrom(tile.Supported()).Draw(t, "path").Kernels(), nil, order)
	return b
}

// symmetric returns one random matrix in both forms.
func (b *bench) symmetric() (*tiled.Matrix, *mat.Dense) {
	dense := plain.RandomSymmetric(b.random, b.n, rapid.SampledFrom([]float64{0.003, 0.05, 1}).Draw(b.t, "fill"))
	m := b.New()
	m.Load(plain.Sparse(dense), quadratic.InUnit(1), 0, b.precision)
	return m, dense
}

func (b *bench) rounding() float64 {
	if b.precision == tiled.Single {
		return 1e-5
	}
	return 1e-13
}

// Export gives the columns of a general matrix as rows.
func (b *bench) check(what string, got *tiled.Matrix, want mat.Matrix, allowed float64) {
	if off := plain.Distance(plain.Dense(got.Export(0)).T(), want); !(off <= allowed+b.rounding()) {
		b.t.Errorf("%s is off by %g", what, off)
	}
}

func (b *bench) drawStep() quadratic.Step {
	return quadratic.Step{Square: b.random.NormFloat64(), Linear: b.random.NormFloat64(), Constant: b.random.NormFloat64()}
}

func TestSquareMatchesDense(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := drawBench(t)
		x, dense := b.symmetric()
		b.check("the loaded matrix", x, dense, 0)
		step := b.drawStep()
		moments := x.Step(step, quadratic.Screening{})
		want := plain.Quadratic(step, dense, dense, dense)
		b.check("the step", x, want, 0)
		idempotency := plain.Quadratic(quadratic.Step{Square: 1, Linear: -1}, dense, dense, dense)
		for name, pair := range map[string][2]float64{
			"trace":             {moments.Trace, mat.Trace(want)},
			"norm":              {math.Sqrt(moments.NormSquared), mat.Norm(want, 2)},
			"idempotency error": {math.Sqrt(moments.ErrorSquared), mat.Norm(idempotency, 2)},
		} {
			if math.Abs(pair[0]-pair[1]) > 10*b.rounding()*float64(b.n) {
				t.Errorf("the %s is %v, want %v", name, pair[0], pair[1])
			}
		}
	})
}

func TestGeneralProductsMatchDense(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := drawBench(t)
		left, denseLeft := b.symmetric()
		right, denseRight := b.symmetric()
		old, denseOld := b.symmetric()
		step, z := b.drawStep(), b.New()
		z.Multiply(tiled.Product{Left: left, Right: right, Old: old, Step: step, General: true})
		denseZ := plain.Quadratic(step, denseLeft, denseRight, denseOld)
		b.check("a general product", z, denseZ, 0)

		transposed, gram, product := b.New(), b.New(), quadratic.Step{Square: 0.1}
		transposed.Transpose(z)
		b.check("a transpose", transposed, denseZ.T(), 0)
		gram.Multiply(tiled.Product{Left: transposed, Right: z, Step: product})
		b.check("a symmetric product of general factors", gram, plain.Quadratic(product, denseZ.T(), denseZ, denseZ), 0)
		z.Multiply(tiled.Product{Left: z, Right: z, Step: product, General: true})
		b.check("a general square in place", z, plain.Quadratic(product, denseZ, denseZ, denseZ), 0)
	})
}

func TestScreeningLeavesOutOnlyWhatIsSmall(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const screen = 1e-3
		b := drawBench(t)
		x, dense := b.symmetric()
		step := quadratic.Step{Square: 1}
		x.Step(step, quadratic.Screening{Skip: screen, Drop: screen})
		tilesInRow := math.Ceil(float64(b.n) / tile.Size)
		b.check("a screened square", x, plain.Quadratic(step, dense, dense, dense), 2*screen*(tilesInRow+1))
	})
}

// decaying returns a symmetric matrix in both forms, whose tiles range over many orders of magnitude.
func (b *bench) decaying() (*tiled.Matrix, *mat.Dense) {
	dense := plain.RandomSymmetric(b.random, b.n, 1)
	for i := range b.n {
		for j := range b.n {
			tiles := math.Abs(float64(b.place[i]/tile.Size - b.place[j]/tile.Size))
			dense.Set(i, j, dense.At(i, j)*math.Pow(0.03, tiles))
		}
	}
	m := b.New()
	m.Load(plain.Sparse(dense), quadratic.InUnit(1), 0, b.precision)
	return m, dense
}

func TestHeavyTilesAreScreenedMoreFinely(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := drawBench(t)
		x, denseX := b.decaying()
		y, denseY := b.decaying()
		z, transposed, product := b.New(), b.New(), quadratic.Step{Square: 1}
		z.Multiply(tiled.Product{Left: x, Right: y, Step: product, General: true})
		transposed.Transpose(z)
		var want mat.Dense
		want.Product(denseX, denseY, denseX, denseY, denseX)

		const skip = 0.01
		x.Sandwich(z, x, transposed, product, quadratic.Screening{Skip: skip, Light: 1e-7})
		got := plain.Dense(x.Export(0))
		for i := range b.n {
			if off := math.Abs(got.At(i, i) - want.At(i, i)); off > skip/1000+b.rounding() {
				t.Fatalf("element %d of the diagonal is off by %g", i, off)
			}
		}
	})
}

func TestPrecisionsConvert(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := drawBench(t)
		x, dense := b.symmetric()
		x.Convert(!b.precision)
		b.check("a converted matrix", x, dense, 1e-7)
	})
}

func TestMixedPrecisionsAreRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := drawBench(t)
		x, _ := b.symmetric()
		other, _ := b.symmetric()
		other.Convert(!b.precision)
		for _, product := range []tiled.Product{{Left: other, Right: x}, {Left: x, Right: x, Old: other}} {
			err := func() (err error) {
				defer parallel.Recover(&err)
				b.New().Multiply(product)
				return nil
			}()
			if err == nil || !strings.Contains(err.Error(), "one precision") {
				t.Errorf("got %v", err)
			}
		}
	})
}
