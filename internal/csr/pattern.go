package csr

import (
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// GraphOf returns the graph that has an edge for each element of a square
// canonical matrix that lies off the diagonal and is larger than threshold.
// The size of a complex element is its modulus.
func GraphOf(team *parallel.Team, m *sparse.Matrix, threshold float64) (g *sparse.Graph, err error) {
	defer parallel.Recover(&err)
	parallel.Must(checkSquare(m))
	return Simple(team, pattern(team, m, threshold, false))
}

func checkSquare(m *sparse.Matrix) error {
	if m.Rows != m.Cols {
		return fault.Invalid("the matrix is %d x %d; that of a graph must be square", m.Rows, m.Cols)
	}
	return nil
}

// pattern lists, for each row, the columns of the elements that are larger than threshold.
func pattern(team *parallel.Team, m *sparse.Matrix, threshold float64, withDiagonal bool) *sparse.Graph {
	if !(threshold >= 0) {
		parallel.Must(fault.Invalid("threshold is %v; it must be 0 or more", threshold))
	}
	m, err := Moduli(team.Budget, m)
	parallel.Must(err)
	g := &sparse.Graph{
		Offsets: parallel.Make[int64](team, m.Rows+1, checkingGraph),
		Indices: parallel.Make[int32](team, m.NNZ(), checkingGraph)[:0],
	}
	for i := range m.Rows {
		columns, values := m.Row(i)
		for k, j := range columns {
			if value := values[k]; value*0 != 0 {
				parallel.Must(fault.Invalid("the matrix has %v in row %d, column %d (counting from 1)", value, i+1, j+1))
			} else if (withDiagonal || int(j) != i) && max(value, -value) > threshold {
				g.Indices = append(g.Indices, j)
			}
		}
		g.Offsets[i+1] = int64(len(g.Indices))
	}
	return g
}
