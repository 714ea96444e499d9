package density

import (
	"errors"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/analysis"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/cost"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/diagonal"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/gsp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
)

const (
	unresolved = "some levels at the chemical potential are closer than the threshold resolves, and kt is too low " +
		"to even them out, so they may share their electrons wrongly; raise kt, or lower the threshold"
	// mostToResolve is the size up to which that is worth a diagonalisation, which then takes a minute.
	mostToResolve = 6000
)

// expandOrthogonal returns P, and a result with all that is known of it but the matrices.
func (c *call) expandOrthogonal(method Method, h analysis.Result, threshold float64) (*Result, operator.Density, error) {
	r := &Result{Method: method, Parts: 1}
	defer c.meter.Begin(cost.Finishing)
	if diagonal.Applies(h.Matrix, c.occupied, c.kT) {
		solved, err := diagonal.Solve(h.Matrix, int(c.occupied))
		if err != nil {
			return nil, nil, err
		}
		r.setLevels(h.Matrix, solved.Gap, diagonal.Potential(solved, h.Range, c.occupied, c.kT))
		return r, solved.P, nil
	}
	problem := sp2.Problem{H: h, Occupied: c.occupied, Threshold: threshold, Seed: c.options.Seed}
	solved, err := c.fill(r, fermi.Problem{Problem: problem, KT: c.kT})
	if err != nil {
		return nil, nil, err
	}
	if solved.Unresolved {
		if c.eigenFits && h.N <= mostToResolve {
			return nil, nil, fault.NotConverged(unresolved)
		}
		r.warnings = append(r.warnings, unresolved)
	}
	if method == Graph && !solved.IsProjector { // the blocks can make nothing else
		r.Method, r.Parts, r.Blocks = Sparse, 1, nil
	}
	r.rounds = append(r.rounds, solved.Rounds...)
	r.Warm, r.Entropy, r.stiffness = solved.Warm, solved.Entropy, solved.Stiffness
	r.setLevels(h.Matrix, solved.Gap, solved.ChemicalPotential)
	return r, solved.P, nil
}

// fill tries the ways to P from the cheapest on: a projector, a projector with a few
// levels treated apart, and a series. But first it tries the way that the last step needed.
func (c *call) fill(r *Result, p fermi.Problem) (*fermi.Result, error) {
	state, space := &c.warm.fermi, c.warm.tiling.Space
	c.meter.Begin(cost.Purifying)
	if solved, err := state.Repeat(p, space); !errors.Is(err, kernels.ErrNotConverged) {
		return solved, err
	}
	var noGap error
	if cold, ok := p.AtZero(); ok {
		before := c.meter.Spent()
		projector, err := c.project(r, cold)
		if err == nil {
			if frozen := p.Frozen(projector); frozen != nil {
				return frozen, nil
			}
			projector.P.Release()
			r.rounds = projector.Rounds
		} else if !errors.Is(err, kernels.ErrNotConverged) {
			return nil, err
		}
		noGap, r.rounds = err, append(r.rounds, c.warm.sp2.Abandoned...)
		c.meter.Expect(2.5 * (c.meter.Spent() - before)) // the ways below repeat those rounds, and go on
	}
	if r.Method == Sparse || r.Method == Graph && p.KT > 0 {
		if solved, err := state.Deflate(p, space); !errors.Is(err, kernels.ErrNotConverged) {
			return solved, err
		}
	}
	if p.KT == 0 {
		return nil, noGap
	}
	c.meter.Begin(cost.Expanding)
	return state.Expand(p, space)
}

// project returns the projector by the result's method.
func (c *call) project(r *Result, p sp2.Problem) (*sp2.Result, error) {
	switch r.Method {
	case Dense:
		return c.warm.sp2.Dense(p, c.kernels.Dense, c.keep)
	case Graph:
		blocks := gsp2.Problem{Problem: p, Kernel: c.kernels.Dense, Parts: c.options.Parts, Keep: c.keep}
		solved, err := c.warm.graph.Solve(blocks, c.warm.tiling.Space)
		if err != nil {
			return nil, err
		}
		r.Parts, r.Blocks = solved.Parts, solved.Blocks
		return &solved.Result, nil
	}
	return c.warm.sp2.Sparse(p, c.warm.tiling.Space)
}
