package partition_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/counted"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/partition"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// rankCall is what one rank gives.
type rankCall struct {
	ctx context.Context
	own *sparse.Graph
	partition.Options
}

// evenStarts shares n vertices among some ranks, of which the second has none if there are three or more.
func evenStarts(n, ranks int) (starts []int) {
	for rank := range ranks + 1 {
		starts = append(starts, n*rank/ranks)
	}
	if ranks > 2 {
		starts[1] = starts[2]
	}
	return starts
}

func rowsOf(g *sparse.Graph, begin, end int) *sparse.Graph {
	some := func(list []int64, begin, end int) []int64 {
		if list == nil {
			return nil
		}
		return slices.Clone(list[begin:end])
	}
	first, last := int(g.Offsets[begin]), int(g.Offsets[end])
	own := &sparse.Graph{
		Indices: slices.Clone(g.Indices[first:last]), EdgeWeights: some(g.EdgeWeights, first, last),
		VertexWeights: some(g.VertexWeights, begin, end), VertexSizes: some(g.VertexSizes, begin, end),
	}
	for _, offset := range g.Offsets[begin : end+1] {
		own.Offsets = append(own.Offsets, offset-int64(first))
	}
	return own
}

// onRanks returns what each rank gets. The last rank's call may be changed.
func onRanks(
	g *sparse.Graph, starts []int, o partition.Options, change func(*rankCall),
) ([]*partition.Result, []error) {
	ranks := len(starts) - 1
	results, errs := make([]*partition.Result, ranks), make([]error, ranks)
	_, _ = counted.New(ranks).Run(func(c comm.Comm) error {
		begin, end := starts[c.Rank()], starts[c.Rank()+1]
		call := rankCall{context.Background(), rowsOf(g, begin, end), o}
		if call.Comm = c; o.Initial != nil {
			call.Initial = o.Initial[begin:end]
		}
		if change != nil && c.Rank() == ranks-1 {
			change(&call)
		}
		results[c.Rank()], errs[c.Rank()] = partition.Solve(call.ctx, call.own, call.Options)
		return nil
	})
	return results, errs
}

// together returns the result for the whole graph, once every rank's figures have proved to be those of one process.
func together(t rapid.TB, g *sparse.Graph, starts []int, o partition.Options) *partition.Result {
	t.Helper()
	results, errs := onRanks(g, starts, o, nil)
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
	o.Method, o.Initial = partition.Score, nil
	for _, r := range results {
		o.Initial = append(o.Initial, r.Blocks...)
	}
	whole, err := partition.Solve(context.Background(), g, o)
	if err != nil {
		t.Fatal(err)
	}
	for rank, r := range results {
		r.Seconds = whole.Seconds
		if !reflect.DeepEqual(r.Figures(), whole.Figures()) || !reflect.DeepEqual(r.Tables()[0], whole.Tables()[0]) {
			t.Fatalf("rank %d has %v, and one process %v", rank, r.Figures(), whole.Figures())
		}
	}
	return whole
}

func shuffled(g *sparse.Graph) *sparse.Graph {
	place := rand.New(rand.NewPCG(3, 4)).Perm(g.Vertices())
	var edges [][3]int
	for v := range place {
		for k, u := range g.Neighbours(v) {
			edges = append(edges, [3]int{place[v], place[u], int(g.EdgeWeights[int(g.Offsets[v])+k])})
		}
	}
	return build(len(place), edges)
}

func TestRanksDoAboutAsWellAsOneProcess(t *testing.T) {
	graphs := map[string]*sparse.Graph{"shuffled": shuffled(grid(90, 100))}
	counts := []int{3}
	if !testing.Short() {
		graphs["cube"], graphs["power law"], counts = cube(22), powerLaw(8000, 30000), []int{1, 2, 3, 4, 7}
	}
	for name, g := range graphs {
		for _, objective := range []partition.Objective{partition.Cut, partition.Volume} {
			o := with(12, func(o *partition.Options) { o.Objective = objective })
			cost := func(r *partition.Result) float64 {
				f := recount(g, r.Blocks)
				if objective == partition.Cut {
					return float64(f.cut)
				}
				return float64(f.volume)
			}
			alone := solve(t, g, o)
			for _, ranks := range counts {
				r := together(t, g, evenStarts(g.Vertices(), ranks), o)
				if _, all := meets(g, &o, r.Blocks); !all || cost(r) > 1.1*cost(alone) {
					t.Errorf("%s on %d ranks: %s %v against %v; within bounds: %v",
						name, ranks, objective, cost(r), cost(alone), all)
				}
				if ranks == 1 && !slices.Equal(r.Blocks, alone.Blocks) {
					t.Errorf("%s: one rank differs from one process", name)
				}
			}
		}
	}
}

