package refinement

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// The searches for a packing, which is NP-hard, take at most so many steps: many
// for the upper bounds, and fewer for the lower, which may yield.
const packingSteps, coveringSteps = 20_000_000, 2_000_000

// packer meets the bounds where moving single vertices cannot, whatever that does to the cut.
type packer struct {
	*level.Layout
	team *parallel.Team
	// order has the free vertices, from heavy to light.
	order []int32
}

// ByWeight sorts vertices from heavy to light.
func ByWeight(s *level.Vertices, vertices []int32) []int32 {
	slices.SortStableFunc(vertices, func(u, v int32) int { return cmp.Compare(s.Weights[v], s.Weights[u]) })
	return vertices
}

// Deal adds vertices that are in no load yet, each to the block with most room.
// With stay, one remains in its own block if it fits there.
func Deal(team *parallel.Team, l *level.Layout, vertices []int32, stay bool) {
	roomiest := level.Heap{Place: level.Make[int32](team, l.Parts)}
	offer := func(b int32) {
		// Blocks under their lower bounds come first.
		_, shortage := l.Violation(b)
		roomiest.Set(b, l.Room(b)+int64(level.Bit(shortage > 0 && !stay))<<61)
	}
	for b := range int32(l.Parts) {
		offer(b)
	}
	for _, v := range vertices {
		b := l.Blocks[v]
		if !stay || !l.Fits(v, b) {
			b = roomiest.Top().Vertex
		}
		l.Blocks[v] = b
		l.Carry(v, b, 1)
		offer(b)
	}
}

// Pack meets the upper bounds, or says why it cannot, and then the lower ones if it can.
func Pack(team *parallel.Team, l *level.Layout) error {
	p := packer{l, team, slices.DeleteFunc(level.Identity(team, l.Size()), l.IsFixed)}
	ByWeight(l.Vertices, p.order)
	if err := p.meetUpperBounds(); err != nil {
		return err
	}
	if p.exchange(coveringSteps); l.Balanced() {
		return nil
	}
	blocks, loads := level.Clone(team, l.Blocks), level.Clone(team, l.Loads)
	p.unload()
	Deal(team, l, p.order, false)
	if p.exchange(coveringSteps); l.Balanced() {
		return nil
	}
	if found, _ := p.search(coveringSteps/l.Parts, true); !found {
		copy(l.Blocks, blocks)
		copy(l.Loads, loads)
	}
	return nil
}

func (p packer) meetUpperBounds() error {
	least := math.Inf(1)
	for try := range 3 {
		if p.Quality(0).Excess == 0 {
			return nil
		}
		if try > 0 {
			p.unload()
			Deal(p.team, p.Layout, p.order, try == 1)
		}
		p.exchange(packingSteps / 4)
		least = min(least, p.Imbalance())
	}
	if p.Quality(0).Excess == 0 {
		return nil
	}
	worst := p.describeWorst()
	found, exhausted := p.search(packingSteps, false)
	if found {
		return nil
	}
	verdict := "no way was found to pack the vertex weights"
	if exhausted {
		verdict = "the vertex weights cannot be packed"
	}
	return fault.Invalid("the imbalance cannot be kept: %s into %d blocks%s; "+
		"raise the imbalance to %.3g, or use fewer parts", verdict, p.Parts, worst, least*1.01)
}

// describeWorst names a bound that is broken.
func (p packer) describeWorst() string {
	at := 0
	for p.Loads[at] <= p.Upper[at] {
		at++
	}
	text := fmt.Sprintf(" of at most %d", p.Upper[at])
	unequal := false
	for other := at % p.Constraints; other < len(p.Target); other += p.Constraints {
		unequal = unequal || p.Target[other] != p.Target[at]
	}
	if unequal {
		text = fmt.Sprintf(", where the targets let block %d (counting from 0) weigh %d", at/p.Constraints, p.Upper[at])
	}
	if p.Constraints > 1 {
		text += fmt.Sprintf(" in weight %d of %d", at%p.Constraints+1, p.Constraints)
	}
	if p.Fixed != nil {
		text += ", around the fixed vertices"
	}
	return text
}

// unload leaves only the fixed vertices in the loads.
func (p packer) unload() {
	clear(p.Loads)
	for v, b := range p.Fixed {
		if b != none {
			p.Carry(int32(v), b, 1)
		}
	}
}

func (p packer) violation(a, b int32) level.Quality {
	excessA, shortageA := p.Violation(a)
	excessB, shortageB := p.Violation(b)
	return level.Quality{Excess: excessA + excessB, Shortage: shortageA + shortageB}
}

