package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Result is a density matrix. Its figures are measured on Matrix as returned.
type Result struct {
	// Matrix is P, with both triangles and without the factor 2 for spin; across ranks, this one's rows.
	Matrix *sparse.Matrix
	// EnergyWeighted, if asked for, is PHP: Σ f ε c cᵀ, also at a temperature.
	EnergyWeighted *sparse.Matrix
	// Iterations counts the rounds of the expansion, each a matrix product.
	Iterations int
	// Trace is Tr P, or Tr PS.
	Trace float64
	// BandEnergy is Tr PH, in the unit of H.
	BandEnergy float64
	// IdempotencyError is |Tr(P − P²)|, in the orthogonal basis.
	IdempotencyError float64
	// HOMO is at or above the highest occupied level, and LUMO is at or below
	// the lowest empty one. They are NaN where unknown, as at a temperature.
	HOMO, LUMO float64
	// ChemicalPotential is μ; at zero temperature, halfway from HOMO to LUMO.
	ChemicalPotential float64
	// Entropy is in units of k_B, for one spin.
	Entropy float64
	// Parts counts the blocks of Graph; it is 1 for the other methods.
	Parts int
	// Blocks has, for Graph on one process, the block whose core has each orbital; else nil.
	Blocks []int32
	// Warm says that what a Solver knew of the last step's spectrum still held.
	Warm bool
	// Method is the one that was used; never Auto.
	Method Method
	// SIMD names the vector instructions: avx512, avx2 or none.
	SIMD string
	// Seconds is the time that Solve took.
	Seconds float64

	// Dropped counts the directions of S that OverlapCutoff removed.
	Dropped int
	// Matrices has P for each channel, and EnergyWeightedMatrices, if asked for, their energy-weighted
	// matrices. Matrix and EnergyWeighted are the first. The figures are sums by the channels' weights.
	Matrices, EnergyWeightedMatrices []*sparse.Matrix

	rounds   []sp2.Round
	warnings []string
	// stiffness is the size of a change of H that would change P wholly.
	stiffness float64
	// traces, if they are known already, are those of the matrix tracesOf.
	traces   observe.Traces
	tracesOf *sparse.Matrix
}

// Figures returns the figures as a table of one row, under the names that they
// have in every language.
func (r *Result) Figures() *table.Table {
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "n", Values: []int64{int64(r.Matrix.Cols)}},
		{Name: "iterations", Values: []int64{int64(r.Iterations)}},
		{Name: "trace", Values: []float64{r.Trace}},
		{Name: "band_energy", Values: []float64{r.BandEnergy}},
		{Name: "idempotency_error", Values: []float64{r.IdempotencyError}},
		{Name: "homo", Values: []float64{r.HOMO}},
		{Name: "lumo", Values: []float64{r.LUMO}},
		{Name: "chemical_potential", Values: []float64{r.ChemicalPotential}},
		{Name: "entropy", Values: []float64{r.Entropy}},
		{Name: "parts", Values: []int64{int64(r.Parts)}},
		{Name: "warm", Values: []int64{map[bool]int64{true: 1}[r.Warm]}},
		{Name: "nnz", Values: []int64{int64(r.Matrix.NNZ())}},
		{Name: "method", Values: []string{string(r.Method)}},
		{Name: "simd", Values: []string{r.SIMD}},
		{Name: "seconds", Values: []float64{r.Seconds}},
		{Name: "dropped", Values: []int64{int64(r.Dropped)}},
	}}
}

// Tables returns the table "iterations", which has a row for each round; "orbitals", which has Blocks;
// and "warnings", which says what may be wrong with the result.
func (r *Result) Tables() []*table.Table {
	return []*table.Table{{Name: "iterations", Columns: []table.Column{
		columns.Count("iteration", 1, len(r.rounds)),
		columns.Of("branch", r.rounds, branchName),
		columns.Of("trace", r.rounds, func(r sp2.Round) float64 { return r.Trace }),
		columns.Of("idempotency_error", r.rounds, func(r sp2.Round) float64 { return math.Abs(r.TraceError()) }),
		columns.Of("stored", r.rounds, func(r sp2.Round) int64 { return r.Stored }),
		columns.Of("flops", r.rounds, func(r sp2.Round) int64 { return r.Flops }),
	}}, {Name: "orbitals", Columns: []table.Column{{Name: "block", Values: r.Blocks}}}, columns.Warnings(r.warnings)}
}

func branchName(r sp2.Round) string {
	if r.Series {
		return "chebyshev"
	}
	return r.Branch.String()
}

// setLevels takes the gap and μ in the unit of h.
func (r *Result) setLevels(h *operator.Matrix, gap spectrum.Gap, potential float64) {
	r.HOMO, r.LUMO = h.CallersLevel(gap.HOMO), h.CallersLevel(gap.LUMO)
	r.ChemicalPotential = min(max(h.CallersLevel(potential), -math.MaxFloat64), math.MaxFloat64)
}

// measure fills in the figures that are read from a result's matrix.
func (c *call) measure(r *Result) error {
	c.h.Team.SetStage("finishing", 1)
	traces := r.traces
	if r.tracesOf != r.Matrix {
		traces = observe.Measure(r.Matrix, c.h, c.s)
	}
	r.tracesOf = nil
	r.Iterations, r.Trace, r.BandEnergy = len(r.rounds), traces.Count, c.h.InCallersUnit(traces.Energy)
	if c.s == nil {
		r.IdempotencyError = math.Abs(traces.Count - traces.NormSquared)
	}
	if math.IsInf(r.BandEnergy, 0) {
		return fault.Invalid("the band energy overflows; give the Hamiltonian in a larger unit")
	}
	return nil
}
