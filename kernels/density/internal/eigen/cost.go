package eigen

import "github.com/qmdgraph/qmdgraph/kernels/internal/dense"

// Cost returns the work of Solve, as the operations that a large product in double precision does in the same time.
// It depends on sizes and on the state alone.
func (s *State) Cost(p Problem) float64 {
	n := float64(p.H.Rows)
	vectors, cubic, eachVector := p.Occupied, 2.6, 4.4
	if p.S != nil {
		if cubic, eachVector = cubic+1.1, eachVector+1.1; !s.basis.Holds(p.S, p.OverlapCutoff) {
			cubic += 0.9
		}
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
