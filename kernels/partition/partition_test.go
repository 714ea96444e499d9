package partition_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/partition"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// build makes a graph from edges, each of two ends and a weight.
func build(n int, edges [][3]int) *sparse.Graph {
	rows, seen := make([][][2]int, n), map[[2]int]bool{}
	for _, e := range edges {
		if u, v := min(e[0], e[1]), max(e[0], e[1]); !seen[[2]int{u, v}] {
			seen[[2]int{u, v}] = true
			rows[u], rows[v] = append(rows[u], [2]int{v, e[2]}), append(rows[v], [2]int{u, e[2]})
		}
	}
	g := &sparse.Graph{Offsets: []int64{0}}
	for _, row := range rows {
		for _, e := range row {
			g.Indices, g.EdgeWeights = append(g.Indices, int32(e[0])), append(g.EdgeWeights, int64(e[1]))
		}
		g.Offsets = append(g.Offsets, int64(len(g.Indices)))
	}
	return g
}

func grid(rows, cols int) *sparse.Graph {
	var edges [][3]int
	for v := range rows * cols {
		if v%cols > 0 {
			edges = append(edges, [3]int{v, v - 1, 1})
		}
		if v >= cols {
			edges = append(edges, [3]int{v, v - cols, 1})
		}
	}
	return build(rows*cols, edges)
}

// band is a ring on which each vertex touches the next reach.
func band(n, reach int) *sparse.Graph {
	var edges [][3]int
	for v := range n * reach {
		edges = append(edges, [3]int{v / reach, (v/reach + v%reach + 1) % n, 1})
	}
	return build(n, edges)
}

func powerLaw(n, m int) *sparse.Graph {
	random, edges := rand.New(rand.NewPCG(1, 2)), make([][3]int, m)
	for i := range edges {
		edges[i] = [3]int{int(float64(n) * math.Pow(random.Float64(), 3)), random.IntN(n), 1}
	}
	return build(n, edges)
}

func with(parts int, change func(*partition.Options)) partition.Options {
	options := partition.DefaultOptions()
	if options.Parts = parts; change != nil {
		change(&options)
	}
	return options
}

