package assign_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/assign"
	"github.com/qmdgraph/qmdgraph/kernels/bmatch"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func matrixOf(n int, element func(i, j int) float64) *sparse.Matrix {
	m := &sparse.Matrix{Rows: n, Cols: n, Offsets: []int64{0}}
	for i := range n {
		for j := range n {
			if value := element(i, j); value != 0 {
				m.Indices, m.Values = append(m.Indices, int32(j)), append(m.Values, value)
			}
		}
		m.Offsets = append(m.Offsets, int64(len(m.Indices)))
	}
	return m
}

func whole(least, most int) *rapid.Generator[float64] {
	return rapid.Map(rapid.IntRange(least, most), func(i int) float64 { return float64(i) })
}

func TestSubmodularIsGreedyMatching(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		loads, ranks := rapid.SliceOfN(whole(1, 50), 1, 40).Draw(t, "loads"), rapid.IntRange(1, 9).Draw(t, "ranks")
		tasks, o := len(loads), bmatch.DefaultOptions()
		o.Capacities = append(slices.Repeat([]int32{1}, tasks), slices.Repeat([]int32{int32((tasks + ranks - 1) / ranks)}, ranks)...)
		want, err := bmatch.Solve(context.Background(), matrixOf(tasks+ranks, func(i, j int) float64 {
			if (i < tasks) == (j < tasks) {
				return 0
			}
			return loads[min(i, j)]
		}), o)
		got, gotErr := assign.Solve(context.Background(), loads, assign.Options{Ranks: ranks, Method: assign.Submodular})
		if err := errors.Join(err, gotErr); err != nil {
			t.Fatal(err)
		}
		for task, owner := range got.Owners {
			if int(want.V[task]) != tasks+int(owner) {
				t.Fatalf("task %d is on %d, but matched with %d", task, owner, int(want.V[task])-tasks)
			}
		}
	})
}

// makespanOf is infinite for owners that pass a capacity.
func makespanOf(loads []float64, owners []int32, o assign.Options) (makespan float64) {
	sums, counts := make([]float64, o.Ranks), make([]int32, o.Ranks)
	for task, r := range owners {
		sums[r] += loads[task]
		if counts[r]++; counts[r] > o.Capacities[r] {
			return math.Inf(1)
		}
		makespan = max(makespan, sums[r]/o.Speeds[r])
	}
	return makespan
}

func leastMakespan(loads []float64, owners []int32, o assign.Options) float64 {
	if len(owners) == len(loads) {
		return makespanOf(loads, owners, o)
	}
	least := math.Inf(1)
	for r := range int32(o.Ranks) {
		least = min(least, leastMakespan(loads, append(owners, r), o))
	}
	return least
}

func TestBalancedLiesBetweenTheOptimumAndSubmodular(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		loads := rapid.SliceOfN(rapid.OneOf(whole(0, 9), whole(0, 1<<40), rapid.Float64Range(0, 9)), 0, 7).Draw(t, "loads")
		o := assign.Options{Ranks: rapid.IntRange(1, 3).Draw(t, "ranks"), Method: assign.Submodular}
		o.Speeds = rapid.SliceOfN(whole(1, 3), o.Ranks, o.Ranks).Draw(t, "speeds")
		o.Capacities = rapid.SliceOfN(rapid.Int32Range(0, 7), o.Ranks, o.Ranks).Draw(t, "capacities")
		least := leastMakespan(loads, nil, o)
		greedy, greedyErr := assign.Solve(context.Background(), loads, o)
		o.Method = assign.Balanced
		r, err := assign.Solve(context.Background(), loads, o)
		if math.IsInf(least, 1) && errors.Is(err, kernels.ErrInvalidInput) {
			return
		}
		if err := errors.Join(err, greedyErr); err != nil {
			t.Fatal(err)
		}
		const rounding = 1 + 1e-14
		if r.Makespan != makespanOf(loads, r.Owners, o) || r.LowerBound > least*rounding || r.Makespan > greedy.Makespan*rounding {
			t.Fatalf("%+v, beside an optimum of %v and greedy's %v", r, least, greedy.Makespan)
		}
	})
}

