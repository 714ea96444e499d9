package multilevel

import "github.com/qmdgraph/qmdgraph/internal/parallel"

// twoWay is a bisection under refinement by Fiduccia and Mattheyses's method.
// It may pass through overloaded states, so it works at any imbalance.
type twoWay struct {
	g      *graph
	side   []int32
	load   [2]int64
	limit  [2]int64
	cut    int64
	random *random
	// gain is the cost of a vertex's cut edges less that of its others.
	gain, total []int32
	locked      []bool
	queues      [2]heap
	moved       []int32
}

// newTwoWay makes a workspace for graphs of up to n vertices.
func newTwoWay(team *parallel.Team, n int, random *random) *twoWay {
	t := &twoWay{gain: ints(team, n), total: ints(team, n), locked: parallel.Make[bool](team, n, purpose), moved: ints(team, n), random: random}
	place := ints(team, n)
	t.queues[0].place, t.queues[1].place = place, place
	return t
}

func (t *twoWay) start(g *graph, side []int32) {
	t.g, t.side, t.load, t.cut = g, side, [2]int64{}, 0
	for v, own := range side {
		ends, costs := g.edges(int32(v))
		var total, cut int32
		for k, u := range ends {
			total += costs[k]
			cut += costs[k] & -(side[u] ^ own)
		}
		t.gain[v], t.total[v] = cut-(total-cut), total
		t.load[own&1] += g.weights[v]
		t.cut += int64(cut)
	}
	t.cut /= 2
}

// quality is compared in the order of its fields; less is better.
type quality struct{ excess, cost int64 }

func (q quality) beats(other quality) bool {
	return q.excess < other.excess || q.excess == other.excess && q.cost < other.cost
}

func (t *twoWay) quality() quality {
	return quality{max(t.load[0]-t.limit[0], t.load[1]-t.limit[1], 0), t.cut}
}

func (t *twoWay) flip(v int32, queued bool) {
	to := t.side[v] ^ 1
	t.side[v], t.cut, t.gain[v] = to, t.cut-int64(t.gain[v]), -t.gain[v]
	t.load[to&1] += t.g.weights[v]
	t.load[to&1^1] -= t.g.weights[v]
	ends, costs := t.g.edges(v)
	for k, u := range ends {
		side := t.side[u]
		t.gain[u] += costs[k] * (4*(side^to) - 2)
		if queued && !t.locked[u] {
			t.queues[side&1].set(u, int64(t.gain[u]))
		}
	}
}

// grow fills side 0 up to a weight, from a random vertex, with the vertex of
// best gain each time.
func (t *twoWay) grow(g *graph, side []int32, target int64) {
	for v := range side {
		side[v] = 1
	}
	t.start(g, side)
	queue, next := &t.queues[1], t.random.below(len(side))
	for grown := 0; grown < len(side) && t.load[0] < target; grown++ {
		for ; queue.empty(); next = (next + 1) % len(side) {
			if !t.locked[next] {
				queue.set(int32(next), 0)
			}
		}
		v := queue.pop().vertex
		if t.locked[v] = true; t.load[0]+g.weights[v] <= t.limit[0] {
			t.flip(v, true)
		}
	}
	queue.clear()
	clear(t.locked[:len(side)])
}

// scatter puts each vertex on a random side, in proportion to the limits.
func (t *twoWay) scatter(g *graph, side []int32) {
	share := float64(t.limit[1]) / float64(t.limit[0]+t.limit[1]+1)
	for v := range side {
		side[v] = int32(bit(float64(t.random.below(1<<20)) < share*(1<<20)))
	}
	t.start(g, side)
}

// refine runs passes while they help. Each gives up after patience moves in vain.
func (t *twoWay) refine(passes, patience int) {
	for range passes {
		if !t.pass(patience) {
			return
		}
	}
}

func (t *twoWay) pass(patience int) (improved bool) {
	best, kept, moved := t.quality(), 0, t.moved[:0]
	for v, side := range t.side {
		if t.gain[v] > -t.total[v] || t.total[v] == 0 || best.excess > 0 && t.load[side&1] > t.limit[side&1] {
			t.queues[side&1].set(int32(v), int64(t.gain[v]))
		}
	}
	for len(moved)-kept < patience {
		queue := t.nextQueue()
		if queue == nil {
			break
		}
		v := queue.pop().vertex
		t.locked[v], moved = true, append(moved, v)
		t.flip(v, true)
		if now := t.quality(); now.beats(best) {
			best, kept = now, len(moved)
		}
	}
	for i, v := range moved {
		if t.locked[v] = false; i >= kept {
			t.flip(v, false)
		}
	}
	t.queues[0].clear()
	t.queues[1].clear()
	return kept > 0
}

// nextQueue takes the better move if both fit, and else unloads the fuller side.
func (t *twoWay) nextQueue() *heap {
	fuller := bit(t.load[1]-t.limit[1] > t.load[0]-t.limit[0])
	from, other := &t.queues[fuller], &t.queues[fuller^1]
	if !other.empty() && t.load[fuller]+t.g.weights[other.top().vertex] <= t.limit[fuller] && (from.empty() || other.top().key > from.top().key) {
		return other
	}
	if from.empty() {
		return nil
	}
	return from
}
