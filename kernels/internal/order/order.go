// Package order numbers orbitals so that tiles fill: each run of tile.Size
// orbitals is a tightly coupled group. The groups are grouped in the same way,
// level by level, so that tiles that are used together stay in cache together.
//
// Bandwidth orders such as reverse Cuthill-McKee do the opposite, since they
// spread neighbours along a front. A full graph partitioner does no better,
// and takes as long as the solve.
package order

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const groupSize = tile.Size

// BytesPerCoupling and BytesPerOrbital bound the memory that ByCoupling takes.
const (
	BytesPerCoupling = 24
	BytesPerOrbital  = 64
)

type graph struct {
	offsets []int64
	ends    []int32
	weights []float32
}

func (g *graph) size() int { return len(g.offsets) - 1 }

func (g *graph) edges(v int32) ([]int32, []float32) {
	begin, end := g.offsets[v], g.offsets[v+1]
	return g.ends[begin:end], g.weights[begin:end]
}

// ByCoupling returns the orbitals in their new order, given their strong
// couplings with no diagonal, and a typical size of those. It calls poll now
// and then, and stops if that fails.
func ByCoupling(couplings *sparse.Matrix, typical float64, poll func() error) ([]int32, error) {
	g := &graph{couplings.Offsets, couplings.Indices, make([]float32, couplings.NNZ())}
	for k, value := range couplings.Values {
		// The root lets second neighbours count, as they do in the density matrix.
		g.weights[k] = float32(min(math.Sqrt(math.Abs(value)/typical), 1e6))
	}
	return g.order(poll)
}

func (g *graph) order(poll func() error) ([]int32, error) {
	grouped, err := growGroups(g, poll)
	groups := g.size() / groupSize // a last, short one stays last
	if err != nil || groups <= groupSize {
		return grouped, err
	}
	groupOrder, err := g.contract(grouped, groups).order(poll)
	if err != nil {
		return nil, err
	}
	ordered := make([]int32, 0, g.size())
	for _, group := range groupOrder {
		ordered = append(ordered, grouped[group*groupSize:][:groupSize]...)
	}
	return append(ordered, grouped[groups*groupSize:]...), nil
}

// contract returns the graph whose vertices are the whole groups.
func (g *graph) contract(grouped []int32, groups int) *graph {
	groupOf := make([]int32, g.size())
	for place, v := range grouped {
		groupOf[v] = int32(place / groupSize)
	}
	coarse := &graph{offsets: make([]int64, 1, groups+1)}
	sums := make([]float32, groups+1)
	for group := range int32(groups) {
		first := len(coarse.ends)
		for _, v := range grouped[group*groupSize:][:groupSize] {
			ends, weights := g.edges(v)
			for k, end := range ends {
				if other := groupOf[end]; other != group && int(other) < groups {
					if sums[other] == 0 {
						coarse.ends = append(coarse.ends, other)
					}
					sums[other] += weights[k]
				}
			}
		}
		for _, other := range coarse.ends[first:] {
			coarse.weights, sums[other] = append(coarse.weights, sums[other]), 0
		}
		coarse.offsets = append(coarse.offsets, int64(len(coarse.ends)))
	}
	return coarse
}
