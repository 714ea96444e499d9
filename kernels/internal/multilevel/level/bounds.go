package level

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Bounds says what the blocks should weigh. Each list has an element for each
// constraint of each block, block after block. Upper is hard, and Lower yields to it.
type Bounds struct {
	Parts        int
	Target       []float64
	Lower, Upper []int64
}

// EvenBounds returns equal targets under one constraint, with no lower bound.
func EvenBounds(team *parallel.Team, parts int, total, limit int64) Bounds {
	target := Filled(team, parts, float64(total)/float64(parts))
	return Bounds{parts, target, Make[int64](team, parts), Filled(team, parts, limit)}
}

// Relaxed returns bounds that the heavy vertices of a coarse level can meet.
func (b Bounds) Relaxed(team *parallel.Team, s *Vertices) Bounds {
	totals, heaviest := s.Totals()
	for c := 0; c < len(totals) && len(totals) > 1; c++ {
		// Under several constraints, slack that a few heavy vertices open to all is costly to take back.
		heaviest[c] = min(heaviest[c], 2*totals[c]/int64(s.Size())+1)
	}
	b.Lower, b.Upper = Clone(team, b.Lower), Clone(team, b.Upper)
	for i, target := range b.Target {
		b.Upper[i] = max(b.Upper[i], int64(target)+heaviest[i%s.Constraints])
		b.Lower[i] = max(0, min(b.Lower[i], int64(target)-heaviest[i%s.Constraints]))
	}
	return b
}

// Quality is compared in the order of its fields; less is better.
type Quality struct{ Excess, Shortage, Cost int64 }

// Beats reports whether q is the better.
func (q Quality) Beats(other Quality) bool {
	if q.Excess != other.Excess {
		return q.Excess < other.Excess
	}
	if q.Shortage != other.Shortage {
		return q.Shortage < other.Shortage
	}
	return q.Cost < other.Cost
}

// Layout is a partition of one level, with the loads of its blocks.
type Layout struct {
	*Vertices
	Bounds
	Blocks []int32
	// Loads is in the order of the bounds.
	Loads []int64
}

// NewLayout adds up the loads. It keeps blocks, and moves change them.
func NewLayout(team *parallel.Team, s *Vertices, bounds Bounds, blocks []int32) *Layout {
	l := &Layout{s, bounds, blocks, Make[int64](team, len(bounds.Upper))}
	loads, each, constraints := l.Loads, s.Each, s.Constraints
	for c := range constraints {
		for v, b := range blocks {
			loads[int(b)*constraints+c] += each[v*constraints+c]
		}
	}
	return l
}

// Carry adds the weights of v to a block, or with a sign of −1 takes them off.
func (l *Layout) Carry(v, block int32, sign int64) {
	for c, weight := range l.WeightsOf(v) {
		l.Loads[int(block)*l.Constraints+c] += sign * weight
	}
}

// Assign moves v to a block.
func (l *Layout) Assign(v, to int32) {
	if from := l.Blocks[v]; l.Constraints == 1 {
		l.Loads[from] -= l.Weights[v]
		l.Loads[to] += l.Weights[v]
	} else {
		l.Carry(v, from, -1)
		l.Carry(v, to, 1)
	}
	l.Blocks[v] = to
}

// Fits reports whether a block has room for v.
func (l *Layout) Fits(v, block int32) bool {
	at := int(block) * l.Constraints
	for c, weight := range l.WeightsOf(v) {
		if l.Loads[at+c]+weight > l.Upper[at+c] {
			return false
		}
	}
	return true
}

// MayLeave reports whether v is free, and its block can spare it.
func (l *Layout) MayLeave(v int32) bool {
	at := int(l.Blocks[v]) * l.Constraints
	for c, weight := range l.WeightsOf(v) {
		if l.Loads[at+c]-weight < l.Lower[at+c] && weight > 0 {
			return false
		}
	}
	return !l.IsFixed(v)
}

// Relieves reports whether v is free, and adds to an excess of its block.
func (l *Layout) Relieves(v int32) bool {
	at := int(l.Blocks[v]) * l.Constraints
	for c := range l.Constraints {
		if l.Loads[at+c] > l.Upper[at+c] && l.Each[int(v)*l.Constraints+c] > 0 {
			return !l.IsFixed(v)
		}
	}
	return false
}

// Feeds reports whether v has a weight that a block is short of.
func (l *Layout) Feeds(v, block int32) bool {
	at := int(block) * l.Constraints
	for c := range l.Constraints {
		if l.Loads[at+c] < l.Lower[at+c] && l.Each[int(v)*l.Constraints+c] > 0 {
			return true
		}
	}
	return false
}

// Room returns the scaled weight that a block can still take under its fullest constraint.
func (l *Layout) Room(block int32) int64 {
	if l.Constraints == 1 {
		return l.Upper[block] - l.Loads[block]
	}
	at, room := int(block)*l.Constraints, float64(1<<62)
	for c, scale := range l.Scales {
		if l.Target[at+c] > 0 {
			room = min(room, scale*float64(l.Upper[at+c]-l.Loads[at+c]))
		}
	}
	return int64(math.Floor(room))
}

// Violation returns the scaled weight by which a block is over its bounds, and under them.
func (l *Layout) Violation(block int32) (excess, shortage int64) {
	if l.Constraints == 1 {
		return max(0, l.Loads[block]-l.Upper[block]), max(0, l.Lower[block]-l.Loads[block])
	}
	at := int(block) * l.Constraints
	for c, scale := range l.Scales {
		excess += int64(math.Ceil(scale * float64(max(0, l.Loads[at+c]-l.Upper[at+c]))))
		shortage += int64(math.Ceil(scale * float64(max(0, l.Lower[at+c]-l.Loads[at+c]))))
	}
	return excess, shortage
}

// Quality adds up the violations of all blocks.
func (l *Layout) Quality(cost int64) Quality {
	q := Quality{Cost: cost}
	for b := range int32(l.Parts) {
		excess, shortage := l.Violation(b)
		q.Excess, q.Shortage = q.Excess+excess, q.Shortage+shortage
	}
	return q
}

// Balanced reports whether every block is within both its bounds.
func (l *Layout) Balanced() bool { return l.Quality(0) == Quality{} }

// Strain returns how a move of some weights changes a convex penalty on the
// loads, which is mild about the targets and steep beyond the bounds. Moves that
// lower it pass load on through full blocks, and trade one constraint for another.
func (l *Layout) Strain(weights []int64, from, to int32) (change float64) {
	for c, weight := range weights {
		if weight != 0 {
			source, sink := int(from)*l.Constraints+c, int(to)*l.Constraints+c
			relief := l.penalty(source, l.Loads[source]) - l.penalty(source, l.Loads[source]-weight)
			burden := l.penalty(sink, l.Loads[sink]+weight) - l.penalty(sink, l.Loads[sink])
			change += (burden - relief) * l.Scales[c] * l.Scales[c]
		}
	}
	return change
}

func (l *Layout) penalty(at int, load int64) float64 {
	off := float64(load) - l.Target[at]
	over, under := float64(max(0, load-l.Upper[at])), float64(max(0, l.Lower[at]-load))
	return off*off + 64*over*over + 8*under*under
}

// Imbalance returns the largest share by which a load passes its target, rounded up.
func (l *Layout) Imbalance() (most float64) {
	for i, load := range l.Loads {
		most = max(most, float64(load)/max(math.Ceil(l.Target[i]-1e-9), 1)-1)
	}
	return most
}
