package initial

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// Map is dual recursive bipartitioning (Pellegrini, 1994): it bisects the graph and the
// machine together. Each bisection knows where the rest of the graph has gone so far,
// and draws a vertex to the half of the processors that is nearer to its neighbours there.
func (b Bisection) Map(team *parallel.Team, g *level.Graph, machine *level.Machine, random *level.Random) []int32 {
	work := team.Phase()
	defer work.Close()
	domains := level.Filled(work, g.Size(), b.Split)
	for pieces := []piece{{g, level.Identity(work, g.Size()), b.Split, nil}}; len(pieces) > 0; pieces = pieces[1:] {
		alone, whole := work.Phase(), pieces[0]
		whole.pulls = pulls(alone, g, whole, domains, machine)
		first, second := b.split(alone, work, whole, random)
		alone.Close()
		for _, half := range []piece{first, second} {
			for _, v := range half.vertices {
				domains[v] = half.Split
			}
			if half.g != nil {
				pieces = append(pieces, half)
			}
		}
	}
	blocks := level.Make[int32](team, g.Size())
	for v, domain := range domains {
		if blocks[v] = domain.Blocks[0]; g.IsFixed(int32(v)) {
			blocks[v] = g.Fixed[v]
		}
	}
	return blocks
}

// pulls returns what the edges that leave a piece cost more from its second half
// than from its first, for each vertex, in units of an edge between the halves.
func pulls(team *parallel.Team, g *level.Graph, whole piece, domains []*level.Split, machine *level.Machine) []int32 {
	first, second := &whole.Halves[0], &whole.Halves[1]
	// Edges between the halves will mostly join their near sides.
	unit := max(meanDistance(machine, first, second)/2, 1)
	leans, all := map[*level.Split]float64{whole.Split: 0}, level.Make[int32](team, len(whole.vertices))
	for i, v := range whole.vertices {
		ends, costs := g.Edges(v)
		pull := 0.0
		for k, u := range ends {
			lean, known := leans[domains[u]]
			if !known {
				lean = (meanDistance(machine, second, domains[u]) - meanDistance(machine, first, domains[u])) / unit
				lean = max(-1, min(lean, 1)) // so that the costs still add up to under 2³¹
				leans[domains[u]] = lean
			}
			pull += lean * float64(costs[k])
		}
		all[i] = int32(math.Round(pull))
	}
	return all
}

// meanDistance samples the pairs of processors of two domains.
func meanDistance(machine *level.Machine, a, b *level.Split) float64 {
	const samples = 32
	var sum, count float64
	for i := 0; i < len(a.Blocks); i += len(a.Blocks)/samples + 1 {
		for j := 0; j < len(b.Blocks); j += len(b.Blocks)/samples + 1 {
			sum, count = sum+float64(machine.Distance(a.Blocks[i], b.Blocks[j])), count+1
		}
	}
	return sum / count
}

// withTerminals adds a weightless vertex that is fixed to each side, with edges that stand for the pulls.
func withTerminals(team *parallel.Team, g *level.Graph, pulls []int32) *level.Graph {
	n := g.Size()
	each, fixed := level.Make[int64](team, (n+2)*g.Constraints), level.Filled[int32](team, n+2, none)
	copy(each, g.Each)
	copy(fixed, g.Fixed)
	fixed[n], fixed[n+1] = 0, 1
	offsets := level.Make[int64](team, n+3)[:1]
	ends, costs := level.Make[int32](team, len(g.Ends)+2*n)[:0], level.Make[int32](team, len(g.Ends)+2*n)[:0]
	for v, pull := range pulls {
		ownEnds, ownCosts := g.Edges(int32(v))
		if ends, costs = append(ends, ownEnds...), append(costs, ownCosts...); pull != 0 {
			ends, costs = append(ends, int32(n+level.Bit(pull < 0))), append(costs, max(pull, -pull))
		}
		offsets = append(offsets, int64(len(ends)))
	}
	for _, sign := range []int32{1, -1} {
		for v, pull := range pulls {
			if sign*pull > 0 {
				ends, costs = append(ends, int32(v)), append(costs, sign*pull)
			}
		}
		offsets = append(offsets, int64(len(ends)))
	}
	return level.NewGraph(team, g.With(team, each, fixed), offsets, ends, costs)
}
