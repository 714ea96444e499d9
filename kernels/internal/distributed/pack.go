package distributed

import (
	"errors"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/refinement"
)

// The blocks share sampled vertices for packing, but each has about leastSampled.
const sampled, leastSampled = 2048, 8

// pack is for weights so uneven, or bounds so tight, that vertices must change places; and for empty blocks.
// It gathers the heavy vertices and a sample of the others, which every rank packs alike around the rest.
// If a block is then over its bound, that is an error.
func (r *refiner) pack() {
	team, g, parts := r.team.Phase(), r.g, r.Bounds.Parts
	defer team.Close()
	counts := level.Make[int64](team, parts)
	for _, b := range r.blocks[:g.own] {
		counts[b]++
	}
	if AddUp(g.Group, counts); r.prices.excess() == 0 && r.prices.shortage() == 0 && !slices.Contains(counts, 0) {
		return
	}
	items := r.gatherItems(team, func(v int32) bool {
		return g.weights[v] > r.heavy || r.random.Below(int(counts[r.blocks[v]])) < max(sampled/parts, leastSampled)
	})
	rest := level.Make[int64](team, parts)
	var weights []int64
	var blocks, fixed []int32
	add := func(weight int64, block, fixedTo int32) {
		weights = level.Append(team, weights, weight)
		blocks, fixed = level.Append(team, blocks, block), level.Append(team, fixed, fixedTo)
	}
	for _, it := range items {
		add(it.weight, it.block, none)
		counts[it.block]--
		rest[it.block] -= it.weight
	}
	// The rest of a block is one fixed vertex.
	for b, a := range r.prices.accounts {
		if counts[b] > 0 {
			add(a.load+rest[b], int32(b), int32(b))
		}
	}
	vertices := level.NewVertices(team, weights, 1, fixed)
	l := level.NewLayout(team, &vertices, r.Bounds, blocks)
	imbalance := l.Imbalance()
	err := refinement.Pack(team, l)
	if errors.Is(err, kernels.ErrInvalidInput) || l.Quality(0).Excess > 0 {
		err = fault.Invalid("the imbalance cannot be kept: no way was found to pack the vertex weights into %d blocks; "+
			"raise the imbalance to %.3g, or use fewer parts", parts, 1.01*imbalance)
	}
	parallel.Must(err)
	refinement.FillEmptyBlocks(team, l, func(int32) int64 { return 0 })
	r.moveItems(items, l.Blocks)
}

// packHeavy is for heavy vertices that overfill a block by themselves. It packs them as if there were no others,
// since the light ones that must make way for them can be far more than a sample.
func (r *refiner) packHeavy() {
	team := r.team.Phase()
	defer team.Close()
	items := r.gatherItems(team, func(v int32) bool { return r.g.weights[v] > r.heavy })
	if len(items) == 0 {
		return
	}
	weights, blocks := level.Make[int64](team, len(items)), level.Make[int32](team, len(items))
	for i, it := range items {
		weights[i], blocks[i] = it.weight, it.block
	}
	vertices, bounds := level.NewVertices(team, weights, 1, nil), r.Bounds
	bounds.Lower = level.Make[int64](team, bounds.Parts)
	l := level.NewLayout(team, &vertices, bounds, blocks)
	if l.Quality(0).Excess == 0 {
		return
	}
	// If they cannot be packed, pack will say so.
	if err := refinement.Pack(team, l); !errors.Is(err, kernels.ErrInvalidInput) {
		parallel.Must(err)
		r.moveItems(items, l.Blocks)
		r.holdsHeavy = true
		r.rebalance()
	}
}

// item is a vertex of some rank.
type item struct {
	rank, vertex, block int32
	weight              int64
}

// gatherItems returns the chosen vertices of all ranks.
func (r *refiner) gatherItems(team *parallel.Team, isChosen func(v int32) bool) []item {
	var own []item
	for v := range r.g.own {
		if isChosen(v) {
			own = level.Append(team, own, item{int32(r.g.Group.Rank()), v, r.blocks[v], r.g.weights[v]})
		}
	}
	return gatherAll(r.g.Group, team, own)
}

// moveItems is collective, and puts each item in its new block.
func (r *refiner) moveItems(items []item, blocks []int32) {
	for i, it := range items {
		if int(it.rank) == r.g.Group.Rank() && blocks[i] != it.block {
			r.move(it.vertex, blocks[i])
		}
	}
	r.exchange(0)
}
