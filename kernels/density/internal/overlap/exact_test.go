package overlap

import (
	"context"
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// exactRing is the overlap of a ring of orbitals of some lengths. For an even n and lengths of 1, its least
// eigenvalue is 1 − 2·neighbour.
func exactRing(n int, neighbour float64, length func(i int) float64) *mat.Dense {
	s := mat.NewDense(n, n, nil)
	s.Apply(func(i, j int, _ float64) float64 {
		return map[int]float64{0: 1, 1: neighbour, n - 1: neighbour}[max(i-j, j-i)] * (length(i) * length(j))
	}, s)
	return s
}

func exactUnit(int) float64 { return 1 }

func exactFactor(t *testing.T, s *mat.Dense, cutoff float64) (*Exact, *sparse.Matrix, error) {
	team, _ := parallel.NewTeam(context.Background(), kernels.Resources{})
	raw := s.RawMatrix()
	m, err := (&csr.Dense{Values: raw.Data, Lines: raw.Rows, Length: raw.Cols, Leading: raw.Stride}).Sparse(team, "S")
	if err != nil {
		t.Fatal(err)
	}
	e, engine := new(Exact), exactEngine(team, m.Rows)
	defer engine.Close()
	return e, m, e.Factor(team, engine, m, cutoff, false)
}

func exactEngine(team *parallel.Team, n int) *dense.Engine {
	return dense.Open(team, tile.Supported()[0].Kernels(), n)
}

// exactReduce returns ZᴴHZ.
func exactReduce(e *Exact, h *sparse.Matrix) *sparse.Matrix {
	engine, work := exactEngine(e.team, h.Rows), dense.NewWorkspace(e.team, h.Rows, e.w.IsComplex())
	defer engine.Close()
	loaded := work.Matrix.Shaped(h.Rows, h.Rows)
	unit := engine.Load(loaded, h, e.scales)
	return engine.Export(e.team, e.ReduceInto(engine, loaded, work), nil, unit, 0)
}

// exactInverse returns ZZᴴ.
func exactInverse(e *Exact) *sparse.Matrix {
	n := e.w.Re.Cols
	engine, work := exactEngine(e.team, n), dense.NewWorkspace(e.team, n, e.w.IsComplex())
	defer engine.Close()
	e.InverseInto(engine, work.Matrix.Shaped(n, n), work.Spare)
	return engine.Export(e.team, work.Matrix.Shaped(n, n), e.scales, 1, 0)
}

func exactOff(m *sparse.Matrix, want func(i, j int) float64, size func(i int) float64) (off float64) {
	for e := range m.Rows * m.Rows {
		i, j := e/m.Rows, e%m.Rows
		off = max(off, math.Abs(m.At(i, j)-want(i, j))/(size(i)*size(j)))
	}
	return off
}

func TestExactBasisIsOrthonormal(t *testing.T) {
	const n = 46
	wild := func(i int) float64 { return math.Pow(7, float64(i%9-4)) }
	for _, c := range []struct {
		neighbour, cutoff, least float64
		length                   func(int) float64
		dropped                  int
	}{
		{0.3, 0, 0.4, exactUnit, 0},
		{0.3, 1e-8, 0.4, wild, 0},
		{0.4999, 0, 2e-4, wild, 0},
		{0.5, 1e-6, 1 - math.Cos(2*math.Pi/n), exactUnit, 1},
		{0.5, 0.1, 1 - math.Cos(4*math.Pi/n), func(int) float64 { return 3 }, 3},
	} {
		s := exactRing(n, c.neighbour, c.length)
		e, m, err := exactFactor(t, s, c.cutoff)
		if err != nil {
			t.Fatal(err)
		}
		if e.Dropped() != c.dropped || !(e.Least() > c.least*0.999 && e.Least() < c.least*1.5) {
			t.Errorf("%+v: dropped %d, and the least eigenvalue is %v", c, e.Dropped(), e.Least())
		}
		identity := exactReduce(e, m)
		if off := exactOff(identity, exactRing(n, 0, exactUnit).At, exactUnit); !(off < 1e-11) {
			t.Errorf("%+v: ZᵀSZ is %v off the identity", c, off)
		}
		// ZZᵀ is the inverse of what is kept, so ZZᵀ·S·ZZᵀ is ZZᵀ again, and the trace of ZZᵀS counts what is kept.
		inverse, x := exactInverse(e), mat.NewDense(n, n, nil)
		x.Apply(func(i, j int, _ float64) float64 { return inverse.At(i, j) }, x)
		var projector, again mat.Dense
		projector.Mul(x, s)
		again.Mul(&projector, x)
		off := exactOff(inverse, again.At, func(i int) float64 { return 1 / c.length(i) })
		if kept := mat.Trace(&projector); !(off < 1e-8 && math.Abs(kept-float64(n-c.dropped)) < 1e-9) {
			t.Errorf("%+v: ZZᵀ is %v off an inverse, of rank %v", c, off, kept)
		}
	}
}

func TestExactRefusesWhatItCannotFactor(t *testing.T) {
	for _, c := range []struct {
		neighbour, cutoff float64
		words             string
	}{
		{0.51, 0, "negative eigenvalue"}, {0.5, 0, "singular or nearly so"}, {0.5 - 1e-13, 0, "singular or nearly so"},
		{0.5 - 1e-13, 1e-14, "raise"}, {0.3, 5, "above every eigenvalue"},
	} {
		_, _, err := exactFactor(t, exactRing(44, c.neighbour, exactUnit), c.cutoff)
		if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), c.words) ||
			!strings.Contains(err.Error(), "overlap_cutoff") {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

// The reference sums ZᵀHZ exactly, so only the rounding of ReduceInto is left.
func TestExactReducesWellInANearlySingularBasis(t *testing.T) {
	const n = 30
	e, s, err := exactFactor(t, exactRing(n, 0.5-1e-11, exactUnit), 0)
	if err != nil {
		t.Fatal(err)
	}
	exactly := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(300) }
	want := func(i, j int) float64 {
		sum := exactly(0)
		for k := range n * n {
			term := exactly(s.At(k/n, k%n))
			sum.Add(sum, term.Mul(term, exactly(e.w.Re.Row(i)[k/n])).Mul(term, exactly(e.w.Re.Row(j)[k%n])))
		}
		element, _ := sum.Float64()
		return element
	}
	if off := exactOff(exactReduce(e, s), want, exactUnit); !(off < 1e-10) {
		t.Errorf("ZᵀSZ is off by %v", off)
	}
}
