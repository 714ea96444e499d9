package distributed

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// adjacency is rows of edges. Costs only guide the search, so they are floats, which no sum overflows. None is 0.
type adjacency struct {
	offsets []int64
	ends    []int32
	// costs is as long as the longest row and all 1 if costMask is 0.
	costs    []float32
	costMask int64
}

// leastCost stands for an edge of no weight.
const leastCost = 1.0 / (1 << 20)

func (a *adjacency) edges(row int32) (ends []int32, costs []float32) {
	begin := a.offsets[row]
	ends = a.ends[begin:a.offsets[row+1]]
	return ends, a.costs[begin&a.costMask:][:len(ends)]
}

func (a *adjacency) degree(row int32) int { return int(a.offsets[row+1] - a.offsets[row]) }

// setUnitCosts makes every edge cost 1.
func (a *adjacency) setUnitCosts(team *parallel.Team) {
	widest := 0
	for row := range int32(len(a.offsets) - 1) {
		widest = max(widest, a.degree(row))
	}
	a.costs, a.costMask = level.Filled[float32](team, widest, 1), 0
}

// graph is a rank's rows of one level, in local numbers.
type graph struct {
	*halo
	adjacency
	weights []int64

	// The rest is of all ranks.
	allVertices           int
	allEnds               float64
	totalWeight, heaviest int64
	// scattered says that many vertices have a neighbour on another rank, so that news must travel often.
	scattered bool
}

func newGraph(h *halo, edges adjacency, weights []int64) *graph {
	g := &graph{halo: h, adjacency: edges, weights: weights, allVertices: h.RowStarts()[h.Group.Size()]}
	var watched float64
	for v, weight := range weights {
		g.totalWeight, g.heaviest = g.totalWeight+weight, max(g.heaviest, weight)
		watched += float64(level.Bit(h.isWatched(int32(v))))
	}
	heaviest := float64(g.heaviest)
	g.allEnds, g.totalWeight = float64(len(g.ends)), int64(h.Group.Total(int(g.totalWeight)))
	h.Group.Sum(&g.allEnds, &watched)
	h.Group.Max(&heaviest)
	g.heaviest, g.scattered = int64(heaviest), watched > 0.25*float64(g.allVertices)
	return g
}

// isIrregular has the rule of level.Graph.Irregular.
func (g *graph) isIrregular() bool {
	var squares, widest float64
	for v := range g.own {
		degree := float64(g.degree(v))
		squares, widest = squares+degree*degree, max(widest, degree)
	}
	g.Group.Sum(&squares)
	g.Group.Max(&widest)
	mean := g.allEnds / float64(g.allVertices)
	return widest >= 4*mean && math.Sqrt(squares/float64(g.allVertices)) > 1.2*mean
}

// clusterLimit returns the most that a cluster may weigh, if about so many are to remain.
func (g *graph) clusterLimit(clusters int) int64 {
	return int64(1.5*float64(g.totalWeight)/float64(clusters)) + 1
}

// ghostRows returns the edges from each ghost to own vertices.
func (g *graph) ghostRows(team *parallel.Team) adjacency {
	ghosts := len(g.ghosts)
	t := adjacency{offsets: level.Make[int64](team, ghosts+2), costMask: g.costMask}
	// Own ends are counted in a spare place, and later written to one: a branch would often be mispredicted.
	for _, u := range g.ends {
		t.offsets[(u-g.own+2)*int32(level.Bit(u >= g.own))]++
	}
	for i := range ghosts {
		t.offsets[i+2] += t.offsets[i+1]
	}
	t.offsets[0] = t.offsets[ghosts+1]
	t.ends = level.Make[int32](team, int(t.offsets[0])+1)
	t.costs = level.Make[float32](team, len(t.ends)&int(g.costMask))
	for v := range g.own {
		level.Poll(team, int(v))
		ends, costs := g.edges(v)
		for k, u := range ends {
			isGhost := level.Bit(u >= g.own)
			next := &t.offsets[(u-g.own+1)*int32(isGhost)]
			if t.ends[*next] = v; g.costMask != 0 {
				t.costs[*next] = costs[k]
			}
			*next += int64(isGhost)
		}
	}
	if t.offsets[0], t.offsets = 0, t.offsets[:ghosts+1]; g.costMask == 0 {
		t.setUnitCosts(team)
	}
	return t
}

// tally adds up costs by key. Its user sets sums back to zero.
type tally struct {
	sums []float32
	keys []int32
}

func newTally(team *parallel.Team, keys int) tally {
	return tally{level.Make[float32](team, keys), level.Make[int32](team, keys+1)}
}

// addUnderEnds adds the costs of some edges under their ends, and returns the number of keys.
//
//go:noinline
func (t *tally) addUnderEnds(ends []int32, costs []float32) (count int) {
	sums, keys := t.sums, t.keys
	costs = costs[:len(ends)]
	for k, key := range ends {
		sum := sums[key]
		keys[count] = key
		count += level.Bit(math.Float32bits(sum) == 0)
		sums[key] = sum + costs[k]
	}
	return count
}

// add is addUnderEnds with the labels of the ends as the keys.
//
//go:noinline
func (t *tally) add(ends []int32, costs []float32, label []int32) (count int) {
	sums, keys := t.sums, t.keys
	costs = costs[:len(ends)]
	for k, u := range ends {
		key := label[u]
		sum := sums[key]
		keys[count] = key
		count += level.Bit(math.Float32bits(sum) == 0)
		sums[key] = sum + costs[k]
	}
	return count
}
