package blossom

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Maximum extends a matching to a maximum one, which does not depend on the threads.
func Maximum(team *parallel.Team, g *sparse.Graph, mates []int32) {
	if len(mates) <= tiny {
		f := NewForest(team, g, mates)
		f.augmentAll()
		f.Release()
		return
	}
	scratch := team.Phase()
	defer scratch.Close()
	if !isScattered(g) {
		if !firstFit(scratch, g, mates) {
			byPieces(scratch, g, mates)
		}
		return
	}
	near, order, places := breadthFirst(scratch, g)
	moved := parallel.Make[int32](scratch, len(mates), purpose)
	renumber(team, moved, mates, order, places)
	byPieces(scratch, near, moved)
	renumber(team, mates, moved, places, order)
}

// byPieces matches the pieces between thin cuts in parallel, and then mends the whole.
func byPieces(team *parallel.Team, g *sparse.Graph, mates []int32) {
	cuts, crossed := thinCuts(team, g)
	team.Tasks(len(cuts)-1, func(team *parallel.Team, piece int) {
		f := forestOn(team, g, mates, cuts[piece], cuts[piece+1])
		f.greedy()
		f.complete()
	})
	if crossed {
		forestOn(team, g, mates, 0, len(mates)).complete()
	}
}

// thinCuts parts the vertices where few edges cross. A wide cut is not made: each side would
// settle into a pattern of its own, and joining those takes longer than matching the whole.
func thinCuts(team *parallel.Team, g *sparse.Graph) (cuts []int, crossed bool) {
	const leastPiece, mostPieces, thin = 1 << 15, 16, 64
	n := g.Vertices()
	pieces := min(n/leastPiece, mostPieces)
	if pieces < 2 {
		return []int{0, n}, false
	}
	crossing := parallel.Make[int32](team, n+1, purpose)
	team.Each(n, grain, func(_, begin, end int) {
		for v := begin; v < end; v++ {
			var change int32
			for _, w := range g.Neighbours(v) {
				change += 1 | (w-int32(v))>>31
			}
			crossing[v+1] = change
		}
	})
	for v := range n {
		crossing[v+1] += crossing[v]
	}
	cuts = []int{0}
	for piece := 1; piece < pieces; piece++ {
		begin := piece*n/pieces - leastPiece/4
		window := crossing[begin:][:leastPiece/2]
		if least := slices.Min(window); least <= thin {
			cuts, crossed = append(cuts, begin+slices.Index(window, least)), crossed || least != 0
		}
	}
	return append(cuts, n), crossed
}

// complete makes the matching maximum within the range.
func (f *Forest) complete() {
	const few, small = 4, 1 << 10
	exposed := f.countExposed()
	for before := int(f.size) * 2; f.size > small && exposed > few && exposed < before*3/4; {
		if f.pushAndRelabel() {
			return
		}
		before, exposed = exposed, f.countExposed()
	}
	if exposed > 1 {
		f.nodes = parallel.Make[node](f.team, int(f.size), purpose)
		f.augmentAll()
	}
}

func (f *Forest) countExposed() (count int) {
	for _, mate := range f.Mates[f.first:][:f.size] {
		if mate == Exposed {
			count++
		}
	}
	return count
}
