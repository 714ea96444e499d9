package refinement

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// TwoWay is a bisection under refinement by Fiduccia and Mattheyses's method.
// It may pass through overloaded states, so it works at any imbalance.
//
// With several constraints, a vertex waits in the queue of its side and of its
// largest weight (Karypis and Kumar, Supercomputing 1998).
type TwoWay struct {
	// Limits has the most that each side may weigh: that of side s under constraint c is at 2c + s.
	Limits []int64

	g      *level.Graph
	side   []int32
	loads  []int64
	cut    int64
	random *level.Random
	// gain is the cost of a vertex's cut edges less that of its others.
	gain, total []int32
	locked      []bool
	// firstQueue is that of a vertex on side 0.
	firstQueue []int32
	queues     []level.Heap
	moved      []int32
}

// NewTwoWay makes a workspace for graphs of up to n vertices.
func NewTwoWay(team *parallel.Team, n, constraints int, random *level.Random) *TwoWay {
	space := level.Make[int32](team, 5*n)
	t := &TwoWay{
		gain: space[:n], total: space[n : 2*n], moved: space[2*n : 3*n], firstQueue: space[3*n : 4*n],
		locked: level.Make[bool](team, n), random: random,
		Limits: make([]int64, 2*constraints),
		loads:  make([]int64, 2*constraints),
		queues: make([]level.Heap, 2*constraints),
	}
	for i := range t.queues {
		t.queues[i].Place = space[4*n:]
	}
	return t
}

// Start takes a graph, whose Fixed names sides, and the side of each vertex, which it goes on to change.
func (t *TwoWay) Start(g *level.Graph, side []int32) {
	t.g, t.side, t.cut = g, side, 0
	clear(t.loads)
	for v, own := range side {
		ends, costs := g.Edges(int32(v))
		var total, cut int32
		for k, u := range ends {
			total += costs[k]
			cut += costs[k] & -(side[u] ^ own)
		}
		t.gain[v], t.total[v], t.locked[v] = cut-(total-cut), total, g.IsFixed(int32(v))
		t.cut += int64(cut)
		largest := 0.0
		for c, weight := range g.WeightsOf(int32(v)) {
			t.loads[2*c+int(own)] += weight
			if scaled := float64(weight) * g.Scales[c]; scaled >= largest {
				largest, t.firstQueue[v] = scaled, int32(2*c)
			}
		}
	}
	t.cut /= 2
}

// Quality returns the excess and the cut.
func (t *TwoWay) Quality() level.Quality {
	if len(t.loads) == 2 {
		return level.Quality{Excess: max(t.loads[0]-t.Limits[0], t.loads[1]-t.Limits[1], 0), Cost: t.cut}
	}
	q := level.Quality{Cost: t.cut}
	for i := range t.loads {
		q.Excess += int64(max(t.over(i), 0))
	}
	return q
}

// over returns the scaled weight by which a load passes its limit.
func (t *TwoWay) over(i int) float64 { return float64(t.loads[i]-t.Limits[i]) * t.g.Scales[i/2] }

func (t *TwoWay) fits(v, side int32) bool {
	for c, weight := range t.g.WeightsOf(v) {
		if at := 2*c + int(side); t.loads[at]+weight > t.Limits[at] {
			return false
		}
	}
	return true
}

func (t *TwoWay) enqueue(v int32) { t.queues[t.firstQueue[v]+t.side[v]].Set(v, int64(t.gain[v])) }

func (t *TwoWay) flip(v int32, queued bool) {
	to := t.side[v] ^ 1
	t.side[v], t.cut, t.gain[v] = to, t.cut-int64(t.gain[v]), -t.gain[v]
	for c, weight := range t.g.WeightsOf(v) {
		t.loads[2*c+int(to)] += weight
		t.loads[2*c+int(to^1)] -= weight
	}
	ends, costs := t.g.Edges(v)
	sides, gains := t.side, t.gain
	for k, u := range ends {
		side := sides[u]
		gains[u] += costs[k] * (4*(side^to) - 2)
		if queued && !t.locked[u] {
			t.queues[t.firstQueue[u]+side].Set(u, int64(gains[u]))
		}
	}
}

