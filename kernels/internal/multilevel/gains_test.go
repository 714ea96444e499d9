package multilevel

import (
	"testing"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// A move on a coarse level must change the cost of the finest by just its gain.
func TestGainsAreExactOnEveryLevel(t *testing.T) {
	const n, parts = 400, 5
	team, err := parallel.NewTeam(t.Context(), kernels.Resources{})
	if err != nil {
		t.Fatal(err)
	}
	input, source := &sparse.Graph{Offsets: []int64{0}}, random(1)
	for v := range int32(n) {
		input.Indices = append(input.Indices, (v+1)%n, (v+n-1)%n, (v+17)%n, (v+n-17)%n)
		input.Offsets = append(input.Offsets, int64(len(input.Indices)))
	}
	p := newPartitioner(team, input, Problem{Parts: parts, Objective: CoreHalo, MayEmpty: true, Machine: NewMachine(team, []int{2, 3}, []int{1, 7})})
	levels, finest := coarsen(team, p.g, 20, scheme{size: 3}, nil, &source), finestNets(team, p.g, nil)
	nets := finest
	for depth, l := range levels {
		blocks := make([]int32, l.size())
		for v := range blocks {
			blocks[v] = int32(source.below(parts))
		}
		onFinest := func(blocks []int32) layout {
			for i := depth - 1; i >= 0; i-- {
				blocks = project(team, blocks, levels[i].coarseOf)
			}
			return newLayout(team, p.g, blocks, parts, n, &source)
		}
		h := p.newHalos(newLayout(team, l.graph, blocks, parts, n, &source), nets)
		s := p.newKWay(newLayout(team, l.graph, clone(team, blocks), parts, n, &source), nil)
		cost := h.cost()
		for v := range int32(min(l.size(), 30)) {
			if to, change := h.best(v); to != none {
				h.move(v, to)
				cost += change
			}
			if to, gain := s.best(v, n); to != none {
				s.move(v, to, gain)
			}
		}
		if want := p.newHalos(onFinest(h.blocks), finest).cost(); cost != want {
			t.Errorf("level %d: core-halo cost %v, want %v", depth, cost, want)
		}
		if want := p.newKWay(onFinest(s.blocks), nil).cost; s.cost != want {
			t.Errorf("level %d: mapping cost %v, want %v", depth, s.cost, want)
		}
		if l.coarseOf != nil {
			nets = nets.contract(team, l.coarseOf, levels[depth+1].size())
		}
	}
}
