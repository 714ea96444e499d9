// Package density computes the density matrix P of a Hamiltonian H: the projector
// on its lowest eigenvectors or, at a temperature, its Fermi function.
//
// Where there is a gap, P is sparse, and second-order spectral projection (SP2;
// Niklasson, "Expansion algorithm for the density matrix", Phys. Rev. B 66, 155115,
// 2002) finds it without eigenvectors. The spectrum of H is mapped, reversed, into
// [0, 1], and X is replaced by X² or by 2X − X², whichever brings its trace nearer to
// the number of occupied orbitals, until every eigenvalue is 0 or 1. That takes O(n)
// time with [Sparse] or [Graph], and n³ a round with [Dense]. Where P is full, [Eigen]
// diagonalises H, in about 6n³ operations. [Auto] picks the cheaper.
//
// This package only chooses among those under internal/, which docs/architecture.md maps.
// A [Solver] carries what it can from one step of a simulation to the next.
//
// P counts doubly occupied orbitals once: Tr P = Occupied, and the band energy
// is Tr PH. Callers apply the factor 2 for spin.
package density

import (
	"context"

	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// System is what to solve.
type System struct {
	// Hamiltonian is real symmetric or complex Hermitian, with both triangles,
	// in any unit. It is neither changed nor kept.
	Hamiltonian *sparse.Matrix
	// Overlap is S, symmetric and positive definite, or nil for an orthogonal
	// basis. P comes back in the same basis, with Tr PS = Occupied.
	Overlap *sparse.Matrix
	// Occupied is the number of doubly occupied orbitals, from 0 to n. At zero
	// temperature it must be whole, up to rounding. NaN leaves it to Options.ChemicalPotential.
	Occupied float64
	// Channels, in place of Hamiltonian and Overlap, are several systems that share
	// one chemical potential, such as k-points or spins: Σ Weight × Tr PS = Occupied.
	Channels []Channel
}

// Channel is one k-point or spin. Across ranks, each lists all channels, and gives nil for
// the matrices of one in which it has no rows.
type Channel struct {
	Hamiltonian, Overlap *sparse.Matrix
	// Weight is above 0.
	Weight float64
}

// Solve returns the density matrix of a system. At zero temperature, one with no
// gap at the Fermi level has none, and gives kernels.ErrNotConverged.
func Solve(ctx context.Context, system System, options Options) (*Result, error) {
	return (&Solver{once: true}).Solve(ctx, system, options)
}