func solve(t *testing.T, g *sparse.Graph, options partition.Options) *partition.Result {
	t.Helper()
	r, err := partition.Solve(t.Context(), g, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

type figures struct {
	cut, volume int64
	coreHalo    float64
	heaviest    int64
	used        int
}

// recount scores a partition from the definitions.
func recount(g *sparse.Graph, blocks []int32) (f figures) {
	needs, loads := map[int32]map[int]bool{}, map[int32]int64{}
	for v, b := range blocks {
		loads[b] += csr.WeightAt(g.VertexWeights, v)
		if f.heaviest = max(f.heaviest, loads[b]); needs[b] == nil {
			needs[b] = map[int]bool{}
		}
		needs[b][v] = true
		for k, u := range g.Neighbours(v) {
			if needs[b][int(u)] = true; blocks[u] < b {
				f.cut += csr.WeightAt(g.EdgeWeights, int(g.Offsets[v])+k)
			}
		}
	}
	for b, needed := range needs {
		f.coreHalo += math.Pow(float64(len(needed)), 3)
		for v := range needed {
			if blocks[v] != b {
				f.volume += csr.WeightAt(g.VertexSizes, v)
			}
		}
	}
	f.used = len(needs)
	return f
}

func packs(weights []int64, loads []int64, limit int64) bool {
	for b := 0; len(weights) > 0 && b < len(loads); b++ {
		loads[b] += weights[0]
		fits := loads[b] <= limit && packs(weights[1:], loads, limit)
		if loads[b] -= weights[0]; fits || loads[b] == 0 {
			return fits
		}
	}
	return len(weights) == 0
}

func TestAnyGraphGivesAValidPartitionOrCannotBePacked(t *testing.T) {
	weight := rapid.OneOf(rapid.IntRange(0, 9), rapid.IntRange(math.MaxInt32-9, math.MaxInt32))
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 150).Draw(t, "n")
		edge := rapid.Custom(func(t *rapid.T) [3]int {
			return [3]int{rapid.IntRange(0, n-1).Draw(t, "u"), rapid.IntRange(0, n-1).Draw(t, "v"), weight.Draw(t, "w")}
		})
		g := build(n, rapid.SliceOfN(edge, rapid.IntRange(0, 3*n).Draw(t, "m"), 3*n).Draw(t, "edges"))
		total := int64(n)
		if n <= 10 {
			total = 0
			for range n {
				w := int64(weight.Draw(t, "vertex weight"))
				g.VertexWeights, g.VertexSizes, total = append(g.VertexWeights, w), append(g.VertexSizes, w%3), total+w
			}
		}
		o := with(rapid.IntRange(1, n).Draw(t, "parts"), nil)
		o.Objective = rapid.SampledFrom([]partition.Objective{partition.Cut, partition.Volume, partition.CoreHalo}).Draw(t, "objective")
		o.Effort = rapid.SampledFrom([]partition.Effort{partition.Fast, partition.Default, partition.Strong}).Draw(t, "effort")
		o.Imbalance, o.AllParts = rapid.SampledFrom([]float64{0, 1.0 / 32, 0.5, 1e3}).Draw(t, "imbalance"), rapid.Bool().Draw(t, "all")
		if rapid.Bool().Draw(t, "given") {
			o.Initial = rapid.SliceOfN(rapid.Int32Range(0, int32(o.Parts-1)), n, n).Draw(t, "initial")
		}
		limit := int64((1 + o.Imbalance) * float64((total+int64(o.Parts)-1)/int64(o.Parts)))
		r, err := partition.Solve(t.Context(), g, o)
		if o.Objective != partition.CoreHalo && !packs(g.VertexWeights, make([]int64, o.Parts), limit) {
			if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), "imbalance cannot be kept") {
				t.Fatalf("got %v for weights that cannot be packed", err)
			}
			return
		}
		if err != nil {
			t.Fatal(err)
		}
		f := recount(g, r.Blocks)
		if f.cut != r.Cut || f.volume != r.Volume || f.coreHalo != r.CoreHaloCost {
			t.Errorf("reported %+v, counted %+v", r, f)
		}
		if balanced := o.Objective != partition.CoreHalo; balanced && (f.heaviest > limit || r.Imbalance > o.Imbalance) || (balanced || o.AllParts) && f.used != o.Parts {
			t.Errorf("%+v breaks the limit %d or leaves a block empty", f, limit)
		}
	})
}

func TestKnownOptima(t *testing.T) {
	star := make([][3]int, 2999)
	for i := range star {
		star[i] = [3]int{0, i + 1, 1}
	}
	for name, c := range map[string]struct {
		g     *sparse.Graph
		parts int
		best  int64
	}{
		"path of 3": {grid(1, 3), 2, 1}, "path of 35": {grid(1, 35), 7, 6}, "no edges": {build(35, nil), 7, 0},
		"strip": {grid(10, 200), 4, 30}, "square": {grid(40, 40), 4, 80}, "star": {build(3000, star), 3, 2000},
	} {
		for _, imbalance := range []float64{0, 0.03} {
			r := solve(t, c.g, with(c.parts, func(o *partition.Options) { o.Imbalance = imbalance }))
			if float64(r.Cut) > 1.15*float64(c.best) || r.Imbalance > imbalance || recount(c.g, r.Blocks).used != c.parts {
				t.Errorf("%s at %v: cut %d, imbalance %v; the best cut is %d", name, imbalance, r.Cut, r.Imbalance, c.best)
			}
		}
	}
}

func TestAGridInItsNaturalOrderIsCutFlat(t *testing.T) {
	const side, best = 32, 3 * 32 * 32
	g, o := cube(side), with(8, nil)
	alone, across := solve(t, g, o), together(t, g, evenStarts(g.Vertices(), 2), o)
	if max(alone.Cut, across.Cut) > best*105/100 {
		t.Errorf("the cuts are %d, and %d across ranks; three planes cut %d", alone.Cut, across.Cut, best)
	}
}

