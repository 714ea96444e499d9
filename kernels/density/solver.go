package density

import (
	"context"
	"errors"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/analysis"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/cost"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/gsp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/overlap"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/placement"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/response"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectra"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Solver solves one system after another, as in SCF rounds or MD steps. It keeps
// the order of the orbitals, its workspaces, the bounds of the gap, the factor of
// the overlap, and the partition with its halos. It checks each against the new
// system, and renews what has gone stale; so any system may follow any other.
//
// The zero value is ready to use. A Solver serves one call at a time.
type Solver struct {
	once bool // it will not be used again
	warm warmState
}

// warmState is what each part keeps from the last step.
type warmState struct {
	// layout says how many rows each rank had, and steps counts the solves since that changed.
	layout string
	steps  int

	history cost.History
	eigen   spectra.State
	expansions
}

// expansions is the part of that which all methods but Eigen need.
type expansions struct {
	placement placement.State
	// ofChannels has the placement of each channel, where they are solved one by one.
	ofChannels []placement.State
	tiling     analysis.Tiling
	response   response.State
	factor     overlap.Factor
	// finerBasis, if it is over 1, divides the tolerance of the change of basis.
	finerBasis float64
	sp2        sp2.State
	fermi      fermi.State
	graph      gsp2.State
}

func (w *warmState) forgetExpansions() { w.expansions = expansions{} }

// Solve is the package's Solve, but faster on a system like the last.
func (s *Solver) Solve(ctx context.Context, system System, options Options) (*Result, error) {
	began, wasWarm := time.Now(), s.warm.steps > 0 && options.Comm == nil
	var result *Result
	attempt := func() error {
		err := group.Run(options.Comm, func(g *group.Group) (err error) {
			result, err = s.solve(ctx, g, system, options)
			return err
		})
		if err != nil {
			s.warm = warmState{}
		}
		return err
	}
	err := attempt()
	if wasWarm && errors.Is(err, kernels.ErrLimit) { // what was kept may be in the way
		err = attempt()
	}
	if err != nil {
		return nil, err
	}
	result.Seconds = time.Since(began).Seconds()
	return result, nil
}

func (s *Solver) solve(ctx context.Context, g *group.Group, system System, options Options) (*Result, error) {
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
	c := &call{options: options, kernels: path.Kernels(), keep: !s.once, warm: &s.warm}
	if err := c.accept(team, g, system); err != nil {
		return nil, err
	}
	if layout := c.set.String(); g.Any(s.warm.layout != layout) || !g.Same(s.warm.steps) {
		s.warm = warmState{layout: layout}
	}
	s.warm.steps++
	result, err := c.choose()
	if err != nil {
		return nil, err
	}
	result.SIMD, result.warnings = string(path.Path), append(result.warnings, path.Warnings...)
	return result, c.finish(result)
}
