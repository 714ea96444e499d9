package segments

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
)

// candidate is a shape of segments, with the best partition of it so far.
type candidate struct {
	*landscape
	blocks []int32
	// merit is the cut, with a surcharge if a block is too heavy or is empty.
	merit    float64
	feasible bool
}

func (c *candidate) offer(blocks []int32) {
	cut, sizes := c.measure(blocks)
	merit, feasible := float64(cut), slices.Max(sizes) <= c.Limit && slices.Min(sizes) > 0
	for _, size := range sizes {
		merit += 4 * float64(max(size-c.Limit, 0))
	}
	if !feasible {
		merit = 1.01*merit + 1
	}
	if c.blocks == nil || feasible && !c.feasible || feasible == c.feasible && merit < c.merit {
		c.blocks, c.merit, c.feasible = blocks, merit, feasible
	}
}

// The work of a stage, in visits to classes, goes with the size of the graph within these bounds.
const leastWork, mostWork = 1e6, 4e7

const few = 1500

// improve anneals gently. With few classes the best packing is a matter of luck, so most of the work goes to short, hot runs.
func (c *candidate) improve(team *parallel.Team, work int, random *rand.Rand) {
	if short := 12 * len(c.visits); len(c.classes) < few {
		for range min(work/short, 2*len(c.classes)) {
			c.offer(c.anneal(team, c.blocks, 0.3*math.Pow(2.5, random.Float64()), 20, short, random))
		}
		work /= 4
	}
	c.offer(c.anneal(team, c.blocks, 0.07*math.Pow(2.5, random.Float64()), 8, min(work, 1000*len(c.visits)), random))
}

// polish splits segments, so that lighter classes can fill the room that is left under the limit.
func (c *candidate) polish(team *parallel.Team, random *rand.Rand) {
	for len(c.classes) < 4*few && len(c.segments) < c.Sites && c.merit > 0 {
		var lengths []int
		for _, s := range c.segments {
			lengths = append(lengths, s.Length)
		}
		longest := slices.Index(lengths, slices.Max(lengths))
		lengths = slices.Replace(lengths, longest, longest+1, lengths[longest]/2, (lengths[longest]+1)/2)
		coarse, fine := c.partition(c.blocks), candidate{landscape: newLandscape(team, newQuotient(team, c.Problem, lengths))}
		blocks, ups := make([]int32, len(fine.classes)), make([]int, len(lengths))
		for v, class := range fine.classes {
			fine.decode(int(class), ups)
			var state uint64
			for k, s := range fine.segments {
				state |= s.mask & -s.mask * (1<<ups[k] - 1)
			}
			blocks[v] = coarse.Block(state)
		}
		fine.offer(blocks)
		for range 6 {
			fine.offer(fine.anneal(team, fine.blocks, 0.04*math.Pow(4, random.Float64()), 20, 16*len(fine.visits), random))
		}
		if fine.merit >= c.merit {
			return
		}
		*c = fine
	}
}

// Search returns the best partition that it finds within the limit, or nil. Many shapes
// are annealed briefly, and the better half goes on for twice as long, until few are left.
func Search(parent *parallel.Team, p Problem) *Partition {
	team := parent.Phase()
	defer team.Close()
	team.SetStage(purpose, 0)
	shapes := p.shapes()
	if len(shapes) == 0 {
		return nil
	}
	field := make([]candidate, len(shapes))
	team.Tasks(len(field), func(alone *parallel.Team, k int) {
		field[k] = candidate{landscape: newLandscape(team, newQuotient(team, &p, shapes[k]))}
		field[k].offer(field[k].start(alone, p.Seed+uint64(k)))
	})
	best, stages := field[0], 5
	for stage := range stages {
		team.SetStage(purpose, float64(stage+1)/float64(stages+1))
		work := int(min(max(100*best.unit*float64(p.Parts), leastWork), mostWork)) / len(field)
		team.Tasks(len(field), func(alone *parallel.Team, k int) {
			field[k].improve(alone, work, rand.New(rand.NewPCG(p.Seed, uint64(stage<<16+k))))
		})
		slices.SortStableFunc(field, func(a, b candidate) int { return cmp.Compare(a.merit, b.merit) })
		for _, c := range field {
			if c.feasible && (!best.feasible || c.merit < best.merit) {
				best = c
			}
		}
		if best.feasible && best.merit == 0 {
			break
		}
		if field = field[:max(len(field)/2, min(len(field), 2))]; best.feasible && !slices.ContainsFunc(field, func(c candidate) bool { return c.feasible }) {
			field[len(field)-1] = best
		}
	}
	if !best.feasible {
		return nil
	}
	best.polish(team, rand.New(rand.NewPCG(p.Seed, 0)))
	return best.partition(best.blocks)
}

// start partitions a quotient by the multilevel method: within the limit if it can, and else loosely.
func (l *landscape) start(team *parallel.Team, seed uint64) (blocks []int32) {
	g, scale := l.Graph, max(1, int64(l.unit*float64(l.Parts))>>36)
	if scale > 1 {
		g.VertexWeights, g.EdgeWeights = scaled(g.VertexWeights, scale), scaled(g.EdgeWeights, scale)
	}
	heaviest := slices.Max(g.VertexWeights)
	try := func(limit int64) (err error) {
		defer parallel.Recover(&err)
		blocks = multilevel.Partition(team, &g, nil, multilevel.Problem{Parts: l.Parts, Limit: max(limit, heaviest), Seed: seed})
		return nil
	}
	err := try(l.Limit / scale)
	if errors.Is(err, kernels.ErrInvalidInput) {
		err = try(l.Limit/scale + heaviest + int64(len(g.VertexWeights)))
	}
	parallel.Must(err)
	return blocks
}

func scaled(weights []int64, by int64) []int64 {
	weights = slices.Clone(weights)
	for k := range weights {
		weights[k] = (weights[k] + by - 1) / by
	}
	return weights
}
