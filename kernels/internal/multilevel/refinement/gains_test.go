package refinement

import (
	"testing"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/coarsening"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

const vertices, parts = 400, 6

// onEveryLevel calls test with a random layout of each level of a circulant graph,
// and with its projection to the finest.
func onEveryLevel(t *testing.T, test func(team *parallel.Team, coarse, finest testLevel)) {
	onEveryLevelOf(t, []int32{1, 17}, test)
}

// onEveryLevelOf takes the steps from a vertex to its neighbours.
func onEveryLevelOf(t *testing.T, steps []int32, test func(team *parallel.Team, coarse, finest testLevel)) {
	team, err := parallel.NewTeam(t.Context(), kernels.Resources{})
	if err != nil {
		t.Fatal(err)
	}
	offsets, ends, source := []int64{0}, []int32{}, level.Random(1)
	for v := range int32(vertices) {
		for _, step := range steps {
			ends = append(ends, (v+step)%vertices, (v+vertices-step)%vertices)
		}
		offsets = append(offsets, int64(len(ends)))
	}
	g := level.NewGraph(team, level.NewVertices(team, level.Filled[int64](team, vertices, 1), 1, nil), offsets, ends, nil)
	levels := coarsening.Coarsen(team, g, coarsening.Scheme{Least: 20, Size: 3}, &source)
	finestNets, bounds := level.HaloNets(team, g, nil), level.EvenBounds(team, parts, vertices, vertices)
	nets := finestNets
	for depth, l := range levels {
		blocks := make([]int32, l.Size())
		for v := range blocks {
			blocks[v] = int32(source.Below(parts))
		}
		own := level.NewLayout(team, &l.Vertices, bounds, blocks)
		coarse := testLevel{l.Graph, nets, func() *level.Layout { return own }}
		test(team, coarse, testLevel{g, finestNets, func() *level.Layout {
			fine := own.Blocks
			for i := depth - 1; i >= 0; i-- {
				fine = level.Gather(team, fine, levels[i].CoarseOf)
			}
			return level.NewLayout(team, &g.Vertices, bounds, fine)
		}})
		if l.CoarseOf != nil {
			nets = coarsening.ContractNets(team, nets, levels[depth+1].Vertices, l.CoarseOf)
		}
	}
}

type testLevel struct {
	g      *level.Graph
	nets   *level.Hypergraph
	layout func() *level.Layout
}

func TestCoreHaloGainsAreExactOnEveryLevel(t *testing.T) {
	onEveryLevel(t, func(team *parallel.Team, coarse, finest testLevel) {
		source := level.Random(2)
		h := NewHalos(team, coarse.g, coarse.nets, coarse.layout().Blocks, parts, true, &source)
		cost := h.Cost()
		for v := range int32(20) {
			to, change := h.best(v)
			h.move(v, to)
			cost += change
		}
		if want := NewHalos(team, finest.g, finest.nets, finest.layout().Blocks, parts, true, &source).Cost(); cost != want {
			t.Errorf("%d vertices: the cost is %v, want %v", coarse.g.Size(), cost, want)
		}
	})
}

func TestCoreHaloGainsAreExactWithBits(t *testing.T) {
	onEveryLevelOf(t, []int32{1, 2, 3, 5, 8, 13, 21, 34, 55}, func(team *parallel.Team, coarse, finest testLevel) {
		source := level.Random(2)
		h := NewHalos(team, coarse.g, coarse.nets, coarse.layout().Blocks, parts, true, &source)
		if h.bits = newNetBits(team, &h.pinCounts); h.bits == nil {
			if coarse.g == finest.g {
				t.Error("the finest level has no bits")
			}
			return
		}
		cost := h.Cost()
		for range 2000 {
			v := int32(source.Below(coarse.g.Size()))
			if to, change := h.best(v); to != none {
				h.move(v, to)
				cost += change
			}
		}
		want := NewHalos(team, finest.g, finest.nets, finest.layout().Blocks, parts, true, &source).Cost()
		if cost != want || h.Cost() != want {
			t.Errorf("%d vertices: the cost is %v by gains and %v by moves, want %v", coarse.g.Size(), cost, h.Cost(), want)
		}
	})
}

func TestRegionGainsAreExactOnEveryLevel(t *testing.T) {
	onEveryLevel(t, func(team *parallel.Team, coarse, finest testLevel) {
		for _, machine := range []*level.Machine{nil, level.NewHierarchy(team, []int{2, 3}, []int{1, 7})} {
			r, l := NewRefiner(team, vertices, nil, Settings{Machine: machine}, nil), coarse.layout()
			r.g, r.layout, r.near = coarse.g, l, make([]bool, vertices)
			var seeds []int32
			for v, b := range l.Blocks {
				if b < 4 && len(seeds) < 10 {
					seeds = append(seeds, int32(v))
				}
			}
			cost, s := Cost(team, coarse.g, l.Blocks, machine), r.region(0, team, []int32{0, 1, 2, 3}, seeds, 3)
			s.propagate(100)
			s.propagate(100)
			cost += s.cost
			r.apply(s.finish(team))
			if want := Cost(team, finest.g, finest.layout().Blocks, machine); cost != want {
				t.Errorf("%d vertices: the cost is %v, want %v", coarse.g.Size(), cost, want)
			}
		}
	})
}

// checkGains makes random moves. Each must gain what was offered, and leave no bound above the loss that it bounds.
func checkGains(t *testing.T, b *balancer, cost func() int64) {
	t.Helper()
	source := level.Random(4)
	for range 40 {
		for v := range int32(len(b.Blocks)) {
			bound := b.losses[v]
			if b.look(0, v); bound > b.losses[v] {
				t.Fatalf("vertex %d loses %v, under its bound of %v", v, b.losses[v], bound)
			}
		}
		v := int32(source.Below(len(b.Blocks)))
		if touched, _ := b.offers(0, v); len(touched) > 0 {
			o, before := touched[source.Below(len(touched))], cost()
			gain := b.gain(v, o.block)
			if b.move(v, o.block); gain != o.gain || gain != float64(before-cost()) {
				t.Fatalf("offered %v, reckoned %v, and gained %d", o.gain, gain, before-cost())
			}
		}
	}
}

func TestOffersAndBoundsHoldOnEveryLevel(t *testing.T) {
	onEveryLevel(t, func(team *parallel.Team, coarse, finest testLevel) {
		l := coarse.layout()
		for _, machine := range []*level.Machine{nil, level.NewHierarchy(team, []int{2, 3}, []int{1, 7})} {
			losses := level.Filled[float32](team, l.Size(), unknownLoss)
			edges := newEdgeGains(team, coarse.g, l, machine, make([]bool, vertices), losses)
			checkGains(t, newBalancer(team, l, edges, losses), func() int64 {
				return Cost(team, finest.g, finest.layout().Blocks, machine)
			})
		}
		for _, cutNet := range []bool{false, true} {
			nets := newNetGains(team, coarse.nets, l, cutNet)
			checkGains(t, newBalancer(team, l, nets, nets.losses), func() int64 {
				return NetCost(team, finest.nets, finest.layout(), cutNet)
			})
		}
	})
}
