package bondorder

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/components"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// skeleton is the single bonds of a system.
type skeleton struct {
	// System is a copy, whose Hydrogens are completed, and which has no Positions if they are only a drawing's.
	molecule.System
	team      *parallel.Team
	workspace *workspace
	cell      *lattice.Cell
	// pairs is sorted, with the lower atom first.
	pairs [][2]int32
	// stretch is each bond's length over the sum of its radii; 1 without positions.
	stretch []float32
	// links lists the bonds of atom i from starts[i].
	starts []int32
	links  []link
	// metalContacts has the pairs of a metal and another atom that are not covalent bonds.
	metalContacts [][2]int32
	// notes are the doubts about the skeleton itself, which hold whatever the charge.
	notes []doubt
	// bare says that no atom is a hydrogen, and no counts of them are given.
	bare bool
	// inferred says that some hydrogens come from the geometry.
	inferred bool
	// networks has the atoms of each bare sheet, tube or cage of carbon.
	networks [][]int32
	// molecules is made if it is needed.
	molecules *groups
}

type link struct{ atom, bond int32 }

func (s *skeleton) around(i int32) []link { return s.links[s.starts[i]:s.starts[i+1]] }

// degree includes the hydrogens that are only counted.
func (s *skeleton) degree(i int32) int {
	if s.Hydrogens != nil {
		return len(s.around(i)) + int(s.Hydrogens[i])
	}
	return len(s.around(i))
}

func (w *workspace) newSkeleton(team *parallel.Team, system *molecule.System, bonds *molecule.Bonds) *skeleton {
	s := &w.skeleton
	s.System, s.team, s.workspace = *system, team, w
	if s.Drawing != nil && s.Drawing.Flat && bonds.Listed {
		s.Positions = nil
	}
	var err error
	s.cell, err = lattice.New(system.Cell.Vectors, system.Cell.Origin, system.Cell.Periodic)
	parallel.Must(err)
	if len(bonds.Endless) > 0 {
		s.refuse(bonds.Endless[0], "is bonded to two images of one atom; repeat the cell to make it larger")
	}
	if len(bonds.Pairs) >= 1<<30 {
		parallel.Must(fault.Limit("there are %d bonds; the limit is %d", len(bonds.Pairs), 1<<30-1))
	}
	keys := scratch[uint64](s, len(bonds.Pairs))[:0]
	for _, pair := range bonds.Pairs {
		switch first, second := isIon(s.Elements[pair[0]]), isIon(s.Elements[pair[1]]); {
		case pair[0] == pair[1]:
		case !first && !second:
			keys = append(keys, components.Key(pair))
		case first != second || s.mayBindCarbon(pair[0]) && s.mayBindCarbon(pair[1]):
			parallel.Grow(team, &s.metalContacts, 1, purpose)
			s.metalContacts = append(s.metalContacts, pair)
		}
	}
	keys = slices.Compact(parallel.Sorted(team, keys))
	s.connect(keys)
	if !bonds.Listed || s.Orders != nil {
		if dropped := s.contacts(); dropped != nil {
			keys = slices.DeleteFunc(keys, func(key uint64) bool { return dropped[key] })
			s.connect(keys)
		}
	}
	if kept := s.bindMetals(); kept != nil {
		s.connect(parallel.Sorted(team, append(keys, kept...)))
	}
	s.followDrawing()
	for i, e := range s.Elements {
		if s.Hydrogens != nil && (s.Hydrogens[i] < 0 || s.Hydrogens[i] > 8) {
			s.refuse(int32(i), "is given %d hydrogens", s.Hydrogens[i])
		}
		if most := int(covalent[e].mostBonds); s.degree(int32(i)) > most && (most > 0 || len(s.around(int32(i))) == 0) {
			s.refuse(int32(i), "has %d bonds, and can have %d", s.degree(int32(i)), most)
		}
	}
	return s
}

func (s *skeleton) refuse(i int32, format string, args ...any) {
	parallel.Must(s.invalid(i, format, args...))
}

func (s *skeleton) invalid(i int32, format string, args ...any) error {
	return fault.Invalid("atom %d (%v, counting from 1) "+format, append([]any{i + 1, s.Elements[i]}, args...)...)
}

