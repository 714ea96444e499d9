package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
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

	rounds []round
	gap    gapBounds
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
	}}
}

// Tables returns the table "iterations", which has a row for each round, and "orbitals", which has Blocks.
func (r *Result) Tables() []*table.Table {
	return []*table.Table{{Name: "iterations", Columns: []table.Column{
		columns.Count("iteration", 1, len(r.rounds)),
		columns.Of("branch", r.rounds, round.name),
		columns.Of("trace", r.rounds, func(r round) float64 { return r.Trace }),
		columns.Of("idempotency_error", r.rounds, func(r round) float64 { return math.Abs(r.Trace - r.NormSquared) }),
		columns.Of("stored", r.rounds, func(r round) int64 { return r.Stored }),
		columns.Of("flops", r.rounds, func(r round) int64 { return r.Flops }),
	}}, {Name: "orbitals", Columns: []table.Column{{Name: "block", Values: r.Blocks}}}}
}

func (r round) name() string {
	if r.series {
		return "chebyshev"
	}
	return r.branch.String()
}

// measure fills in the figures of a result from its matrix, given any overlap.
func (p *problem) measure(r *Result, overlap *sparse.Matrix) error {
	p.team.SetStage("finishing", 1)
	grain := csr.Grain(p.h.Rows, r.Matrix.NNZ()+p.h.NNZ())
	tasks := (p.h.Rows + grain - 1) / grain
	workers := min(p.team.Threads(), tasks)
	if err := p.team.Budget.Reserve(8*float64(p.n)*float64(workers), "the band energy"); err != nil {
		return err
	}
	type sums struct{ trace, norm, energy quadratic.Accumulator }
	parts, scratch := make([]sums, tasks), make([]float64, p.n*workers)
	err := p.team.Ranges(p.h.Rows, grain, func(worker, begin, end int) error {
		var part sums
		row := scratch[worker*p.n:][:p.n]
		for i := begin; i < end; i++ {
			columns, values := r.Matrix.Row(i)
			norm := 0.0
			for k, j := range columns {
				row[j] = values[k]
				norm += values[k] * values[k]
			}
			if overlap == nil {
				part.trace.Add(row[p.first+i])
			} else {
				part.trace.Add(rowTimes(overlap, i, row))
			}
			part.norm.Add(norm)
			part.energy.Add(rowTimes(p.h, i, row))
			for _, j := range columns {
				row[j] = 0
			}
		}
		parts[begin/grain] = part
		return nil
	})
	if err != nil {
		return err
	}
	var total sums
	for _, part := range parts {
		total.trace.Add(part.trace.Sum())
		total.norm.Add(part.norm.Sum())
		total.energy.Add(part.energy.Sum())
	}
	trace, norm, energy := total.trace.Sum(), total.norm.Sum(), total.energy.Sum()
	p.group.Sum(&trace, &norm, &energy)
	r.Iterations, r.Trace = len(r.rounds), trace
	if r.BandEnergy = p.inCallersUnit(energy); overlap == nil {
		r.IdempotencyError = math.Abs(r.Trace - norm)
	}
	if p.kT == 0 || p.isTrivial() {
		r.ChemicalPotential = (r.gap.homo + r.gap.lumo) / 2
	}
	r.HOMO, r.LUMO, r.ChemicalPotential = p.inCallersUnit(r.gap.homo), p.inCallersUnit(r.gap.lumo), p.inCallersUnit(r.ChemicalPotential)
	r.Parts = max(r.Parts, 1)
	if math.IsInf(r.BandEnergy, 0) {
		return fault.Invalid("the band energy overflows; give the Hamiltonian in a larger unit")
	}
	return nil
}

// rowTimes returns the product of row i of m and a dense vector.
func rowTimes(m *sparse.Matrix, i int, vector []float64) float64 {
	columns, values := m.Row(i)
	values = values[:len(columns)]
	var even, odd float64
	k := 1
	for ; k < len(columns); k += 2 {
		even += values[k-1] * vector[columns[k-1]]
		odd += values[k] * vector[columns[k]]
	}
	if k == len(columns) {
		even += values[k-1] * vector[columns[k-1]]
	}
	return even + odd
}
