package segments

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

// Work is counted in visits to classes. That of a stage goes with the number of states, within bounds.
const (
	stages = 5
	// Blocks are many from manyParts on a chain, and from manyPatchedParts on another lattice.
	fewParts, manyPatchedParts, manyParts = 8, 32, 100
	workAState, leastWork, mostWork       = 20, 400_000, 8_000_000
	// The shapes together have a class for each workAClass of that work.
	mostShapes, workAClass = 96, 25
	// longWork is the visits to each class of a quotient that is the only one, unless its links make that too slow.
	longWork, mostLinkVisits = 600, 1 << 31
)

// Search returns the best partition that it finds within the limit, or nil.
func Search(parent *parallel.Team, p Problem) *Partition {
	team := parent.Phase()
	defer team.Close()
	team.SetStage(purpose, 0)
	states := int64(1) << p.Sites
	if p.Up >= 0 {
		states = choose.Count(p.Sites, p.Up)
	}
	work := int(min(max(workAState*states, leastWork), mostWork))
	shapes := p.shapes(mostShapes, work/workAClass)
	if len(shapes) == 0 {
		return nil
	}
	field := make([]candidate, len(shapes))
	team.Tasks(len(field), func(alone *parallel.Team, k int) {
		field[k] = candidate{landscape: newLandscape(team, newQuotient(team, &p, shapes[k]))}
		field[k].offer(field[k].bisect(alone, rand.New(rand.NewPCG(p.Seed, uint64(k)))))
		if p.Flippable != 0 {
			field[k].offer(field[k].inOrder())
		}
	})
	best, random := field[0], rand.New(rand.NewPCG(p.Seed, 0))
	switch {
	case len(field) == 1:
		// Many blocks leave room for one quotient only.
		team.SetStage(purpose, 0.2)
		degree := len(best.links)/len(best.classes) + 1
		best.settle(team, max(stages*work, min(longWork*len(best.classes), mostLinkVisits/degree)), random)
	case p.Parts >= manyPatchedParts && !p.isChain():
		best, _ = race(team, field, 2*work/5)
		best.settle(team, 2*work, random)
		best.deepen(team, 5*work/2, random)
	case p.Parts >= manyParts:
		// The shape matters less than a slow anneal.
		best, _ = race(team, field, 2*work/5)
		best.settle(team, 7*work/2, random)
	default:
		var stalled bool
		best, stalled = race(team, field, work)
		best.polish(team, work/6, stalled)
	}
	if !best.feasible {
		return nil
	}
	return best.partition(team, best.blocks)
}

// race is successive halving: all are annealed briefly, and the better half goes on for twice as long.
// With few blocks the first stage often finds the best, so it ends once it has stalled for two.
func race(team *parallel.Team, field []candidate, work int) (best candidate, stalled bool) {
	best = field[0]
	for stage, idle := 0, 0; stage < stages && (!best.feasible || best.merit > 0) && !stalled; stage++ {
		before := best
		team.SetStage(purpose, float64(stage+1)/(stages+1))
		team.Tasks(len(field), func(alone *parallel.Team, k int) {
			field[k].improve(alone, work/len(field), rand.New(rand.NewPCG(best.Seed, uint64(stage<<16+k))))
		})
		slices.SortStableFunc(field, func(a, b candidate) int { return cmp.Compare(a.merit, b.merit) })
		for _, c := range field {
			if c.beats(&best) {
				best = c
			}
		}
		if idle++; stage == 0 || best.gainsOn(&before) {
			idle = 0
		}
		stalled = idle == 2 && best.Parts <= fewParts
		field = field[:max(len(field)/2, 2)]
		if best.feasible && !slices.ContainsFunc(field, func(c candidate) bool { return c.feasible }) {
			field[len(field)-1] = best
		}
	}
	return best, stalled
}
