// Package initial is the middle phase of multilevel partitioning: it partitions
// the coarsest graph, by recursive bisection (bisection.go) or by growing all
// blocks at once (growing.go), and places the blocks on a machine (terminals.go, mapping.go).
package initial

import (
	"math"
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/coarsening"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/refinement"
)

const none = level.None

// Bisection is recursive multilevel bisection.
type Bisection struct {
	Bounds level.Bounds
	Split  *level.Split
	// Tries counts those of the first bisection; later ones get fewer.
	Tries int
	// Finest says that no finer level will mend the balance.
	Finest bool
}

// piece is a part of the graph that is still to be split among some blocks.
type piece struct {
	g        *level.Graph
	vertices []int32 // their numbers in the whole graph
	*level.Split
	// pulls, if not nil, says how strongly each vertex is drawn to the first half.
	pulls []int32
}

// Partition returns the block of each vertex.
func (b Bisection) Partition(team *parallel.Team, g *level.Graph, random *level.Random) []int32 {
	blocks := level.Make[int32](team, g.Size())
	work := team.Phase()
	defer work.Close()
	pieces := []piece{{g, level.Identity(work, g.Size()), b.Split, nil}}
	for len(pieces) > 0 {
		halves, seed := make([]piece, 2*len(pieces)), level.Random(random.Next())
		work.Tasks(len(pieces), func(alone *parallel.Team, i int) {
			own := seed.Fork(i)
			halves[2*i], halves[2*i+1] = b.split(alone, work, pieces[i], &own)
		})
		pieces = pieces[:0]
		for _, half := range halves {
			if half.g != nil {
				pieces = append(pieces, half)
				continue
			}
			for _, v := range half.vertices {
				if blocks[v] = half.Blocks[0]; g.IsFixed(v) {
					blocks[v] = g.Fixed[v]
				}
			}
		}
	}
	return blocks
}

// goal is what the sides of a bisection should weigh, and may, in the order of TwoWay.Limits.
type goal struct {
	targets, limits []int64
	// weight is the target of side 0, with all constraints in one.
	weight int64
}

// goalOf shares the weight of a piece in proportion to the targets. Each of the
// bisections to come gets an equal share of the slack.
func (b Bisection) goalOf(whole piece) goal {
	g, steps := whole.g, float64(bits.Len(uint(len(whole.Blocks)-1)))
	totals, _ := g.Totals()
	aim := goal{targets: make([]int64, 2*len(totals)), limits: make([]int64, 2*len(totals))}
	for c, total := range totals {
		var targets, uppers, lowers [2]float64
		for s, half := range whole.Halves {
			for _, block := range half.Blocks {
				at := int(block)*len(totals) + c
				targets[s] += b.Bounds.Target[at]
				uppers[s] += float64(b.Bounds.Upper[at])
				lowers[s] += float64(b.Bounds.Lower[at])
			}
		}
		for s := range targets {
			share := float64(total) * targets[s] / max(targets[0]+targets[1], 1e-300)
			most := max(share, min(uppers[s], float64(total)-lowers[s^1]))
			if !b.Finest {
				most = max(most, 1.01*share)
			}
			limit := share * math.Pow(most/max(share, 1e-9), 1/steps)
			aim.targets[2*c+s], aim.limits[2*c+s] = int64(share), int64(min(math.Ceil(limit-1e-9), float64(total)))
		}
		aim.weight += int64(float64(aim.targets[2*c]) * g.Scales[c])
	}
	return aim
}

// split bisects a piece. The halves are in the budget of keep, and have a graph
// only if they need splitting too.
func (b Bisection) split(team, keep *parallel.Team, whole piece, source *level.Random) (piece, piece) {
	g, aim, sided := whole.g, b.goalOf(whole), *whole.g
	if g.Fixed != nil {
		sided.Fixed = level.Clone(team, g.Fixed)
		second := slices.Sorted(slices.Values(whole.Halves[1].Blocks))
		for v, block := range g.Fixed {
			if _, found := slices.BinarySearch(second, block); block != none {
				sided.Fixed[v] = int32(level.Bit(found))
			}
		}
	}
	if whole.pulls != nil {
		sided = *withTerminals(team, &sided, whole.pulls)
	}
	tries := max(1, b.Tries*len(whole.Blocks)/b.Bounds.Parts)
	side := BestOf(team, tries, source, func(team *parallel.Team, _ int, random *level.Random) ([]int32, level.Quality) {
		return b.bisect(team, &sided, aim, random)
	})[:g.Size()]
	members, place := level.NewBuckets(keep, side, 2), level.Make[int32](team, g.Size())
	var halves [2]piece
	for s := range halves {
		for i, v := range members.Of(s) {
			place[v] = int32(i)
		}
	}
	for s := range halves {
		vertices := members.Of(s)
		halves[s] = piece{vertices: vertices, Split: &whole.Halves[s]}
		if len(halves[s].Blocks) > 1 && len(vertices) > 1 {
			halves[s].g = g.Induced(keep, vertices, place, side, int32(s), int32(s))
		}
		for i, v := range vertices {
			vertices[i] = whole.vertices[v]
		}
	}
	return halves[0], halves[1]
}

// Try makes one of several independent partitions.
type Try func(team *parallel.Team, try int, random *level.Random) ([]int32, level.Quality)

// BestOf runs tries, at once if there are threads, and returns the best.
func BestOf(team *parallel.Team, tries int, source *level.Random, try Try) []int32 {
	results, qualities, seed := make([][]int32, tries), make([]level.Quality, tries), level.Random(source.Next())
	team.Tasks(tries, func(team *parallel.Team, i int) {
		own := seed.Fork(i)
		results[i], qualities[i] = try(team, i, &own)
	})
	best := 0
	for i, q := range qualities {
		if q.Beats(qualities[best]) {
			best = i
		}
	}
	return results[best]
}

// bisect coarsens g further, tries a portfolio of bisections there, and
// refines the best on the way back.
func (b Bisection) bisect(
	team *parallel.Team, g *level.Graph, aim goal, random *level.Random,
) ([]int32, level.Quality) {
	const portfolio, coarsestVertices = 4, 40
	levels := coarsening.Coarsen(team, g, coarsening.Scheme{Least: coarsestVertices * g.Constraints, Size: 3}, random)
	t := refinement.NewTwoWay(team, g.Size(), g.Constraints, random)
	// Heavy vertices cannot meet a tight limit; finer levels will.
	relax := func(l coarsening.Level) {
		if copy(t.Limits, aim.limits); l.Graph != g || !b.Finest {
			_, heaviest := l.Totals()
			for i, target := range aim.targets {
				t.Limits[i] = max(t.Limits[i], target+heaviest[i/2]/2)
			}
		}
	}
	coarsest := levels[len(levels)-1]
	relax(coarsest)
	side, trial := level.Make[int32](team, coarsest.Size()), level.Make[int32](team, coarsest.Size())
	best := level.Quality{Excess: math.MaxInt64}
	for try := range portfolio {
		if try == 0 {
			t.Scatter(coarsest.Graph, trial, aim.weight)
		} else {
			t.Grow(coarsest.Graph, trial, aim.weight)
		}
		t.Refine(3, 10)
		if t.Quality().Beats(best) {
			best, side, trial = t.Quality(), trial, side
		}
	}
	for i := len(levels) - 2; i >= 0; i-- {
		parallel.Must(team.Poll())
		side = level.Gather(team, side, levels[i].CoarseOf)
		relax(levels[i])
		t.Start(levels[i].Graph, side)
		t.Refine(4, min(15+len(side)/50, 200))
		best = t.Quality()
	}
	return side, best
}
