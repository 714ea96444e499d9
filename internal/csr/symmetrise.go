package csr

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Symmetrised checks a caller's graph, whose edges may be one-way, repeated or
// negative, and returns the simple graph |A| + |A|ᵀ. With no edge weights, it has none.
func Symmetrised(team *parallel.Team, g *sparse.Graph) (simple *sparse.Graph, err error) {
	defer parallel.Recover(&err)
	if g == nil {
		return nil, checkGraphShape(g)
	}
	sum := *g
	if g.EdgeWeights != nil {
		sum.EdgeWeights = parallel.Clone(team, g.EdgeWeights, checkingGraph)
		for k, weight := range sum.EdgeWeights {
			sum.EdgeWeights[k] = max(weight, -weight)
		}
	}
	parallel.Must(checkGraphShape(&sum))
	for v := range g.Vertices() {
		for _, u := range g.Neighbours(v) {
			if uint(u) >= uint(g.Vertices()) {
				return nil, AtVertex(v, "has the neighbour %d, outside 1 to %d", int64(u)+1, g.Vertices())
			}
		}
	}
	sum.Offsets, sum.Indices, sum.EdgeWeights = addTranspose(team, sum.Offsets, sum.Indices, sum.EdgeWeights)
	return Simple(team, &sum)
}

// SumWithTranspose returns |A| + |A|ᵀ for a square canonical matrix. Its rows are not sorted.
func SumWithTranspose(team *parallel.Team, m *sparse.Matrix) (sum *sparse.Matrix, err error) {
	defer parallel.Recover(&err)
	parallel.Must(checkSquare(m))
	m, err = Moduli(team.Budget, m)
	parallel.Must(err)
	sizes := parallel.Make[float64](team, len(m.Values), checkingGraph)
	for i := range m.Rows {
		columns, values := m.Row(i)
		for k, value := range values {
			if value*0 != 0 {
				return nil, fault.Invalid("the matrix has %v in row %d, column %d (counting from 1)",
					value, i+1, columns[k]+1)
			}
			sizes[int(m.Offsets[i])+k] = min(math.Abs(value), math.MaxFloat64/2)
		}
	}
	sum = &sparse.Matrix{Rows: m.Rows, Cols: m.Cols}
	sum.Offsets, sum.Indices, sum.Values = addTranspose(team, m.Offsets, m.Indices, sizes)
	return sum, nil
}

// addTranspose adds some square rows, whose values may be nil, to their transpose.
func addTranspose[T int64 | float64](
	team *parallel.Team, offsets []int64, indices []int32, values []T,
) (sumOffsets []int64, sumIndices []int32, sums []T) {
	work, n := team.Phase(), len(offsets)-1
	defer work.Close()
	backOffsets, backIndices, backValues := transpose(work, offsets, indices, values, n)
	sumOffsets = parallel.Make[int64](team, n+1, checkingGraph)
	sumIndices, sums = parallel.Make[int32](team, 2*len(indices), checkingGraph)[:0], nil
	if values != nil {
		sums = parallel.Make[T](team, 2*len(indices), checkingGraph)
	}
	places := parallel.Make[int64](work, n, checkingGraph) // 1 + the last place of each column
	add := func(i int, offsets []int64, indices []int32, values []T) {
		for k := offsets[i]; k < offsets[i+1]; k++ {
			j := indices[k]
			if places[j] <= sumOffsets[i] {
				sumIndices = append(sumIndices, j)
				places[j] = int64(len(sumIndices))
			}
			if values != nil {
				sums[places[j]-1] += values[k]
			}
		}
	}
	for i := range n {
		add(i, offsets, indices, values)
		add(i, backOffsets, backIndices, backValues)
		sumOffsets[i+1] = int64(len(sumIndices))
	}
	if sums != nil {
		sums = sums[:len(sumIndices)]
	}
	return sumOffsets, sumIndices, sums
}

// transpose returns the columns of some rows, whose values may be nil.
func transpose[T any](
	team *parallel.Team, offsets []int64, indices []int32, values []T, columns int,
) (starts []int64, rows []int32, moved []T) {
	starts = parallel.Make[int64](team, columns+2, checkingGraph)
	rows = parallel.Make[int32](team, len(indices), checkingGraph)
	if values != nil {
		moved = parallel.Make[T](team, len(values), checkingGraph)
	}
	for _, j := range indices {
		starts[j+2]++
	}
	for j := range columns {
		starts[j+2] += starts[j+1]
	}
	for i := range len(offsets) - 1 {
		for k := offsets[i]; k < offsets[i+1]; k++ {
			at := &starts[indices[k]+1]
			if rows[*at] = int32(i); values != nil {
				moved[*at] = values[k]
			}
			*at++
		}
	}
	return starts[:columns+1], rows, moved
}
