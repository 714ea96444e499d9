package refinement

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// RefinePairs refines neighbouring blocks two at a time, for the cut. It can
// exchange vertices, and so still works where no block has room for one more.
// Pairs with no block in common are refined at once.
func RefinePairs(parent *parallel.Team, g *level.Graph, l *level.Layout, random *level.Random) {
	team := parent.Phase()
	defer team.Close()
	buckets, members := level.NewBuckets(team, l.Blocks, l.Parts), make([][]int32, l.Parts)
	for b := range members {
		members[b] = buckets.Of(b)
	}
	// Each task numbers its own vertices, and so needs a list of its own for those of others.
	places := make([][]int32, team.Threads())
	for pairs := neighbouringPairs(team, g, l, members); len(pairs) > 0; {
		var now [][2]int32
		busy := make([]bool, l.Parts)
		pairs = slices.DeleteFunc(pairs, func(pair [2]int32) bool {
			free := !busy[pair[0]] && !busy[pair[1]]
			if free {
				busy[pair[0]], busy[pair[1]], now = true, true, append(now, pair)
			}
			return free
		})
		seed := level.Random(random.Next())
		team.Each(len(now), 1, func(worker, i, _ int) {
			if places[worker] == nil {
				places[worker] = level.Make[int32](team, g.Size())
			}
			own := seed.Fork(i)
			refinePair(team.Alone(worker), g, l, now[i], members, places[worker], &own)
		})
		for _, pair := range now {
			for _, b := range pair {
				for _, v := range members[b] {
					l.Assign(v, b)
				}
			}
		}
	}
}

// refinePair changes the members of two blocks, and not yet the layout. It closes its team.
func refinePair(
	team *parallel.Team, g *level.Graph, l *level.Layout, pair [2]int32, members [][]int32, place []int32,
	random *level.Random,
) {
	defer team.Close()
	both := slices.Concat(members[pair[0]], members[pair[1]])
	side := level.Make[int32](team, len(both))
	for i, v := range both {
		place[v], side[i] = int32(i), int32(level.Bit(i >= len(members[pair[0]])))
	}
	sub := g.Induced(team, both, place, l.Blocks, pair[0], pair[1])
	for i, b := range sub.Fixed {
		if b != none {
			sub.Fixed[i] = side[i]
		}
	}
	t := NewTwoWay(team, len(both), l.Constraints, random)
	for i := range t.Limits {
		// One block's lower bound is an upper bound on the other.
		own, other := int(pair[i&1])*l.Constraints+i/2, int(pair[i&1^1])*l.Constraints+i/2
		t.Limits[i] = min(l.Upper[own], l.Loads[own]+max(0, l.Loads[other]-l.Lower[other]))
	}
	t.Start(sub, side)
	t.Refine(4, min(200, len(both)/4+4))
	var halves [2][]int32
	for i, v := range both {
		halves[side[i]] = append(halves[side[i]], v)
	}
	members[pair[0]], members[pair[1]] = halves[0], halves[1]
}

// neighbouringPairs pairs each block with the few later ones that it has most edges to.
func neighbouringPairs(team *parallel.Team, g *level.Graph, l *level.Layout, members [][]int32) (pairs [][2]int32) {
	const partners = 4
	t := new(level.Tally).Prepare(team, l.Parts)
	for own := range int32(l.Parts) {
		count := 0
		for _, v := range members[own] {
			ends, costs := g.Edges(v)
			t.Sums[own] = 1 // so that it is never listed
			count = t.Add(count, ends, costs, l.Blocks)
		}
		found := slices.DeleteFunc(slices.Clone(t.Keys[:count]), func(b int32) bool { return b < own })
		slices.SortStableFunc(found, func(a, b int32) int { return cmp.Compare(t.Sums[b], t.Sums[a]) })
		for _, b := range found[:min(partners, len(found))] {
			pairs = append(pairs, [2]int32{own, b})
		}
		for _, b := range t.Keys[:count] {
			t.Sums[b] = 0
		}
		t.Sums[own] = 0
	}
	return pairs
}
