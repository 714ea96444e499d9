package partition

import (
	"fmt"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/balance"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// shares says how the vertex weights are to be shared among the blocks.
type shares struct {
	parts, constraints int
	// weights is nil for all 1. It is so too if the vertices are weightless, so that blocks get numbers of them.
	weights    []int64
	weightless bool
	totals     []int64
	// targets has an element for each weight of each block, and ideals has them rounded up.
	targets []float64
	ideals  []int64
	unequal bool
	// Across ranks, weights are those of the vertices from first on.
	ranks *group.Group
	first int
}

func newShares(team *parallel.Team, n int, weights []int64, constraints, parts int, given []float64) (*shares, error) {
	constraints = max(constraints, 1)
	if len(given) > 0 && len(given) != parts && len(given) != parts*constraints {
		return nil, fault.Invalid("there are %d targets for %d parts; give one for each block, "+
			"or one for each weight of each block", len(given), parts)
	}
	if i := slices.IndexFunc(given, func(share float64) bool { return !(share > 0 && share < 1e290) }); i >= 0 {
		return nil, fault.Invalid("element %d of the targets (counting from 1) is %v; each must be over 0, and finite",
			i+1, given[i])
	}
	s := &shares{parts: parts, constraints: constraints, weights: weights, totals: make([]int64, constraints)}
	for i, weight := range weights {
		s.totals[i%constraints] += weight
	}
	if slices.Max(s.totals) == 0 {
		s.weights, s.weightless, s.constraints, s.totals = nil, weights != nil, 1, []int64{int64(n)}
	}
	s.targets, s.ideals = level.Make[float64](team, parts*s.constraints), level.Make[int64](team, parts*s.constraints)
	s.unequal = len(given) > 0 && slices.Min(given) != slices.Max(given)
	for c, total := range s.totals {
		if s.unequal {
			stride := len(given) / parts
			s.divide(c, func(b int) float64 { return given[b*stride+c%stride] })
			continue
		}
		for at := c; at < len(s.targets); at += s.constraints {
			s.targets[at], s.ideals[at] = float64(total)/float64(parts), balance.Ideal(total, parts)
		}
	}
	return s, nil
}

// divide sets the targets under one constraint in proportion to some shares.
func (s *shares) divide(c int, share func(block int) float64) {
	sum, left, largest := 0.0, s.totals[c], c
	for b := range s.parts {
		sum += share(b)
	}
	for b := range s.parts {
		at, target := b*s.constraints+c, share(b)/sum*float64(s.totals[c])
		// 0.3 of 1,000 is 300, whichever way the product was rounded.
		if whole := math.Round(target); math.Abs(target-whole) <= 1e-12*target {
			target = whole
		}
		s.targets[at], s.ideals[at] = target, min(int64(math.Ceil(target)), s.totals[c])
		if left -= s.ideals[at]; target > s.targets[largest] {
			largest = at
		}
	}
	s.ideals[largest] += max(left, 0) // for totals too large for a float to hold
}

// lowerBound is rounded up, but never past a target, which whole weights may not be able to meet.
func (s *shares) lowerBound(at int, shortfall float64) int64 {
	return int64(min(math.Ceil((1-shortfall)*s.targets[at]-1e-9), math.Floor(s.targets[at])))
}

// loads adds up the weights of the vertices that have a block.
func (s *shares) loads(team *parallel.Team, blocks []int32) []int64 {
	loads := level.Make[int64](team, len(s.targets))
	for c := range s.constraints {
		for v, b := range blocks {
			if b != level.None {
				loads[int(b)*s.constraints+c] += csr.WeightAt(s.weights, v*s.constraints+c)
			}
		}
	}
	return loads
}

// bounds returns what the blocks may weigh, unless one vertex, or those fixed to one block, already weigh more.
func (s *shares) bounds(team *parallel.Team, o *Options) (level.Bounds, error) {
	b := level.Bounds{Parts: s.parts, Target: s.targets}
	b.Lower, b.Upper = level.Make[int64](team, len(s.targets)), level.Make[int64](team, len(s.targets))
	largest, fixed := level.Identity(team, s.constraints), s.loads(team, o.Fixed)
	for at, ideal := range s.ideals {
		c := at % s.constraints
		b.Lower[at], b.Upper[at] = s.lowerBound(at, o.Shortfall), balance.LimitOver(ideal, s.totals[c], o.Imbalance)
		if ideal > s.ideals[largest[c]] {
			largest[c] = int32(at)
		}
		if fixed[at] > b.Upper[at] {
			return b, fault.Invalid("the imbalance cannot be kept: the vertices fixed to block %d (counting from 0) "+
				"weigh %d%s, and it may weigh %d; raise the imbalance to %.3g, or free some of them",
				at/s.constraints, fixed[at], s.name(c), b.Upper[at], 1.01*balance.Of(fixed[at], ideal))
		}
	}
	for c, at := range largest {
		heaviest := c
		for i := c; i < len(s.weights); i += s.constraints {
			if s.weights[i] > s.weights[heaviest] {
				heaviest = i
			}
		}
		if weight := csr.WeightAt(s.weights, heaviest); s.weights != nil && weight > b.Upper[at] {
			return b, fault.Invalid("the imbalance cannot be kept: vertex %d (counting from 1) alone weighs %d%s, "+
				"and %s may weigh %d; raise the imbalance to %.3g, or use fewer parts",
				s.first+heaviest/s.constraints+1, weight, s.name(c), s.largestBlock(), b.Upper[at],
				1.01*balance.Of(weight, s.ideals[at]))
		}
	}
	return b, nil
}

func (s *shares) name(c int) string {
	if s.constraints == 1 {
		return ""
	}
	return fmt.Sprintf(" in weight %d of %d", c+1, s.constraints)
}

func (s *shares) largestBlock() string {
	if s.unequal {
		return "the largest block of the targets"
	}
	return "a block"
}
