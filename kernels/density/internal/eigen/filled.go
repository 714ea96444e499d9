package eigen

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Fill returns the occupations of all levels, which it is given in ascending order.
type Fill func(levels []float64) ([]float64, error)

// SolveFilled is Solve for levels that the caller fills, such as one channel of several. Occupied and KT play no
// part, and the result has only the matrices and what is known of the overlap.
func (s *State) SolveFilled(team *parallel.Team, kernels tile.Kernels, p Problem, fill Fill) (r *Result, err error) {
	phase := team.Phase()
	defer func() {
		if phase.Close(); err != nil || !p.Keep {
			*s = State{}
		}
	}()
	defer parallel.Recover(&err)
	n := p.H.Rows
	parallel.Must(team.Budget.Check(Bytes(p), dense.Purpose))
	c := &call{State: s, Problem: p, team: team, phase: phase, result: &Result{LeastOverlap: 1}}
	*s = State{basis: s.basis}
	if p.S == nil {
		*s = State{}
	} else {
		parallel.Must(s.basis.Factor(phase, kernels, p.S, p.OverlapCutoff))
		c.result.LeastOverlap, c.result.Dropped, c.result.Warm = s.basis.Least(), s.basis.Dropped(), s.basis.Reused()
	}
	s.work = dense.NewWorkspace(phase, n)
	defer func() { s.work = dense.Workspace{} }()
	c.engine = dense.Open(team, kernels, n)
	defer c.engine.Close()
	return c.result, c.diagonaliseFilled(fill)
}

func (c *call) diagonaliseFilled(fill Fill) (err error) {
	n, e := c.H.Rows, c.engine
	h := dense.Shaped(c.work.Matrix, n, n)
	c.unit = e.Load(h, c.H, c.basis.Scales())
	if c.S != nil {
		c.basis.ReduceInto(e, h, c.work)
	}
	spectrum := e.Diagonalise(c.work, n-c.result.Dropped)
	c.levels = spectrum.Values
	levels := slices.Clone(c.levels)
	for i := range levels {
		levels[i] *= c.unit
	}
	if c.occupations, err = fill(levels); err != nil {
		return err
	}
	// Some smearings do not fall steadily, so look from the ends for the vectors that are needed.
	c.Occupied = 0
	first, end := len(levels)-1, 1
	for i, f := range c.occupations {
		c.Occupied += math.Abs(f)
		if f != 1 {
			first = min(first, i)
		}
		if math.Abs(f) > dense.Epsilon/8*min(c.Occupied, 1) {
			end = i + 1
		}
	}
	holes := c.prefersHoles(float64(end), float64(len(levels)-first), c.result.LeastOverlap)
	if holes {
		end = len(levels)
	} else {
		first = 0
	}
	vectors, free := c.orbitals(spectrum, first, end, c.work.Spare)
	c.assemble(h, vectors, first, holes, free)
	return nil
}
