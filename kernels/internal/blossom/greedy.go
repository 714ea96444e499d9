package blossom

import "github.com/qmdgraph/qmdgraph/internal/parallel"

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
