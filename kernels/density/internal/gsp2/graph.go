package gsp2

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// edgeOf returns the least element in one of this rank's rows of P that is an edge.
func (b *partition) edgeOf(row int) float64 {
	if b.rowEdges != nil {
		return b.rowEdges[row]
	}
	return b.edge
}

func freeGraph(team *parallel.Team, g *sparse.Graph) {
	if g == nil {
		return
	}
	memory.Free(team.Budget, &g.Offsets)
	memory.Free(team.Budget, &g.Indices)
}

// withHamiltonian adds to the last graph the couplings that are strong enough to make an edge of P.
func (b *partition) withHamiltonian(p Problem) *sparse.Graph {
	least := max(b.edge*p.H.Coupling(), 2*operator.Asymmetry*p.H.LargestCoupling)
	return joinedGraph(p.H.Matrix, b.last, p.H.Rows, func(int) float64 { return least })
}

// joinedGraph returns the graph of the elements of a symmetric m that are over the least of their row,
// joined with any other graph. The neighbours of each vertex are sorted.
func joinedGraph(h *operator.Matrix, other *sparse.Graph, m *sparse.Matrix, leastOf func(row int) float64) *sparse.Graph {
	g := &sparse.Graph{Offsets: parallel.Make[int64](h.Team, m.Rows+1, purpose)}
	for i := range m.Rows {
		columns, values := m.Row(i)
		least := leastOf(i)
		var earlier []int32
		if other != nil {
			earlier = other.Neighbours(i)
		}
		parallel.Grow(h.Team, &g.Indices, len(earlier)+len(columns), purpose)
		for k, j := range columns {
			// H is symmetric only to rounding; an edge must be exactly.
			size, mirrorRow := math.Abs(values[k]), int(j)-h.First
			borderline := math.Abs(size-least) < 2*operator.Asymmetry*h.LargestCoupling
			if borderline && m == h.Rows && mirrorRow > i && mirrorRow < m.Rows {
				size = math.Abs(elementOf(m, mirrorRow, int32(h.First+i)))
			}
			if size > least && int(j) != h.First+i {
				for ; len(earlier) > 0 && earlier[0] <= j; earlier = earlier[1:] {
					if earlier[0] < j {
						g.Indices = append(g.Indices, earlier[0])
					}
				}
				g.Indices = append(g.Indices, j)
			}
		}
		g.Indices = append(g.Indices, earlier...)
		g.Offsets[i+1] = int64(len(g.Indices))
	}
	return g
}

func elementOf(m *sparse.Matrix, i int, j int32) float64 {
	columns, values := m.Row(i)
	if k, found := slices.BinarySearch(columns, j); found {
		return values[k]
	}
	return 0
}
