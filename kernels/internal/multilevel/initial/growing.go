package initial

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// Grow grows all blocks at once, breadth first, from their fixed vertices or from
// seeds far apart. The block that is furthest from its target takes the next vertex.
// Unlike bisection, it does not mind how fixed vertices are numbered, and a block
// with one seed is contiguous.
func Grow(team *parallel.Team, g *level.Graph, bounds level.Bounds, random *level.Random) []int32 {
	blocks := level.Filled[int32](team, g.Size(), none)
	work := team.Phase()
	defer work.Close()
	targets, loads := level.Make[float64](work, bounds.Parts), level.Make[float64](work, bounds.Parts)
	for i, target := range bounds.Target {
		targets[i/g.Constraints] += target * g.Scales[i%g.Constraints]
	}
	queues, lightest := make([][]int32, bounds.Parts), level.Heap{Place: level.Make[int32](work, bounds.Parts)}
	take := func(v, b int32) {
		blocks[v], loads[b] = b, loads[b]+float64(g.Weights[v])
		for _, u := range g.Neighbours(v) {
			if blocks[u] == none {
				queues[b] = level.Append(work, queues[b], u)
			}
		}
		lightest.Set(b, -int64(math.Float64bits(loads[b]/max(targets[b], 1e-9))))
	}
	for v, b := range seeds(work, g, targets, random) {
		if b != none {
			take(int32(v), b)
		}
	}
	for turn, stray := 0, int32(0); ; turn++ {
		level.Poll(team, turn)
		if lightest.Empty() {
			// What is left lies in components that have no seed.
			for int(stray) < len(blocks) && blocks[stray] != none {
				stray++
			}
			if int(stray) == len(blocks) {
				return blocks
			}
			take(stray, int32(random.Below(bounds.Parts)))
		}
		b := lightest.Top().Vertex
		if len(queues[b]) == 0 {
			lightest.Pop()
			continue
		}
		v := queues[b][0]
		if queues[b] = queues[b][1:]; blocks[v] == none {
			take(v, b)
		}
	}
}

// seeds returns the fixed vertices, with one more for each block that has none. Large
// blocks go first, each to the component with most weight left, but none is left out.
func seeds(team *parallel.Team, g *level.Graph, targets []float64, random *level.Random) []int32 {
	const samples = 16
	blocks := level.Filled[int32](team, g.Size(), none)
	copy(blocks, g.Fixed)
	componentOf, count := g.Components(team, nil)
	components := level.NewBuckets(team, componentOf, count)
	left, seeded := level.Make[float64](team, count), level.Make[bool](team, count)
	placed, distances := make([]bool, len(targets)), level.Filled[int32](team, g.Size(), math.MaxInt32)
	var fixed []int32
	for v, c := range componentOf {
		left[c] += float64(g.Weights[v])
		if b := blocks[v]; b != none {
			left[c] -= targets[b] * float64(level.Bit(!placed[b]))
			placed[b], seeded[c], fixed = true, true, append(fixed, int32(v))
		}
	}
	shorten(g, distances, fixed)
	waiting := slices.DeleteFunc(level.Identity(team, len(targets)), func(b int32) bool { return placed[b] })
	slices.SortStableFunc(waiting, func(a, b int32) int { return cmp.Compare(targets[b], targets[a]) })
	heaviest, bare := level.Heap{Place: level.Make[int32](team, count)}, 0
	for c, weight := range left {
		heaviest.Set(int32(c), int64(weight))
		bare += level.Bit(!seeded[c])
	}
	for len(waiting) > 0 && !heaviest.Empty() {
		parallel.Must(team.Poll())
		c := heaviest.Pop().Vertex
		members := components.Of(int(c))
		if seeded[c] && bare >= len(waiting) {
			continue
		}
		best := members[max(0, slices.IndexFunc(members, func(v int32) bool { return blocks[v] == none }))]
		for i := range samples {
			v := members[random.Below(len(members))]
			if distances[v] > distances[best] || i == 0 && blocks[v] == none {
				best = v
			}
		}
		if blocks[best] != none {
			continue // the component is all seeds
		}
		blocks[best], left[c], waiting = waiting[0], left[c]-targets[waiting[0]], waiting[1:]
		bare, seeded[c] = bare-level.Bit(!seeded[c]), true
		shorten(g, distances, []int32{best})
		heaviest.Set(c, int64(left[c]))
	}
	return blocks
}

// shorten lowers the distances of the vertices to those from some new sources.
func shorten(g *level.Graph, distances, queue []int32) {
	for _, v := range queue {
		distances[v] = 0
	}
	for i := 0; i < len(queue); i++ {
		for _, u := range g.Neighbours(queue[i]) {
			if next := distances[queue[i]] + 1; next < distances[u] {
				distances[u], queue = next, append(queue, u)
			}
		}
	}
}
