// Package fragment finds the molecules in a frame of a reactive simulation, as
// the connected components of its bond graph, and the reactions between frames.
//
// It follows Peng, Nakano and others' analysis of shocked RDX: cell lists, a
// filter on atoms, ordering along a Z-curve, and parallel components.
package fragment

import (
	"cmp"
	"context"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/internal/components"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Options says which atoms count, and which are bonded. Start from [DefaultOptions].
type Options struct {
	molecule.BondRule
	// Only, Region and Mask each leave atoms out, unless they are nil. Only has
	// the elements to keep; Region is xlo, xhi, ylo, yhi, zlo and zhi, for
	// positions wrapped into the cell; Mask is true for each atom to keep.
	Only   []molecule.Element
	Region []float64
	Mask   []bool
	// Persist is the number of frames in a row for which a bond must be there,
	// or be gone, before that counts towards a reaction.
	Persist int
	// Comm, unless it is nil, makes one system of the atoms of all ranks. Each gets the labels of its own,
	// in the order of the fragments' lowest ids, and the species of all; but no table of fragments.
	Comm comm.Comm

	kernels.Resources

	// Species says how molecules are told apart; empty is ByFormula.
	Species Naming
	// BreakScale and BreakOrder keep a bond of a Solver's last frame until it is longer than by that scale, or its
	// listed order is under that one. Cutoffs and MinOrders stretch in proportion. With 0, it breaks as it forms.
	BreakScale, BreakOrder float64
	// FrameTime is the femtoseconds since a Solver's last frame; 0 takes each system's own time, or counts frames.
	FrameTime float64
	// Products makes a Solver keep one molecule of each species, for its Summary.
	Products bool
}

// Naming says how molecules are told apart, and named.
type Naming string

// The namings.
const (
	// ByFormula counts the atoms of each element.
	ByFormula Naming = "formula"
	// BySMILES compares bond graphs, and so tells isomers apart.
	BySMILES Naming = "smiles"
)

// DefaultOptions returns the defaults of every language.
func DefaultOptions() Options {
	return Options{BondRule: molecule.DefaultBondRule(), Persist: 1, Species: ByFormula}
}

func (o *Options) check() error {
	const mostScale, mostTime = 1000, 1e30
	switch {
	case o.Persist < 1 || o.Persist > 1<<30:
		return fault.Invalid("persist is %d; it must be a number of frames, from 1", o.Persist)
	case o.BreakScale != 0 && !(o.BreakScale >= o.Scale && o.BreakScale <= mostScale):
		return fault.Invalid("break_scale is %v; it must be from scale, which is %v, to %d",
			o.BreakScale, o.Scale, mostScale)
	case o.BreakOrder != 0 && !(o.BreakOrder > 0 && o.BreakOrder <= o.MinOrder):
		return fault.Invalid("break_order is %v; it must be over 0 and at most min_order, which is %v",
			o.BreakOrder, o.MinOrder)
	case !(o.FrameTime >= 0 && o.FrameTime <= mostTime):
		return fault.Invalid("frame_time is %v; it must be a positive number of femtoseconds", o.FrameTime)
	}
	_, err := fault.OneOf("species", cmp.Or(o.Species, ByFormula), ByFormula, BySMILES)
	return err
}

const (
	purpose = "finding fragments"
	grain   = 1 << 16
)

// Solve finds the fragments of a system, which is neither changed nor kept.
func Solve(ctx context.Context, system *molecule.System, options Options) (*Result, error) {
	return solve(ctx, system, &options, nil)
}

func solve(ctx context.Context, system *molecule.System, options *Options, solver *Solver) (r *Result, err error) {
	defer parallel.Recover(&err)
	if options.Comm != nil {
		return solveAcross(ctx, system, options, solver)
	}
	began := time.Now()
	team, err := parallel.NewTeam(ctx, options.Resources)
	if err != nil {
		return nil, err
	}
	if system == nil {
		return nil, fault.Invalid("the system is nil")
	}
	if err := options.check(); err != nil {
		return nil, err
	}
	if system.Links != nil {
		var crossing [][2]int64
		if system, _, crossing = withLinks(team, system); crossing != nil {
			return nil, fault.Invalid("atom %d is linked to the id %d, which no atom has", crossing[0][0], crossing[0][1])
		}
	}
	cell, err := lattice.New(system.Cell.Vectors, system.Cell.Origin, system.Cell.Periodic)
	if err != nil {
		return nil, err
	}
	scratch := team.Phase()
	v := newView(scratch, system, cell, options)
	bonds, err := molecule.FindBonds(scratch.Context(), v.System, options.BondRule, options.Resources)
	if err != nil {
		return nil, err
	}
	team.SetStage(purpose, 0.8)
	step := &step{Solver: cmp.Or(solver, new(Solver)), team: team, system: system, cell: cell, options: options}
	step.follow()
	step.holdBonds(v, bonds)
	found := components.Find(team, len(v.Elements), bonds.Pairs)
	r = &Result{Timestep: system.Timestep, Atoms: len(v.Elements), Bonds: len(bonds.Pairs), Labels: found.Labels}
	if bonds.Listed {
		r.Bonds = found.DistinctEdges(team, bonds.Pairs)
	}
	v.renumber(scratch, &found)
	r.describe(team, v.System, cell, bonds, found.Count)
	r.Labels = v.restore(team, found.Labels)
	r.keepNames(team, system)
	if r.Time, r.TimeUnit = system.Time, system.TimeUnit; solver != nil {
		step.advance(r, v.originalPairs(bonds.Pairs))
	} else if options.Species == BySMILES {
		step.identify(r, v.originalPairs(bonds.Pairs))
	}
	r.Seconds = time.Since(began).Seconds()
	return r, nil
}