func TestADenseCoreStaysWhole(t *testing.T) {
	// Each vertex of the core has three leaves, so a block of leaves costs one edge for each.
	const core, n = 1000, 4000
	random, edges := rand.New(rand.NewPCG(5, 6)), [][3]int{}
	for range 10 * core {
		edges = append(edges, [3]int{int(core * math.Pow(random.Float64(), 3)), random.IntN(core), 1})
	}
	for leaf := core; leaf < n; leaf++ {
		edges = append(edges, [3]int{leaf, leaf % core, 1})
	}
	g := build(n, edges)
	for _, parts := range []int{2, 4} {
		o := with(parts, func(o *partition.Options) { o.Effort = partition.Fast })
		r := solve(t, g, o)
		if _, all := meets(g, &o, r.Blocks); !all || r.Cut > int64(n-n/parts) {
			t.Errorf("%d blocks cut %d edges; within bounds: %v", parts, r.Cut, all)
		}
	}
}

func TestEachObjectiveIsBestAtItsOwnFigure(t *testing.T) {
	g, found := powerLaw(600, 1500), map[partition.Objective]*partition.Result{}
	for _, objective := range []partition.Objective{partition.Cut, partition.Volume, partition.CoreHalo} {
		found[objective] = solve(t, g, with(8, func(o *partition.Options) { o.Objective = objective }))
	}
	cut, volume, coreHalo := found[partition.Cut], found[partition.Volume], found[partition.CoreHalo]
	if cut.Cut >= volume.Cut || volume.Volume >= cut.Volume || coreHalo.CoreHaloCost >= volume.CoreHaloCost {
		t.Errorf("cuts %d, %d; volumes %d, %d; core-halo %v, %v", cut.Cut, volume.Cut, cut.Volume, volume.Volume, volume.CoreHaloCost, coreHalo.CoreHaloCost)
	}
}

func TestCoreHalo(t *testing.T) {
	coreHalo := func(o *partition.Options) { o.Objective = partition.CoreHalo }
	if r := solve(t, band(800, 5), with(8, coreHalo)); r.CoreHaloCost > 1.002*8*110*110*110 {
		t.Errorf("a ring costs %v, and even arcs cost less", r.CoreHaloCost)
	}
	if r := solve(t, band(1600, 12), with(8, coreHalo)); r.CoreHaloCost > 1.002*8*224*224*224 {
		t.Errorf("a ring with wide halos costs %v, and even arcs cost less", r.CoreHaloCost)
	}
	if r := solve(t, band(60, 20), with(8, coreHalo)); r.RelativeCost != 1 || r.Spread != 1 {
		t.Errorf("a nearly complete graph costs %v of one block", r.RelativeCost)
	}
}

func TestPublishedAnnealingImprovesAGivenPartition(t *testing.T) {
	g, start := band(200, 3), make([]int32, 200)
	for v := range 20 {
		start[v] = 1
	}
	last := recount(g, start).coreHalo
	for _, proposals := range []int{10, 100, 1000} {
		r := solve(t, g, with(0, func(o *partition.Options) { o.Method, o.Initial, o.Proposals = partition.Anneal, start, proposals }))
		moved := 0
		for v, b := range r.Blocks {
			moved += int(b ^ start[v])
		}
		if r.CoreHaloCost >= last || moved > proposals {
			t.Errorf("%d proposals move %d vertices, and cost %v after %v", proposals, moved, r.CoreHaloCost, last)
		}
		last = r.CoreHaloCost
	}
}

func TestMappingKeepsTheCutWithinNodes(t *testing.T) {
	r := solve(t, grid(12, 96), with(0, func(o *partition.Options) { o.Architecture, o.Distances = []int{2, 3}, []int{1, 10} }))
	if best := 12.0 * (3*1 + 2*10); r.Parts != 6 || r.MappingCost < best || r.MappingCost > 1.05*best {
		t.Errorf("%d parts cost %v; the best is %v", r.Parts, r.MappingCost, best)
	}
}

