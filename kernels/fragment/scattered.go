package fragment

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Atoms move between ranks, so each one's fragment is remembered by the keeper of its id.

// scattered is a rank's part of what is kept of a frame.
type scattered struct {
	rank, ranks int
	// atoms is sorted by id. named says that the ids are the caller's, and not places.
	atoms []member
	named bool
	// speciesOf is of this rank's rows, which begin at the fragment first.
	fragments int
	first     int32
	species   []Species
	speciesOf []int32
	// ends is sorted. It is kept if persists, and then the fragments are those of the bonds that have lasted.
	ends     []bondEnd
	persists bool
	// recent has the events that this rank keeps.
	recent recentEvents
}

type member struct {
	id int64
	// home is the rank that gave the atom.
	fragment, home int32
	element        molecule.Element
}

// staysAs reports whether an atom is another of a later frame, and passes the filter in both.
func (m member) staysAs(later member) bool {
	return m.id == later.id && m.element == later.element && min(m.fragment, later.fragment) >= 0
}

// find returns the atom with an id, or one that is left out.
func (s *scattered) find(id int64) member {
	at, found := slices.BinarySearchFunc(s.atoms, id, func(m member, id int64) int { return cmp.Compare(m.id, id) })
	if !found {
		return member{fragment: -1}
	}
	return s.atoms[at]
}

// scatter sends each atom to the rank that remembers it.
func (k rank) scatter(r *Result, elements []molecule.Element, names []int64, named bool) *scattered {
	out := make([][]member, k.Size())
	for i, id := range names {
		group.Post(k.team, &out[k.keeper(id)], member{id, r.Labels[i], int32(k.Rank()), elements[i]})
	}
	atoms := parallel.Join(k.team, group.Route(k.Group, k.team, out), purpose)
	slices.SortFunc(atoms, func(a, b member) int { return cmp.Compare(a.id, b.id) })
	for i := 1; i < len(atoms); i++ {
		if atoms[i].id == atoms[i-1].id {
			parallel.Must(fault.Invalid("two atoms have the id %d; give each atom on one rank alone", atoms[i].id))
		}
	}
	return &scattered{
		rank: k.Rank(), ranks: k.Size(), atoms: atoms, named: named,
		fragments: r.Fragments, first: firstRow(k.Rank(), r.Fragments, k.Size()),
		species: slices.Clone(r.Species), speciesOf: r.speciesOf,
	}
}

// follow returns what is to be kept of a step's frame, and the reactions of all ranks. own has an id for each atom.
func (k rank) follow(s *step, own *molecule.System, named bool) (*scattered, []*change) {
	last, now := s.last.orEmpty().scattered, k.scatter(s.result, own.Elements, own.IDs, named)
	if last != nil && (last.rank != now.rank || last.ranks != now.ranks) {
		parallel.Must(fault.Invalid("the solver's last frame was on rank %d of %d; a solver keeps to one communicator",
			last.rank, last.ranks))
	}
	// As in one process, atoms with no ids are followed only while their elements stay the same.
	sameAtom := func(a, b member) bool { return a.id == b.id && a.element == b.element }
	related := last != nil && last.named == now.named &&
		(now.named || slices.EqualFunc(last.atoms, now.atoms, sameAtom))
	var recent recentEvents
	if last != nil {
		recent = last.recent
	}
	if k.Any(!related) {
		last = nil
	}
	if s.options.Persist > 1 {
		now = k.settle(own, s.result, last, now, int32(s.options.Persist))
	}
	if last == nil {
		now.recent = recent.after(nil)
		return now, nil
	}
	return now, k.changesBetween(last, now)
}

func (s *step) advanceAcross(now *scattered, changes []*change) {
	all := &molecules{species: now.species}
	s.lacksProducts = true
	s.conclude(s.result, &snapshot{instant: all, lasting: all, scattered: now}, changes)
}
