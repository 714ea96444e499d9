package multilevel

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// layout is a partition of one level.
type layout struct {
	team   *parallel.Team
	g      *graph
	blocks []int32
	loads  []int64
	limit  int64
	random *random
}

func newLayout(team *parallel.Team, g *graph, blocks []int32, parts int, limit int64, random *random) layout {
	l := layout{team, g, blocks, parallel.Make[int64](team, parts, purpose), limit, random}
	for v, b := range blocks {
		l.loads[b] += g.weights[v]
	}
	return l
}

func (l *layout) assign(v, to int32) {
	l.loads[l.blocks[v]] -= l.g.weights[v]
	l.loads[to] += l.g.weights[v]
	l.blocks[v] = to
}

func (l *layout) excess() (sum int64) {
	for _, load := range l.loads {
		sum += max(load-l.limit, 0)
	}
	return sum
}

func (l *layout) lightest() int32 { return int32(slices.Index(l.loads, slices.Min(l.loads))) }

func (l *layout) onBoundary(v int32) bool {
	ends, _ := l.g.edges(v)
	return slices.ContainsFunc(ends, func(u int32) bool { return l.blocks[u] != l.blocks[v] })
}

// fillEmptyBlocks gives each empty block a vertex that its own misses little.
func (l *layout) fillEmptyBlocks() {
	counts := ints(l.team, len(l.loads))
	for _, b := range l.blocks {
		counts[b]++
	}
	if !slices.Contains(counts, 0) {
		return
	}
	queue := heap{place: ints(l.team, len(l.blocks))}
	for v, b := range l.blocks {
		ends, costs := l.g.edges(int32(v))
		var loss int64
		for k, u := range ends {
			loss += int64(costs[k]) * int64(bit(l.blocks[u] == b))
		}
		queue.set(int32(v), -loss)
	}
	for b := range counts {
		for counts[b] == 0 {
			if v := queue.pop().vertex; counts[l.blocks[v]] > 1 {
				counts[l.blocks[v]]--
				counts[b]++
				l.assign(v, int32(b))
			}
		}
	}
}
