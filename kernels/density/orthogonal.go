package density

import (
	"errors"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/analysis"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/cost"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/diagonal"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/gsp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
)

const (
	unresolved = "some levels at the chemical potential are closer than the threshold resolves, and kt is too low " +
		"to even them out, so they may share their electrons wrongly; raise kt, or lower the threshold"
	// mostToResolve is the size up to which that is worth a diagonalisation, which then takes a minute.
	mostToResolve = 6000
)

// errNeedsLevels says that the table of levels can only come from a diagonalisation.
var errNeedsLevels = errors.New("with no gap at the Fermi level, finding levels takes a diagonalisation")

// expandOrthogonal returns P, and a result with all that is known of it but the matrices.
func (c *call) expandOrthogonal(method Method, h analysis.Result, threshold float64) (*Result, operator.Density, error) {
	r := &Result{Method: method, Parts: 1}
	defer c.meter.Begin(cost.Finishing)
	p := fermi.Problem{
		Problem: sp2.Problem{H: h, Occupied: c.occupied, Threshold: threshold, Seed: c.options.Seed},
		KT:      c.filling.KT, Smearing: c.filling.Smearing, Potential: c.filling.Potential - h.Shift,
	}
	solved, err := c.fillByMethod(r, p)
	if err != nil {
		return nil, nil, err
	}
	r.rounds = append(r.rounds, solved.Rounds...)
	r.Warm, r.Entropy, r.stiffness, r.occupied = solved.Warm, solved.Entropy, solved.Stiffness, solved.Occupied
	r.setGap(h.Matrix, solved.Gap, solved.ChemicalPotential)
	return r, solved.P, c.observeLevels(r, p, solved)
}

// observeLevels adds the tables "levels" and "dos", if they are asked for.
func (c *call) observeLevels(r *Result, p fermi.Problem, solved *fermi.Result) error {
	space := c.warm.tiling.Space
	if c.options.Levels > 0 {
		levels, ok := p.Frontier(solved, space, c.options.Levels, c.set.Copies)
		if !ok {
			return errNeedsLevels
		}
		r.setLevels(p.H.Matrix, levels)
	}
	if c.options.DOS > 0 {
		dos := observe.DensityOfStates(p.H.Matrix, p.H.Range, space, c.sum.Weights(), c.broadening(), p.Seed)
		r.setDOS(p.H.Matrix, dos)
	}
	return nil
}

// fillByMethod is fill, but for Graph a sparse result at a temperature only serves to find the halos.
func (c *call) fillByMethod(r *Result, p fermi.Problem) (solved *fermi.Result, err error) {
	graph, blocks, byBlocks := &c.warm.graph, c.blocksOf(p.Problem), false
	if r.Method == Graph && p.KT > 0 && !diagonal.Applies(p.H.Matrix, p.Occupied, p.KT) {
		solved, byBlocks = graph.FollowThermal(blocks, p.Filling(), c.warm.tiling.Space)
	}
	if !byBlocks {
		if solved, err = c.fill(r, p); err != nil {
			return nil, err
		}
	}
	if solved.Unresolved {
		if c.eigenFits && p.H.N <= mostToResolve {
			return nil, fault.NotConverged(unresolved)
		}
		r.warnings = append(r.warnings, unresolved)
	}
	if r.Method != Graph || solved.IsProjector {
		return solved, nil
	}
	if !byBlocks {
		r.rounds = append(r.rounds, solved.Rounds...)
		if solved, err = graph.Thermal(blocks, p.Filling(), solved, c.warm.tiling.Space); err != nil {
			return nil, err
		}
	}
	c.noteBlocks(r, blocks)
	return solved, nil
}

func (c *call) blocksOf(p sp2.Problem) gsp2.Problem {
	return gsp2.Problem{
		Problem: p, Kernels: c.kernels, Parts: c.options.Parts, Cores: c.sum.Cores, Dilution: c.dilution(), Keep: c.keep,
	}
}

func (c *call) noteBlocks(r *Result, p gsp2.Problem) {
	if warning := c.warm.graph.Warning(p); warning != "" && !slices.Contains(r.warnings, warning) {
		r.warnings = append(r.warnings, warning)
	}
	if r.Parts = c.warm.graph.Parts(); c.sum.H.Group == nil {
		r.Blocks = c.warm.graph.Blocks()
	}
}

// fill tries the ways to P from the cheapest on: a projector, a projector with a few
// levels treated apart, and a series. But first it tries the way that the last step needed.
func (c *call) fill(r *Result, p fermi.Problem) (*fermi.Result, error) {
	state, space := &c.warm.fermi, c.warm.tiling.Space
	c.meter.Begin(cost.Purifying)
	if !diagonal.Applies(p.H.Matrix, p.Occupied, p.KT) {
		if solved, err := state.Repeat(p, space); !errors.Is(err, kernels.ErrNotConverged) {
			return solved, err
		}
	}
	before := c.meter.Spent()
	solved, noGap := c.freeze(r, p)
	if !errors.Is(noGap, kernels.ErrNotConverged) {
		return solved, noGap
	}
	// The ways below repeat those rounds, and go on. They often take longer still, so a near tie is given up.
	c.meter.Expect(4 * (c.meter.Spent() - before))
	if (r.Method == Sparse || r.Method == Graph && p.KT > 0) && space != nil && !math.IsNaN(p.Occupied) {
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

// freeze returns a projector as the result, if the gap is wide enough for that.
func (c *call) freeze(r *Result, p fermi.Problem) (*fermi.Result, error) {
	cold, err := p.AtZero(c.warm.tiling.Space)
	if err != nil {
		return nil, err
	}
	if diagonal.Applies(p.H.Matrix, cold.Occupied, p.KT) {
		return diagonal.Solve(p, cold.Occupied)
	}
	projector, err := c.project(r, cold)
	if err != nil {
		r.rounds = c.warm.sp2.Abandoned
		return nil, err
	}
	solved, err := p.Frozen(projector, cold.Occupied)
	if err != nil {
		projector.P.Release()
		r.rounds = projector.Rounds
	}
	return solved, err
}

// project returns the projector by the result's method.
func (c *call) project(r *Result, p sp2.Problem) (*sp2.Result, error) {
	switch r.Method {
	case Dense:
		return c.warm.sp2.Dense(p, c.kernels.Dense, c.keep)
	case Graph:
		blocks := c.blocksOf(p)
		solved, err := c.warm.graph.Solve(blocks, c.warm.tiling.Space)
		if err == nil {
			c.noteBlocks(r, blocks)
		}
		return solved, err
	}
	return c.warm.sp2.Sparse(p, c.warm.tiling.Space)
}
