// Package eigen makes the density matrix from eigenvectors.
//
// With ZᴴSZ = I, the levels ε of Hc = εSc are the eigenvalues of ZᴴHZ, and c is Z times an eigenvector. Then
//
//	P = Σ f(ε)·ccᴴ,   and the energy-weighted matrix is Σ f(ε)·ε·ccᴴ,
//
// where f is the Fermi function. Package dense gives all levels before any vector, so only the k vectors that carry
// electrons are made. Where most levels are full, it is cheaper to make those that carry holes, since Σ ccᴴ over all
// levels is S⁻¹. The cost is about 3.3n³ + 5n²k operations, whatever the gap and the temperature, and the memory
// about 44n² bytes (direct.go). A complex problem takes the same steps, at about three times the cost and twice
// the memory.
//
// Late in an SCF, H changes so little that the eigenvectors of an earlier round nearly diagonalise it. A State then
// finds the change of P by perturbation theory, in single precision, at a third of the cost (anchor.go, perturb.go).
// That is for real problems alone.
package eigen

import (
	"fmt"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/overlap"
	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Problem is one call's input.
type Problem struct {
	// H and S are canonical and checked, and hold both triangles. Their Hermitian parts are used. S may be nil.
	H, S                                   *sparse.Matrix
	Occupied, KT, Threshold, OverlapCutoff float64
	EnergyWeighted                         bool
	// Keep says that the State will be used again.
	Keep bool
}

func (p *Problem) isComplex() bool { return p.H.Imaginary != nil || p.S != nil && p.S.Imaginary != nil }

// Result is the answer to a Problem.
type Result struct {
	// Matrix and EnergyWeighted are canonical and exactly Hermitian, and are counted in the team's budget.
	// They are complex if H or S is.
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
	// partial is the number of levels that the temperature left partly full in the last call.
	partial int
	anchor  *anchor // nil if there is no use for one, or no room
}

// Solve returns the density matrix. Its errors include those of parallel.Must.
func (s *State) Solve(team *parallel.Team, kernels tile.Kernels, p Problem) (*Result, error) {
	return s.run(team, kernels, p, func(c *call) error {
		if kept := p.H.Rows - c.result.Dropped; p.Occupied > float64(kept) {
			return fault.Invalid("occupied is %v, but overlap_cutoff leaves only %d of the %d orbitals; lower it",
				p.Occupied, kept, p.H.Rows)
		}
		if c.prepareAnchor(); c.update() {
			return nil
		}
		return c.diagonalise()
	})
}

// run gives solve a call that has the factor of S, a workspace and an engine.
func (s *State) run(
	team *parallel.Team, kernels tile.Kernels, p Problem, solve func(*call) error,
) (_ *Result, err error) {
	phase := team.Phase()
	defer func() {
		if !p.Keep {
			s.work.Recycle()
			s.basis.Recycle()
		}
		// A failed call may leave numbers in the arrays that are not finite.
		if phase.Close(); err != nil || !p.Keep {
			*s = State{}
		}
	}()
	defer parallel.Recover(&err)
	n := p.H.Rows
	parallel.Must(team.Budget.Check(Bytes(p), dense.Purpose))
	c := &call{State: s, Problem: p, team: team, phase: phase, result: &Result{LeastOverlap: 1}}
	fits := s.order == n && p.isComplex() == (s.work.Matrix.Im != nil)
	mayDrop := p.OverlapCutoff > 0 && p.S != nil && !s.basis.Holds(p.S, p.OverlapCutoff)
	if !fits || mayDrop {
		s.work, s.order, s.anchor = dense.Workspace{}, n, nil // dropping directions takes a workspace of its own
	}
	c.engine = dense.Open(team, kernels, n)
	defer c.engine.Close()
	c.factorOverlap()
	if s.work.Matrix.Re == nil {
		s.work = c.engine.NewWorkspace(phase, n, p.isComplex())
	} else {
		parallel.Must(phase.Budget.Reserve(s.work.Bytes(), dense.Purpose))
	}
	if err := solve(c); err != nil {
		return nil, err
	}
	return c.result, nil
}

func (c *call) factorOverlap() {
	if c.S == nil {
		c.basis = overlap.Exact{}
		return
	}
	c.team.SetStage("factoring the overlap", 0)
	parallel.Must(c.basis.Factor(c.phase, c.engine, c.S, c.OverlapCutoff, c.isComplex()))
	if c.Keep {
		c.basis.Remember(c.S)
	}
	c.result.LeastOverlap, c.result.Dropped, c.result.Warm = c.basis.Least(), c.basis.Dropped(), c.basis.Reused()
}

// call is one Solve.
type call struct {
	*State
	Problem
	// What is reserved through phase is released at the end of the call.
	team, phase *parallel.Team
	engine      *dense.Engine
	result      *Result

	levels      []float64 // in multiples of unit
	unit        float64
	occupations []float64
}

// export drops only elements so far under the threshold that P stays smooth in H.
func (c *call) export(m dense.Complex, unit float64) *sparse.Matrix {
	const dropped = 1e-6
	return c.engine.Export(c.team, m, c.basis.Scales(), unit, min(c.Threshold, 1e-5)*dropped*min(c.Occupied, 1))
}
