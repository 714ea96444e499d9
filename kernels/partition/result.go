package partition

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/balance"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Result is a partition, with its score under every objective.
type Result struct {
	// Blocks gives the block of each vertex, from 0.
	Blocks []int32
	// Parts counts the blocks, empty ones included.
	Parts       int
	Cut, Volume int64
	// Imbalance is the heaviest block ÷ ⌈total ÷ Parts⌉ − 1.
	Imbalance float64
	// CoreHaloCost is Σ (core + halo)³, and RelativeCost is that ÷ n³.
	CoreHaloCost, RelativeCost float64
	// Spread is (the largest − the smallest core + halo) ÷ n.
	Spread float64
	// MappingCost is Σ weight × distance over the cut; with no architecture, the cut.
	MappingCost float64
	// Seconds is the time that Solve took.
	Seconds float64

	edges  int64
	scores []blockScore
}

type blockScore struct{ core, halo, weight, cut, volume int64 }

// Figures returns the figures as a table of one row, under the names that they
// have in every language.
func (r *Result) Figures() *table.Table {
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "n", Values: []int64{int64(len(r.Blocks))}},
		{Name: "m", Values: []int64{r.edges}},
		{Name: "parts", Values: []int64{int64(r.Parts)}},
		{Name: "cut", Values: []int64{r.Cut}},
		{Name: "volume", Values: []int64{r.Volume}},
		{Name: "imbalance", Values: []float64{r.Imbalance}},
		{Name: "core_halo_cost", Values: []float64{r.CoreHaloCost}},
		{Name: "relative_cost", Values: []float64{r.RelativeCost}},
		{Name: "spread", Values: []float64{r.Spread}},
		{Name: "mapping_cost", Values: []float64{r.MappingCost}},
		{Name: "seconds", Values: []float64{r.Seconds}},
	}}
}

// Tables returns "blocks", with a row for each block; "vertices", with one for each vertex; and "warnings".
func (r *Result) Tables() []*table.Table {
	return []*table.Table{
		{Name: "blocks", Columns: []table.Column{
			columns.Count("block", 0, len(r.scores)),
			columns.Of("core", r.scores, func(b blockScore) int64 { return b.core }),
			columns.Of("halo", r.scores, func(b blockScore) int64 { return b.halo }),
			columns.Of("weight", r.scores, func(b blockScore) int64 { return b.weight }),
			columns.Of("cut", r.scores, func(b blockScore) int64 { return b.cut }),
		}},
		{Name: "vertices", Columns: []table.Column{{Name: "block", Values: r.Blocks}}},
		columns.Warnings(nil),
	}
}

const scoring = "scoring the partition"

func score(team *parallel.Team, g *sparse.Graph, blocks []int32, parts int, machine *multilevel.Machine) (*Result, error) {
	n := len(blocks)
	grain := csr.Grain(n, len(g.Indices))
	scorers, mappingCosts := make([]*scorer, team.Threads()), make([]float64, n/grain+1)
	team.Each(n, grain, func(worker, begin, end int) {
		if scorers[worker] == nil {
			scorers[worker] = &scorer{g, blocks, machine, parallel.Make[blockScore](team, parts, scoring), parallel.Make[int32](team, parts, scoring)}
		}
		cost := 0.0
		for v := begin; v < end; v++ {
			cost += scorers[worker].add(v)
		}
		mappingCosts[begin/grain] = cost
	})
	r := &Result{Blocks: blocks, Parts: parts, edges: int64(len(g.Indices) / 2), scores: parallel.Make[blockScore](team, parts, scoring)}
	for _, s := range scorers {
		for b := 0; s != nil && b < parts; b++ {
			sum, part := r.scores[b], s.scores[b]
			r.scores[b] = blockScore{sum.core + part.core, sum.halo + part.halo, sum.weight + part.weight, sum.cut + part.cut, sum.volume + part.volume}
		}
	}
	for _, cost := range mappingCosts {
		r.MappingCost += cost / 2
	}
	return r, r.summarise()
}

type scorer struct {
	*sparse.Graph
	blocks   []int32
	machine  *multilevel.Machine
	scores   []blockScore
	lastSeen []int32 // 1 + the last vertex found in each block's halo
}

func (s *scorer) add(v int) (mappingCost float64) {
	own := s.blocks[v]
	s.scores[own].core++
	s.scores[own].weight += csr.WeightAt(s.VertexWeights, v)
	for k, u := range s.Neighbours(v) {
		other := s.blocks[u]
		if other == own {
			continue
		}
		weight := csr.WeightAt(s.EdgeWeights, int(s.Offsets[v])+k)
		s.scores[own].cut += weight
		mappingCost += float64(weight) * float64(s.machine.Distance(own, other))
		if s.lastSeen[other] != int32(v+1) {
			s.lastSeen[other] = int32(v + 1)
			s.scores[other].halo++
			s.scores[other].volume += csr.WeightAt(s.VertexSizes, v)
		}
	}
	return mappingCost
}

func (r *Result) summarise() error {
	var total, heaviest int64
	n := float64(len(r.Blocks))
	smallest, largest := n, 0.0
	for _, b := range r.scores {
		if b.volume > math.MaxInt64-r.Volume {
			return fault.Limit("the communication volume is over the limit of 2^63; scale the vertex sizes down")
		}
		extent := float64(b.core + b.halo)
		r.Cut, r.Volume, r.CoreHaloCost = r.Cut+b.cut, r.Volume+b.volume, r.CoreHaloCost+extent*extent*extent
		total, heaviest, smallest, largest = total+b.weight, max(heaviest, b.weight), min(smallest, extent), max(largest, extent)
	}
	r.Cut /= 2
	r.Imbalance, r.RelativeCost, r.Spread = balance.Of(heaviest, balance.Ideal(total, r.Parts)), r.CoreHaloCost/(n*n*n), (largest-smallest)/n
	return nil
}