func TestManyRanksEndNearTheBound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	loads, o := make([]float64, 12_000), assign.Options{Ranks: 700, Method: assign.Balanced}
	for k := range loads {
		loads[k] = math.Exp(0.4 * random.NormFloat64())
	}
	for _, spread := range []float64{0, 1} {
		o.Speeds, o.Capacities = make([]float64, o.Ranks), slices.Repeat([]int32{24}, o.Ranks)
		for r := range o.Speeds {
			o.Speeds[r] = 1 + spread*random.Float64()
		}
		r, err := assign.Solve(context.Background(), loads, o)
		if err != nil {
			t.Fatal(err)
		}
		if r.Makespan != makespanOf(loads, r.Owners, o) || r.Makespan > 1.0005*r.LowerBound {
			t.Errorf("the makespan is %v, and the bound %v", r.Makespan, r.LowerBound)
		}
	}
}

func TestFewTasksARankEndNearTheBound(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	loads, o := make([]float64, 4000), assign.Options{Ranks: 900, Method: assign.Balanced}
	for _, spread := range []float64{0, 0.5} {
		for k := range loads {
			loads[k] = math.Exp(0.3 * random.NormFloat64())
		}
		o.Speeds, o.Capacities = make([]float64, o.Ranks), slices.Repeat([]int32{7}, o.Ranks)
		for r := range o.Speeds {
			o.Speeds[r] = 1 + spread*random.Float64()
		}
		o.Capacities[0] = 0
		r, err := assign.Solve(context.Background(), loads, o)
		if err != nil {
			t.Fatal(err)
		}
		if r.Makespan != makespanOf(loads, r.Owners, o) || r.Makespan > 1.0005*r.LowerBound {
			t.Errorf("the makespan is %v, and the bound %v", r.Makespan, r.LowerBound)
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	for words, spoil := range map[string]func([]float64, *assign.Options){
		"task 2 (counting from 1) is -1": func(loads []float64, _ *assign.Options) { loads[1] = -1 },
		"NaN":                            func(loads []float64, _ *assign.Options) { loads[0] = math.NaN() },
		"ranks is 0":                     func(_ []float64, o *assign.Options) { o.Ranks = 0 },
		"speed of rank 1":                func(_ []float64, o *assign.Options) { o.Speeds = []float64{1, 0} },
		"1 capacities":                   func(_ []float64, o *assign.Options) { o.Capacities = []int32{9} },
	} {
		loads, o := []float64{1, 2}, assign.Options{Ranks: 2, Method: assign.Balanced}
		spoil(loads, &o)
		if _, err := assign.Solve(context.Background(), loads, o); !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: %v", words, err)
		}
	}
}

func TestScreenCountsAsTheDefinitionDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 8).Draw(t, "shells")
		draw := func(name string) *sparse.Matrix {
			factors := rapid.SliceOfN(rapid.SampledFrom([]float64{1, 0.1, 0.02, 1e-3, 0, 7}), n*n, n*n).Draw(t, name)
			return matrixOf(n, func(i, j int) float64 { return factors[n*max(i, j)+min(i, j)] })
		}
		k, d, threshold := draw("schwarz"), draw("density"), 3e-4
		var pairs [][2]int
		var want []float64
		for cell := range n * n {
			i, j := cell/n, cell%n
			if j > i || k.At(i, j) == 0 {
				continue
			}
			pairs, want = append(pairs, [2]int{i, j}), append(want, 0)
			for _, p := range pairs {
				if k.At(i, j)*k.At(p[0], p[1])*max(d.At(i, j), d.At(p[0], p[1]), d.At(i, p[0]), d.At(i, p[1]), d.At(j, p[0]), d.At(j, p[1])) >= threshold {
					want[len(want)-1]++
				}
			}
		}
		r, err := assign.Screen(context.Background(), k, d, assign.ScreenOptions{Threshold: threshold})
		if want = slices.DeleteFunc(want, func(load float64) bool { return load == 0 }); err != nil || !slices.Equal(r.Loads, want) {
			t.Fatalf("%+v, %v; want %v", r, err, want)
		}
	})
}
