package eigen

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/plain"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// hermitianOf returns the matrix with some lower triangle.
func hermitianOf(n int, element func(i, j int) complex128) *sparse.Matrix {
	m := &sparse.Matrix{Rows: n, Cols: n, Offsets: make([]int64, n+1), Imaginary: []float64{}}
	for i := range n {
		for j := range n {
			if z := element(max(i, j), min(i, j)); z != 0 {
				m.Indices, m.Values = append(m.Indices, int32(j)), append(m.Values, real(z))
				m.Imaginary = append(m.Imaginary, imag(z)*float64(max(min(i-j, 1), -1)))
			}
		}
		m.Offsets[i+1] = int64(len(m.Indices))
	}
	return m
}

func randomHermitian(random *rand.Rand, n int, size, diagonal float64) *sparse.Matrix {
	re, im := plain.Dense(randomMatrix(random, n, 0.7*size, diagonal)), plain.Dense(randomMatrix(random, n, 0.7*size, 0))
	return hermitianOf(n, func(i, j int) complex128 { return complex(re.At(i, j), im.At(i, j)) })
}

// embed returns the real matrix with the blocks A, −B, B and A, for A + iB. It is symmetric just if that is Hermitian.
func embed(m *sparse.Matrix) *sparse.Matrix {
	if m == nil {
		return nil
	}
	n := m.Rows
	out := &sparse.Matrix{Rows: 2 * n, Cols: 2 * n, Offsets: make([]int64, 2*n+1)}
	for i := range 2 * n {
		for half := range 2 {
			for k := m.Offsets[i%n]; k < m.Offsets[i%n+1]; k++ {
				value := 0.0
				if half == i/n {
					value = m.Values[k]
				} else if m.Imaginary != nil {
					value = m.Imaginary[k] * float64(i/n-half)
				}
				out.Indices, out.Values = append(out.Indices, int32(half*n)+m.Indices[k]), append(out.Values, value)
			}
		}
		out.Offsets[i+1] = int64(len(out.Indices))
	}
	return out
}

func embedded(p Problem) Problem {
	p.H, p.S, p.Occupied = embed(p.H), embed(p.S), 2*p.Occupied
	return p
}

// checkComplex compares a result with gonum's for the embedding.
func checkComplex(p Problem, r Result, tolerance float64) error {
	if r.Matrix.Imaginary == nil {
		return errors.New("the density matrix is real")
	}
	r.Matrix, r.EnergyWeighted = embed(r.Matrix), embed(r.EnergyWeighted)
	return check(embedded(p), &r, tolerance)
}

func TestComplexAndRealProblemsMayFollowEachOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := 1 + random.IntN(24)
		if random.IntN(12) == 0 {
			n += 40
		}
		draw := func(size, diagonal float64) *sparse.Matrix {
			if random.IntN(3) == 0 {
				return randomMatrix(random, n, size, diagonal)
			}
			return randomHermitian(random, n, size, diagonal)
		}
		var state State
		var p Problem
		for step := range 3 {
			if random.IntN(2) == 0 {
				p.S, p.OverlapCutoff = draw(0.22, 1), []float64{0, 0, 1e-6, 0.75}[random.IntN(4)]
			}
			p.H = draw([]float64{1, 1e-140, 1e140}[random.IntN(3)], 0)
			p.KT = math.Abs(p.H.Values[0]) * []float64{0, 1e-9, 0.02, 5}[random.IntN(4)]
			if p.Occupied = float64(random.IntN(n + 1)); p.OverlapCutoff > 0.1 {
				p.Occupied = math.Floor(p.Occupied / 2)
			}
			p.Threshold = []float64{0, 1e-9}[random.IntN(2)]
			p.EnergyWeighted, p.Keep = random.IntN(3) == 0, random.IntN(4) > 0
			r, err := solve(&state, kernels.Resources{}, p)
			if err == nil && p.isComplex() {
				err = checkComplex(p, *r, 1e-10)
			} else if err == nil {
				err = check(p, r, 1e-10)
			}
			if err != nil {
				t.Fatalf("step %d, n = %d, occupied %v: %v", step, n, p.Occupied, err)
			}
		}
	})
}

// twistedRing has a flux of 2π·turns, spread over all its bonds.
func twistedRing(n int, own, neighbour, turns float64) *sparse.Matrix {
	bond := cmplx.Rect(neighbour, 2*math.Pi*turns/float64(n))
	return hermitianOf(n, func(i, j int) complex128 {
		return map[int]complex128{0: complex(own, 0), 1: bond, n - 1: cmplx.Conj(bond)}[i-j]
	})
}