// Straight lines are the best cuts of a grid, and annealing alone leaves steps in them.
func TestRanksCutAFlatGridNearlyStraight(t *testing.T) {
	const side, seeds = 160, 4
	g := grid(side, side)
	for _, ranks := range []int{2, 5} {
		cuts := int64(0)
		for seed := range uint64(seeds) {
			cuts += together(t, g, evenStarts(side*side, ranks), with(4, func(o *partition.Options) { o.Seed = seed })).Cut
		}
		if excess := float64(cuts)/(seeds*2*side) - 1; excess > 0.04 {
			t.Errorf("on %d ranks the cuts are %.1f%% longer than two straight lines", ranks, 100*excess)
		}
	}
}

func TestRanksFollowEdgeWeightsAndIgnoreThreads(t *testing.T) {
	// Only every 25th column of edges is cheap, so the best blocks are strips.
	var edges [][3]int
	for v := range 100 * 80 {
		if v%100 > 0 {
			edges = append(edges, [3]int{v, v - 1, 1 + min(v%25, 1)<<40})
		}
		edges = append(edges, [3]int{v, max(v-100, v%100), 1 << 40})
	}
	g, o := shuffled(build(100*80, edges)), with(4, func(o *partition.Options) { o.Threads = 1 })
	first := together(t, g, evenStarts(100*80, 4), o)
	if o.Threads = 3; first.Cut != 3*80 || !slices.Equal(first.Blocks, together(t, g, evenStarts(100*80, 4), o).Blocks) {
		t.Errorf("the cut is %d, or the threads matter", first.Cut)
	}
}

// Most graphs are too large to gather, and have stars, chains, loops and lone vertices.
func TestRanksMeetEveryBound(t *testing.T) {
	cases := 30
	if testing.Short() {
		cases = 4
	}
	for seed := range cases {
		random := rand.New(rand.NewPCG(uint64(seed), 5))
		pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
		n, reach, hubs := int(pick(300, 9000, 9000, 34000)), int(pick(2, 40, 1e5)), pick(0, 0, 0.3, 1)
		edges := make([][3]int, int(pick(0, 1.5, 2, 2)*float64(n)))
		for i := range edges {
			if edges[i] = [3]int{i % n, (i + random.IntN(reach)) % n, random.IntN(4)}; random.Float64() < hubs {
				edges[i][1] = random.IntN(3)
			}
		}
		g := build(n, edges)
		o := with(int(pick(1, 2, 5, 33)), func(o *partition.Options) {
			o.Imbalance, o.Shortfall, o.Seed = pick(0, 0.001, 0.03, 3), pick(0.001, 0.5, 1), uint64(seed)
			o.Objective = []partition.Objective{partition.Cut, partition.Volume}[random.IntN(2)]
			o.Effort = []partition.Effort{partition.Fast, partition.Default}[random.IntN(2)]
		})
		for b, unequal := 0, random.IntN(2) == 0; unequal && b < o.Parts; b++ {
			o.Targets = append(o.Targets, pick(0.05, 1, 2, 5))
		}
		if random.IntN(2) == 0 && n > 300 {
			for range n {
				g.VertexWeights = append(g.VertexWeights, int64(pick(0, 1, 2, 7)))
				g.VertexSizes = append(g.VertexSizes, int64(pick(0, 1, 9)))
			}
			g.VertexWeights[random.IntN(n)] = int64(n / o.Parts)
		}
		starts := []int{0, n}
		for range int(pick(1, 2, 3, 6)) {
			starts = append(starts, int(pick(0, random.Float64(), random.Float64())*float64(n)))
		}
		slices.Sort(starts)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := together(t, g, starts, o)
			if _, all := meets(g, &o, r.Blocks); !all || recount(g, r.Blocks).used != o.Parts {
				t.Errorf("%d vertices at %v, %+v: imbalance %v, lightest %v", n, starts, o, r.Imbalance, r.Lightest)
			}
		})
	}
}

// Coarse levels have looser bounds, so heavy vertices may land in a block that is just too small for them.
func TestRanksFindRoomForHeavyVertices(t *testing.T) {
	const side = 150
	g := grid(side, side)
	for _, heavy := range []int{1, 2, 3} {
		for _, over := range []int64{2, 30, 200} {
			// The last block's target is a sixth of the whole, which is a little under the sum of the heavy ones.
			g.VertexWeights = slices.Repeat([]int64{1}, side*side)
			for v := range heavy {
				g.VertexWeights[v] = (side*side/5 + over) / int64(heavy)
			}
			o := with(2, func(o *partition.Options) { o.Imbalance, o.Targets, o.Effort = 0, []float64{5, 1}, partition.Fast })
			r := together(t, g, evenStarts(side*side, 2), o)
			if _, all := meets(g, &o, r.Blocks); !all {
				t.Errorf("%d heavy vertices, %d over: imbalance %v", heavy, over, r.Imbalance)
			}
		}
	}
}

