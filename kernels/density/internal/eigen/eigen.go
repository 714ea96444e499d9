// Package eigen makes the density matrix from eigenvectors.
//
// With ZᵀSZ = I, the levels ε of Hc = εSc are the eigenvalues of ZᵀHZ, and c is Z times an eigenvector. Then
//
//	P = Σ f(ε)·ccᵀ,   and the energy-weighted matrix is Σ f(ε)·ε·ccᵀ,
//
// where f is the Fermi function. Package dense gives all levels before any vector, so only the k vectors that carry
// electrons are made. Where most levels are full, it is cheaper to make those that carry holes, since Σ ccᵀ over all
// levels is S⁻¹. The cost is about 3.3n³ + 5n²k operations, whatever the gap and the temperature, and the memory
// about 44n² bytes.
package eigen

import (
	"fmt"
	"math"
	"sort"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/overlap"
	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Problem is one call's input.
type Problem struct {
	// H and S are canonical and checked, and hold both triangles. Their symmetric parts are used. S may be nil.
	H, S                                   *sparse.Matrix
	Occupied, KT, Threshold, OverlapCutoff float64
	EnergyWeighted                         bool
	// Keep says that the State will be used again.
	Keep bool
}

// Result is the answer to a Problem.
type Result struct {
	// Matrix and EnergyWeighted are canonical and exactly symmetric, and are counted in the team's budget.
	Matrix, EnergyWeighted *sparse.Matrix
	// HOMO is level ⌈Occupied⌉, counting from 1, and LUMO the next. Each is moved towards the other by its error,
	// and is infinite if there is no such level.
	HOMO, LUMO, ChemicalPotential, Entropy float64
	// IdempotencyError is Σ f(1 − f).
	IdempotencyError float64
	// LeastOverlap and Dropped are those of overlap.Exact; without an overlap they are 1 and 0.
	LeastOverlap float64
	Dropped      int
	// Warm says that work of an earlier call was used.
	Warm bool
}

// DegenerateError says that at a KT of 0, the electrons end within a degenerate level, so that P is not defined.
type DegenerateError struct{ Level, Gap float64 }

func (e *DegenerateError) Error() string {
	return fmt.Sprintf("the level at %v is degenerate and partly full: the gap is %.3g", e.Level, e.Gap)
}

// State holds what one call leaves for the next. Its zero value is ready to use, and any problem may follow any other.
type State struct {
	basis overlap.Exact
	work  dense.Workspace
	order int // of the workspace
}

// Solve returns the density matrix. Its errors include those of parallel.Must.
func (s *State) Solve(team *parallel.Team, kernels tile.Kernels, p Problem) (r *Result, err error) {
	phase := team.Phase()
	defer func() {
		// A failed call may leave numbers in the arrays that are not finite.
		if phase.Close(); err != nil || !p.Keep {
			*s = State{}
		}
	}()
	defer parallel.Recover(&err)
	n := p.H.Rows
	parallel.Must(team.Budget.Check(Bytes(p), dense.Purpose))
	c := &call{State: s, Problem: p, team: team, result: &Result{LeastOverlap: 1}}
	if s.order != n || p.OverlapCutoff > 0 && p.S != nil && !s.basis.Holds(p.S, p.OverlapCutoff) {
		s.work, s.order = dense.Workspace{}, n // dropping directions takes a workspace of its own
	}
	if p.S == nil {
		s.basis = overlap.Exact{}
	} else {
		team.SetStage("factoring the overlap", 0)
		c.result.Warm = s.basis.Holds(p.S, p.OverlapCutoff)
		parallel.Must(s.basis.Factor(phase, kernels, p.S, p.OverlapCutoff))
		c.result.LeastOverlap, c.result.Dropped = s.basis.Least(), s.basis.Dropped()
	}
	if kept := n - c.result.Dropped; p.Occupied > float64(kept) {
		return nil, fault.Invalid("occupied is %v, but overlap_cutoff leaves only %d of the %d orbitals; lower it", p.Occupied, kept, n)
	}
	if s.work.Matrix == nil {
		s.work = dense.NewWorkspace(phase, n)
	} else {
		parallel.Must(phase.Budget.Reserve(s.work.Bytes(), dense.Purpose))
	}
	c.engine = dense.Open(team, kernels, n)
	defer c.engine.Close()
	if err := c.diagonalise(); err != nil {
		return nil, err
	}
	return c.result, nil
}

// call is one Solve.
type call struct {
	*State
	Problem
	team   *parallel.Team
	engine *dense.Engine
	result *Result

	levels      []float64 // in multiples of unit
	unit        float64
	occupations []float64
}

func (c *call) diagonalise() error {
	n := c.H.Rows
	c.team.SetStage("eigenvalues", 0.1)
	if c.S == nil {
		c.unit = c.engine.Load(dense.Shaped(c.work.Matrix, n, n), c.H, nil)
	} else {
		_, c.unit = c.basis.ReduceInto(c.engine, c.H, c.work.Matrix, c.work.Spare)
	}
	spectrum := c.engine.Diagonalise(c.work, n-c.result.Dropped)
	c.levels = spectrum.Values
	c.occupy()

	c.team.SetStage("eigenvectors", 0.6)
	first, end, holes := c.wanted()
	vectors, free := spectrum.Vectors(first, end), c.work.Spare
	if c.S != nil {
		vectors, free = c.basis.Expand(c.engine, vectors, c.work.Spare), c.work.Vectors
	}
	if err := c.findGap(vectors, first); err != nil {
		return err
	}
	c.team.SetStage("density matrix", 0.9)
	c.assemble(vectors, first, holes, free)
	return nil
}

func (c *call) occupy() {
	kT := min(c.KT/c.unit, math.MaxFloat64)
	o := fermi.Occupy(c.levels, c.Occupied, kT)
	c.occupations, c.result.Entropy = o.Of, o.Entropy
	c.result.ChemicalPotential = min(max(o.ChemicalPotential*c.unit, -math.MaxFloat64), math.MaxFloat64)
	for _, f := range o.Of {
		c.result.IdempotencyError += f * (1 - f)
	}
}

// wanted returns the range of the vectors to make, and whether they stand for holes. It includes HOMO and LUMO.
func (c *call) wanted() (first, end int, holes bool) {
	n, f, lumo := len(c.levels), c.occupations, int(math.Ceil(c.Occupied))
	negligible := dense.Epsilon / 8
	end = sort.Search(n, func(i int) bool { return f[i] <= negligible*min(c.Occupied, 1) })
	end = min(max(end, lumo+1), n)
	first = sort.Search(n, func(i int) bool { return f[i] < 1 })
	first = max(min(first, lumo-1), 0)
	if c.prefersHoles(float64(end), float64(n-first), c.result.LeastOverlap) {
		return first, n, true
	}
	return 0, end, false
}

// prefersHoles reports whether to subtract the holes from S⁻¹. That loses digits where S⁻¹ is large.
func (p *Problem) prefersHoles(electrons, holes, leastOverlap float64) bool {
	if p.S != nil {
		holes += float64(p.H.Rows) / 14 // the cost of S⁻¹, in vectors
	}
	return holes < electrons && !p.EnergyWeighted && leastOverlap > 1e-3
}

// assemble sums the matrices. The vectors are those of the levels from first on, and free is the array without them.
func (c *call) assemble(vectors dense.Matrix, first int, holes bool, free []float64) {
	n, e := c.H.Rows, c.engine
	sum := dense.Shaped(c.work.Matrix, n, n)
	if holes && c.S != nil {
		c.basis.InverseInto(e, sum, free)
	} else if holes {
		e.EachRow(n, func(i int) { clear(sum.Row(i)); sum.Row(i)[i] = 1 })
	}
	columns := dense.Shaped(free, n, vectors.Rows)
	e.Transpose(columns, vectors)
	// accumulate multiplies each vector by a further weight.
	accumulate := func(weight func(level int) float64) {
		e.EachRow(vectors.Rows, func(i int) {
			if factor := weight(first + i); factor != 1 {
				e.Loops.Scale(vectors.Padded(i), vectors.Padded(i), factor)
			}
		})
		e.Multiply(dense.Product{C: sum, A: columns.As(dense.Full), B: vectors.As(dense.Full), Subtract: holes, LowerOnly: true})
	}
	accumulate(func(level int) float64 {
		if holes {
			return 1 - c.occupations[level]
		}
		return c.occupations[level]
	})
	c.result.Matrix = c.export(sum, 1)
	if c.EnergyWeighted {
		accumulate(func(level int) float64 { return c.levels[level] })
		c.result.EnergyWeighted = c.export(sum, c.unit)
	}
}

// export drops only elements so far under the threshold that P stays smooth in H.
func (c *call) export(m dense.Matrix, unit float64) *sparse.Matrix {
	const dropped = 1e-6
	return c.engine.Export(c.team, m, c.basis.Scales(), unit, min(c.Threshold, 1e-5)*dropped*min(c.Occupied, 1))
}
