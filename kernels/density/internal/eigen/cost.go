package eigen

import "github.com/qmdgraph/qmdgraph/kernels/internal/dense"

// Cost returns the work of Solve, as the operations that a large product in double precision does in the same time.
// It depends on sizes and on the state alone.
func (s *State) Cost(p Problem) float64 {
	n := float64(p.H.Rows)
	if p.S != nil && !s.basis.Holds(p.S, p.OverlapCutoff) {
		return directCost(p) + 0.9*n*n*n
	}
	return directCost(p)
}

func directCost(p Problem) float64 {
	n := float64(p.H.Rows)
	vectors, cubic, eachVector := p.Occupied, 2.6, 4.4
	if p.S != nil {
		cubic, eachVector = cubic+1.1, eachVector+1.1
	}
	if p.prefersHoles(p.Occupied, n-p.Occupied, 1) {
		if vectors = n - p.Occupied; p.S != nil {
			cubic += 0.4
		}
	}
	if p.EnergyWeighted {
		eachVector += 1.1
	}
	return n*n*(cubic*n+eachVector*vectors) + 900*n*n + 60000*n
}

func updateCost(order int, w window) float64 {
	n, rows, inside := float64(order), float64(w.end-w.first), float64(w.high-w.low)
	return 4*n*n*rows + inside*inside*(3*n+6*inside) + 300*n*n + 900*inside*inside + 60000*inside
}

// Bytes returns the most memory that Solve holds at a time, with its result.
func Bytes(p Problem) float64 {
	n := p.H.Rows
	matrix := float64(n+8) * float64(n+16)
	bytes := dense.WorkspaceBytes(n) + dense.ScratchBytes(n) + 12*matrix
	if p.S != nil {
		bytes += 8 * matrix
	}
	if p.EnergyWeighted {
		bytes += 12 * matrix
	}
	return bytes
}
