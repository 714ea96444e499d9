package multilevel

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/refinement"
)

// tryCoreAndPeriphery returns the better of a partition and one that starts with the hubs together.
//
// Some power-law graphs have no communities, but one dense core, and a periphery that hangs on it by few edges.
// The best cut then keeps the core whole, and fills the other blocks with the periphery. Coarsening hides that cut,
// since it joins each leaf to its hub.
func (p *partitioner) tryCoreAndPeriphery(team *parallel.Team, blocks []int32, random *level.Random) []int32 {
	trial, total := p.fillByDegree(team)
	// Refinement makes up for a part of the cut at most, and for a part of what is not cut.
	cut := refinement.Cost(team, p.g, blocks, nil)
	if refinement.Cost(team, p.g, trial, nil)-cut > min(cut, total-cut)/4 {
		return blocks
	}
	work := team.Phase()
	defer work.Close()
	p.refiner(work, random).Refine(p.g, p.layout(work, trial), level.Filled(work, len(trial), true))
	if p.measure(team, trial).Beats(p.measure(team, blocks)) {
		return trial
	}
	return blocks
}

// fillByDegree fills the blocks, largest first, with the vertices that have most edges for their weight.
// It also returns the cost of all edges.
func (p *partitioner) fillByDegree(team *parallel.Team) (blocks []int32, total int64) {
	blocks, work := level.Make[int32](team, p.g.Size()), team.Phase()
	defer work.Close()
	// The leading bits of a float order it to within 3%.
	const shift, classes = 18, 1 << 13
	keys := level.Make[int32](work, len(blocks))
	for v := range keys {
		_, costs := p.g.Edges(int32(v))
		var own int64
		for _, cost := range costs {
			own += int64(cost)
		}
		density := float32(own) / (float32(p.g.Weights[v]) + 1e-3)
		keys[v], total = classes-1-int32(math.Float32bits(density)>>shift), total+own
	}
	order, bounds := level.Identity(work, p.Parts), p.Bounds
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(bounds.Upper[b], bounds.Upper[a]) })
	// reserve is what the later blocks need, and left what is still to be placed.
	reserve, left, load := -bounds.Lower[order[0]], p.g.Total, int64(0)
	for _, lower := range bounds.Lower {
		reserve += lower
	}
	for _, v := range level.NewBuckets(work, keys, classes).Members {
		weight := p.g.Weights[v]
		if len(order) > 1 && (load+weight > bounds.Upper[order[0]] || left-weight < reserve) {
			order, load, reserve = order[1:], 0, reserve-bounds.Lower[order[1]]
		}
		blocks[v], load, left = order[0], load+weight, left-weight
	}
	return blocks, total / 2
}
