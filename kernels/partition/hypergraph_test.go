package partition_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/kernels/partition"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func addNet(h *sparse.Hypergraph, weight int64, pins ...int32) {
	h.Pins, h.NetWeights = append(h.Pins, pins...), append(h.NetWeights, weight)
	h.Offsets = append(h.Offsets, int64(len(h.Pins)))
}

func recountNets(h *sparse.Hypergraph, blocks []int32) (cut, connectivity int64) {
	for e, weight := range h.NetWeights {
		touched := map[int32]bool{}
		for _, v := range h.Pins[h.Offsets[e]:h.Offsets[e+1]] {
			touched[blocks[v]] = true
		}
		if len(touched) > 1 {
			cut, connectivity = cut+weight, connectivity+weight*int64(len(touched)-1)
		}
	}
	return cut, connectivity
}

func TestAnyHypergraphMeetsItsBoundsAndIsScoredRightly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(40, 120).Draw(t, "n")
		h := &sparse.Hypergraph{Vertices: n, Offsets: []int64{0}}
		for range rapid.IntRange(0, n).Draw(t, "nets") {
			weight := rapid.SampledFrom([]int64{0, 1, 3, 1 << 40}).Draw(t, "weight")
			addNet(h, weight, rapid.SliceOfN(rapid.Int32Range(0, int32(n-1)), 0, 60).Draw(t, "pins")...)
		}
		vertices := build(n, nil)
		o := drawConstraints(t, vertices, rapid.SampledFrom([]int{3, n / 5}).Draw(t, "most parts"))
		if o.Parts > 3 {
			o.Fixed = nil
		}
		r, err := partition.SolveHypergraph(t.Context(), h, o)
		if err != nil {
			t.Fatal(err)
		}
		cut, connectivity := recountNets(h, r.Blocks)
		if _, all := meets(vertices, &o, r.Blocks); !all || cut != r.Cut || connectivity != r.Connectivity {
			t.Fatalf("%+v; counted %d and %d", r, cut, connectivity)
		}
	})
}

// planted has groups of vertices, shuffled, with many nets within each and a few across.
func planted(groups, size int) (*sparse.Hypergraph, []int32) {
	random, n := rand.New(rand.NewPCG(7, 8)), groups*size
	h, names, blocks := &sparse.Hypergraph{Vertices: n, Offsets: []int64{0}}, random.Perm(n), make([]int32, n)
	for v, name := range names {
		blocks[name] = int32(v / size)
		pins := []int32{int32(name)}
		for range 2 + random.IntN(3) {
			pins = append(pins, int32(names[v/size*size+random.IntN(size)]))
		}
		if addNet(h, 2, pins...); v%50 == 0 {
			addNet(h, 1, int32(name), random.Int32N(int32(n)), random.Int32N(int32(n)))
		}
	}
	return h, blocks
}

func TestAPlantedPartitionOfAHypergraphIsFoundOnAnyThreads(t *testing.T) {
	h, blocks := planted(6, 900)
	cut, connectivity := recountNets(h, blocks)
	for _, objective := range []partition.Objective{partition.CutNet, partition.Connectivity} {
		var first []int32
		for _, threads := range []int{1, 3} {
			o := with(6, func(o *partition.Options) { o.Objective, o.Threads, o.Effort = objective, threads, partition.Fast })
			r, err := partition.SolveHypergraph(t.Context(), h, o)
			if err != nil {
				t.Fatal(err)
			}
			if r.Cut > cut+cut/10 || r.Connectivity > connectivity+connectivity/10 ||
				first != nil && !slices.Equal(first, r.Blocks) {
				t.Errorf("%s: %d and %d, where %d and %d were planted", objective, r.Cut, r.Connectivity, cut, connectivity)
			}
			first = r.Blocks
		}
	}
}

func TestAnUnsymmetricMatrix(t *testing.T) {
	// 0 → 1 and 2 → 3 are strong. 1 – 2 passes the threshold only as a sum.
	m := &sparse.Matrix{
		Rows: 4, Cols: 4, Offsets: []int64{0, 2, 3, 5, 6}, Indices: []int32{0, 1, 2, 1, 3, 3},
		Values: []float64{5, -3, 0.6, -0.6, 3, 5},
	}
	o := with(2, func(o *partition.Options) { o.Symmetrise = true })
	if r, err := partition.SolveMatrix(t.Context(), m, 1, o); err != nil || r.Cut != 1 || r.Blocks[0] != r.Blocks[1] {
		t.Errorf("symmetrised: %+v, %v", r, err)
	}
	o = with(2, func(o *partition.Options) { o.Objective = partition.Connectivity })
	r, err := partition.SolveMatrix(t.Context(), m, 0, o)
	if err != nil || r.Connectivity != 1 || r.Blocks[2] != r.Blocks[3] {
		t.Errorf("by column nets: %+v, %v", r, err)
	}
}