// The cases reach each way in which threads share refinement: regions, synchronous sweeps, speculative FM and pairs.
func TestThreadsDoNotChangeTheResult(t *testing.T) {
	for name, c := range map[string]struct {
		g         *sparse.Graph
		parts     int
		imbalance float64
		effort    partition.Effort
	}{
		"large mesh": {grid(260, 260), 64, 0.03, partition.Fast},
		"power law":  {powerLaw(9000, 140000), 5, 0.03, partition.Fast},
		"one seam":   {randomRegular(20000), 2, 0.03, partition.Fast}, "tight": {grid(40, 40), 40, 0, partition.Fast},
		"population": {grid(30, 30), 5, 0.03, partition.Strong},
	} {
		on := func(threads int) []int32 {
			o := with(c.parts, func(o *partition.Options) { o.Threads, o.Effort, o.Imbalance = threads, c.effort, c.imbalance })
			return solve(t, c.g, o).Blocks
		}
		if !slices.Equal(on(1), on(3)) {
			t.Errorf("%s: the blocks differ", name)
		}
	}
}

func randomRegular(n int) *sparse.Graph {
	random := rand.New(rand.NewPCG(1, 2))
	var edges [][3]int
	for range 3 {
		for u, v := range random.Perm(n) {
			edges = append(edges, [3]int{u, v, 1})
		}
	}
	return build(n, edges)
}

func TestInvalidInput(t *testing.T) {
	for words, spoil := range map[string]func(*sparse.Graph, *partition.Options){
		"it lists 3, but vertex 3 does not list 1": func(g *sparse.Graph, _ *partition.Options) { g.Indices[0] = 2 },
		"the weight 7, but vertex 2 gives it 1":    func(g *sparse.Graph, _ *partition.Options) { g.EdgeWeights[0] = 7 },
		"neighbour 1 twice":                        func(g *sparse.Graph, _ *partition.Options) { g.Indices[2] = 0 },
		"neighbour 10, outside 1 to 4":             func(g *sparse.Graph, _ *partition.Options) { g.Indices[0] = 9 },
		"negative edge weight":                     func(g *sparse.Graph, _ *partition.Options) { g.EdgeWeights[3] = -1 },
		"1 vertex weights":                         func(g *sparse.Graph, _ *partition.Options) { g.VertexWeights = []int64{1} },
		"vertex 2 (counting from 1) alone weighs":  func(g *sparse.Graph, _ *partition.Options) { g.VertexWeights = []int64{1, 9, 1, 1} },
		"cannot be packed":                         func(g *sparse.Graph, _ *partition.Options) { g.VertexWeights = []int64{4, 4, 4, 0} },
		"parts is 5":                               func(_ *sparse.Graph, o *partition.Options) { o.Parts = 5 },
		"imbalance is NaN":                         func(_ *sparse.Graph, o *partition.Options) { o.Imbalance = math.NaN() },
		"cut, volume, core-halo":                   func(_ *sparse.Graph, o *partition.Options) { o.Objective = "" },
		"in block 2, outside":                      func(_ *sparse.Graph, o *partition.Options) { o.Initial = []int32{0, 1, 2, 0} },
		"needs the partition":                      func(_ *sparse.Graph, o *partition.Options) { o.Method = partition.Score },
		"has 3 processors":                         func(_ *sparse.Graph, o *partition.Options) { o.Architecture, o.Distances = []int{3}, []int{1} },
	} {
		g, o := grid(1, 4), with(2, nil)
		spoil(g, &o)
		if _, err := partition.Solve(t.Context(), g, o); !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func TestLimitsAndCancelling(t *testing.T) {
	g := grid(200, 200)
	if _, err := partition.Solve(t.Context(), g, with(4, func(o *partition.Options) { o.MemoryLimit = 1 << 20 })); !errors.Is(err, kernels.ErrLimit) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	slow := with(500, func(o *partition.Options) {
		o.Effort, o.Progress = partition.Strong, func(string, float64) { cancel() }
	})
	if _, err := partition.Solve(ctx, g, slow); !errors.Is(err, kernels.ErrCancelled) {
		t.Errorf("got %v", err)
	}
}
