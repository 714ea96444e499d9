package csr

import (
	"cmp"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// SimpleHypergraph checks a caller's hypergraph, and returns a copy in which no net repeats a pin.
func SimpleHypergraph(team *parallel.Team, h *sparse.Hypergraph) (simple *sparse.Hypergraph, err error) {
	defer parallel.Recover(&err)
	parallel.Must(checkHypergraphShape(h))
	copied := *h
	copied.Offsets = parallel.Make[int64](team, len(h.Offsets), checkingGraph)
	copied.Pins = parallel.Make[int32](team, len(h.Pins), checkingGraph)[:0]
	lastNet := parallel.Make[int32](team, h.Vertices, checkingGraph) // counting from 1
	for e := int32(1); int(e) < len(h.Offsets); e++ {
		for _, v := range h.Pins[h.Offsets[e-1]:h.Offsets[e]] {
			if uint(v) >= uint(h.Vertices) {
				return nil, fault.Invalid("net %d (counting from 1) has the pin %d, outside 1 to %d",
					e, int64(v)+1, h.Vertices)
			}
			if lastNet[v] != e {
				lastNet[v], copied.Pins = e, append(copied.Pins, v)
			}
		}
		copied.Offsets[e] = int64(len(copied.Pins))
	}
	return &copied, nil
}

func checkHypergraphShape(h *sparse.Hypergraph) error {
	if h == nil || len(h.Offsets) == 0 {
		return fault.Invalid("the hypergraph is nil, or has no offsets")
	}
	nets := len(h.Offsets) - 1
	if h.Offsets[0] != 0 || h.Offsets[nets] != int64(len(h.Pins)) {
		return fault.Invalid("the offsets run from %d to %d, but there are %d pins",
			h.Offsets[0], h.Offsets[nets], len(h.Pins))
	}
	if err := cmp.Or(CheckSize(int64(h.Vertices), int64(nets)), CheckAscending(h.Offsets)); err != nil {
		return err
	}
	for e, weight := range h.NetWeights {
		if weight < 0 {
			return fault.Invalid("net %d (counting from 1) has a negative weight, %d", e+1, weight)
		}
	}
	return cmp.Or(
		checkWeights(h.NetWeights, nets, "net weight", nil), checkVertexWeights(h.VertexWeights, h.Vertices, h.Constraints))
}

// ColumnNets returns the hypergraph that has a vertex for each row of a canonical matrix, and for each
// column a net of the rows whose elements there are larger than threshold (Çatalyürek and Aykanat, 1999).
func ColumnNets(team *parallel.Team, m *sparse.Matrix, threshold float64) (h *sparse.Hypergraph, err error) {
	defer parallel.Recover(&err)
	rows := pattern(team, m, threshold, true)
	h = &sparse.Hypergraph{Vertices: m.Rows}
	h.Offsets, h.Pins, _ = transpose[int64](team, rows.Offsets, rows.Indices, nil, m.Cols)
	return h, nil
}
