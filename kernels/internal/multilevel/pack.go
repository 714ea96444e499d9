package multilevel

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// packingSteps bounds each search for a packing, which is NP-hard.
const packingSteps = 20_000_000

// byWeight sorts vertices from heavy to light.
func (g *graph) byWeight(vertices []int32) []int32 {
	slices.SortStableFunc(vertices, func(u, v int32) int { return cmp.Compare(g.weights[v], g.weights[u]) })
	return vertices
}

// deal adds vertices that are in no load yet, each to the lightest block. With
// stay, one remains in its own block if it fits there.
func (l *layout) deal(vertices []int32, stay bool) {
	lightest := heap{place: ints(l.team, len(l.loads))}
	for b, load := range l.loads {
		lightest.set(int32(b), -load)
	}
	for _, v := range vertices {
		b := l.blocks[v]
		if !stay || l.loads[b]+l.g.weights[v] > l.limit {
			b = lightest.top().vertex
		}
		l.blocks[v] = b
		l.loads[b] += l.g.weights[v]
		lightest.set(b, -l.loads[b])
	}
}

// pack meets the limit where moving single vertices cannot, whatever that does
// to the cut, or says why it cannot.
func (l *layout) pack() error {
	order := l.g.byWeight(identity(l.team, l.g.size()))
	least := l.g.total
	for _, stay := range []bool{true, false} {
		clear(l.loads)
		l.deal(order, stay)
		if l.exchange(order); l.excess() == 0 {
			return nil
		}
		least = min(least, slices.Max(l.loads))
	}
	found, exhausted := l.searchPackings(order)
	if found {
		return nil
	}
	verdict := "no way was found to pack the vertex weights"
	if exhausted {
		verdict = "the vertex weights cannot be packed"
	}
	ideal := (l.g.total-1)/int64(len(l.loads)) + 1
	return fault.Invalid("the imbalance cannot be kept: %s into %d blocks of at most %d; raise the imbalance to %.3g, or use fewer parts",
		verdict, len(l.loads), l.limit, float64(least-ideal)/float64(ideal)*1.01)
}

// exchange swaps vertices of overloaded blocks for lighter ones.
func (l *layout) exchange(order []int32) {
	weights := l.g.weights
	for steps, swapped := 0, true; swapped && steps < packingSteps; {
		swapped = false
		for i, v := range order {
			over := l.loads[l.blocks[v]] - l.limit
			if over <= 0 || steps >= packingSteps {
				continue
			}
			best, bestRelief := int32(none), int64(0)
			for _, u := range order[i+1:] {
				steps++
				poll(l.team, steps)
				if d := weights[v] - weights[u]; min(d, over) > bestRelief && l.loads[l.blocks[u]]+d <= l.limit {
					if best, bestRelief = u, min(d, over); d >= over {
						break
					}
				}
			}
			if best != none {
				from := l.blocks[v]
				l.assign(v, l.blocks[best])
				l.assign(best, from)
				swapped = true
			}
		}
	}
}

// searchPackings backtracks from first-fit decreasing.
func (l *layout) searchPackings(order []int32) (found, exhausted bool) {
	clear(l.loads)
	next := int32(0) // the first block to try for order[i]
	for i, steps := 0, 0; steps < packingSteps+len(order); steps++ {
		poll(l.team, steps)
		if i == len(order) {
			return true, false
		}
		weight := l.g.weights[order[i]]
		switch {
		case int(next) == len(l.loads) && i == 0:
			return false, true
		case int(next) == len(l.loads):
			i--
			l.loads[l.blocks[order[i]]] -= l.g.weights[order[i]]
			next = l.blocks[order[i]] + 1
		// A block as full as the one before it leads to the same packings.
		case l.loads[next]+weight > l.limit || next > 0 && l.loads[next] == l.loads[next-1]:
			next++
		default:
			l.blocks[order[i]] = next
			l.loads[next] += weight
			if i++; i == len(order) || l.g.weights[order[i]] != weight {
				next = 0 // vertices of one weight go in ascending blocks
			}
		}
	}
	return false, false
}
