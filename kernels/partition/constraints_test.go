package partition_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/partition"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func cube(side int) *sparse.Graph {
	var edges [][3]int
	for v := range side * side * side {
		for stride := 1; stride <= side*side; stride *= side {
			if v/stride%side > 0 {
				edges = append(edges, [3]int{v, v - stride, 1})
			}
		}
	}
	return build(side*side*side, edges)
}

// pieces counts the connected pieces of all blocks.
func pieces(g *sparse.Graph, blocks []int32) (count int) {
	seen := make([]bool, len(blocks))
	for root := range blocks {
		if seen[root] {
			continue
		}
		count, seen[root] = count+1, true
		for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
			for _, u := range g.Neighbours(queue[0]) {
				if !seen[u] && blocks[u] == blocks[root] {
					seen[u], queue = true, append(queue, int(u))
				}
			}
		}
	}
	return count
}

// meets reports, from the definitions, whether a partition meets the hard constraints, and the lower bounds too.
func meets(g *sparse.Graph, o *partition.Options, blocks []int32) (hard, all bool) {
	constraints := max(g.Constraints, 1)
	hard, all = true, true
	for c := range constraints {
		loads, total, shares := make([]float64, o.Parts), 0.0, 0.0
		share := func(b int) float64 {
			if o.Targets == nil {
				return 1
			}
			return o.Targets[b]
		}
		for v, b := range blocks {
			weight := 1.0
			if g.VertexWeights != nil {
				weight = float64(g.VertexWeights[v*constraints+c])
			}
			loads[b], total = loads[b]+weight, total+weight
			hard = hard && (o.Fixed == nil || o.Fixed[v] < 0 || o.Fixed[v] == b)
		}
		for b := range loads {
			shares += share(b)
		}
		for b, load := range loads {
			target := total * share(b) / shares
			hard = hard && load <= (1+o.Imbalance)*math.Ceil(target)
			all = all && load >= min((1-o.Shortfall)*target, math.Floor(target))
		}
	}
	if hard && o.Contiguous {
		hard = pieces(g, blocks) == len(slices.Compact(slices.Sorted(slices.Values(blocks))))
	}
	return hard, hard && all
}

// anyMeets tries every partition.
func anyMeets(g *sparse.Graph, o *partition.Options) (anyHard, anyAll bool) {
	blocks := make([]int32, g.Vertices())
	for v := 0; v < len(blocks) && !anyAll; {
		hard, all := meets(g, o, blocks)
		anyHard, anyAll = anyHard || hard, all
		for v = 0; v < len(blocks); v++ {
			if blocks[v] = (blocks[v] + 1) % int32(o.Parts); blocks[v] != 0 {
				break
			}
		}
	}
	return anyHard, anyAll
}

func drawConstraints(t *rapid.T, g *sparse.Graph, mostParts int) partition.Options {
	n := g.Vertices()
	o := with(rapid.IntRange(1, min(n, mostParts)).Draw(t, "parts"), nil)
	o.Imbalance = rapid.SampledFrom([]float64{0, 1.0 / 32, 0.25, 2}).Draw(t, "imbalance")
	o.Shortfall = rapid.SampledFrom([]float64{0.5, 0.125, 0, 1}).Draw(t, "shortfall")
	o.Objective = rapid.SampledFrom([]partition.Objective{partition.Cut, partition.Volume}).Draw(t, "objective")
	o.Effort = rapid.SampledFrom([]partition.Effort{partition.Fast, partition.Default, partition.Strong}).Draw(t, "effort")
	if rapid.Bool().Draw(t, "unequal") {
		o.Targets = rapid.SliceOfN(rapid.SampledFrom([]float64{1, 2, 5}), o.Parts, o.Parts).Draw(t, "targets")
	}
	if rapid.Bool().Draw(t, "some fixed") {
		o.Fixed = slices.Repeat([]int32{-1}, n)
		for range rapid.IntRange(1, 3).Draw(t, "fixed") {
			o.Fixed[rapid.IntRange(0, n-1).Draw(t, "vertex")] = rapid.Int32Range(0, int32(o.Parts-1)).Draw(t, "block")
		}
	}
	if rapid.Bool().Draw(t, "given") {
		o.Initial = rapid.SliceOfN(rapid.Int32Range(0, int32(o.Parts-1)), n, n).Draw(t, "initial")
	}
	return o
}

