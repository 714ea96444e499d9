package bmatch_test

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
	"github.com/qmdgraph/qmdgraph/kernels/bmatch"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func TestMain(m *testing.M) { seeded.Main(m) }

type edge struct {
	u, v   int
	weight float64
}

func graphOf(n int, edges []edge) *sparse.Matrix {
	rows := make([][]edge, n)
	for _, e := range edges {
		rows[e.u], rows[e.v] = append(rows[e.u], e), append(rows[e.v], edge{e.v, e.u, e.weight})
	}
	g := &sparse.Matrix{Rows: n, Cols: n, Offsets: []int64{0}}
	for _, row := range rows {
		for _, e := range row {
			g.Indices, g.Values = append(g.Indices, int32(e.v)), append(g.Values, e.weight)
		}
		g.Offsets = append(g.Offsets, int64(len(g.Indices)))
	}
	return g
}

// skewed draws distinct edges that favour the first vertices. Few levels make ties.
func skewed(seed uint64, n, draws, levels int) (edges []edge) {
	random, seen := rand.New(rand.NewPCG(seed, 0)), map[[2]int]bool{}
	for range draws {
		u, v := int(float64(n)*math.Pow(random.Float64(), 3)), random.IntN(n)
		if ends := [2]int{min(u, v), max(u, v)}; u != v && !seen[ends] {
			seen[ends], edges = true, append(edges, edge{u, v, 1 + 4*float64(random.IntN(levels))/float64(levels)})
		}
	}
	return edges
}

func drawProblem(t *rapid.T, mostVertices, mostDraws int) (int, []edge, bmatch.Options) {
	n, o := rapid.IntRange(1, mostVertices).Draw(t, "n"), bmatch.DefaultOptions()
	levels := rapid.SampledFrom([]int{1, 3, 1 << 30}).Draw(t, "levels")
	o.Alpha = rapid.SampledFrom([]float64{0.5, 1, 0.25, 0.9}).Draw(t, "alpha")
	o.Capacities = rapid.SliceOfN(rapid.SampledFrom([]int32{1, 2, 3, 0, 1000}), n, n).Draw(t, "b")
	return n, skewed(rapid.Uint64().Draw(t, "seed"), n, rapid.IntRange(0, mostDraws).Draw(t, "draws"), levels), o
}

// solve also checks that the result is a b-matching of the graph, and worth what it says.
func solve(t rapid.TB, g *sparse.Matrix, o bmatch.Options) *bmatch.Result {
	t.Helper()
	r, err := bmatch.Solve(context.Background(), g, o)
	if err != nil {
		t.Fatal(err)
	}
	var chosen []edge
	for k, u := range r.U {
		neighbours, weights := g.Row(int(u))
		if at := slices.Index(neighbours, r.V[k]); at < 0 || weights[at] != r.Weights[k] || k > 0 && u == r.U[k-1] && r.V[k] <= r.V[k-1] {
			t.Fatalf("(%d, %d) is no edge, or is repeated", u, r.V[k])
		}
		chosen = append(chosen, edge{int(u), int(r.V[k]), r.Weights[k]})
	}
	if want := worth(g.Rows, chosen, o); !(math.Abs(r.Objective-want) <= 1e-12*want) {
		t.Fatalf("objective %v, but the edges are worth %v", r.Objective, want)
	}
	return r
}

// worth is -1 for edges that pass a capacity.
func worth(n int, edges []edge, o bmatch.Options) (sum float64) {
	loads, counts := make([]float64, n), make([]int, n)
	for _, e := range edges {
		for _, v := range [2]int{e.u, e.v} {
			loads[v] += e.weight
			if counts[v]++; o.Capacities == nil && counts[v] > o.B || o.Capacities != nil && counts[v] > int(o.Capacities[v]) {
				return -1
			}
		}
	}
	for _, load := range loads {
		if o.Concave != nil {
			sum += o.Concave(load)
		} else {
			sum += math.Pow(load, o.Alpha)
		}
	}
	return sum
}

