package eigen

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/internal/plain"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func solve(s *State, resources kernels.Resources, p Problem) (*Result, error) {
	team, err := parallel.NewTeam(context.Background(), resources)
	if err != nil {
		return nil, err
	}
	return s.Solve(team, tile.Supported()[0].Kernels(), p)
}

func matrixOf(n int, element func(i, j int) float64) *sparse.Matrix {
	m := &sparse.Matrix{Rows: n, Cols: n, Offsets: make([]int64, n+1)}
	for i := range n {
		for j := range n {
			if x := element(max(i, j), min(i, j)); x != 0 {
				m.Indices, m.Values = append(m.Indices, int32(j)), append(m.Values, x)
			}
		}
		m.Offsets[i+1] = int64(len(m.Indices))
	}
	return m
}

// randomMatrix has elements that fall off from the diagonal, where it has a constant more.
func randomMatrix(random *rand.Rand, n int, size, diagonal float64) *sparse.Matrix {
	elements := make([]float64, n*n)
	for i := range elements {
		elements[i] = size * (2*random.Float64() - 1)
	}
	return matrixOf(n, func(i, j int) float64 {
		if i == j {
			return diagonal + elements[i*n+j]
		}
		return elements[i*n+j] / float64((i-j)*(i-j))
	})
}

func eigenOf(a *mat.Dense) ([]float64, *mat.Dense) {
	var e mat.EigenSym
	var vectors mat.Dense
	if !e.Factorize(mat.NewSymDense(a.RawMatrix().Rows, a.RawMatrix().Data), true) {
		panic("gonum failed")
	}
	e.VectorsTo(&vectors)
	return e.Values(nil), &vectors
}

// reference solves a problem with gonum, by canonical orthogonalisation.
func reference(p Problem) (levels []float64, density, weighted *mat.Dense) {
	n, s := p.H.Rows, p.S
	if s == nil {
		s = matrixOf(n, func(i, j int) float64 { return float64(1 - min(i-j, 1)) })
	}
	values, z := eigenOf(plain.Dense(s))
	z.Apply(func(_, j int, x float64) float64 { return x / math.Sqrt(values[j]) }, z)
	dropped, _ := slices.BinarySearch(values, p.OverlapCutoff)
	kept := z.Slice(0, n, dropped, n)
	var reduced, c, scaled mat.Dense
	reduced.Product(kept.T(), plain.Dense(p.H), kept)
	levels, vectors := eigenOf(&reduced)
	c.Mul(kept, vectors)
	f := fermi.Occupy(levels, p.Occupied, p.KT).Of
	density, weighted = new(mat.Dense), new(mat.Dense)
	scaled.Apply(func(_, j int, x float64) float64 { return x * f[j] }, &c)
	density.Mul(&scaled, c.T())
	scaled.Apply(func(_, j int, x float64) float64 { return x * levels[j] }, &scaled)
	weighted.Mul(&scaled, c.T())
	return levels, density, weighted
}

func check(p Problem, r *Result, tolerance float64) error {
	levels, density, weighted := reference(p)
	for want, m := range map[*mat.Dense]*sparse.Matrix{density: r.Matrix, weighted: r.EnergyWeighted} {
		if want == weighted && !p.EnergyWeighted {
			continue
		}
		got := plain.Dense(m)
		if !mat.Equal(got, got.T()) {
			return errors.New("a matrix is not symmetric")
		}
		got.Sub(got, want)
		if off, size := max(mat.Max(got), -mat.Min(got)), max(mat.Max(want), -mat.Min(want)); !(off <= tolerance*size) {
			return fmt.Errorf("a matrix of size %v is off by %v", size, off)
		}
	}
	lumo, size := int(math.Ceil(p.Occupied)), max(-levels[0], levels[len(levels)-1])
	levels = slices.Concat([]float64{math.Inf(-1)}, levels, []float64{math.Inf(1)})
	inwards, slack := [2]float64{r.HOMO - levels[lumo], levels[lumo+1] - r.LUMO}, 1e-13*size // gonum rounds too
	if inwards[0] < -slack || inwards[1] < -slack || inwards[0] > tolerance*size || inwards[1] > tolerance*size {
		return fmt.Errorf("HOMO and LUMO are %v and %v, want just within %v", r.HOMO, r.LUMO, levels[lumo:lumo+2])
	}
	return nil
}

func TestAnyProblemMayFollowAnyOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		var state State
		var p Problem
		for step := range 3 {
			if step == 0 || random.IntN(3) == 0 {
				p.H, p.S = randomMatrix(random, 1+random.IntN(70), 1, 0), nil
			}
			n := p.H.Rows
			if random.IntN(2) == 0 {
				p.S, p.OverlapCutoff = randomMatrix(random, n, 0.22, 1), []float64{0, 0, 1e-6, 0.75}[random.IntN(4)]
			}
			p.H = randomMatrix(random, n, []float64{1, 1e-140, 1e140}[random.IntN(3)], 0)
			p.KT = math.Abs(p.H.Values[0]) * []float64{0, 1e-9, 0.02, 5}[random.IntN(4)]
			p.Occupied = float64(random.IntN(2*n+1)) / 2
			if p.S != nil && p.OverlapCutoff > 0.1 {
				p.Occupied = math.Floor(p.Occupied / 2)
			}
			p.Threshold = []float64{0, 1e-9}[random.IntN(2)] // the second makes an anchor
			p.EnergyWeighted, p.Keep = random.IntN(3) == 0, random.IntN(4) > 0
			r, err := solve(&state, kernels.Resources{}, p)
			if err == nil {
				err = check(p, r, 1e-10)
			}
			if err != nil {
				t.Fatalf("step %d, n = %d, occupied %v: %v", step, n, p.Occupied, err)
			}
		}
	})
}

func TestThreadsAndMemoryLimit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	p := Problem{H: randomMatrix(random, 250, 1, 0), S: randomMatrix(random, 250, 0.2, 1), Occupied: 170, KT: 0.01}
	want, err := solve(new(State), kernels.Resources{Threads: 1}, p)
	if err != nil {
		t.Fatal(err)
	}
	got, err := solve(new(State), kernels.Resources{Threads: 3, MemoryLimit: int64(Bytes(p)) + 1}, p)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("three threads, within the memory that Bytes gives, do not repeat one: %v", err)
	}
	_, err = solve(new(State), kernels.Resources{MemoryLimit: int64(Bytes(p) / 2)}, p)
	if !errors.Is(err, kernels.ErrLimit) {
		t.Errorf("got %v, want a limit", err)
	}
}

func TestAnUnchangedOverlapIsNotFactoredAgain(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var state State
	p := Problem{S: randomMatrix(random, 40, 0.2, 1), Occupied: 10, Keep: true}
	for step, warm := range []bool{false, true, false, true} {
		if p.H = randomMatrix(random, 40, 1, 0); step == 2 {
			p.S.Values[0] += 0.1 // in place, as a host does
		}
		cheaper := state.Cost(p) < new(State).Cost(p)
		r, err := solve(&state, kernels.Resources{}, p)
		if err != nil {
			t.Fatal(err)
		}
		if err := check(p, r, 1e-11); err != nil || r.Warm != warm || cheaper != warm {
			t.Errorf("step %d: warm is %v, cheaper is %v, error %v", step, r.Warm, cheaper, err)
		}
	}
}

func TestADegenerateLevelNeedsATemperature(t *testing.T) {
	const n = 12 // a ring, whose levels come in pairs
	ring := matrixOf(n, func(i, j int) float64 { return map[int]float64{1: -1, n - 1: -1}[i-j] })
	for _, occupied := range []float64{6, 5.5, 6.5} {
		var degenerate *DegenerateError
		_, err := solve(new(State), kernels.Resources{}, Problem{H: ring, Occupied: occupied})
		if !errors.As(err, &degenerate) || math.Abs(degenerate.Level) > 1e-14 {
			t.Errorf("occupied %v: got %v, want a degenerate level at 0", occupied, err)
		}
		r, err := solve(new(State), kernels.Resources{}, Problem{H: ring, Occupied: occupied, KT: 5e-324})
		if err != nil {
			t.Fatal(err)
		}
		for i := range n {
			if got := r.Matrix.At(i, i); !(math.Abs(got-occupied/n) < 1e-14) {
				t.Errorf("occupied %v: site %d has %v electrons, unlike the others", occupied, i, got)
			}
		}
	}
}

// In a poor basis, rounding splits the ring's pairs by far more than a level's last digit.
func TestADegenerateLevelIsSharedInAPoorBasis(t *testing.T) {
	const n = 90
	ring := func(own, neighbour float64) *sparse.Matrix {
		return matrixOf(n, func(i, j int) float64 {
			return map[int]float64{0: own, 1: neighbour, n - 1: neighbour}[i-j]
		})
	}
	p := Problem{H: ring(-1, -0.4), S: ring(1, 0.49999), Occupied: 2, KT: 1e-30}
	r, err := solve(new(State), kernels.Resources{}, p)
	if err != nil {
		t.Fatal(err)
	}
	for i := range n {
		if ratio := r.Matrix.At(i, i) / r.Matrix.At(0, 0); !(math.Abs(ratio-1) < 1e-8) {
			t.Fatalf("site %d has %v times the electrons of the first", i, ratio)
		}
	}
}

func TestACutoffMustLeaveRoomForTheElectrons(t *testing.T) {
	ones := matrixOf(3, func(_, _ int) float64 { return 1 })
	_, err := solve(new(State), kernels.Resources{}, Problem{H: ones, S: ones, Occupied: 2, OverlapCutoff: 1e-6})
	if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), "only 1 of the 3") {
		t.Errorf("got %v", err)
	}
}
