package fragment

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/ids"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

func solveAcross(ctx context.Context, system *molecule.System, options *Options, solver *Solver) (*Result, error) {
	began, s := time.Now(), &step{Solver: solver, system: system, options: options}
	var now *scattered
	var changes []*change
	err := group.Run(options.Comm, func(g *group.Group) (err error) {
		s.team, err = parallel.NewTeam(ctx, options.Resources)
		parallel.Must(err)
		parallel.Must(system.Check())
		k := rank{g, s.team}
		parallel.Must(k.checkOptions(options, solver))
		places, named := k.places(len(system.Elements)), g.Any(len(system.IDs) > 0)
		listed := g.Any(system.Bonds != nil || system.Links != nil)
		listed = options.Bonds == molecule.Listed || listed && options.Bonds == molecule.Auto
		names := places
		if named {
			names = system.IDs
		}
		own := *system
		switch own.IDs = names; {
		case len(names) != len(system.Elements):
			return fault.Invalid("other ranks give ids, and this one does not")
		case listed && named && options.ByPlace:
			return fault.Invalid("ByPlace is for bonds by distance; with listed ones, fragments go by their ids")
		case listed:
			s.result = k.fromLinks(&own, options, nil)
		default:
			if options.ByPlace {
				own.IDs = places
			}
			s.result = k.fromPositions(&own, options)
		}
		r := s.result
		r.Timestep, r.Time, r.TimeUnit = system.Timestep, system.Time, system.TimeUnit
		if r.keepNames(s.team, system); solver != nil {
			own.IDs = names
			now, changes = k.follow(s, &own, named)
		}
		r.ends = nil
		return nil
	})
	if err != nil {
		return nil, err
	}
	if solver != nil { // only now is it certain that no rank has failed
		s.advanceAcross(now, changes)
	}
	s.result.Seconds = time.Since(began).Seconds()
	return s.result, nil
}

func (k rank) checkOptions(o *Options, solver *Solver) error {
	parallel.Must(o.check())
	frames, persist := -1, 0
	if solver != nil {
		frames, persist = solver.frames, o.Persist
	}
	switch {
	case cmp.Or(o.Species, ByFormula) != ByFormula:
		return fault.Invalid("species are told by formula alone when the atoms of a frame are on several ranks")
	case solver != nil && o.holdsBonds():
		return fault.Invalid("break_scale and break_order do not work when the atoms of a frame are on several ranks; " +
			"use persist")
	case persist > 1 && o.ByPlace:
		return fault.Invalid("ByPlace does not go with Persist")
	case !k.Same(frames):
		return fault.Invalid("every rank must give a solver that has seen the same frames, or none must")
	case !k.Same(o.BondRule, o.Only, o.Region, o.ByPlace, persist):
		return fault.Invalid("the ranks differ in an option")
	}
	return nil
}

// places numbers this rank's atoms after those of the ranks before it.
func (k rank) places(atoms int) []int64 {
	first, places := k.Starts(atoms)[k.Rank()], parallel.Make[int64](k.team, atoms, purpose)
	for i := range places {
		places[i] = int64(first + i)
	}
	return places
}

// withLinks returns a system in which the links between its own atoms are bonds,
// and the other links, with the own atom first.
func withLinks(team *parallel.Team, system *molecule.System) (s *molecule.System, index *ids.Index, crossing [][2]int64) {
	if len(system.IDs) != len(system.Elements) {
		parallel.Must(fault.Invalid("links name atoms by their ids, and there are none"))
	}
	index, err := ids.NewIndex(team, system.IDs)
	parallel.Must(err)
	s = new(*system)
	s.Bonds, s.Links = append(parallel.Make[[2]int32](team, len(s.Bonds)+len(s.Links), purpose)[:0], s.Bonds...), nil
	for _, link := range system.Links {
		switch i, j := index.Find(link[0]), index.Find(link[1]); {
		case min(i, j) >= 0:
			s.Bonds = append(s.Bonds, [2]int32{i, j})
		case i >= 0:
			group.Post(team, &crossing, link)
		case j >= 0:
			group.Post(team, &crossing, [2]int64{link[1], link[0]})
		default:
			parallel.Must(fault.Invalid("a link joins the ids %d and %d, and neither is among the atoms here",
				link[0], link[1]))
		}
	}
	if s.Orders != nil {
		s.Orders = append(slices.Clone(s.Orders), slices.Repeat([]float64{math.MaxFloat32}, len(s.Bonds)-len(s.Orders))...)
	}
	return s, index, crossing
}

// fromLinks finds a rank's own fragments, and joins them with the others'. A fragment goes by its lowest id.
// endless has atoms that are known to be in an endless fragment.
func (k rank) fromLinks(system *molecule.System, options *Options, endless []int32) *Result {
	d := k.newPortion(system, options)
	if !k.Any(len(system.Positions) != len(system.Elements)) && k.Same(system.Cell) {
		d.weigh(endless)
	}
	joins, bonds := k.join(d)
	own := d.result
	r := &Result{Atoms: k.Total(own.Atoms), Bonds: k.Total(own.Bonds + bonds), Labels: own.Labels}
	if options.Persist > 1 {
		r.ends = k.bondEnds(d)
	}
	r.Fragments = k.place(d.pieces, joins)
	var formulas map[int32]string
	r.Species, formulas = k.species(d.system, own, d.pieces, r.Fragments)
	counted := 0
	for _, species := range r.Species {
		counted += species.Count
	}
	if counted != r.Fragments {
		parallel.Must(fault.Invalid(
			"two ranks have an atom with the same id; give each atom on one rank alone, and ghosts only in links"))
	}
	for i, f := range r.Labels {
		if f >= 0 {
			r.Labels[i] = d.pieces[f].fragment
		}
	}
	k.tabulate(r, d, formulas)
	return r
}

// species counts those of all ranks. The atoms of a joined fragment are counted by the rank that has its row of the
// table, which also gets its formula.
func (k rank) species(s *molecule.System, own *Result, pieces []piece, fragments int) ([]Species, map[int32]string) {
	type share struct {
		fragment int32
		element  molecule.Element
		count    int32
	}
	shares, formulas, all := map[share]int32{}, map[int32]string{}, slices.Clone(own.Species)
	for f := range pieces {
		if pieces[f].isJoined {
			all[own.speciesOf[f]].Count--
		}
	}
	for i, f := range own.Labels {
		if f >= 0 && pieces[f].isJoined {
			shares[share{fragment: pieces[f].fragment, element: s.Elements[i]}]++
		}
	}
	out, compositions := make([][]share, k.Size()), map[int32]map[molecule.Element]int32{}
	for part, count := range shares {
		part.count = count
		group.Post(k.team, &out[rowKeeper(part.fragment, fragments, k.Size())], part)
	}
	for _, part := range slices.Concat(group.Route(k.Group, k.team, out)...) {
		if compositions[part.fragment] == nil {
			compositions[part.fragment] = map[molecule.Element]int32{}
		}
		compositions[part.fragment][part.element] += part.count
	}
	for fragment, composition := range compositions {
		kinds, counts := slices.Sorted(maps.Keys(composition)), []int32{}
		for _, e := range kinds {
			counts = append(counts, composition[e])
		}
		all = append(all, newSpelling(kinds).species(counts))
		all[len(all)-1].Count, formulas[fragment] = 1, all[len(all)-1].Formula
	}
	all = slices.DeleteFunc(all, func(s Species) bool { return s.Count == 0 })
	all = pooled(k, all, Species.Name, func(a, b Species) Species {
		a.Count += b.Count
		return a
	})
	slices.SortFunc(all, commonestFirst)
	return all, formulas
}
