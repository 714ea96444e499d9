package components

import "github.com/qmdgraph/qmdgraph/internal/parallel"

// Key packs an edge so that keys sort by the lower end, and then the higher.
func Key(e [2]int32) uint64 { return uint64(min(e[0], e[1]))<<32 | uint64(max(e[0], e[1])) }

// DistinctEdges counts the edges of the graph that gave r, less repeats and self-loops.
func (r *Result) DistinctEdges(team *parallel.Team, edges [][2]int32) int {
	scratch := team.Phase()
	defer scratch.Close()
	// All but one copy of an edge closed a cycle, so only edges between the ends of those can be repeats.
	ends := parallel.Make[uint64](scratch, len(r.Labels)/64+1, purpose)
	for _, e := range r.Closing {
		ends[e[0]>>6] |= 1 << (e[0] & 63)
		ends[e[1]>>6] |= 1 << (e[1] & 63)
	}
	suspects := parallel.Sorted(scratch, parallel.Collect(scratch, len(edges), grain, purpose, func(begin, end int, keys []uint64) []uint64 {
		for _, e := range edges[begin:end] {
			if u, v := uint32(e[0]), uint32(e[1]); ends[u/64]&(1<<(u%64)) != 0 && ends[v/64]&(1<<(v%64)) != 0 {
				keys = append(keys, Key(e))
			}
		}
		return keys
	}))
	count := len(edges)
	for k, key := range suspects {
		if k > 0 && key == suspects[k-1] || key>>32 == key&(1<<32-1) {
			count--
		}
	}
	return count
}