// exchange swaps vertices of blocks that are out of bounds for others, while that helps.
func (p packer) exchange(mostSteps int) {
	for steps, swapped := 0, true; swapped && steps < mostSteps; {
		swapped = false
		for _, v := range p.order {
			if a := p.Blocks[v]; p.violation(a, a) == (level.Quality{}) || steps >= mostSteps {
				continue
			}
			steps += len(p.order)
			parallel.Must(p.team.Poll())
			if u := p.bestPartner(v); u != none {
				p.swap(v, u)
				swapped = true
			}
		}
	}
}

func (p packer) swap(v, u int32) {
	from := p.Blocks[v]
	p.Assign(v, p.Blocks[u])
	p.Assign(u, from)
}

func (p packer) bestPartner(v int32) int32 {
	best, bestChange, a := int32(none), level.Quality{}, p.Blocks[v]
	for _, u := range p.order {
		b := p.Blocks[u]
		if a == b || p.Constraints == 1 && p.Weights[u] == p.Weights[v] {
			continue
		}
		before := p.violation(a, b)
		p.swap(v, u)
		after := p.violation(a, b)
		p.swap(v, u)
		change := level.Quality{Excess: after.Excess - before.Excess, Shortage: after.Shortage - before.Shortage}
		if change.Beats(bestChange) {
			best, bestChange = u, change
		}
	}
	return best
}

// search backtracks from first-fit decreasing. With cover, it meets the lower bounds too.
func (p packer) search(mostSteps int, cover bool) (found, exhausted bool) {
	p.unload()
	order, left := p.order, int64(len(p.Loads)*level.Bit(p.Constraints > 1)) // scaled shortages are rounded up
	for _, v := range order {
		left += p.Weights[v]
	}
	next := int32(0) // the first block to try for order[i]
	for i, steps := 0, 0; steps < mostSteps+len(order)*level.Bit(!cover); steps++ {
		level.Poll(p.team, steps)
		if i == len(order) && (!cover || p.Balanced()) {
			return true, false
		}
		switch stuck := i == len(order) || int(next) == p.Parts || cover && p.Quality(0).Shortage > left; {
		case stuck && i == 0:
			return false, true
		case stuck:
			i--
			v := order[i]
			p.Carry(v, p.Blocks[v], -1)
			next, left = p.Blocks[v]+1, left+p.Weights[v]
		case !p.Fits(order[i], next) || p.likePrevious(next):
			next++
		default:
			v := order[i]
			p.Blocks[v], left = next, left-p.Weights[v]
			p.Carry(v, next, 1)
			if i++; i == len(order) || !slices.Equal(p.WeightsOf(order[i]), p.WeightsOf(v)) {
				next = 0 // vertices of one weight go in ascending blocks
			}
		}
	}
	return false, false
}

// likePrevious reports whether a block leads to the same packings as the one before it.
func (p packer) likePrevious(block int32) bool {
	for at := int(block) * p.Constraints; block > 0 && at < int(block+1)*p.Constraints; at++ {
		before := at - p.Constraints
		if p.Loads[at] != p.Loads[before] || p.Upper[at] != p.Upper[before] || p.Lower[at] != p.Lower[before] {
			return false
		}
	}
	return block > 0
}

// FillEmptyBlocks gives each empty block a vertex that fits, and that its own block misses little.
func FillEmptyBlocks(team *parallel.Team, l *level.Layout, loss func(v int32) int64) {
	counts := level.Make[int32](team, l.Parts)
	for _, b := range l.Blocks {
		counts[b]++
	}
	if !slices.Contains(counts, 0) {
		return
	}
	order, losses := slices.DeleteFunc(level.Identity(team, l.Size()), l.IsFixed), level.Make[int64](team, l.Size())
	for _, v := range order {
		losses[v] = loss(v)
	}
	slices.SortStableFunc(order, func(u, v int32) int { return cmp.Compare(losses[u], losses[v]) })
	for _, mayStarve := range []bool{false, true} {
		left := order
		spent := func(v int32) bool { return counts[l.Blocks[v]] == 1 || !mayStarve && !l.MayLeave(v) }
		for b := range int32(l.Parts) {
			for len(left) > 0 && spent(left[0]) {
				left = left[1:]
			}
			for i := 0; i < len(left) && counts[b] == 0; i++ {
				level.Poll(team, i+1)
				if v := left[i]; !spent(v) && l.Fits(v, b) {
					counts[l.Blocks[v]]--
					counts[b]++
					l.Assign(v, b)
				}
			}
		}
	}
}
