package dense

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func teamOf(threads int) *parallel.Team {
	team, err := parallel.NewTeam(context.Background(), kernels.Resources{Threads: threads})
	parallel.Must(err)
	return team
}

func fastest() tile.Kernels { return tile.Supported()[0].Kernels() }

// littered returns a matrix whose whole array is random, since no result may depend on what lies around its input.
func littered(random *rand.Rand, rows, cols int) Matrix {
	m := Shaped(make([]float64, Elements(rows, cols)), rows, cols)
	for i := range m.Data {
		m.Data[i] = 2*random.Float64() - 1
	}
	return m
}

func asGonum(m Matrix) *mat.Dense {
	d := mat.NewDense(m.Rows, m.Cols, nil)
	for i := range m.Rows {
		d.SetRow(i, m.Row(i))
	}
	return d
}

func setLower(m Matrix, a mat.Matrix) {
	for i := range m.Rows {
		for j := range i + 1 {
			m.Row(i)[j] = a.At(i, j)
		}
	}
}

func largest(a mat.Matrix) (size float64) {
	rows, cols := a.Dims()
	for i := range rows * cols {
		size = max(size, math.Abs(a.At(i/cols, i%cols)))
	}
	return size
}

func offIdentity(a *mat.Dense) float64 {
	for i := range a.RawMatrix().Rows {
		a.Set(i, i, a.At(i, i)-1)
	}
	return largest(a)
}

func drawFactor(t *rapid.T, random *rand.Rand, rows, cols int, shape Shape) (Factor[float64], *mat.Dense) {
	m := littered(random, rows, cols)
	for e := range rows * cols {
		if i, j := e/cols, e%cols; shape == Lower && j > i || shape == Upper && j < i {
			m.Row(i)[j] = 0
		}
	}
	if !rapid.Bool().Draw(t, "transposed") {
		return m.As(shape), asGonum(m)
	}
	turned := littered(random, cols, rows)
	for e := range rows * cols {
		turned.Row(e % cols)[e/cols] = m.Row(e / cols)[e%cols]
	}
	return Factor[float64]{turned, true, shape}, asGonum(m)
}

func TestProductsMatchGonum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		sizes := []int{1 + random.IntN(40), 1 + random.IntN(40), 1 + random.IntN(40)}
		sizes[random.IntN(3)] += random.IntN(2) * 250
		rows, cols, depth := sizes[0], sizes[1], sizes[2]
		shapes := rapid.SampledFrom([][2]Shape{
			{}, {Lower, Full}, {Full, Upper}, {Lower, Upper}, {Upper, Full}, {Full, Lower}, {Upper, Lower},
		}).Draw(t, "shapes")
		if shapes[0] == Upper || shapes[1] == Lower {
			rows, cols = min(rows, depth), min(cols, depth)
		}
		a, left := drawFactor(t, random, rows, depth, shapes[0])
		b, right := drawFactor(t, random, depth, cols, shapes[1])
		around := littered(random, rows+2, cols+2)
		before := asGonum(around)
		subtract, lowerOnly := rapid.Bool().Draw(t, "subtract"), rapid.Bool().Draw(t, "lower")
		p := Product{C: around.Block(1, 1, rows, cols), A: a, B: b, Subtract: subtract, LowerOnly: lowerOnly}
		loops := everyPath()[rapid.SampledFrom(slices.Sorted(maps.Keys(everyPath()))).Draw(t, "path")]
		e := Open(teamOf(rapid.IntRange(1, 3).Draw(t, "threads")), loops, 300)
		defer e.Close()
		e.Multiply(p)
		var product mat.Dense
		product.Mul(left, right)
		for k := range around.Rows * around.Cols {
			i, j := k/around.Cols-1, k%around.Cols-1
			want := before.At(i+1, j+1)
			switch {
			case i < 0 || j < 0 || i == rows || j == cols:
			case p.LowerOnly && j > i:
				continue
			case p.Subtract:
				want -= product.At(i, j)
			default:
				want = product.At(i, j)
			}
			if got := around.Row(i + 1)[j+1]; !(math.Abs(got-want) < 1e-12) {
				t.Fatalf("%d × %d × %d: element (%d, %d) is %v, want %v", rows, depth, cols, i, j, got, want)
			}
		}
	})
}

func TestSingleProductsMatchGonum(t *testing.T) {
	single := func(rows, cols int) Single { return Shaped(make([]float32, Elements(rows, cols)), rows, cols) }
	for path, loops := range everyPath() {
		random := rand.New(rand.NewPCG(2, 2))
		for _, size := range [][2]int{{1, 1}, {7, 33}, {38, 261}, {70, 5}} {
			rows, depth := size[0], size[1]
			e, a := Open(teamOf(2), loops, 300), littered(random, rows, depth)
			narrow, turned, c := single(rows, depth), single(depth, rows), single(rows, rows)
			e.Narrow(narrow, a)
			e.TransposeSingle(turned, narrow)
			var want mat.Dense
			want.Mul(asGonum(a), asGonum(a).T())
			for _, b := range []Factor[float32]{turned.As(Full), narrow.As(Full).T()} {
				e.MultiplySingle(SingleProduct{C: c, A: narrow.As(Full), B: b})
				for k := range rows * rows {
					if i, j := k/rows, k%rows; !(math.Abs(float64(c.Row(i)[j])-want.At(i, j)) < 1e-4) {
						t.Fatalf("%s, %v: (%d, %d) is %v, want %v", path, size, i, j, c.Row(i)[j], want.At(i, j))
					}
				}
			}
			e.Close()
		}
	}
}

