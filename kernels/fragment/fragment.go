// Package fragment finds the molecules in a frame of a reactive simulation, as
// the connected components of its bond graph, and the reactions between frames.
//
// It follows Peng, Nakano and others' analysis of shocked RDX: cell lists, a
// filter on atoms, ordering along a Z-curve, and parallel components.
package fragment

import (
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
}

// DefaultOptions returns the defaults of every language.
func DefaultOptions() Options { return Options{BondRule: molecule.DefaultBondRule(), Persist: 1} }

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
	if options.Persist < 1 || options.Persist > 1<<30 {
		return nil, fault.Invalid("persist is %d; it must be a number of frames, from 1", options.Persist)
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
	found := components.Find(team, len(v.Elements), bonds.Pairs)
	r = &Result{Timestep: system.Timestep, Atoms: len(v.Elements), Bonds: len(bonds.Pairs), Labels: found.Labels}
	if bonds.Listed {
		r.Bonds = found.DistinctEdges(team, bonds.Pairs)
	}
	v.renumber(scratch, &found)
	r.describe(team, v.System, cell, bonds, found.Count)
	r.Labels = v.restore(team, found.Labels)
	r.keepNames(team, system)
	if solver != nil {
		solver.advance(team, r, v.originalPairs(bonds.Pairs), options.Persist)
	}
	r.Seconds = time.Since(began).Seconds()
	return r, nil
}
