package segments

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// landscape is a quotient in units of the mean block, for annealing.
type landscape struct {
	*quotient
	// unit is the states of the mean block, and a link weighs scale × its edges ÷ unit.
	unit, scale float64
	nodes       []node
	links       []link
	visits      []int32
	// typical is the weight of the class of a typical state.
	typical float64
}

type node struct {
	weight, heat float32
	begin, end   int32
}

type link struct {
	vertex int32
	weight float32
}

// rounds is how many sweeps it takes to visit the lightest classes, which hardly matter.
const rounds = 8

func newLandscape(team *parallel.Team, q *quotient) *landscape {
	l := &landscape{quotient: q, unit: float64(q.states) / float64(q.Parts)}
	links := 0
	for v, weight := range q.weights {
		l.typical += float64(weight) * float64(weight) / float64(q.states)
		for k := range q.passages {
			if q.isOpen(&q.passages[k], q.ups(v)) {
				links++
			}
		}
	}
	if links > math.MaxInt32 {
		parallel.Must(fault.Limit("%d blocks need a graph of %d edges; take fewer parts", q.Parts, links/2))
	}
	l.nodes = parallel.Make[node](team, len(q.classes), purpose)
	l.links = parallel.Make[link](team, links, purpose)[:0]
	// The temperatures are those for a chain, so the edges are scaled to weigh as much as a chain's.
	l.scale = float64(q.Sites) / max(float64(len(q.Bonds))+1.5*float64(bits.OnesCount64(q.Flippable)), 1)
	for v, weight := range q.weights {
		begin := len(l.links)
		for k := range q.passages {
			if p := &q.passages[k]; q.isOpen(p, q.ups(v)) {
				l.links = append(l.links, link{q.beyond(p, v), float32(l.scale * float64(q.edges(p, v)) / l.unit)})
			}
		}
		heat := math.Sqrt(float64(weight)*l.typical) / l.unit
		l.nodes[v] = node{float32(float64(weight) / l.unit), float32(heat), int32(begin), int32(len(l.links))}
	}
	for round := range rounds {
		for v, weight := range q.weights {
			period := min(rounds, 1<<max(math.Ilogb(l.typical/float64(weight))/2-1, 0))
			if (round+v)&(period-1) == 0 {
				parallel.Grow(team, &l.visits, 1, purpose)
				l.visits = append(l.visits, int32(v))
			}
		}
	}
	return l
}

// cut returns the edges between blocks, to about seven digits.
func (l *landscape) cut(blocks []int32) (cut float64) {
	for v, n := range l.nodes {
		var sum float32
		for _, link := range l.links[n.begin:n.end] {
			sum += link.weight * float32(1+(blocks[link.vertex]^blocks[v]-1)>>31)
		}
		cut += float64(sum)
	}
	return cut * l.unit / l.scale / 2
}

// exponentials are the quantiles of −log of a uniform number.
var exponentials = func() (table [1024]float32) {
	for k := range table {
		table[k] = float32(-math.Log((float64(k) + 0.5) / float64(len(table))))
	}
	return table
}()

// annealer offers each class the block of a neighbour. A block pays a price for its
// weight, which rises while it is over the limit, and a penalty on the square of the excess.
type annealer struct {
	*landscape
	blocks          []int32
	weights, prices []float64
	limit, penalty  float64
	random          uint64
}

// squaredExcess has no branch to mispredict.
func (a *annealer) squaredExcess(weight float64) float64 {
	twice := weight - a.limit + math.Abs(weight-a.limit)
	return twice * twice / 4
}

// proposal offers a class a block, with the random bits that will judge it.
type proposal struct {
	vertex, to int32
	luck       uint32
}

const batch = 32

