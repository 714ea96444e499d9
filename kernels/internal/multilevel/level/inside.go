package level

import "github.com/qmdgraph/qmdgraph/internal/parallel"

// Inside is the workspace for clustering a range of vertices without a look at the others.
type Inside[Cost int32 | float32] struct {
	ends  []int32
	costs []Cost
}

// Edges returns those of a vertex's edges that end from first up to end. It returns
// none if another is over twice as costly as them all: the vertex had better wait for that neighbour.
func (s *Inside[Cost]) Edges(team *parallel.Team, ends []int32, costs []Cost, first, end int32) ([]int32, []Cost) {
	if len(ends) > len(s.ends) {
		s.ends, s.costs = Make[int32](team, 2*len(ends)), Make[Cost](team, 2*len(ends))
	}
	count, keptEnds, keptCosts, costs := 0, s.ends, s.costs, costs[:len(ends)]
	for k, u := range ends {
		keptEnds[count], keptCosts[count] = u, costs[k]
		count += Bit(uint32(u-first) < uint32(end-first))
	}
	if count < len(ends) && count > 0 && largest(costs)/2 > largest(keptCosts[:count]) {
		count = 0
	}
	return keptEnds[:count], keptCosts[:count]
}

func largest[Cost int32 | float32](costs []Cost) (most Cost) {
	for _, cost := range costs {
		if cost > most {
			most = cost
		}
	}
	return most
}
