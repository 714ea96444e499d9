// Package density computes the density matrix P of a real symmetric
// Hamiltonian H: the projector on its lowest eigenvectors.
//
// It uses second-order spectral projection (SP2; Niklasson, Phys. Rev. B 66,
// 155115, 2002), which needs no eigenvectors. The spectrum of H is mapped,
// reversed, into [0, 1], and X is replaced by X² or by 2X − X², whichever
// brings its trace nearer to the number of occupied orbitals, until every
// eigenvalue is 0 or 1. The rounds grow as the logarithm of the spectrum's
// width over its gap. A round costs n³ operations with [Dense] and, for a
// system with a gap, O(n) with [Sparse] or [Graph].
//
// An overlap matrix is factored away first. At a temperature, a
// Chebyshev series follows the first rounds. A [Solver] carries
// what it can from one step of a simulation to the next.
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
