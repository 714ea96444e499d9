package density

import (
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Result is a density matrix. Its figures are measured on Matrix as returned.
type Result struct {
	// Matrix is P, with both triangles and without the factor 2 for spin; across ranks, this one's rows.
	Matrix *sparse.Matrix
	// EnergyWeighted, if asked for, is PHP: Σ f ε c cᵀ, also at a temperature.
	EnergyWeighted *sparse.Matrix
	// Iterations counts the rounds of the expansion, each a matrix product. Eigen counts as one.
	Iterations int
	// Trace is Tr P, or Tr PS.
	Trace float64
	// BandEnergy is Tr PH, in the unit of H.
	BandEnergy float64
	// IdempotencyError is |Tr(P − P²)|, in the orthogonal basis.
	IdempotencyError float64
	// HOMO is at or above the highest occupied level, and LUMO is at or below
	// the lowest empty one. They are NaN where unknown, as for a metal. With
	// Options.Levels, they are those levels.
	HOMO, LUMO float64
	// ChemicalPotential is μ; at zero temperature, halfway from HOMO to LUMO.
	ChemicalPotential float64
	// Entropy is in units of k_B, for one spin.
	Entropy float64
	// Parts counts the blocks of Graph; it is 1 for the other methods.
	Parts int
	// Blocks has, for Graph on one process, the block whose core has each orbital; else nil.
	Blocks []int32
	// Warm says that what a Solver kept from the last step was of use.
	Warm bool
	// Method is the one that was used; never Auto.
	Method Method
	// SIMD names the vector instructions: avx512, avx2, neon or none.
	SIMD string
	// Seconds is the time that Solve took.
	Seconds float64

	// Dropped counts the directions of S that OverlapCutoff removed.
	Dropped int
	// Matrices has P for each channel, and EnergyWeightedMatrices, if asked for, their energy-weighted
	// matrices. Matrix and EnergyWeighted are the first. The figures are sums by the channels' weights.
	Matrices, EnergyWeightedMatrices []*sparse.Matrix

	rounds   []sp2.Round
	levels   observe.Frontier
	dos      observe.Histogram
	bonds    observe.Bonds
	warnings []string

	// occupied is the trace that the sum of the channels should have, or NaN if that is unknown.
	occupied float64
	// stiffness is the size of a change of H that would change P wholly.
	stiffness float64
	// traces, if they are known already, are those of the matrix tracesOf.
	traces   observe.Traces
	tracesOf *sparse.Matrix
}
