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
	// in the order of the fragments' lowest ids, the species and reactions of all, and some rows
	// of the table of fragments.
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
	// ByPlace numbers the fragments across ranks as one process would, by their first atoms in the order of the
	// ranks, and not by their ids. It is for bonds by distance.
	ByPlace bool
	// SkipCentres saves time on one process if the table of fragments is not wanted.
	// Its centres are then NaN, and its column spans is -1, which stands for unknown.
	SkipCentres bool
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
	return prepare(ctx, system, &options, nil)()
}

// prepare does the work that needs no earlier frame, and returns the rest, which also gives any error.
func prepare(ctx context.Context, system *molecule.System, options *Options, solver *Solver) func() (*Result, error) {
	s := &step{Solver: solver, system: system, options: options}
	err := s.begin(ctx)
	return func() (*Result, error) {
		if err == nil && options.Comm == nil {
			err = s.end()
		}
		if err != nil {
			return nil, err
		}
		return s.result, nil
	}
}

func (s *step) begin(ctx context.Context) (err error) {
	defer parallel.Recover(&err)
	if s.options.Comm != nil {
		s.result, err = solveAcross(ctx, s.system, s.options, s.Solver)
		return err
	}
	defer s.time(time.Now())
	if s.team, err = parallel.NewTeam(ctx, s.options.Resources); err != nil {
		return err
	}
	if s.system == nil {
		return fault.Invalid("the system is nil")
	}
	parallel.Must(s.options.check())
	if s.system.Links != nil {
		var crossing [][2]int64
		if s.system, _, crossing = withLinks(s.team, s.system); crossing != nil {
			return fault.Invalid("atom %d is linked to the id %d, which no atom has", crossing[0][0], crossing[0][1])
		}
	}
	s.cell, err = lattice.New(s.system.Cell.Vectors, s.system.Cell.Origin, s.system.Cell.Periodic)
	parallel.Must(err)
	s.scratch = s.team.Phase()
	s.view = newView(s.scratch, s.system, s.cell, s.options)
	s.bonds, err = molecule.FindBonds(s.scratch.Context(), s.view.System, s.options.BondRule, s.options.Resources)
	parallel.Must(err)
	if s.team.SetStage(purpose, 0.8); !s.options.holdsBonds() {
		s.connect()
	}
	return nil
}

func (o *Options) holdsBonds() bool { return o.BreakScale != 0 || o.BreakOrder != 0 }

// connect finds the fragments of the bonds, and their formulas.
func (s *step) connect() {
	v, bonds := s.view, s.bonds
	found := components.Find(s.team, len(v.Elements), bonds.Pairs)
	r := &Result{Atoms: len(v.Elements), Bonds: len(bonds.Pairs), Labels: found.Labels}
	if r.Timestep, r.Time, r.TimeUnit = s.system.Timestep, s.system.Time, s.system.TimeUnit; bonds.Listed {
		r.Bonds = found.DistinctEdges(s.team, bonds.Pairs)
	}
	v.renumber(s.scratch, &found)
	r.Fragments = found.Count
	r.Species, r.speciesOf = classify(s.team, v.Elements, bonds.Kinds, r.Labels, found.Count)
	r.skipsCentres = s.options.SkipCentres
	switch {
	case v.Positions == nil:
	case !s.options.SkipCentres:
		r.centres, r.spans = locate(s.team, v.System, s.cell, bonds, r)
	case s.options.Species == BySMILES || s.options.Products:
		r.spans = findSpans(s.team, v.Positions, s.cell, bonds.Pairs, found)
		for _, atom := range bonds.Endless {
			r.spans[r.Labels[atom]] = 1
		}
	}
	r.Labels = v.restore(s.team, found.Labels)
	r.keepNames(s.team, s.system)
	s.result, s.instant = r, &molecules{labels: r.Labels, species: r.Species, speciesOf: r.speciesOf}
	if r.bySMILES = s.options.Species == BySMILES; r.bySMILES || s.Solver != nil {
		s.pairs = v.originalPairs(bonds.Pairs)
	}
	if r.bySMILES || s.Solver != nil && s.options.holdsBonds() {
		s.instant.bonds = newBondSet(s.team, len(r.Labels), s.pairs)
	}
}

func (s *step) end() (err error) {
	defer parallel.Recover(&err)
	defer s.time(time.Now())
	isAlone := s.Solver == nil
	if isAlone {
		s.Solver = new(Solver)
	}
	if s.follow(); s.options.holdsBonds() {
		s.holdBonds(s.view, s.bonds)
		s.connect()
	}
	for i, place := range s.places {
		if s.view.original != nil && place >= 0 && s.result.Labels[place] < 0 { // the filter now leaves it out
			s.places[i] = -1
		}
	}
	if r := s.result; r.bySMILES {
		s.tellIsomers(s.instant, s.last.orEmpty().instant, r.spans)
		r.Species = s.instant.species
	}
	if !isAlone {
		s.advance(s.result)
	}
	return nil
}

// time counts the time since some moment towards the result's.
func (s *step) time(began time.Time) {
	if s.seconds += time.Since(began).Seconds(); s.result != nil {
		s.result.Seconds = s.seconds
	}
}
