package eigen

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/plain"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func (s *State) updated() bool { return s.anchor != nil && s.anchor.cost > 0 }

// plus returns a + factor·b, for matrices of one pattern.
func plus(a *sparse.Matrix, factor float64, b *sparse.Matrix) *sparse.Matrix {
	sum := *a
	sum.Values = floats.AddScaledTo(make([]float64, a.NNZ()), a.Values, factor, b.Values)
	return &sum
}

// rescaled returns DAD for a diagonal D far from 1.
func rescaled(a *sparse.Matrix) *sparse.Matrix {
	d := plain.Dense(a)
	return matrixOf(a.Rows, func(i, j int) float64 { return d.At(i, j) * float64((1+i%3)*(1+j%3)) })
}

func TestUpdatesMatchDiagonalising(t *testing.T) {
	updates := 0
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := leastAnchored + random.IntN(50)
		p := Problem{Occupied: float64(1 + random.IntN(n-12)), Keep: true}
		p.Threshold = []float64{1e-3, 1e-5, 1e-8}[random.IntN(3)]
		if p.KT = []float64{0, 1e-9, 1e-3, 5e-3}[random.IntN(4)]; p.KT > 0 {
			p.Occupied += float64(random.IntN(2)) * random.Float64()
		}
		h := randomMatrix(random, n, 1, 0)
		switch random.IntN(4) {
		case 0:
			p.S = randomMatrix(random, n, 0.22, 1)
		case 1:
			h, p.S = rescaled(h), rescaled(randomMatrix(random, n, 0.22, 1))
		case 2:
			p.S, p.OverlapCutoff = randomMatrix(random, n, 0.22, 1), 0.62
		}
		var state State
		for range 4 {
			p.H = plus(h, math.Pow(10, -3.5-5*random.Float64()), randomMatrix(random, n, 1, 0))
			r, err := solve(&state, kernels.Resources{}, p)
			if err != nil {
				t.Fatal(err)
			}
			exact, _ := solve(new(State), kernels.Resources{}, p)
			if state.updated() {
				updates++
			}
			off, overlap := plain.Dense(r.Matrix), mat.Matrix(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
			if off.Sub(off, plain.Dense(exact.Matrix)); p.S != nil {
				overlap = plain.Dense(p.S)
			}
			var energy, electrons mat.Dense
			energy.MulElem(off, plain.Dense(p.H))
			electrons.MulElem(off, overlap)
			for name, ratio := range map[string]float64{
				"P": max(mat.Max(off), -mat.Min(off)) / (min(p.Threshold, 1e-5) / 10), "Tr PH": mat.Sum(&energy) / 1e-8,
				"Tr PS": mat.Sum(&electrons) / 1e-8, "entropy": (r.Entropy - exact.Entropy) / 1e-6,
				"μ":   (r.ChemicalPotential - exact.ChemicalPotential) / 1e-7,
				"gap": (r.LUMO - r.HOMO - exact.LUMO + exact.HOMO) / 1e-7,
			} {
				if !(math.Abs(ratio) <= 1) {
					t.Fatalf("n = %d: %s is off by %v times its bound", n, name, ratio)
				}
			}
			if r.HOMO < exact.HOMO-1e-13 || r.LUMO > exact.LUMO+1e-13 {
				t.Fatalf("the gap is %v to %v, want within %v to %v", r.HOMO, r.LUMO, exact.HOMO, exact.LUMO)
			}
		}
	})
	if updates == 0 {
		t.Error("no call made an update")
	}
}

// A change with nothing on the diagonal, and no coupling of full levels to empty ones, still moves a level past μ.
func TestAnUpdateSeesALevelCross(t *testing.T) {
	const n = 120
	with := func(coupling float64) Problem {
		h := matrixOf(n, func(i, j int) float64 {
			if i == j {
				return float64(i/40) - 0.9 + float64(i)/300
			}
			return map[[2]int]float64{{n - 1, n - 2}: coupling}[[2]int{i, j}]
		})
		return Problem{H: h, Occupied: 40, Threshold: 1e-5, Keep: true}
	}
	var state State
	for step, coupling := range []float64{0, 1e-6, 2.5} {
		r, err := solve(&state, kernels.Resources{}, with(coupling))
		if err == nil {
			err = check(with(coupling), r, 1e-8)
		}
		if err != nil || state.updated() != (step == 1) {
			t.Errorf("coupling %v: updated is %v, error %v", coupling, state.updated(), err)
		}
	}
}

func TestUpdatesAreAlikeOnAnyThreadsAndNeedAThreshold(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	const n = 245
	h, s, change := randomMatrix(random, n, 1, 0), randomMatrix(random, n, 0.2, 1), randomMatrix(random, n, 1, 0)
	second := func(threads int, threshold float64) (r *Result, updated bool) {
		var state State
		for _, size := range []float64{0, 1e-5} {
			var err error
			p := Problem{H: plus(h, size, change), S: s, Occupied: 150, KT: 1e-3, Threshold: threshold, Keep: true}
			if r, err = solve(&state, kernels.Resources{Threads: threads}, p); err != nil {
				t.Fatal(err)
			}
		}
		return r, state.updated()
	}
	want, updated := second(1, 1e-5)
	if got, _ := second(3, 1e-5); !updated || !reflect.DeepEqual(got, want) {
		t.Errorf("updated is %v, or three threads do not repeat one", updated)
	}
	if _, updated := second(1, 0); updated {
		t.Error("a threshold of 0 got an approximation")
	}
}

// selfConsistent iterates charges that shift their own orbitals, by simple mixing, and returns the rounds that it took.
func selfConsistent(t *testing.T, p Problem, hardness float64) (rounds, updates int) {
	n, h, s := p.H.Rows, plain.Dense(p.H), plain.Dense(p.S)
	var state State
	charges, last := make([]float64, n), 0.0
	for rounds = 1; rounds < 200; rounds++ {
		p.H = matrixOf(n, func(i, j int) float64 { return h.At(i, j) + hardness*(charges[i]+charges[j])/2*s.At(i, j) })
		r, err := solve(&state, kernels.Resources{}, p)
		if err != nil {
			t.Fatal(err)
		}
		if state.updated() {
			updates++
		}
		density, energy, moved := plain.Dense(r.Matrix), -p.KT*r.Entropy, 0.0
		for i := range n {
			charge := mat.Dot(density.RowView(i), s.RowView(i)) - p.Occupied/float64(n)
			energy += mat.Dot(density.RowView(i), h.RowView(i)) + hardness/2*charge*charge
			moved, charges[i] = max(moved, math.Abs(charge-charges[i])), (charges[i]+charge)/2
		}
		if moved < 1e-7 && math.Abs(energy-last) < 1e-8 {
			break
		}
		last = energy
	}
	return rounds, updates
}

func TestAnSCFTakesNoMoreRoundsForTheUpdates(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	p := Problem{H: randomMatrix(random, 100, 1, 0), S: randomMatrix(random, 100, 0.2, 1)}
	p.Occupied, p.KT, p.Keep = 40, 3e-3, true
	want, _ := selfConsistent(t, p, 0.02)
	p.Threshold = 1e-5
	if got, updates := selfConsistent(t, p, 0.02); got > want+1 || want > 100 || updates < got/3 {
		t.Errorf("%d rounds, %d of them updates; exact rounds take %d", got, updates, want)
	}
}
