package density

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/panel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Solver solves one system after another, as in SCF rounds or MD steps. It keeps
// the order of the orbitals, its workspaces, the bounds of the gap, the factor of
// the overlap, and the partition with its halos. It checks each against the new
// system, and renews what has gone stale; so any system may follow any other.
//
// The zero value is ready to use. A Solver serves one call at a time.
type Solver struct {
	once bool // it will not be used again
	n    int
	// layout is how the rows were shared among ranks, and steps counts the solves since that changed.
	layout string
	steps  int

	// tiles is in an order that kept the share cohesion of the strong couplings
	// within the tiles of the diagonal; tileOf gives the tile of each orbital.
	tiles    *tiled.Matrix
	spare    []*tiled.Matrix
	tileOf   []int32
	cohesion float64
	dense    *panel.Matrix

	// gap is from the last cold solve, since a guided one bounds it more loosely.
	// warmRounds is the fewest rounds that it has taken since.
	gap        gapBounds
	warmRounds int
	// refinement is the tolerance that the gap needed, over the usual one.
	refinement float64
	// potential is the last μ, if there is one.
	potential *float64
	basis     *basis
	blocks    *blocks
}

// Solve is the package's Solve, but faster on a system like the last.
func (s *Solver) Solve(ctx context.Context, system System, options Options) (*Result, error) {
	began, used := time.Now(), s.n > 0 && options.Comm == nil
	var result *Result
	attempt := func() error {
		err := group.Run(options.Comm, func(g *group.Group) (err error) {
			result, err = s.solve(ctx, g, system, options)
			return err
		})
		if err != nil {
			*s = Solver{once: s.once}
		}
		return err
	}
	err := attempt()
	if used && errors.Is(err, kernels.ErrLimit) { // what was kept may be in the way
		err = attempt()
	}
	if err != nil {
		return nil, err
	}
	result.Seconds = time.Since(began).Seconds()
	return result, nil
}

func (s *Solver) solve(ctx context.Context, g *group.Group, system System, options Options) (result *Result, err error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	path, err := tile.Select()
	if err != nil {
		return nil, err
	}
	team, err := parallel.NewTeam(ctx, options.Resources)
	if err != nil {
		return nil, err
	}
	team.SetStage("preparing", 0)
	c := &call{team: team, kernels: path.Kernels(), options: options, solver: s, group: g}
	layout := c.meet(&system)
	p, err := c.newProblem("the Hamiltonian", system.Hamiltonian)
	if err == nil {
		err = p.fill(system.Occupied)
	}
	if err != nil {
		return nil, err
	}
	if g.Any(s.n != p.n || s.layout != layout) || !g.Same(s.steps) {
		*s = Solver{once: s.once, n: p.n, layout: layout}
	} else if s.tiles != nil {
		parallel.Must(s.tiles.Adopt(team, c.kernels, g))
	}
	s.steps++
	if system.Overlap == nil {
		result, err = p.solveWithoutOverlap()
	} else {
		result, err = p.solveWithOverlap(system.Overlap)
	}
	if err != nil {
		return nil, err
	}
	result.SIMD = string(path)
	return result, nil
}

func (p *problem) solveWithoutOverlap() (*Result, error) {
	method := p.method()
	r, err := p.solveOrthogonal(method, method != Dense || p.kT > 0 || p.options.EnergyWeighted)
	if err != nil {
		return nil, err
	}
	if p.options.EnergyWeighted {
		w, unit := p.energyWeighted(r)
		r.EnergyWeighted = p.export(w, p.inCallersUnit(unit), p.tolerance(r.Method))
	}
	if r.Matrix == nil {
		if p.solver.once {
			p.solver.tiles.Trim()
		}
		r.Matrix = p.export(p.solver.tiles, 1, p.threshold(r.Method))
	}
	return r, p.measure(r, nil)
}

// solveOrthogonal returns P in the result's Matrix or, if that is nil, in the
// solver's tiles. With order, it sees to it that there are such tiles.
func (p *problem) solveOrthogonal(method Method, order bool) (r *Result, err error) {
	if !p.isTrivial() || p.options.EnergyWeighted {
		if err := p.analyse(analysis{bounds: !p.isTrivial(), order: order}); err != nil {
			return nil, err
		}
	}
	switch {
	case p.isTrivial():
		r, err = p.solveTrivially(method)
	case p.kT > 0:
		r, err = p.solveThermal(method)
	case method == Graph:
		r, err = p.solveGraph()
	case method == Dense:
		r, err = p.warmOrCold(p.solveDense)
	default:
		r, err = p.warmOrCold(p.solveSparse)
		if p.outline == nil && p.fallsBack(err) {
			r, err = p.solveDense(unknownGap())
		}
	}
	return r, err
}

// fallsBack reports whether the dense method should take over from a sparse solve that ended so.
func (p *problem) fallsBack(err error) bool {
	return p.options.Method == Auto && p.group == nil && errors.Is(err, kernels.ErrNotConverged) &&
		p.n <= mostForFallback && p.team.Budget.Check(panel.Bytes(p.n), "") == nil
}

// warmOrCold solves with the gap of the last step and, if that fails, without.
func (p *problem) warmOrCold(solve func(hint gapBounds) (*Result, error)) (*Result, error) {
	s := p.solver
	if p.newGuide(s.gap) != nil {
		r, err := solve(s.gap)
		if err == nil {
			if r.Warm, s.warmRounds = true, min(s.warmRounds, len(r.rounds)); len(r.rounds) > s.warmRounds+2 {
				s.gap = unknownGap()
			}
		}
		if !errors.Is(err, kernels.ErrNotConverged) {
			return r, err
		}
	}
	r, err := solve(unknownGap())
	if s.gap = unknownGap(); err == nil {
		s.gap, s.warmRounds = r.gap, len(r.rounds)
	}
	return r, err
}

// cohesionOf returns the share of the couplings that lies within tiles of the diagonal.
func (s *Solver) cohesionOf(strong *sparse.Matrix) float64 {
	within, all := math.SmallestNonzeroFloat64, math.SmallestNonzeroFloat64
	for i, own := range s.tileOf {
		columns, values := strong.Row(i)
		for k, j := range columns {
			if all += math.Abs(values[k]); s.tileOf[j] == own {
				within += math.Abs(values[k])
			}
		}
	}
	return within / all
}

func (s *Solver) orderSuits(strong *sparse.Matrix) bool {
	return s.tiles != nil && s.cohesionOf(strong) >= 0.9*s.cohesion
}

func (s *Solver) reorder(c *call, order []int32, strong *sparse.Matrix) (err error) {
	if s.tiles != nil {
		s.tiles.Free()
	}
	s.spare, s.basis = nil, nil
	if s.tiles, err = tiled.New(c.team, c.kernels, c.group, order); err != nil || s.once {
		return err
	}
	s.tileOf = make([]int32, len(order))
	for place, i := range order {
		s.tileOf[i] = int32(place / tile.Size)
	}
	s.cohesion = s.cohesionOf(strong)
	return nil
}