func optimum(n int, chosen, rest []edge, o bmatch.Options) float64 {
	if value := worth(n, chosen, o); value < 0 || len(rest) == 0 {
		return value
	}
	return max(optimum(n, chosen, rest[1:], o), optimum(n, append(chosen, rest[0]), rest[1:], o))
}

func agree(t rapid.TB, g *sparse.Matrix, o bmatch.Options, first bmatch.Algorithm) {
	t.Helper()
	o.Algorithm = first
	want := solve(t, g, o)
	for threads, algorithm := range []bmatch.Algorithm{bmatch.Lazy, bmatch.Local, bmatch.Local, bmatch.Local} {
		o.Algorithm, o.Threads = algorithm, threads
		if got := solve(t, g, o); !sameEdges(got, want) || got.Objective != want.Objective {
			t.Fatalf("%s on %d threads has %v, and %s %v", algorithm, threads, got.Objective, first, want.Objective)
		}
	}
	if got := bmatch.ByClimbing(g, o); !sameEdges(got, want) {
		t.Fatalf("climbing alone has %v, and %s %v", got.Objective, first, want.Objective)
	}
}

func sameEdges(a, b *bmatch.Result) bool { return slices.Equal(a.U, b.U) && slices.Equal(a.V, b.V) }

func TestAllAlgorithmsAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, edges, o := drawProblem(t, 40, 200)
		if rapid.Bool().Draw(t, "logarithm") {
			o.Concave = math.Log1p
		}
		agree(t, graphOf(n, edges), o, bmatch.Greedy)
	})
}

func TestHubsAndTiesAgreeOnManyThreads(t *testing.T) {
	distinctWeights := []int{3, 1, 1 << 30}
	if testing.Short() {
		distinctWeights = distinctWeights[:1]
	}
	for _, levels := range distinctWeights {
		for _, b := range []int{2, 300} {
			o := bmatch.DefaultOptions()
			o.B = b
			agree(t, graphOf(4000, skewed(1, 4000, 30_000, levels)), o, bmatch.Lazy)
		}
	}
}

// pathWithHubs joins each vertex of a path to three hubs.
func pathWithHubs(n, levels int) *sparse.Matrix {
	random := rand.New(rand.NewPCG(1, 0))
	var edges []edge
	for v := range n {
		for _, other := range [...]int{v + 1, n + 1, n + 2, n + 3} {
			edges = append(edges, edge{v, other, 1 + 4*float64(random.IntN(levels))/float64(levels)})
		}
	}
	return graphOf(n+4, edges)
}

func TestWorkIsNearLinearWhenHubsHaveALargeB(t *testing.T) {
	for _, levels := range []int{1, 5, 1 << 30} {
		for _, refine := range []bool{false, true} {
			var calls [2]int
			for k, n := range [2]int{1200, 4800} {
				o := bmatch.DefaultOptions()
				o.B, o.Threads, o.Refine = n/10, 1, refine
				o.Concave = func(load float64) float64 {
					calls[k]++
					return math.Sqrt(load)
				}
				solve(t, pathWithHubs(n, levels), o)
			}
			if calls[1] > 7*calls[0] {
				t.Errorf("%d weights, refine %v: 4 times the graph takes %v evaluations", levels, refine, calls)
			}
		}
	}
}

func TestEpsilonGivesOneMaximalMatchingOnAnyThreads(t *testing.T) {
	for _, levels := range []int{2, 1 << 30} {
		edges, o := skewed(3, 3000, 20_000, levels), bmatch.DefaultOptions()
		o.B, o.Epsilon, o.Threads = 4, 0.7, 1
		g := graphOf(3000, edges)
		one := solve(t, g, o)
		o.Threads = 3
		if three := solve(t, g, o); !sameEdges(one, three) || one.Rounds != three.Rounds {
			t.Errorf("%v in %d rounds, but %v in %d", one.Objective, one.Rounds, three.Objective, three.Rounds)
		}
		if one.Rounds < o.B || one.Rounds > len(one.U)/2 {
			t.Errorf("%d weights: %d edges in %d rounds", levels, len(one.U), one.Rounds)
		}
		counts, chosen := make([]int, g.Rows), map[[2]int]bool{}
		for k, u := range one.U {
			counts[u]++
			counts[one.V[k]]++
			chosen[[2]int{int(u), int(one.V[k])}] = true
		}
		for _, e := range edges {
			if counts[e.u] < o.B && counts[e.v] < o.B && !chosen[[2]int{min(e.u, e.v), max(e.u, e.v)}] {
				t.Fatalf("%d weights: %v could still be added", levels, e)
			}
		}
	}
}

func TestWeightsOfAnyRangeAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, edges, o := drawProblem(t, 60, 400)
		scale := rapid.SampledFrom([]float64{1e-300, 1e-9, 1, 1e250}).Draw(t, "scale")
		power := rapid.SampledFrom([]float64{1e-7, 8}).Draw(t, "power")
		for k := range edges {
			edges[k].weight = scale * math.Pow(edges[k].weight, power)
		}
		o.Alpha = 0.5
		agree(t, graphOf(n, edges), o, bmatch.Lazy)
	})
}

func TestGuaranteesHoldAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, edges, o := drawProblem(t, 8, 20)
		o.Epsilon = rapid.SampledFrom([]float64{1, 0.8, 0.1}).Draw(t, "epsilon")
		o.Algorithm = rapid.SampledFrom([]bmatch.Algorithm{bmatch.Local, bmatch.Lazy, bmatch.Greedy}).Draw(t, "algorithm")
		g, best := graphOf(n, edges), optimum(n, nil, edges, o)
		greedy := solve(t, g, o)
		o.Refine, o.Bound = true, true
		refined := solve(t, g, o)
		rising := []float64{best * o.Epsilon / (2 + o.Epsilon), greedy.Objective, refined.Objective, best, refined.UpperBound, greedy.UpperBound}
		for i := range len(rising) - 1 {
			if !(rising[i] <= rising[i+1]*(1+1e-12)) {
				t.Fatalf("guarantee, greedy, refined, optimum, tight and loose bound are %v", rising)
			}
		}
	})
}

func TestRefiningComesNearTheBound(t *testing.T) {
	g, o := graphOf(1500, skewed(2, 1500, 6000, 1<<30)), bmatch.DefaultOptions()
	o.B = 3
	greedy := solve(t, g, o)
	o.Refine, o.Bound = true, true
	if r := solve(t, g, o); r.Objective < 1.005*greedy.Objective || r.Objective < 0.97*r.UpperBound || r.Objective > r.UpperBound {
		t.Errorf("greedy %v, refined %v, bound %v", greedy.Objective, r.Objective, r.UpperBound)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	type input struct {
		*sparse.Matrix
		bmatch.Options
	}
	for words, spoil := range map[string]func(*input){
		"-1":            func(in *input) { in.Values[0], in.Values[1] = -1, -1 },
		"NaN":           func(in *input) { in.Values[0] = math.NaN() },
		"not symmetric": func(in *input) { in.Values[0] = 7 },
		"2 by 3":        func(in *input) { in.Cols = 3 },
		"b is -1":       func(in *input) { in.B = -1 },
		"1 capacities":  func(in *input) { in.Capacities = []int32{1} },
		"vertex 2":      func(in *input) { in.Capacities = []int32{1, -1} },
		"alpha is 0":    func(in *input) { in.Alpha = 0 },
		"epsilon is 2":  func(in *input) { in.Epsilon = 2 },
		"fastest":       func(in *input) { in.Algorithm = "fastest" },
		"and concave":   func(in *input) { in.Concave = math.Expm1 },
		"1 at 0":        func(in *input) { in.Concave = math.Exp },
	} {
		in := input{graphOf(2, []edge{{0, 1, 1}}), bmatch.DefaultOptions()}
		spoil(&in)
		if _, err := bmatch.Solve(context.Background(), in.Matrix, in.Options); !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: %v", words, err)
		}
	}
}
