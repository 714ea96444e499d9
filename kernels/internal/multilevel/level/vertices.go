// Package level holds what the phases of multilevel partitioning share: the
// graph or hypergraph of one level, the bounds on its blocks, and the machine.
package level

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Vertices holds the weights of a level's vertices, and those that may not move.
type Vertices struct {
	// Constraints counts the weights of a vertex; Each lists them, vertex after vertex.
	Constraints int
	Each        []int64
	// Scales makes the constraints comparable: each adds up to the same on the finest level.
	Scales []float64
	// Weights is Each if there is one constraint, and else the scaled sum for each vertex.
	Weights         []int64
	Total, Heaviest int64 // of Weights
	// Fixed is nil, or has the block of each vertex that may not move, and None for the others.
	Fixed []int32
}

// NewVertices describes the finest level.
func NewVertices(team *parallel.Team, each []int64, constraints int, fixed []int32) Vertices {
	s := Vertices{Constraints: constraints, Scales: []float64{1}}
	if constraints > 1 {
		s.Scales = Make[float64](team, constraints)
		for i, weight := range each {
			s.Scales[i%constraints] += float64(weight)
		}
		for c, total := range s.Scales {
			s.Scales[c] = (1 << 50) / float64(constraints) / max(total, 1)
		}
	}
	return s.With(team, each, fixed)
}

// With returns other vertices under the same constraints.
func (s *Vertices) With(team *parallel.Team, each []int64, fixed []int32) Vertices {
	other := Vertices{Constraints: s.Constraints, Scales: s.Scales, Each: each, Weights: each, Fixed: fixed}
	if s.Constraints > 1 {
		other.Weights = Make[int64](team, len(each)/s.Constraints)
		for v := range other.Weights {
			for c, weight := range other.WeightsOf(int32(v)) {
				other.Weights[v] += int64(math.Ceil(float64(weight) * s.Scales[c]))
			}
		}
	}
	var total, heaviest int64
	for _, weight := range other.Weights {
		total, heaviest = total+weight, max(heaviest, weight)
	}
	other.Total, other.Heaviest = total, heaviest
	return other
}

// Size returns the number of vertices.
func (s *Vertices) Size() int { return len(s.Weights) }

// WeightsOf returns a weight for each constraint.
func (s *Vertices) WeightsOf(v int32) []int64 { return s.Each[int(v)*s.Constraints:][:s.Constraints] }

// IsFixed reports whether v may not move.
func (s *Vertices) IsFixed(v int32) bool { return s.Fixed != nil && s.Fixed[v] != None }

// Totals returns the sum and the largest of the weights under each constraint.
func (s *Vertices) Totals() (totals, heaviest []int64) {
	if s.Constraints == 1 {
		return []int64{s.Total}, []int64{s.Heaviest}
	}
	totals, heaviest = make([]int64, s.Constraints), make([]int64, s.Constraints)
	for v := range int32(s.Size()) {
		for c, weight := range s.WeightsOf(v) {
			totals[c], heaviest[c] = totals[c]+weight, max(heaviest[c], weight)
		}
	}
	return totals, heaviest
}

// Subset returns some of the vertices.
func (s *Vertices) Subset(team *parallel.Team, vertices []int32) Vertices {
	each := Make[int64](team, len(vertices)*s.Constraints)[:0]
	for _, v := range vertices {
		each = append(each, s.WeightsOf(v)...)
	}
	return s.With(team, each, Gather(team, s.Fixed, vertices))
}

// Merged returns the vertices of the coarser level.
func (s *Vertices) Merged(team *parallel.Team, coarseOf []int32, count int) Vertices {
	each := Make[int64](team, count*s.Constraints)
	for c := range s.Constraints {
		for v, coarse := range coarseOf {
			each[int(coarse)*s.Constraints+c] += s.Each[v*s.Constraints+c]
		}
	}
	return s.With(team, each, Restrict(team, s.Fixed, coarseOf, count))
}