func drawGraph(t *rapid.T, n int, connected bool) *sparse.Graph {
	var edges [][3]int
	for v := 1; v < n && connected; v++ {
		edges = append(edges, [3]int{v, rapid.IntRange(max(0, v-6), v-1).Draw(t, "parent"), 1})
	}
	for range rapid.IntRange(0, 2*n).Draw(t, "m") {
		edges = append(edges, [3]int{rapid.IntRange(0, n-1).Draw(t, "u"), rapid.IntRange(0, n-1).Draw(t, "v"), 2})
	}
	return build(n, edges)
}

func TestConstraintsAreMetWheneverBruteForceMeetsThem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 8).Draw(t, "n")
		g := drawGraph(t, n, rapid.Bool().Draw(t, "connected"))
		g.Constraints = rapid.IntRange(1, 2).Draw(t, "constraints")
		g.VertexWeights = rapid.SliceOfN(rapid.Int64Range(0, 9), n*g.Constraints, n*g.Constraints).Draw(t, "weights")
		g.VertexWeights[0]++
		o := drawConstraints(t, g, 3)
		o.Contiguous = rapid.Bool().Draw(t, "contiguous")
		anyHard, anyAll := anyMeets(g, &o)
		r, err := partition.Solve(t.Context(), g, o)
		if err != nil {
			// Contiguity is searched for, and not proved impossible.
			gaveUp := o.Contiguous && strings.Contains(err.Error(), "found")
			if !errors.Is(err, kernels.ErrInvalidInput) || anyHard && !gaveUp {
				t.Fatal(err)
			}
			return
		}
		hard, all := meets(g, &o, r.Blocks)
		if warned := r.Tables()[2].Rows() > 0; !hard || anyAll && !all && !o.Contiguous || warned == all {
			t.Fatalf("%v meets the hard constraints: %v; all: %v; warned: %v", r.Blocks, hard, all, warned)
		}
	})
}

func TestUnitWeightsMeetEveryBound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := drawGraph(t, rapid.IntRange(40, 200).Draw(t, "n"), rapid.Bool().Draw(t, "connected"))
		o := drawConstraints(t, g, rapid.SampledFrom([]int{3, g.Vertices() / 5}).Draw(t, "most parts"))
		if o.Parts > 3 {
			o.Fixed = nil
		}
		r, err := partition.Solve(t.Context(), g, o)
		if err != nil {
			t.Fatal(err)
		}
		if _, all := meets(g, &o, r.Blocks); !all || recount(g, r.Blocks).used != o.Parts {
			t.Fatalf("%v breaks a bound", r.Blocks)
		}
	})
}

func TestNoBlockStarves(t *testing.T) {
	g := cube(20)
	for _, shortfall := range []float64{0.5, 0.05} {
		o := with(200, func(o *partition.Options) { o.Shortfall, o.Imbalance, o.Effort = shortfall, 0.25, "fast" })
		r, counts := solve(t, g, o), make([]float64, 200)
		for _, b := range r.Blocks {
			counts[b]++
		}
		if lightest := slices.Min(counts) / 40; lightest < 1-shortfall || r.Lightest != lightest {
			t.Errorf("the lightest block has %v of its target, and is reported as %v", lightest, r.Lightest)
		}
	}
}

func TestConstraintsOnLargerGraphs(t *testing.T) {
	if testing.Short() {
		t.Skip("slow with the race detector")
	}
	random := rand.New(rand.NewPCG(3, 4))
	tree := make([][3]int, 1999)
	for v := range tree {
		tree[v] = [3]int{v + 1, max(0, v-random.IntN(3)), 1}
	}
	phases := grid(60, 60)
	for v := range 3600 {
		phases.VertexWeights = append(phases.VertexWeights, 1, int64(1+4*(v/2400)), random.Int64N(3))
	}
	phases.Constraints = 3
	corners := slices.Repeat([]int32{-1}, 1600)
	corners[0], corners[39], corners[1560], corners[1599], corners[410] = 0, 2, 3, 1, 0
	for name, c := range map[string]struct {
		g       *sparse.Graph
		options partition.Options
		mostCut int64
	}{
		"targets":       {grid(10, 200), with(3, func(o *partition.Options) { o.Targets = []float64{1, 2, 7} }), 21},
		"three weights": {phases, with(8, nil), 640},
		"corners":       {grid(40, 40), with(4, func(o *partition.Options) { o.Fixed = corners }), 100},
		"whole corners": {grid(40, 40), with(4, func(o *partition.Options) { o.Fixed, o.Contiguous = corners, true }), 100},
		"tree":          {build(2000, tree), with(16, func(o *partition.Options) { o.Contiguous = true }), 15},
		"whole phases":  {phases, with(4, func(o *partition.Options) { o.Contiguous = true }), 340},
	} {
		r := solve(t, c.g, c.options)
		if _, all := meets(c.g, &c.options, r.Blocks); !all || r.Cut > c.mostCut {
			t.Errorf("%s: cut %d, imbalance %v, lightest %v", name, r.Cut, r.Imbalance, r.Lightest)
		}
	}
}

