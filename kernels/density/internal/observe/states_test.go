package observe_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/trial"
	"github.com/qmdgraph/qmdgraph/kernels/internal/plain"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// checkTable compares a table with a sum of Gaussians, to a share of its peak.
func checkTable(t rapid.TB, table observe.Histogram, levels, weights []float64, broadening, share float64) {
	want := make([]float64, len(table.Energies))
	for i, energy := range table.Energies {
		for k, level := range levels {
			want[i] += weights[k] * distuv.Normal{Mu: level, Sigma: broadening}.Prob(energy)
		}
	}
	if off := floats.Distance(table.Density, want, math.Inf(1)) / floats.Max(want); !(off <= share) {
		t.Errorf("the table is off by %.3g of its peak", off)
	}
	integral := floats.Sum(table.Density) * (table.Energies[1] - table.Energies[0])
	if !(math.Abs(integral/floats.Sum(weights)-1) < 1e-6) || floats.Min(table.Density) < 0 {
		t.Errorf("the integral is %v, want %v, or a density is negative", integral, floats.Sum(weights))
	}
}

func densityOfStates(t rapid.TB, h *mat.Dense, weights []float64, broadening float64, ranks, threads int,
) observe.Histogram {
	tables, err := trial.Run(context.Background(), len(weights), ranks, threads, func(r trial.Rank) observe.Histogram {
		analysed, space := r.Analyse(h)
		own := weights[r.First:][:r.Count]
		return observe.DensityOfStates(analysed.Matrix, analysed.Range, space, own, broadening, 1)
	})
	if err != nil || !reflect.DeepEqual(tables[0], tables[ranks-1]) {
		t.Fatalf("the ranks differ, or failed: %v", err)
	}
	return tables[0]
}

func TestSmallSystemsAreExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		sizes := rapid.SliceOfN(rapid.IntRange(1, 10), 2, 2).Draw(t, "channels")
		h := mat.NewDense(sizes[0]+sizes[1], sizes[0]+sizes[1], nil)
		var levels, weights []float64
		for _, n := range sizes {
			channel, first, weight := plain.RandomSymmetric(random, n, 0.5), len(levels), random.Float64()
			h.Slice(first, first+n, first, first+n).(*mat.Dense).Copy(channel)
			own, _ := trial.Diagonalise(channel)
			for _, level := range own {
				levels, weights = append(levels, level), append(weights, weight)
			}
		}
		broadening := rapid.SampledFrom([]float64{0.05, 0.3, 40}).Draw(t, "broadening")
		table := densityOfStates(t, h, weights, broadening, rapid.IntRange(1, 4).Draw(t, "ranks"), 1)
		checkTable(t, table, levels, weights, broadening, 1e-6)
		known, err := trial.Run(t.Context(), 1, 1, 1, func(r trial.Rank) observe.Histogram {
			return observe.Broaden(r.Team, levels, weights, broadening)
		})
		if err != nil {
			t.Fatal(err)
		}
		checkTable(t, known[0], levels, weights, broadening, 1e-6)
	})
}

func TestRandomVectorsGiveTheBandsOfACrystal(t *testing.T) {
	const n, broadening = 1000, 0.15
	h := trial.Ring(n, func(int) float64 { return 3 }, func(i int) float64 { return 1 + float64(i%2) })
	var levels, weights []float64
	for k := range n / 2 {
		energy := math.Sqrt(5 + 4*math.Cos(4*math.Pi*float64(k)/n))
		levels, weights = append(levels, 3-energy, 3+energy), append(weights, 0.25, 0.25)
	}
	alone := densityOfStates(t, h, weights, broadening, 1, 1)
	checkTable(t, alone, levels, weights, broadening, 0.04)
	checkTable(t, densityOfStates(t, h, weights, broadening, 3, 1), levels, weights, broadening, 0.04)
	if !reflect.DeepEqual(alone, densityOfStates(t, h, weights, broadening, 1, 3)) {
		t.Error("the table depends on the threads")
	}
}

func TestAbsurdBroadeningsAreRefused(t *testing.T) {
	h := mat.NewDense(2, 2, []float64{0, 1, 1, 0})
	for _, broadening := range []float64{0, -1, 1e-9, 1e-320, math.NaN(), math.Inf(1)} {
		for _, body := range []func(trial.Rank) observe.Histogram{
			func(r trial.Rank) observe.Histogram {
				return observe.Broaden(r.Team, []float64{1, -1}, nil, broadening)
			},
			func(r trial.Rank) observe.Histogram {
				analysed, space := r.Analyse(h)
				return observe.DensityOfStates(analysed.Matrix, analysed.Range, space, nil, broadening, 0)
			},
		} {
			_, err := trial.Run(t.Context(), 2, 2, 1, body)
			if !errors.Is(err, kernels.ErrInvalidInput) && !errors.Is(err, kernels.ErrLimit) {
				t.Errorf("a broadening of %v gave %v", broadening, err)
			}
		}
	}
}
