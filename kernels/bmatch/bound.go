package bmatch

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// prices are a vertex's dual variables. Its worth lies under the tangent at
// any load, and each edge that it takes pays a fee, so for any anchors and fees
//
//	optimum ≤ Σ vertices (anchor^α − slope × anchor + b × fee)
//	        + Σ edges max(0, the two slopes × weight − the two fees).
type prices struct{ anchor, slope, fee float64 }

// dual lowers that bound by primal-dual gradient steps on the problem with
// fractional edges. Every step's bound holds, converged or not.
type dual struct {
	*matching
	options   *Options
	scale     float64   // makes the chosen weights about 1
	shares    []float32 // of each entry
	now, next []prices
}

const (
	dualSteps  = 300
	primalPace = 8
)

func (m *matching) dualBound(o *Options, r *Result) float64 {
	const what = "the upper bound"
	d := dual{
		matching: m, options: o, shares: parallel.Make[float32](m.team, m.NNZ(), what),
		now: parallel.Make[prices](m.team, m.Rows, what), next: parallel.Make[prices](m.team, m.Rows, what),
	}
	total := 0.0
	for _, weight := range r.Weights {
		total += weight
	}
	d.scale = float64(len(r.Weights)) / total
	m.markChosen()
	m.eachChosen(func(_ int32, at int64) { d.shares[at] = 1 })
	for v, load := range r.loads {
		anchor := max(load*d.scale, 0.5)
		d.now[v] = prices{anchor, d.slopeAt(anchor), 0}
	}
	grain := csr.Grain(m.Rows, m.NNZ())
	sums, least := make([]float64, m.Rows/grain+1), math.Inf(1)
	for step := range dualSteps {
		m.team.SetStage("bounding", float64(step)/dualSteps)
		m.team.Each(m.Rows, grain, func(_, begin, end int) {
			sum := 0.0
			for v := begin; v < end; v++ {
				sum += d.step(int32(v))
			}
			sums[begin/grain] = sum
		})
		bound := 0.0
		for _, sum := range sums {
			bound += sum
		}
		if bound *= (1 + 1e-9) / m.worth(d.scale); bound < least { // the margin covers rounding
			least = bound
		}
		d.now, d.next = d.next, d.now
	}
	return least
}

func (d *dual) slopeAt(load float64) float64 { return d.alpha * math.Pow(load, d.alpha-1) }

// step moves the shares and the prices of a vertex, and returns its part of the bound.
func (d *dual) step(v int32) float64 {
	own, capacity := d.now[v], float64(d.options.capacity(int(v), d.degree(v)))
	var surplus, count, load, moving, movingWeight float64
	hasEdge := false
	for at := d.Offsets[v]; at < d.Offsets[v+1] && capacity > 0; at++ {
		to, weight, before := d.Indices[at], d.Values[at]*d.scale, float64(d.shares[at])
		other := &d.now[to]
		margin := (own.slope+other.slope)*weight - (own.fee + other.fee)
		hasEdge = true
		if margin <= 0 && before == 0 || to == v || d.options.capacity(int(to), 1) == 0 {
			continue
		}
		share := min(max(before+primalPace*margin/(1+weight), 0), 1)
		d.shares[at] = float32(share)
		surplus += max(margin, 0) / 2
		count, load = count+2*share-before, load+(2*share-before)*weight
		moving, movingWeight = moving+1, movingWeight+weight
	}
	if !hasEdge {
		d.next[v] = own
		return 0
	}
	// Only the edges that move limit the pace, which keeps hubs from crawling.
	pace, anchor := 1/(2*primalPace*(movingWeight+1)), own.anchor
	change := pace * (anchor - load) / (pace + (1-d.alpha)*own.slope/anchor)
	anchor = max(anchor-change, anchor/2)
	d.next[v] = prices{anchor, d.slopeAt(anchor), max(own.fee+(count-capacity)/(2*primalPace*(moving+1)), 0)}
	return own.slope*own.anchor*(1/d.alpha-1) + capacity*own.fee + surplus
}
