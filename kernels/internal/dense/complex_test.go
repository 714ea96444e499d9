package dense

import (
	"fmt"
	"maps"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

func litteredComplex(random *rand.Rand, rows, cols int) Complex {
	return Complex{littered(random, rows, cols), littered(random, rows, cols)}
}

func (m Complex) at(i, j int) complex128 { return complex(m.Re.Row(i)[j], m.Im.Row(i)[j]) }

func (m Complex) set(i, j int, z complex128) { m.Re.Row(i)[j], m.Im.Row(i)[j] = real(z), imag(z) }

func drawComplexFactor(random *rand.Rand, rows, cols int, shape Shape) (ComplexFactor, Complex) {
	m, adjoint := litteredComplex(random, rows, cols), litteredComplex(random, cols, rows)
	for e := range rows * cols {
		i, j := e/cols, e%cols
		if shape == Lower && j > i || shape == Upper && j < i {
			m.set(i, j, 0)
		}
		adjoint.set(j, i, cmplx.Conj(m.at(i, j)))
	}
	if random.IntN(3) == 0 {
		return adjoint.As(shape.transposed()).H(), m
	}
	return m.As(shape), m
}

func TestComplexProductsMatchTheirDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		sizes := []int{1 + random.IntN(20), 1 + random.IntN(100), 1 + random.IntN(100)}
		sizes[random.IntN(3)] += random.IntN(3) / 2 * 200
		rows, cols, depth := sizes[0], sizes[1], sizes[2]
		shapes := [][2]Shape{{}, {Lower, Full}, {Full, Upper}, {Full, Lower}, {Upper, Lower}}[random.IntN(5)]
		if shapes[0] == Upper || shapes[1] == Lower {
			rows, cols = min(rows, depth), min(cols, depth)
		}
		a, left := drawComplexFactor(random, rows, depth, shapes[0])
		b, right := drawComplexFactor(random, depth, cols, shapes[1])
		before, c := litteredComplex(random, rows, cols), litteredComplex(random, rows, cols)
		for i := range rows {
			c.CopyRow(before, i, cols)
		}
		p := ComplexProduct{c, a, b, random.IntN(2) == 0, random.IntN(2) == 0}
		loops := everyPath()[rapid.SampledFrom(slices.Sorted(maps.Keys(everyPath()))).Draw(t, "path")]
		e := Open(teamOf(1+random.IntN(3)), loops, 300)
		defer e.Close()
		e.MultiplyComplex(p)
		for i := range rows {
			for j := range p.written(c.Re, i) {
				var want complex128
				for k := range depth {
					want += left.at(i, k) * right.at(k, j)
				}
				if p.Subtract {
					want = before.at(i, j) - want
				}
				if !(cmplx.Abs(c.at(i, j)-want) < 1e-12) {
					t.Fatalf("%d × %d × %d: element (%d, %d) is %v, want %v", rows, depth, cols, i, j, c.at(i, j), want)
				}
			}
		}
	})
}

// complexWith returns a complex matrix with the eigenvalues of a: its orbitals get phases, and some pairs are mixed.
func complexWith(random *rand.Rand, a *mat.SymDense) Complex {
	n := a.SymmetricDim()
	m, phases := litteredComplex(random, n, n), make([]complex128, n)
	for i := range phases {
		phases[i] = cmplx.Rect(1, 7*random.Float64())
	}
	for e := range n * n {
		m.set(e/n, e%n, phases[e/n]*complex(a.At(e/n, e%n), 0)*cmplx.Conj(phases[e%n]))
	}
	for range random.IntN(2) * n {
		i, j := random.IntN(n), random.IntN(n)
		for k := 0; k < n && i != j; k++ {
			x, y := m.at(i, k), m.at(j, k)
			m.set(i, k, 0.6*x+0.8i*y)
			m.set(j, k, 0.6*y+0.8i*x)
		}
		for k := 0; k < n && i != j; k++ {
			x, y := m.at(k, i), m.at(k, j)
			m.set(k, i, 0.6*x-0.8i*y)
			m.set(k, j, 0.6*y-0.8i*x)
		}
	}
	return m
}

