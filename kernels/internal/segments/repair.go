package segments

import (
	"cmp"
	"slices"
)

// repair moves classes out of the blocks that are over the limit, those first that cut least for their weight.
// Annealing alone seldom leaves every one of thousands of blocks within it.
func (l *landscape) repair(blocks []int32) {
	type exit struct {
		vertex int32
		cost   float32
	}
	sizes := l.sizes(blocks)
	var exits []exit
	for v, from := range blocks {
		if sizes[from] > l.Limit {
			_, lost := l.bestExit(v, blocks, sizes)
			useful := min(l.weights[v], sizes[from]-l.Limit)
			exits = append(exits, exit{int32(v), lost / float32(useful)})
		}
	}
	slices.SortStableFunc(exits, func(a, b exit) int { return cmp.Compare(a.cost, b.cost) })
	for _, e := range exits {
		v, from := int(e.vertex), blocks[e.vertex]
		if sizes[from] <= l.Limit {
			continue
		}
		to, _ := l.bestExit(v, blocks, sizes)
		// If no neighbour has room, any block will do. A few are tried, from a place that differs for each class.
		for try := 0; to < 0 && try < min(l.Parts, 256); try++ {
			if block := (v + try) % l.Parts; sizes[block]+l.weights[v] <= l.Limit {
				to = int32(block)
			}
		}
		if to >= 0 {
			blocks[v], sizes[from], sizes[to] = to, sizes[from]-l.weights[v], sizes[to]+l.weights[v]
		}
	}
}

// bestExit returns the neighbouring block with room that a class is most tied to, or -1, and what the cut would gain.
func (l *landscape) bestExit(v int, blocks []int32, sizes []int64) (to int32, lost float32) {
	links := l.links[l.nodes[v].begin:l.nodes[v].end]
	tie := func(block int32) (sum float32) {
		for _, link := range links {
			if blocks[link.vertex] == block {
				sum += link.weight
			}
		}
		return sum
	}
	to, strongest := int32(-1), float32(0)
	for _, link := range links {
		if block := blocks[link.vertex]; sizes[block]+l.weights[v] <= l.Limit && tie(block) > strongest {
			to, strongest = block, tie(block)
		}
	}
	return to, tie(blocks[v]) - strongest
}

// repack places the classes afresh, heaviest first: each in its own block if that has room, else in a neighbour's,
// else in the lightest. The light classes come last and fill the gaps, which meets limits that leave no slack.
func (l *landscape) repack(start []int32) []int32 {
	blocks, order, sizes := slices.Clone(start), make([]int32, len(start)), make([]int64, l.Parts)
	for v := range order {
		order[v] = int32(v)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(l.weights[b], l.weights[a]) })
	lightest := 0
	for _, v := range order {
		if sizes[blocks[v]]+l.weights[v] > l.Limit {
			if blocks[v], _ = l.bestExit(int(v), blocks, sizes); blocks[v] < 0 {
				if l.Parts <= 256 || sizes[lightest]+l.weights[v] > l.Limit {
					lightest = slices.Index(sizes, slices.Min(sizes))
				}
				if blocks[v] = int32(lightest); sizes[lightest]+l.weights[v] > l.Limit {
					return start
				}
			}
		}
		sizes[blocks[v]] += l.weights[v]
	}
	return blocks
}
