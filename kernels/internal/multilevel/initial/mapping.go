package initial

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// Place renumbers the blocks so that those with much traffic between them lie on
// near processors. That is a quadratic assignment problem, which it anneals by
// exchanges. Only blocks of equal bounds and with no fixed vertex change places.
func Place(parent *parallel.Team, g *level.Graph, l *level.Layout, machine *level.Machine, random *level.Random) {
	team := parent.Phase()
	defer team.Close()
	traffic := quotient(team, g, l)
	pinned := level.Make[bool](team, l.Parts)
	for _, b := range g.Fixed {
		if b != none {
			pinned[b] = true
		}
	}
	upper := func(b int32) []int64 { return l.Upper[int(b)*l.Constraints:][:l.Constraints] }
	// Block b goes to the processor places[b].
	places := level.Identity(team, l.Parts)
	change := func(a, b int32) (sum float64) {
		for _, t := range traffic[a] {
			if t.block != b {
				at := places[t.block]
				sum += t.cost * float64(machine.Distance(places[b], at)-machine.Distance(places[a], at))
			}
		}
		return sum
	}
	var cost float64
	links := 1
	for a, list := range traffic {
		for _, t := range list {
			cost, links = cost+t.cost*float64(machine.Distance(int32(a), t.block))/2, links+1
		}
	}
	const hottest, coldest, rounds = 0.25, 0.01, 30
	unit, least, kept := cost/float64(l.Parts), cost, level.Clone(team, places)
	proposals := min(2*l.Parts*l.Parts, 1<<19*l.Parts/links)
	for round := range rounds {
		parallel.Must(team.Poll())
		temperature := unit * hottest * math.Pow(coldest/hottest, float64(round)/(rounds-1))
		for range proposals {
			a, b := int32(random.Below(l.Parts)), int32(random.Below(l.Parts))
			// Among many blocks, a partner that helps is most often close by in the graph.
			for hop, near := random.Below(4), a; hop > 0 && len(traffic[near]) > 0; hop-- {
				near = traffic[near][random.Below(len(traffic[near]))].block
				b = near
			}
			if a == b || pinned[a] || pinned[b] || !slices.Equal(upper(a), upper(b)) {
				continue
			}
			if rise := change(a, b) + change(b, a); rise <= temperature*random.Exponential() {
				places[a], places[b], cost = places[b], places[a], cost+rise
			}
		}
		if cost < least {
			least = cost
			copy(kept, places)
		}
	}
	for v, b := range l.Blocks {
		l.Assign(int32(v), kept[b])
	}
}

type tie struct {
	block int32
	cost  float64
}

// quotient lists the blocks that each block has edges to.
func quotient(team *parallel.Team, g *level.Graph, l *level.Layout) [][]tie {
	members, t := level.NewBuckets(team, l.Blocks, l.Parts), new(level.Tally).Prepare(team, l.Parts)
	traffic := make([][]tie, l.Parts)
	for own := range traffic {
		count := 0
		for _, v := range members.Of(own) {
			ends, costs := g.Edges(v)
			t.Sums[own] = 1 // so that it is never listed
			count = t.Add(count, ends, costs, l.Blocks)
		}
		traffic[own], t.Sums[own] = level.Make[tie](team, count), 0
		for i, b := range t.Keys[:count] {
			traffic[own][i], t.Sums[b] = tie{b, float64(t.Sums[b])}, 0
		}
	}
	return traffic
}
