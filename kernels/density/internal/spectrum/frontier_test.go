package spectrum_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/trial"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// insulator is a Hamiltonian with its levels, and a projector that has errors.
type insulator struct {
	h, p     *mat.Dense
	levels   []float64
	occupied int
}

// newInsulator fills the levels under 0, and rounds the elements of P to multiples of a step.
func newInsulator(h *mat.Dense, step float64) insulator {
	levels, vectors := trial.Diagonalise(h)
	s := insulator{h: h, p: new(mat.Dense), levels: levels}
	s.occupied, _ = slices.BinarySearch(levels, 0)
	filled := vectors.Slice(0, len(levels), 0, s.occupied)
	s.p.Mul(filled, filled.T())
	s.p.Apply(func(_, _ int, x float64) float64 { return step * math.Round(x/step) }, s.p)
	return s
}

// frontier returns the levels of both sides, or nil if Frontier declines. It is told a gap that is too narrow.
func (s insulator) frontier(t rapid.TB, below, above, ranks, threads int) []float64 {
	homo, lumo := s.levels[s.occupied-1], s.levels[s.occupied]
	gap := spectrum.Gap{HOMO: homo + 0.3*(lumo-homo), LUMO: lumo - 0.02*(lumo-homo)}
	found, err := trial.Run(context.Background(), len(s.levels), ranks, threads, func(r trial.Rank) []float64 {
		h, space := r.Analyse(s.h)
		p := operator.InRows{P: r.Rows(s.p)}.Tiles(space, tiled.Double)
		occupied, empty, _ := spectrum.Frontier(h.Matrix, h.Range, gap, p, below, above, 7)
		return slices.Concat(occupied, empty)
	})
	if err != nil || !slices.Equal(found[0], found[ranks-1]) {
		t.Fatalf("the ranks differ, or failed: %v", err)
	}
	return found[0]
}

func (s insulator) check(t rapid.TB, got []float64, below, above int) {
	want, gap := s.levels[s.occupied-below:s.occupied+above], s.levels[s.occupied]-s.levels[s.occupied-1]
	if len(got) != len(want) || !(floats.Distance(got, want, math.Inf(1)) <= 1e-4*gap) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func alternating(even, odd float64) func(int) float64 {
	return func(i int) float64 { return []float64{even, odd}[i%2] }
}

// except changes a function at one orbital.
func except(usual func(int) float64, orbital int, value float64) func(int) float64 {
	return func(i int) float64 {
		if i == orbital {
			return value
		}
		return usual(i)
	}
}

func TestFrontierOfHardSpectra(t *testing.T) {
	n, zero := 400, alternating(0, 0)
	if testing.Short() {
		n = 80
	}
	for name, h := range map[string]*mat.Dense{
		"liquid":                   trial.Ring(n, rough, alternating(2, 0.5)),
		"crystal":                  trial.Ring(n, zero, alternating(2, 1)),
		"crystal with a defect":    trial.Ring(n, zero, except(alternating(2, 1), 10, 1.2)),
		"equal fragments":          trial.Ring(n, zero, alternating(2, 0)),
		"nearly equal fragments":   trial.Ring(n, zero, alternating(2, 2e-3)),
		"barely coupled fragments": trial.Ring(n, zero, alternating(2, 1e-3)),
		"one fragment just apart":  trial.Ring(n, except(zero, 9, 40), except(alternating(2, 0), 20, 1.999)),
	} {
		s := newInsulator(h, 2e-5)
		for _, c := range []struct{ below, above, ranks int }{{1, 1, 1}, {3, 0, 3}, {2, 11, 1}} {
			t.Run(fmt.Sprint(name, c), func(t *testing.T) {
				s.check(t, s.frontier(t, c.below, c.above, c.ranks, 1), c.below, c.above)
			})
		}
	}
}

func TestFrontierOfSmallSystems(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := rapid.IntRange(2, 36).Draw(t, "n")
		filled, far := rapid.IntRange(1, n-1).Draw(t, "occupied"), rapid.SampledFrom([]float64{0, 2, 30}).Draw(t, "far")
		onSite := func(i int) float64 { return math.Copysign(1.1+far*random.Float64(), float64(i-filled)) }
		s := newInsulator(trial.Ring(n, onSite, func(int) float64 { return random.Float64() - 0.5 }), 2e-5)
		below, above := rapid.IntRange(0, filled).Draw(t, "below"), rapid.IntRange(1, n-filled).Draw(t, "above")
		s.check(t, s.frontier(t, below, above, rapid.IntRange(1, 4).Draw(t, "ranks"), 1), below, above)
	})
}

func TestFrontierIgnoresThreads(t *testing.T) {
	s := newInsulator(trial.Ring(160, rough, alternating(2, 0.5)), 2e-5)
	if one := s.frontier(t, 4, 4, 1, 1); one == nil || !slices.Equal(one, s.frontier(t, 4, 4, 1, 3)) {
		t.Error("the levels depend on the threads")
	}
}

func TestFrontierMendsAPoorProjectorOrDeclines(t *testing.T) {
	h := trial.Ring(80, rough, alternating(2, 1))
	poor := newInsulator(h, 2e-3)
	poor.check(t, poor.frontier(t, 2, 2, 3, 1), 2, 2)
	if got := newInsulator(h, 0.25).frontier(t, 1, 1, 1, 1); got != nil {
		t.Errorf("got %v from a P that is no projector", got)
	}
}

// Disorder, the width of the bands and the depth of a defect each range over decades around the accuracy.
func TestFrontierOfImperfectCrystals(t *testing.T) {
	if testing.Short() {
		t.Skip("takes long under the race detector")
	}
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		decades := func(count float64) float64 { return math.Pow(10, -count*random.Float64()) }
		n, disorder, weakBond := 2*(30+random.IntN(40)), 0.3*decades(6), 1.5*decades(4)
		onSite := except(func(int) float64 { return disorder * (random.Float64() - 0.5) }, 5, 30*decades(5))
		step := 1e-4 * decades(2)
		s := newInsulator(trial.Ring(n, onSite, except(alternating(2, weakBond), 20, 2-decades(4))), step)
		below, above := int(1/decades(1.1)), int(1/decades(1.1))
		if random.IntN(2) == 0 {
			below, above = 1, 1
		}
		// Errors of P as large as the width of a narrow band are a reason to decline.
		if got := s.frontier(t, below, above, 1, 1); got != nil || step < 1e-5 {
			s.check(t, got, below, above)
		}
	})
}

func rough(i int) float64 { return math.Sin(float64(i*i)) / 2 }
