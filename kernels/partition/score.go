package partition

import (
	"fmt"
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/balance"
	"github.com/qmdgraph/qmdgraph/kernels/internal/distributed"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const scoring = "scoring the partition"

var errVolumeLimit = fault.Limit("the communication volume is over the limit of 2^63; scale the vertex sizes down")

type scorer struct {
	*sparse.Graph
	blocks   []int32
	distance func(a, b int32) float64
	scores   []blockScore
	lastSeen []int32 // 1 + the last vertex found in each block's halo
}

func scoreGraph(
	team *parallel.Team, g *sparse.Graph, blocks []int32, parts int, distance func(a, b int32) float64,
) *Result {
	n := len(blocks)
	grain := csr.Grain(n, len(g.Indices))
	scorers, mappingCosts := make([]*scorer, team.Threads()), make([]float64, n/grain+1)
	team.Each(n, grain, func(worker, begin, end int) {
		if scorers[worker] == nil {
			scores, lastSeen := parallel.Make[blockScore](team, parts, scoring), parallel.Make[int32](team, parts, scoring)
			scorers[worker] = &scorer{g, blocks, distance, scores, lastSeen}
		}
		cost := 0.0
		for v := begin; v < end; v++ {
			cost += scorers[worker].add(v)
		}
		mappingCosts[begin/grain] = cost
	})
	r := newResult(team, blocks, parts, len(g.Indices)/2)
	for _, s := range scorers {
		for b := 0; s != nil && b < parts; b++ {
			sum, part := &r.scores[b], s.scores[b]
			sum.halo, sum.cut, sum.volume = sum.halo+part.halo, sum.cut+part.cut, sum.volume+part.volume
		}
	}
	for _, cost := range mappingCosts {
		r.MappingCost += cost / 2
	}
	r.summariseHalos()
	return r
}

func newResult(team *parallel.Team, blocks []int32, parts, edges int) *Result {
	r := &Result{Blocks: blocks, Parts: parts, edges: int64(edges)}
	r.scores = parallel.Make[blockScore](team, parts, scoring)
	for _, b := range blocks {
		r.scores[b].core++
	}
	return r
}

func (s *scorer) add(v int) (mappingCost float64) {
	own := s.blocks[v]
	for k, u := range s.Neighbours(v) {
		other := s.blocks[u]
		if other == own {
			continue
		}
		weight := csr.WeightAt(s.EdgeWeights, int(s.Offsets[v])+k)
		s.scores[own].cut += weight
		mappingCost += float64(weight) * s.distance(own, other)
		if s.lastSeen[other] != int32(v+1) {
			s.lastSeen[other] = int32(v + 1)
			s.scores[other].halo++
			s.scores[other].volume += csr.WeightAt(s.VertexSizes, v)
		}
	}
	return mappingCost
}

func (r *Result) summariseHalos() {
	n := float64(r.vertices())
	smallest, largest := n, 0.0
	for _, b := range r.scores {
		if b.volume > math.MaxInt64-r.Volume {
			parallel.Must(errVolumeLimit)
		}
		extent := float64(b.core + b.halo)
		r.Cut, r.Volume, r.CoreHaloCost = r.Cut+b.cut, r.Volume+b.volume, r.CoreHaloCost+extent*extent*extent
		smallest, largest = min(smallest, extent), max(largest, extent)
	}
	r.Cut /= 2
	r.Connectivity, r.RelativeCost, r.Spread = r.Cut, r.CoreHaloCost/(n*n*n), (largest-smallest)/n
}

// scoreHypergraph takes the cut nets that a block has pins of as its halo.
func scoreHypergraph(team *parallel.Team, h *sparse.Hypergraph, blocks []int32, parts int) *Result {
	r := newResult(team, blocks, parts, len(h.Offsets)-1)
	lastSeen, touched := level.Filled(team, parts, -1), level.Make[int32](team, parts)
	for e := range len(h.Offsets) - 1 {
		level.Poll(team, e)
		touched = touched[:0]
		for _, v := range h.Pins[h.Offsets[e]:h.Offsets[e+1]] {
			if b := blocks[v]; lastSeen[b] != e {
				lastSeen[b], touched = e, append(touched, b)
			}
		}
		if len(touched) < 2 {
			continue
		}
		weight, others := csr.WeightAt(h.NetWeights, e), int64(len(touched)-1)
		if weight > (math.MaxInt64-r.Connectivity)/others {
			parallel.Must(fault.Limit("the connectivity is over the limit of 2^63; scale the net weights down"))
		}
		r.Cut, r.Connectivity = r.Cut+weight, r.Connectivity+weight*others
		for _, b := range touched {
			r.scores[b].halo++
			r.scores[b].cut += weight
		}
	}
	r.Volume, r.MappingCost = r.Connectivity, float64(r.Cut)
	r.CoreHaloCost, r.RelativeCost, r.Spread = math.NaN(), math.NaN(), math.NaN()
	return r
}

// weigh sets the figures of balance, and warns of a constraint that the partition does not meet.
func (r *Result) weigh(team *parallel.Team, s *shares, o *Options) {
	r.loads, r.targets, r.Lightest = s.loads(team, r.Blocks), s.targets, math.Inf(1)
	distributed.AddUp(s.ranks, r.loads)
	short := 0
	for at, load := range r.loads {
		r.Imbalance = max(r.Imbalance, balance.Of(load, s.ideals[at]))
		if s.targets[at] > 0 {
			r.Lightest = min(r.Lightest, float64(load)/s.targets[at])
		}
		short += level.Bit(load < s.lowerBound(at, o.Shortfall))
	}
	if s.weightless {
		clear(r.loads)
		clear(r.targets)
	}
	for b := range r.scores {
		r.scores[b].weight = r.loads[b*s.constraints]
	}
	if short > 0 && o.Method == Multilevel && o.Objective != CoreHalo {
		r.warn("the lightest block has %.3g of its target: the shortfall of %v yields to the vertex weights "+
			"and the other constraints", r.Lightest, o.Shortfall)
	}
	for v, b := range o.Fixed {
		if b != level.None && b != r.Blocks[v] {
			r.warn("vertex %d (counting from 1) is fixed to block %d, but lies in block %d", v+1, b, r.Blocks[v])
			break
		}
	}
}

func (r *Result) checkContiguous(team *parallel.Team, g *sparse.Graph) {
	vertices := level.NewVertices(team, level.Make[int64](team, g.Vertices()), 1, nil)
	_, pieces := level.NewGraph(team, vertices, g.Offsets, g.Indices, nil).Components(team, r.Blocks)
	used := 0
	for _, b := range r.scores {
		used += level.Bit(b.core > 0)
	}
	if pieces > used {
		r.warn("the blocks are not contiguous: %d of them are in %d pieces", used, pieces)
	}
}

func (r *Result) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}