func TestMappingOntoARingOfShuffledProcessors(t *testing.T) {
	const parts = 12
	places, distances := rand.New(rand.NewPCG(5, 6)).Perm(parts), make([]float64, parts*parts)
	for at := range distances {
		apart := (places[at/parts] - places[at%parts] + parts) % parts
		distances[at] = 0.5 * float64(min(apart, parts-apart))
	}
	for _, targets := range [][]float64{nil, slices.Repeat([]float64{1, 3, 2}, parts/3)} {
		g, o := band(1200, 2), with(parts, func(o *partition.Options) { o.DistanceMatrix, o.Targets = distances, targets })
		r := solve(t, g, o)
		if _, all := meets(g, &o, r.Blocks); !all || r.MappingCost != 0.5*3*parts {
			t.Errorf("the targets %v cost %v, where neighbours on the ring cost %v", targets, r.MappingCost, 0.5*3*parts)
		}
	}
}

func TestScoringWarnsOfBrokenConstraintsButNotOfLightBlocks(t *testing.T) {
	o := with(2, func(o *partition.Options) { o.Method, o.Initial = partition.Score, []int32{0, 0, 0, 0, 0, 0, 1, 0} })
	if r := solve(t, grid(1, 8), o); r.Lightest != 0.25 || r.Tables()[2].Rows() != 0 {
		t.Errorf("lightest is %v, with the warnings %v", r.Lightest, r.Tables()[2])
	}
	o.Contiguous, o.Fixed = true, []int32{1, -1, -1, -1, -1, -1, -1, -1}
	if r := solve(t, grid(1, 8), o); r.Tables()[2].Rows() != 2 {
		t.Errorf("the warnings are %v", r.Tables()[2])
	}
}

func TestAnErrorNamesTheConstraint(t *testing.T) {
	type options = partition.Options
	star := build(4, [][3]int{{0, 1, 1}, {0, 2, 1}, {0, 3, 1}})
	for words, spoil := range map[string]func(*sparse.Graph, *options){
		"vertices fixed to block 1":   func(_ *sparse.Graph, o *options) { o.Fixed = []int32{1, 1, 1, -1} },
		"is fixed to block 2":         func(_ *sparse.Graph, o *options) { o.Fixed = []int32{2, -1, -1, -1} },
		"fixed is for 1 vertices":     func(_ *sparse.Graph, o *options) { o.Fixed = []int32{0} },
		"3 targets for 2 parts":       func(_ *sparse.Graph, o *options) { o.Targets = []float64{1, 1, 1} },
		"targets (counting from 1)":   func(_ *sparse.Graph, o *options) { o.Targets = []float64{1, 0} },
		"shortfall is 2":              func(_ *sparse.Graph, o *options) { o.Shortfall = 2 },
		"must be symmetric":           func(_ *sparse.Graph, o *options) { o.DistanceMatrix = []float64{0, 1, 2, 0} },
		"diagonal must be 0":          func(_ *sparse.Graph, o *options) { o.DistanceMatrix = []float64{1, 1, 1, 1} },
		"it must be 2 x 2":            func(_ *sparse.Graph, o *options) { o.DistanceMatrix = []float64{0} },
		"this is a graph":             func(_ *sparse.Graph, o *options) { o.Objective = partition.CutNet },
		"need another objective":      func(_ *sparse.Graph, o *options) { o.Method, o.Contiguous = "anneal", true },
		"with contiguous blocks":      func(g *sparse.Graph, o *options) { *g, o.Contiguous = *star, true },
		"the graph has 4 components":  func(g *sparse.Graph, o *options) { *g, o.Contiguous = *build(4, nil), true },
		"with the option symmetrise":  func(g *sparse.Graph, _ *options) { g.Indices[0] = 2 },
		"there are no vertex weights": func(g *sparse.Graph, _ *options) { g.Constraints = 2 },
		"in weight 2 of 2": func(g *sparse.Graph, _ *options) {
			g.Constraints, g.VertexWeights = 2, []int64{1, 4, 1, 4, 1, 4, 1, 0}
		},
		"with its fixed vertices": func(_ *sparse.Graph, o *options) {
			o.Contiguous, o.Fixed = true, []int32{0, 1, 0, -1}
		},
	} {
		g, o := grid(1, 4), with(2, nil)
		spoil(g, &o)
		_, err := partition.Solve(t.Context(), g, o)
		if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}