// embedding returns the real matrix with the blocks A, −B, B and A, for A + iB.
func embedding(m Complex) *mat.Dense {
	var negative, top, bottom, all mat.Dense
	negative.Scale(-1, asGonum(m.Im))
	top.Augment(asGonum(m.Re), &negative)
	bottom.Augment(asGonum(m.Im), asGonum(m.Re))
	all.Stack(&top, &bottom)
	return &all
}

func checkComplexEigenpairs(random *rand.Rand, k tile.Kernels, symmetric *mat.SymDense, first, end int) error {
	n, team, a := symmetric.SymmetricDim(), teamOf(2), complexWith(random, symmetric)
	e, work := Open(team, k, n), NewWorkspace(team, n, true)
	defer e.Close()
	for _, array := range []Array{work.Matrix, work.Spare, work.Vectors} {
		for i := range array.Re {
			array.set(i, complex(float64(i%7), float64(i%5)))
		}
	}
	for i := range n {
		work.Matrix.Shaped(n, n).CopyRow(a, i, i+1)
	}
	s := e.Diagonalise(work, n)
	var reference mat.EigenSym
	reference.Factorize(symmetric, false)
	want := reference.Values(nil)
	size, tolerance := max(-want[0], want[n-1]), Epsilon*float64(40+2*n)
	for i := range want {
		if !(math.Abs(s.Values[i]-want[i]) <= tolerance*size) {
			return fmt.Errorf("eigenvalue %d is %v, want %v", i, s.Values[i], want[i])
		}
	}
	x := embedding(s.Vectors(e, first, end))
	var residual, overlaps mat.Dense
	residual.Mul(x, embedding(a))
	residual.Apply(func(i, j int, v float64) float64 { return v - want[first+i%(end-first)]*x.At(i, j) }, &residual)
	overlaps.Mul(x, x.T())
	if r, off := largest(&residual), offIdentity(&overlaps); !(r <= tolerance*size && off <= tolerance) {
		return fmt.Errorf("the residual is %v of %v, and the vectors are %v off orthonormal", r, size, off)
	}
	return nil
}

func TestEigenpairsOfHardComplexMatrices(t *testing.T) {
	for name, family := range families {
		for path, loops := range everyPath() {
			for _, n := range []int{1, 2, 3, 4, 5, 18, 35} {
				random := rand.New(rand.NewPCG(1, uint64(n)))
				if err := checkComplexEigenpairs(random, loops, family(random, n), 0, n); err != nil {
					t.Errorf("%s, %s, n = %d: %v", name, path, n, err)
				}
			}
		}
	}
}

func TestAnyRangeOfComplexEigenpairs(t *testing.T) {
	most := 200
	if testing.Short() {
		most = 50
	}
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.SampledFrom(slices.Sorted(maps.Keys(families))).Draw(t, "family")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := 1 + random.IntN(most)
		first := random.IntN(n)
		end := first + 1 + random.IntN(n-first)
		if err := checkComplexEigenpairs(random, fastest(), families[name](random, n), first, end); err != nil {
			t.Fatalf("n = %d: %v", n, err)
		}
	})
}

// The blocking changes at 400 rows and at 1,200.
func TestALargeComplexMatrix(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	random := rand.New(rand.NewPCG(4, 4))
	if err := checkComplexEigenpairs(random, fastest(), families["random"](random, 1203), 600, 610); err != nil {
		t.Error(err)
	}
}

func TestComplexInverseFactor(t *testing.T) {
	for path, loops := range everyPath() {
		random := rand.New(rand.NewPCG(1, 1))
		for _, n := range []int{1, 2, 3, 31, 32, 33, 70} {
			level := func(i int) float64 { return math.Pow(1e-3, float64(i)/float64(n)) }
			e, w := Open(teamOf(2), loops, n), complexWith(random, withSpectrum(random, n, level))
			s := embedding(w)
			if !e.InvertFactor(w) {
				t.Fatalf("%s, n = %d: refused", path, n)
			}
			var identity mat.Dense
			identity.Product(embedding(w), s, embedding(w).T())
			if off := offIdentity(&identity); !(off < 1e-12) {
				t.Errorf("%s, n = %d: WSWᴴ is %v off the identity", path, n, off)
			}
			indefinite := withSpectrum(random, n, func(i int) float64 { return float64(i) - 1e-6 })
			if e.InvertFactor(complexWith(random, indefinite)) {
				t.Errorf("%s, n = %d: factored an indefinite matrix", path, n)
			}
			e.Close()
		}
	}
}