func TestADegenerateComplexLevelNeedsATemperature(t *testing.T) {
	const n = 50 // with half a turn, all levels come in pairs
	p := Problem{H: twistedRing(n, 0, -1, 0.5), S: twistedRing(n, 1, 0.2, 0.5), Occupied: 21}
	if _, err := solve(new(State), kernels.Resources{}, p); !errors.As(err, new(*DegenerateError)) {
		t.Errorf("got %v, want a degenerate level", err)
	}
	p.KT = 1e-30
	r, err := solve(new(State), kernels.Resources{}, p)
	if err != nil {
		t.Fatal(err)
	}
	for i := range n {
		if ratio := r.Matrix.At(i, i) / r.Matrix.At(0, 0); !(math.Abs(ratio-1) < 1e-12) {
			t.Fatalf("site %d has %v times the electrons of the first", i, ratio)
		}
	}
}

func TestAPoorComplexOverlapIsTreatedAsItsEmbeddingIs(t *testing.T) {
	const n = 46
	for _, c := range []struct{ least, cutoff float64 }{
		{0.4, 0}, {1e-5, 0}, {1e-9, 0}, {1e-13, 0}, {0, 0}, {-0.01, 0}, {0, 1e-6}, {1e-13, 1e-14}, {0.4, 5},
	} {
		p := Problem{
			H: twistedRing(n, -1, -0.4, 3.3), S: twistedRing(n, 1, (1-c.least)/2, 3), Occupied: 20, KT: 0.01,
			OverlapCutoff: c.cutoff,
		}
		got, err := solve(new(State), kernels.Resources{}, p)
		want, wantErr := solve(new(State), kernels.Resources{}, embedded(p))
		if err != nil || wantErr != nil {
			// Rounding decides how an exactly singular overlap is found out.
			if c.least != 0 && fmt.Sprint(err) != fmt.Sprint(wantErr) || !errors.Is(err, kernels.ErrInvalidInput) {
				t.Errorf("%+v: got %v, want %v", c, err, wantErr)
			}
			continue
		}
		ratio := got.LeastOverlap / want.LeastOverlap
		if !(0.7 < ratio && ratio < 1.4) || 2*got.Dropped != want.Dropped {
			t.Errorf("%+v: the least eigenvalue is %v, and %d are dropped", c, got.LeastOverlap, got.Dropped)
		}
		if err := checkComplex(p, *got, 1e-13/got.LeastOverlap); err != nil {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestComplexThreadsMemoryAndCancelling(t *testing.T) {
	const n = 250
	random := rand.New(rand.NewPCG(1, 2))
	p := Problem{H: randomHermitian(random, n, 1, 0), S: randomHermitian(random, n, 0.2, 1), Occupied: 170, KT: 0.01}
	for _, p.EnergyWeighted = range []bool{false, true} {
		want, err := solve(new(State), kernels.Resources{Threads: 1}, p)
		if err != nil {
			t.Fatal(err)
		}
		got, err := solve(new(State), kernels.Resources{Threads: 3, MemoryLimit: int64(Bytes(p)) + 1}, p)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("three threads, within the memory that Bytes gives, do not repeat one: %v", err)
		}
	}
	_, err := solve(new(State), kernels.Resources{MemoryLimit: int64(Bytes(p) / 2)}, p)
	if !errors.Is(err, kernels.ErrLimit) {
		t.Errorf("got %v, want a limit", err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	team, _ := parallel.NewTeam(ctx, kernels.Resources{})
	_, err = new(State).SolveFilled(team, tile.Supported()[0].Kernels(), p, func(levels []float64) ([]float64, error) {
		cancel()
		return levels, nil
	})
	if !errors.Is(err, kernels.ErrCancelled) {
		t.Errorf("got %v, want a cancelled call", err)
	}
}

func TestAnUnchangedComplexOverlapIsNotFactoredAgain(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var state State
	p := Problem{S: randomHermitian(random, 20, 0.2, 1), Occupied: 10, Keep: true}
	for step, warm := range []bool{false, true, false, true} {
		p.H = randomHermitian(random, 20, 1, 0)
		for k := 0; step == 2 && k < p.S.NNZ(); k++ {
			p.S.Imaginary[k] *= -1 // from k to −k, in place
		}
		cheaper := state.Cost(p) < new(State).Cost(p)
		r, err := solve(&state, kernels.Resources{}, p)
		if err != nil {
			t.Fatal(err)
		}
		if err := checkComplex(p, *r, 1e-11); err != nil || r.Warm != warm || cheaper != warm {
			t.Errorf("step %d: warm is %v, cheaper is %v, error %v", step, r.Warm, cheaper, err)
		}
	}
}
