package segments

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// landscape is a quotient in units of the mean block, for annealing.
type landscape struct {
	*quotient
	unit   float64
	nodes  []node
	links  []link
	visits []int32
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
	l := &landscape{quotient: q, nodes: parallel.Make[node](team, len(q.classes), purpose), links: parallel.Make[link](team, len(q.Indices), purpose)}
	for _, weight := range q.VertexWeights {
		l.unit, l.typical = l.unit+float64(weight), l.typical+float64(weight)*float64(weight)
	}
	l.typical, l.unit = l.typical/l.unit, l.unit/float64(q.Parts)
	scale := 1.0
	if q.Flips {
		scale = 0.4 // flips make the edges heavier
	}
	for k, w := range q.Indices {
		l.links[k] = link{w, float32(scale * float64(q.EdgeWeights[k]) / l.unit)}
	}
	for v, weight := range q.VertexWeights {
		l.nodes[v] = node{float32(float64(weight) / l.unit), float32(math.Sqrt(float64(weight)*l.typical) / l.unit), int32(q.Offsets[v]), int32(q.Offsets[v+1])}
	}
	for round := range rounds {
		for v, weight := range q.VertexWeights {
			if period := min(rounds, 1<<max(math.Ilogb(l.typical/float64(weight))/2-1, 0)); (round+v)%period == 0 {
				parallel.Grow(team, &l.visits, 1, purpose)
				l.visits = append(l.visits, int32(v))
			}
		}
	}
	return l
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

func (a *annealer) cost(block int32, weight float64) float64 {
	cost := a.prices[block] * weight
	if excess := weight - a.limit; excess > 0 {
		cost += a.penalty * excess * excess / 2
	}
	return cost
}

// sweep returns by how much the cut has changed.
func (a *annealer) sweep(visits []int32, temperature float32) (change float64) {
	const lightest = 0.25
	blocks, random := a.blocks, a.random
	for _, v := range visits {
		random = random*6364136223846793005 + 1442695040888963407
		n := &a.nodes[v]
		links, from := a.links[n.begin:n.end], blocks[v]
		to := int32(random >> 32 * uint64(len(a.weights)) >> 32)
		if len(links) > 0 && random>>16&63 != 0 {
			to = blocks[links[random>>32*uint64(len(links))>>32].vertex]
		}
		if to == from {
			continue
		}
		var lost float32
		for _, l := range links {
			block := blocks[l.vertex]
			lost += l.weight * float32((block^to-1)>>31-(block^from-1)>>31)
		}
		weight, old, taker := float64(n.weight), a.weights[from], a.weights[to]
		worse := float64(lost) + a.cost(from, old-weight) - a.cost(from, old) + a.cost(to, taker+weight) - a.cost(to, taker)
		if worse < float64(temperature*n.heat*exponentials[random>>22&1023]) && old-weight > lightest {
			blocks[v], a.weights[from], a.weights[to], change = to, old-weight, taker+weight, change+float64(lost)
		}
	}
	a.random = random
	return change
}

// anneal cools from a temperature, in about so many visits. It returns the best
// partition within the limit that it sees or, if there is none, the last.
func (l *landscape) anneal(team *parallel.Team, start []int32, hot, stiffness float64, work int, random *rand.Rand) []int32 {
	const cold, free, pace, margin = 0.02, 0.85, 0.03, 2e-4
	limit := float64(l.Limit) / l.unit
	a := &annealer{
		landscape: l, blocks: slices.Clone(start), weights: make([]float64, l.Parts), prices: make([]float64, l.Parts),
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
		return a.blocks
	}
	return best
}