func (s *skeleton) connect(keys []uint64) {
	s.pairs, s.stretch = parallel.Make[[2]int32](s.team, len(keys), purpose), scratch[float32](s, len(keys))
	for k, key := range keys {
		s.pairs[k] = [2]int32{int32(key >> 32), int32(key)}
	}
	inRanges(s.team, len(keys), s, (*skeleton).measure)
	s.starts, s.links = scratch[int32](s, len(s.Elements)+2), scratch[link](s, 2*len(keys))
	for _, pair := range s.pairs {
		s.starts[pair[0]+2]++
		s.starts[pair[1]+2]++
	}
	for i := range s.Elements {
		s.starts[i+2] += s.starts[i+1]
	}
	for k, pair := range s.pairs {
		for end, i := range pair {
			s.links[s.starts[i+1]] = link{pair[1-end], int32(k)}
			s.starts[i+1]++
		}
	}
}

func (s *skeleton) measure(begin, end int) {
	for k := begin; k < end; k++ {
		s.stretch[k] = s.stretchOf(s.pairs[k][0], s.pairs[k][1])
	}
}

// followDrawing lets the drawn orders stand in for lengths, so that a drawing keeps its Kekulé structure.
func (s *skeleton) followDrawing() {
	const shortening = 0.12
	if s.Drawing == nil || s.Positions != nil {
		return
	}
	for k, pair := range s.Bonds {
		if order, bond := s.Drawing.Orders[k], s.bondBetween(pair[0], pair[1]); bond >= 0 &&
			(order == 2 || order == 3) {
			s.stretch[bond] = 1 - shortening*float32(order-1)
		}
	}
}

// bondBetween returns the bond of two atoms, or -1.
func (s *skeleton) bondBetween(i, j int32) int32 {
	for _, to := range s.around(i) {
		if to.atom == j {
			return to.bond
		}
	}
	return -1
}

func (s *skeleton) findMolecules() *groups {
	if s.molecules == nil {
		s.molecules = s.group(s.pairs)
	}
	return s.molecules
}

// is returns a test for an element.
func (s *skeleton) is(e molecule.Element) func(int32) bool {
	return func(i int32) bool { return s.Elements[i] == e }
}

// count returns how many neighbours of an atom pass a test.
func (s *skeleton) count(i int32, test func(j int32) bool) (n int) {
	for _, l := range s.around(i) {
		if test(l.atom) {
			n++
		}
	}
	return n
}

// isOxo is true of an oxygen, sulfur or selenium atom with one bond.
func (s *skeleton) isOxo(i int32) bool {
	return covalent[s.Elements[i]].electrons == 6 && s.degree(i) == 1
}

// groups lists the atoms under each label.
type groups struct {
	labels, starts, atoms []int32
}

func (g *groups) members(label int32) []int32 { return g.atoms[g.starts[label]:g.starts[label+1]] }

func (g *groups) count() int32 { return int32(len(g.starts) - 1) }

// group returns the connected components of some bonds.
func (s *skeleton) group(pairs [][2]int32) *groups {
	if len(s.Elements) <= fewAtoms {
		return s.groupFew(pairs)
	}
	found := components.Find(s.team, len(s.Elements), pairs)
	g := &groups{labels: found.Labels, atoms: parallel.Make[int32](s.team, len(s.Elements), purpose)}
	g.starts = parallel.Group(s.team, g.labels, found.Count, func(begin int, places []int32) {
		for k, at := range places {
			g.atoms[at] = int32(begin + k)
		}
	})
	return g
}

const fewAtoms = 512

// groupFew is group on one thread, by a union-find in which each atom points at a lower one.
func (s *skeleton) groupFew(pairs [][2]int32) *groups {
	n := len(s.Elements)
	labels, count := scratch[int32](s, n), int32(0)
	for i := range labels {
		labels[i] = int32(i)
	}
	for _, pair := range pairs {
		i, j := labels[pair[0]], labels[pair[1]]
		for labels[i] != i || labels[j] != j {
			i, j = labels[i], labels[j]
		}
		labels[max(i, j)], labels[pair[0]], labels[pair[1]] = min(i, j), min(i, j), min(i, j)
	}
	starts := scratch[int32](s, n+2)
	for i, lower := range labels {
		if labels[i] = labels[lower]; int(lower) == i {
			labels[i], count = count, count+1
		}
		starts[labels[i]+2]++
	}
	for label := range count {
		starts[label+2] += starts[label+1]
	}
	g := &groups{labels: labels, starts: starts[:count+1], atoms: scratch[int32](s, n)}
	for i, label := range labels {
		g.atoms[starts[label+1]] = int32(i)
		starts[label+1]++
	}
	return g
}