func TestInverseFactor(t *testing.T) {
	for path, loops := range everyPath() {
		random := rand.New(rand.NewPCG(1, 1))
		for _, n := range []int{1, 2, 3, 31, 32, 33, 70, 165} {
			s := withSpectrum(random, n, func(i int) float64 { return math.Pow(1e-3, float64(i)/float64(n)) })
			e, w := Open(teamOf(2), loops, n), littered(random, n, n)
			setLower(w, s)
			if !e.InvertFactor(Complex{Re: w}) {
				t.Fatalf("%s, n = %d: refused", path, n)
			}
			var identity mat.Dense
			identity.Product(asGonum(w), s, asGonum(w).T())
			if off := offIdentity(&identity); !(off < 1e-12) {
				t.Errorf("%s, n = %d: WSWᵀ is %v off the identity", path, n, off)
			}
			setLower(w, withSpectrum(random, n, func(i int) float64 { return float64(i) - 1e-6 }))
			if e.InvertFactor(Complex{Re: w}) {
				t.Errorf("%s, n = %d: factored an indefinite matrix", path, n)
			}
			e.Close()
		}
	}
}

// withSpectrum turns a diagonal matrix by a few random reflections.
func withSpectrum(random *rand.Rand, n int, level func(i int) float64) *mat.SymDense {
	a := mat.NewSymDense(n, nil)
	for i := range n {
		a.SetSym(i, i, level(i))
	}
	for range 4 {
		v, w := mat.NewVecDense(n, littered(random, 1, n).Row(0)), mat.NewVecDense(n, nil)
		v.ScaleVec(1/v.Norm(2), v)
		w.MulVec(a, v)
		w.AddScaledVec(w, -mat.Dot(w, v), v)
		a.RankTwo(a, -2, v, w)
	}
	return a
}

func withElements(n int, element func(i, j int) float64) *mat.SymDense {
	a := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			a.SetSym(i, j, element(i, j))
		}
	}
	return a
}

func tridiagonal(n int, diagonal, beside func(i int) float64) *mat.SymDense {
	return withElements(n, func(i, j int) float64 {
		switch i - j {
		case 0:
			return diagonal(i)
		case 1:
			return beside(j)
		}
		return 0
	})
}

var families = map[string]func(random *rand.Rand, n int) *mat.SymDense{
	"random": func(r *rand.Rand, n int) *mat.SymDense {
		return withElements(n, func(_, _ int) float64 { return r.NormFloat64() })
	},
	"zero": func(_ *rand.Rand, n int) *mat.SymDense { return mat.NewSymDense(n, nil) },
	"ones": func(_ *rand.Rand, n int) *mat.SymDense { return withElements(n, func(_, _ int) float64 { return 1 }) },
	"degenerate": func(r *rand.Rand, n int) *mat.SymDense {
		return withSpectrum(r, n, func(i int) float64 { return float64(i % 3) })
	},
	"clustered": func(r *rand.Rand, n int) *mat.SymDense {
		width := math.Pow(10, -6-10*r.Float64())
		return withSpectrum(r, n, func(i int) float64 { return float64(i%2) + width*r.Float64() })
	},
	"graded levels": func(r *rand.Rand, n int) *mat.SymDense {
		return withSpectrum(r, n, func(i int) float64 { return math.Pow(1e-20, float64(i)/float64(n)) })
	},
	"graded elements": func(r *rand.Rand, n int) *mat.SymDense {
		return withElements(n, func(i, j int) float64 { return r.NormFloat64() * math.Pow(0.02, float64(i+j)) })
	},
	"sparse": func(r *rand.Rand, n int) *mat.SymDense {
		return withElements(n, func(_, _ int) float64 { return float64(r.IntN(n+1) / n) })
	},
	"chain": func(_ *rand.Rand, n int) *mat.SymDense {
		return tridiagonal(n, func(int) float64 { return 0 }, func(int) float64 { return -1 })
	},
	"glued Wilkinson": func(r *rand.Rand, n int) *mat.SymDense {
		glue := math.Pow(10, -15*r.Float64())
		return tridiagonal(n, func(i int) float64 { return math.Abs(float64(i%21 - 10)) },
			func(i int) float64 { return map[bool]float64{true: glue, false: 1}[i%21 == 20] })
	},
	"wild couplings": func(r *rand.Rand, n int) *mat.SymDense {
		wild := func(int) float64 { return r.NormFloat64() * math.Pow(10, -18*r.Float64()*r.Float64()) }
		return tridiagonal(n, wild, wild)
	},
}