// Grow fills side 0 up to a weight, from its fixed vertices or a random one, with
// the vertex of best gain each time: greedy graph growing.
func (t *TwoWay) Grow(g *level.Graph, side []int32, target int64) {
	for v := range side {
		side[v] = int32(level.Bit(g.Fixed == nil || g.Fixed[v] != 0))
	}
	t.Start(g, side)
	var grown int64
	for v := range g.Fixed {
		if side[v] == 0 {
			grown += g.Weights[v]
		} else if !t.locked[v] && t.gain[v] > -t.total[v] {
			t.enqueue(int32(v))
		}
	}
	for next, unseen := t.random.Below(len(side)), len(side); grown < target && unseen > 0; {
		var queue *level.Heap
		for i, most := 1, math.Inf(-1); i < len(t.queues); i += 2 {
			if !t.queues[i].Empty() && t.over(i) > most {
				queue, most = &t.queues[i], t.over(i)
			}
		}
		if queue == nil {
			if !t.locked[next] {
				t.enqueue(int32(next))
			} else {
				next, unseen = (next+1)%len(side), unseen-1
			}
			continue
		}
		v := queue.Pop().Vertex
		if t.locked[v] = true; t.fits(v, 0) {
			t.flip(v, true)
			grown += g.Weights[v]
		}
	}
	t.clearQueues()
	for v := range side {
		t.locked[v] = g.IsFixed(int32(v))
	}
}

// Scatter puts each free vertex on a random side, so that side 0 has about a weight.
func (t *TwoWay) Scatter(g *level.Graph, side []int32, target int64) {
	share := float64(target) / float64(g.Total+1)
	for v := range side {
		if side[v] = int32(level.Bit(float64(t.random.Below(1<<20)) >= share*(1<<20))); g.IsFixed(int32(v)) {
			side[v] = g.Fixed[v]
		}
	}
	t.Start(g, side)
}

// Refine runs passes while they help. Each gives up after patience moves in vain.
func (t *TwoWay) Refine(passes, patience int) {
	for range passes {
		if !t.pass(patience) {
			return
		}
	}
}

func (t *TwoWay) pass(patience int) (improved bool) {
	best, kept, moved := t.Quality(), 0, t.moved[:0]
	for v, side := range t.side {
		needed := best.Excess > 0 && t.over(int(t.firstQueue[v]+side)) > 0
		if (t.gain[v] > -t.total[v] || t.total[v] == 0 || needed) && !t.locked[v] {
			t.enqueue(int32(v))
		}
	}
	for len(moved)-kept < patience {
		queue := t.nextQueue()
		if queue == nil {
			break
		}
		v := queue.Pop().Vertex
		t.locked[v], moved = true, append(moved, v)
		t.flip(v, true)
		if now := t.Quality(); now.Beats(best) {
			best, kept = now, len(moved)
		}
	}
	for i, v := range moved {
		if t.locked[v] = false; i >= kept {
			t.flip(v, false)
		}
	}
	t.clearQueues()
	return kept > 0
}

func (t *TwoWay) clearQueues() {
	for i := range t.queues {
		t.queues[i].Clear()
	}
}

// nextQueue takes the best move that fits, and else unloads the fullest side.
func (t *TwoWay) nextQueue() (best *level.Heap) {
	fullest := 0
	for i := 1; i < len(t.queues); i++ {
		if t.over(i) > t.over(fullest) {
			fullest = i
		}
	}
	if !t.queues[fullest].Empty() {
		if best = &t.queues[fullest]; t.over(fullest) > 0 {
			return best
		}
	}
	for i := range t.queues {
		q := &t.queues[i]
		better := i != fullest && !q.Empty() && (best == nil || q.Top().Key > best.Top().Key)
		if better && t.fits(q.Top().Vertex, int32(i&1^1)) {
			best = q
		}
	}
	for i := fullest & 1; best == nil && i < len(t.queues); i += 2 {
		if !t.queues[i].Empty() {
			best = &t.queues[i]
		}
	}
	return best
}