func TestRanksScoreAnyPartition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(3, 20).Draw(t, "n")
		g := drawGraph(t, n, false)
		g.VertexWeights = rapid.SliceOfN(rapid.Int64Range(0, 1<<55), n, n).Draw(t, "weights")
		o := with(0, func(o *partition.Options) { o.Method = partition.Score })
		o.Initial = rapid.SliceOfN(rapid.Int32Range(0, 2), n, n).Draw(t, "blocks")
		starts := evenStarts(n, rapid.IntRange(1, 7).Draw(t, "ranks"))
		if r := together(t, g, starts, o); !slices.Equal(r.Blocks, o.Initial) {
			t.Fatal(r.Blocks)
		}
	})
}

func TestWeightsThatCannotBePackedFailOnAllRanks(t *testing.T) {
	g := grid(90, 90)
	g.VertexWeights = slices.Repeat([]int64{2}, 90*90)
	g.VertexWeights[0] = 4 // a half of the total is odd
	o := with(2, func(o *partition.Options) { o.Imbalance, o.Effort = 0, partition.Fast })
	_, errs := onRanks(g, evenStarts(90*90, 2), o, nil)
	for _, err := range errs {
		if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), "the imbalance cannot be kept") {
			t.Error(err)
		}
	}
}

func TestAFailureOnOneRankComesBackOnAll(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	// The last rank has the vertices from 67 on, counting from 1, and the first of them lists 66, 57, 68 and 77.
	for text, change := range map[string]func(*rankCall){
		"vertex 67 (counting from 1) has the neighbour 101": func(c *rankCall) { c.own.Indices[0] = 100 },
		"has the neighbour 0, outside 1 to 100":             func(c *rankCall) { c.own.Indices[0] = -1 },
		"lists its neighbour 57 twice":                      func(c *rankCall) { c.own.Indices[0] = 56 },
		"has a one-way edge":                                func(c *rankCall) { c.own.Indices[0] = 0 },
		"gives its edge to 66 the weight 5":                 func(c *rankCall) { c.own.EdgeWeights[0] = 5 },
		"vertex 67 (counting from 1) has a negative":        func(c *rankCall) { c.own.EdgeWeights[0] = -1 },
		"there are 1 vertex sizes":                          func(c *rankCall) { c.own.VertexSizes = []int64{1} },
		"vertex 68 (counting from 1) alone weighs": func(c *rankCall) {
			c.own.VertexWeights = append([]int64{1, 900}, make([]int64, 32)...)
		},
		"the offsets":       func(c *rankCall) { c.own.Offsets[0] = 1 },
		"the graph is nil":  func(c *rankCall) { c.own = nil },
		"different options": func(c *rankCall) { c.Parts++ },
		"fixed does not":    func(c *rankCall) { c.Fixed = make([]int32, 34) },
		"contiguous does":   func(c *rankCall) { c.Contiguous = true },
		"core-halo does":    func(c *rankCall) { c.Objective = partition.CoreHalo },
		"initial, unless":   func(c *rankCall) { c.Initial = make([]int32, 34) },
		"more than one":     func(c *rankCall) { c.own.Constraints = 2 },
		"of memory":         func(c *rankCall) { c.MemoryLimit = 6000 },
		"cancel":            func(c *rankCall) { c.ctx = cancelled },
	} {
		kind := map[string]error{"of memory": kernels.ErrLimit, "cancel": kernels.ErrCancelled}[text]
		if kind == nil {
			kind = kernels.ErrInvalidInput
		}
		_, errs := onRanks(grid(10, 10), evenStarts(100, 3), with(4, nil), change)
		for rank, err := range errs {
			if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
				t.Errorf("rank %d has %v, and not %q", rank, err, text)
			}
		}
	}
}

func TestARanksMemoryFallsWithTheRanks(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a large graph")
	}
	g := cube(64)
	o := with(8, func(o *partition.Options) { o.Effort, o.Threads, o.MemoryLimit = partition.Fast, 1, 8<<20 })
	if _, errs := onRanks(g, evenStarts(g.Vertices(), 2), o, nil); !errors.Is(errs[0], kernels.ErrLimit) {
		t.Errorf("the limit is no test: %v", errs[0])
	}
	if _, errs := onRanks(g, evenStarts(g.Vertices(), 24), o, nil); errs[0] != nil {
		t.Error(errs[0])
	}
}