func diagonalise(threads int, k tile.Kernels, a *mat.SymDense, first, end int) (values []float64, vectors Matrix) {
	n, team := a.SymmetricDim(), teamOf(threads)
	e, work := Open(team, k, n), NewWorkspace(team, n, false)
	defer e.Close()
	for i := range work.Matrix.Re {
		work.Matrix.Re[i], work.Spare.Re[i], work.Vectors.Re[i] = float64(i%7), float64(i%5), float64(i%3)
	}
	setLower(Shaped(work.Matrix.Re, n, n), a)
	s := e.Diagonalise(work, n)
	return s.Values, s.Vectors(e, first, end).Re
}

func checkEigenpairs(k tile.Kernels, a *mat.SymDense, first, end int) error {
	values, vectors := diagonalise(2, k, a, first, end)
	var reference mat.EigenSym
	if !reference.Factorize(a, false) {
		return errors.New("gonum failed")
	}
	want, n := reference.Values(nil), len(values)
	size, tolerance := max(-want[0], want[n-1]), Epsilon*float64(40+2*n)
	for i := range want {
		if !(math.Abs(values[i]-want[i]) <= tolerance*size) || !slices.IsSorted(values) {
			return fmt.Errorf("eigenvalue %d is %v, want %v", i, values[i], want[i])
		}
	}
	x := asGonum(vectors)
	var residual, overlaps mat.Dense
	residual.Mul(x, a)
	residual.Apply(func(i, j int, v float64) float64 { return v - values[first+i]*x.At(i, j) }, &residual)
	overlaps.Mul(x, x.T())
	if r, off := largest(&residual), offIdentity(&overlaps); !(r <= tolerance*size && off <= tolerance) {
		return fmt.Errorf("the residual is %v of %v, and the vectors are %v off orthonormal", r, size, off)
	}
	return nil
}

func TestEigenpairsOfHardMatrices(t *testing.T) {
	for name, family := range families {
		for path, loops := range everyPath() {
			for _, n := range []int{1, 2, 3, 4, 5, 17, 33, 67} {
				a := family(rand.New(rand.NewPCG(1, uint64(n))), n)
				if err := checkEigenpairs(loops, a, 0, n); err != nil {
					t.Errorf("%s, %s, n = %d: %v", name, path, n, err)
				}
			}
		}
	}
}

func TestAnyRangeOfEigenpairs(t *testing.T) {
	most := 300
	if testing.Short() {
		most = 90
	}
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.SampledFrom(slices.Sorted(maps.Keys(families))).Draw(t, "family")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := 1 + random.IntN(most)
		first := random.IntN(n)
		end := first + 1 + random.IntN(n-first)
		if err := checkEigenpairs(fastest(), families[name](random, n), first, end); err != nil {
			t.Fatalf("n = %d: %v", n, err)
		}
	})
}

func TestThreadsDoNotChangeTheBits(t *testing.T) {
	const n = 413
	a := families["random"](rand.New(rand.NewPCG(3, 3)), n)
	values, vectors := diagonalise(1, fastest(), a, 0, n)
	for _, threads := range []int{2, 5} {
		otherValues, others := diagonalise(threads, fastest(), a, 0, n)
		if !slices.Equal(values, otherValues) || !mat.Equal(asGonum(vectors), asGonum(others)) {
			t.Errorf("%d threads give other bits than one", threads)
		}
	}
	// More threads than can run must not wait for each other for ever.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if crowded, _ := diagonalise(4, fastest(), a, 0, 1); !slices.Equal(values, crowded) {
		t.Error("threads that share a core give other bits")
	}
}

func TestALoopEndsTheCallAndItsHelpers(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	team, _ := parallel.NewTeam(ctx, kernels.Resources{Threads: 3})
	run := func(trouble func()) (err error) {
		defer parallel.Recover(&err)
		e := Open(team, fastest(), 1000)
		defer e.Close()
		e.EachRow(1000, func(i int) {
			if i == 700 {
				trouble()
			}
		})
		return nil
	}
	if err := run(func() { panic("a bug") }); err == nil {
		t.Error("a panic in a task was lost")
	}
	if err := run(cancel); !errors.Is(err, kernels.ErrCancelled) {
		t.Errorf("got %v, want a cancelled call", err)
	}
}

// The loops change their blocking and their prefetching by 1,500 rows.
func TestALargeMatrix(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	const n = 1511
	level := func(i int) float64 { return float64(i)/n - 0.3 }
	a := withSpectrum(rand.New(rand.NewPCG(4, 4)), n, level)
	values, vectors := diagonalise(2, fastest(), a, 600, 660)
	x := asGonum(vectors)
	var residual mat.Dense
	residual.Mul(x, a)
	residual.Apply(func(i, j int, v float64) float64 { return v - level(600+i)*x.At(i, j) }, &residual)
	if r := largest(&residual); !(r < 1e-14 && math.Abs(values[600]-level(600)) < 1e-14 && largest(x) > 0.01) {
		t.Errorf("the residual is %v, and the first eigenvalue %v", r, values[600])
	}
}