// propose offers each class the block of a random neighbour or, now and then, any block.
// It leaves out those that have it already, which are most, with no branch to mispredict.
func (a *annealer) propose(visits []int32, room *[batch]proposal) []proposal {
	count, blocks, random := 0, a.blocks, a.random
	for _, v := range visits {
		random = random*6364136223846793005 + 1442695040888963407
		n := &a.nodes[v]
		to := int32(random >> 32 * uint64(len(a.weights)) >> 32)
		if n.end > n.begin && random>>16&63 != 0 {
			to = blocks[a.links[n.begin+int32(random>>32*uint64(n.end-n.begin)>>32)].vertex]
		}
		room[count%batch] = proposal{v, to, uint32(random >> 22)}
		count += int(uint32(-(to ^ blocks[v])) >> 31)
	}
	a.random = random
	return room[:count]
}

// sweep returns by how much the cut has changed.
func (a *annealer) sweep(visits []int32, temperature float32) (change float64) {
	const lightest = 0.25
	var room [batch]proposal
	blocks := a.blocks
	for some := range slices.Chunk(visits, batch) {
		for _, p := range a.propose(some, &room) {
			n, from, to := &a.nodes[p.vertex], blocks[p.vertex], p.to
			weight, giver, taker := float64(n.weight), a.weights[from], a.weights[to]
			excess := a.squaredExcess(giver-weight) - a.squaredExcess(giver) +
				a.squaredExcess(taker+weight) - a.squaredExcess(taker)
			allowed := float64(temperature*n.heat*exponentials[p.luck&1023]) -
				(a.prices[to]-a.prices[from])*weight - a.penalty*excess/2
			if lost := loss(a.links[n.begin:n.end], blocks, from, to); lost < allowed && giver-weight > lightest {
				blocks[p.vertex], a.weights[from], a.weights[to], change = to, giver-weight, taker+weight, change+lost
			}
		}
	}
	return change
}

// loss returns what the cut gains if a class with some links changes its block.
//
//go:noinline
func loss(links []link, blocks []int32, from, to int32) float64 {
	var lost float32
	for _, l := range links {
		block := blocks[l.vertex]
		lost += l.weight * float32((block^to-1)>>31-(block^from-1)>>31)
	}
	return float64(lost)
}

// anneal cools from a temperature, in about so many visits. Stiffness is the penalty's factor. It returns the best
// partition within the limit that it sees or, if there is none, the last, repaired.
func (l *landscape) anneal(
	team *parallel.Team, start []int32, hot, stiffness float64, work int, random *rand.Rand,
) []int32 {
	const cold, free, pace, margin = 0.02, 0.85, 0.03, 2e-4
	limit := float64(l.Limit) / l.unit
	a := &annealer{
		landscape: l, blocks: slices.Clone(start),
		weights: make([]float64, l.Parts), prices: make([]float64, l.Parts),
		limit: limit - min(margin, (limit-1)/2), penalty: stiffness, random: random.Uint64(),
	}
	for v, block := range start {
		a.weights[block] += float64(l.nodes[v].weight)
	}
	var best []int32
	sweeps, cut, least := max(work/(len(l.visits)/rounds+l.Parts), 4*rounds), 0.0, math.Inf(1)
	for sweep := range sweeps {
		done, round := float64(sweep)/float64(sweeps), sweep%rounds
		temperature := hot * math.Pow(cold/hot, done)
		if sweep >= sweeps-rounds {
			temperature = 0
		}
		cut += a.sweep(l.visits[round*len(l.visits)/rounds:(round+1)*len(l.visits)/rounds], float32(temperature))
		for block, weight := range a.weights {
			// While the penalty grows, prices only rise.
			if excess := weight - a.limit; done < free || excess > 0 {
				a.prices[block] = max(a.prices[block]+pace*a.penalty*excess, 0)
			}
		}
		if done >= free {
			a.penalty = stiffness * math.Pow(3000, (done-free)/(1-free))
		}
		if cut < least && slices.Max(a.weights) <= limit*(1+1e-7) {
			best, least = append(best[:0], a.blocks...), cut
		}
		if round == 0 {
			parallel.Must(team.Poll())
		}
	}
	if best == nil {
		l.repair(a.blocks)
		return a.blocks
	}
	return best
}
