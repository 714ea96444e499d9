package blossom

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// firstFit gives each vertex in turn its first exposed neighbour, and reports whether that leaves at most
// one exposed, as it does on a lattice in its natural order. At the second, it puts the matching back.
func firstFit(team *parallel.Team, g *sparse.Graph, mates []int32) (maximum bool) {
	const small = 1 << 12
	if len(mates) < small {
		return false
	}
	// chosen has a bit for each vertex that has taken a neighbour.
	chosen, left, offsets := parallel.Make[uint64](team, len(mates)/64+1, purpose), 0, g.Offsets
	for v := 0; v < len(mates) && left < 2; v++ {
		if mates[v] != Exposed {
			continue
		}
		left++
		for _, w := range g.Indices[offsets[v]:offsets[v+1]] {
			if mates[w] == Exposed {
				mates[v], mates[w], left = w, int32(v), left-1
				chosen[v/64] |= 1 << (v % 64)
				break
			}
		}
	}
	for k := 0; k < len(chosen) && left > 1; k++ {
		for word := chosen[k]; word != 0; word &= word - 1 {
			v := 64*k + bits.TrailingZeros64(word)
			mates[mates[v]], mates[v] = Exposed, Exposed
		}
	}
	return left < 2
}

// greedy is Karp and Sipser's: a vertex with one neighbour left takes it; if there
// is none, the next in order takes the neighbour that has the fewest.
func (f *Forest) greedy() {
	mates, first := f.Mates[f.first:][:f.size], int32(f.first)
	// degrees is 0 for a vertex that is taken.
	degrees := parallel.Make[int32](f.team, len(mates), purpose)
	forced := parallel.Make[int32](f.team, len(mates)+1, purpose)
	f.team.Each(len(mates), grain, func(_, begin, end int) {
		for v := begin; v < end; v++ {
			degrees[v] = f.exposedNeighbours(first + int32(v))
		}
	})
	waiting := 0
	for v, degree := range degrees {
		if degree == 1 {
			forced[waiting], waiting = int32(v), waiting+1
		}
	}
	for next := int32(0); int(next) < len(mates); {
		v := next
		if waiting > 0 {
			v, waiting = forced[waiting-1], waiting-1
		} else {
			next++
		}
		if degrees[v] == 0 {
			continue
		}
		mate, fewest := int32(0), ^uint32(0)
		for _, w := range f.neighbours(first + v) {
			if w -= first; uint(w) < uint(len(degrees)) && uint32(degrees[w]-1) < fewest {
				mate, fewest = w, uint32(degrees[w]-1)
			}
		}
		mates[v], mates[mate], degrees[v], degrees[mate] = first+mate, first+v, 0, 0
		for _, end := range [...]int32{v, mate} {
			waiting = lower(degrees, f.neighbours(first+end), first, forced, waiting)
		}
	}
}

func (f *Forest) exposedNeighbours(v int32) (count int32) {
	if f.Mates[v] != Exposed {
		return 0
	}
	for _, w := range f.neighbours(v) {
		if f.has(w) && f.Mates[w] == Exposed {
			count++
		}
	}
	return count
}

// lower takes 1 from the degrees of some vertices, and adds those that are left with 1 to the forced.
func lower(degrees, vertices []int32, first int32, forced []int32, waiting int) int {
	for _, w := range vertices {
		if w -= first; uint(w) < uint(len(degrees)) && degrees[w] > 0 {
			if degrees[w]--; degrees[w] == 1 {
				forced[waiting], waiting = w, waiting+1
			}
		}
	}
	return waiting
}
