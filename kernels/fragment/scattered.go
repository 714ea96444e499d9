package fragment

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Reactions across ranks. Atoms move between ranks, so each one's fragment is remembered by the rank that its id
// falls to. That rank sees from which old fragment to which new one the atom has gone. These flows are added up by
// the ranks that have the fragments' rows, which drop the molecules that stay whole.
// All ranks get the few that are left.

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

// keeper returns the rank that remembers an atom.
func (k rank) keeper(id int64) int {
	const run = 64 // ids that stay together, since those of a molecule are often close
	return int(hashOf(uint64(id)/run) % uint64(k.Size()))
}

// flow is the atoms that went from an old fragment to a new one.
type flow struct {
	fragments, species [2]int32
	atoms              int32
	hash               uint64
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
	if k.Any(!related) {
		last = nil
	}
	if s.options.Persist > 1 {
		now = k.settle(own, s.result, last, now, int32(s.options.Persist))
	}
	if last == nil {
		return now, nil
	}
	return now, k.changesBetween(s, last, now)
}

func (k rank) changesBetween(s *step, last, now *scattered) []*change {
	flows := k.toRows(k.toRows(k.flows(last.atoms, now.atoms), last, 0), now, 1)
	flows = slices.DeleteFunc(flows, func(f flow) bool {
		return int(f.atoms) == max(last.species[f.species[0]].Atoms, now.species[f.species[1]].Atoms)
	})
	flows = summed(parallel.Join(k.team, group.Gather(k.Group, k.team, flows), purpose))

	// Number the fragments that have changed, and go on as one process does.
	before, after := &molecules{species: last.species}, &molecules{species: now.species}
	var descents []descent
	var edges [][2]int32
	heirs := map[int32]int32{}
	for at, f := range flows {
		if at == 0 || f.fragments[0] != flows[at-1].fragments[0] {
			descents, before.speciesOf = append(descents, descent{}), append(before.speciesOf, f.species[0])
		}
		if _, known := heirs[f.fragments[1]]; !known {
			heirs[f.fragments[1]], after.speciesOf = int32(len(after.speciesOf)), append(after.speciesOf, f.species[1])
		}
		d := &descents[len(descents)-1]
		d.hash, d.followed = d.hash+f.hash, d.followed+f.atoms
		group.Post(k.team, &edges, [2]int32{int32(len(descents) - 1), heirs[f.fragments[1]]})
	}
	for e := range edges {
		edges[e][1] += int32(len(descents))
	}
	return s.balanced(before, after, descents, edges)
}

// flows follows the atoms that pass the filter in both frames.
func (k rank) flows(last, now []member) (flows []flow) {
	for _, old := range last {
		for len(now) > 0 && now[0].id < old.id {
			now = now[1:]
		}
		if len(now) > 0 && old.staysAs(now[0]) {
			fragments := [2]int32{old.fragment, now[0].fragment}
			group.Post(k.team, &flows, flow{fragments: fragments, atoms: 1, hash: hashOf(uint64(old.id))})
		}
	}
	return summed(flows)
}

// toRows sends flows to the ranks that have the rows of their old fragments (side 0) or new ones, for their species.
func (k rank) toRows(flows []flow, frame *scattered, side int) []flow {
	out := make([][]flow, k.Size())
	for _, f := range flows {
		group.Post(k.team, &out[rowKeeper(f.fragments[side], frame.fragments, k.Size())], f)
	}
	flows = summed(parallel.Join(k.team, group.Route(k.Group, k.team, out), purpose))
	for at, f := range flows {
		flows[at].species[side] = frame.speciesOf[f.fragments[side]-frame.first]
	}
	return flows
}

// summed sorts flows, and adds up those between the same fragments.
func summed(flows []flow) []flow {
	slices.SortFunc(flows, func(a, b flow) int {
		return int(cmp.Or(a.fragments[0]-b.fragments[0], a.fragments[1]-b.fragments[1]))
	})
	sums := flows[:0]
	for _, f := range flows {
		if last := len(sums) - 1; last >= 0 && sums[last].fragments == f.fragments {
			sums[last].atoms, sums[last].hash = sums[last].atoms+f.atoms, sums[last].hash+f.hash
		} else {
			sums = append(sums, f)
		}
	}
	return sums
}

func (s *step) advanceAcross(now *scattered, changes []*change) {
	all := &molecules{species: now.species}
	s.lacksProducts = true
	s.conclude(s.result, &snapshot{instant: all, lasting: all, scattered: now}, changes)
}
