package segments

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

// volume sums, over the states, the other blocks among their neighbours.
func (q *quotient) volume(blocks []int32) (volume int64) {
	ups, barred := make([]int, len(q.segments)), make([][2]bool, len(q.segments))
	var moves []move
	for v, class := range q.classes {
		weight := q.decode(int(class), ups)
		moves = q.moves(int(class), ups, weight, moves[:0])
		for k, first := range moves {
			block := blocks[first.vertex]
			if block == blocks[v] || slices.ContainsFunc(moves[:k], func(m move) bool { return blocks[m.vertex] == block }) {
				continue
			}
			clear(barred)
			flips := false
			for _, m := range moves[k:] {
				switch {
				case blocks[m.vertex] != block:
				case m.joint < 0:
					flips = true // which every state of the class can
				case m.from == m.joint:
					barred[m.joint][1] = true
				default:
					barred[m.joint][0] = true
				}
			}
			if volume += weight; !flips {
				volume -= q.without(ups, barred)
			}
		}
	}
	return volume
}

// without counts the states of a class that allow none of some swaps, by a transfer matrix
// round the ring. barred says for the end of each segment whether its last spin, down or up, may not differ from the next.
func (q *quotient) without(ups []int, barred [][2]bool) (count int64) {
	for start := range 2 {
		var ways [2]int64 // by the first spin of the next segment
		ways[start] = 1
		for k, s := range q.segments {
			var byLast [2]int64
			for ends := range 4 {
				first, last := ends&1, ends>>1
				if s.Length > 1 {
					byLast[last] += ways[first] * choose.Count(s.Length-2, ups[k]-first-last)
				} else if ends == 3*ups[k] {
					byLast[last] += ways[first]
				}
			}
			for next := range ways {
				if ways[next] = byLast[next]; !barred[k][1-next] {
					ways[next] += byLast[1-next]
				}
			}
		}
		count += ways[start]
	}
	return count
}
