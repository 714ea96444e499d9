package bondorder

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/components"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// skeleton is the single bonds of a system.
type skeleton struct {
	*molecule.System
	team *parallel.Team
	cell *lattice.Cell
	// pairs is sorted, with the lower atom first.
	pairs [][2]int32
	// stretch is each bond's length over the sum of its radii; 1 without positions.
	stretch []float32
	// links lists the bonds of atom i from starts[i].
	starts []int32
	links  []link
	// surplus has the pairs that are as short as bonds, but were dropped from atoms with too many.
	surplus [][2]int32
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

func newSkeleton(team *parallel.Team, system *molecule.System, bonds *molecule.Bonds) *skeleton {
	s := &skeleton{System: system, team: team}
	var err error
	s.cell, err = lattice.New(system.Cell.Vectors, system.Cell.Origin, system.Cell.Periodic)
	parallel.Must(err)
	if len(bonds.Endless) > 0 {
		s.refuse(bonds.Endless[0], "is bonded to two images of one atom; repeat the cell to make it larger")
	}
	if len(bonds.Pairs) >= 1<<30 {
		parallel.Must(fault.Limit("there are %d bonds; the limit is %d", len(bonds.Pairs), 1<<30-1))
	}
	keys := parallel.Make[uint64](team, len(bonds.Pairs), purpose)[:0]
	for _, pair := range bonds.Pairs {
		if pair[0] != pair[1] && !isIon(s.Elements[pair[0]]) && !isIon(s.Elements[pair[1]]) {
			keys = append(keys, components.Key(pair))
		}
	}
	keys = slices.Compact(parallel.Sorted(team, keys))
	s.connect(keys)
	if !bonds.Listed || s.Orders != nil {
		if dropped := s.contacts(); dropped != nil {
			s.connect(slices.DeleteFunc(keys, func(key uint64) bool { return dropped[key] }))
		}
	}
	for i, e := range s.Elements {
		if s.Hydrogens != nil && (s.Hydrogens[i] < 0 || s.Hydrogens[i] > 8) {
			s.refuse(int32(i), "is given %d hydrogens", s.Hydrogens[i])
		}
		if most := int(covalent[e].mostBonds); s.degree(int32(i)) > most {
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
	s.pairs, s.stretch = parallel.Make[[2]int32](s.team, len(keys), purpose), parallel.Make[float32](s.team, len(keys), purpose)
	s.team.Each(len(keys), grain, func(_, begin, end int) {
		for k := begin; k < end; k++ {
			i, j := int32(keys[k]>>32), int32(keys[k])
			if s.pairs[k], s.stretch[k] = [2]int32{i, j}, 1; s.Positions != nil {
				s.stretch[k] = float32(lattice.Length(s.between(i, j)) / (s.Elements[i].Radius() + s.Elements[j].Radius()))
			}
		}
	})
	s.starts, s.links = parallel.Make[int32](s.team, len(s.Elements)+2, purpose), parallel.Make[link](s.team, 2*len(keys), purpose)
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

func (s *skeleton) between(i, j int32) lattice.Vector {
	return s.cell.Between(&s.Positions[i], &s.Positions[j])
}

// contacts returns the pairs that are close but not bonded: the diagonals of
// small rings, and the weakest bonds of atoms that have too many. It is nil if there are none.
func (s *skeleton) contacts() map[uint64]bool {
	const overlapping, long = 0.45, 1.14
	excess := func(i int32) int { return s.degree(i) - int(covalent[s.Elements[i]].mostBonds) }
	var suspects []int32
	for k, pair := range s.pairs {
		if s.stretch[k] < overlapping {
			s.refuse(pair[0], "overlaps atom %d; are the lengths in ångströms?", pair[1]+1)
		}
		if s.stretch[k] > long || excess(pair[0]) > 0 || excess(pair[1]) > 0 {
			suspects = append(suspects, int32(k))
		}
	}
	if suspects == nil {
		return nil
	}
	weakness := s.weakness()
	slices.SortStableFunc(suspects, func(a, b int32) int { return cmp.Compare(weakness(b), weakness(a)) })
	dropped, lost := map[uint64]bool{}, map[int32]int{}
	for _, k := range suspects {
		if i, j := s.pairs[k][0], s.pairs[k][1]; excess(i) > lost[i] || excess(j) > lost[j] || s.stretch[k] > long && s.isDiagonal(k) {
			dropped[components.Key(s.pairs[k])] = true
			lost[i]++
			lost[j]++
			if s.stretch[k] <= long && !s.isDiagonal(k) {
				s.surplus = append(s.surplus, s.pairs[k])
			}
		}
	}
	return dropped
}

// warnings tells of the dropped bonds, where a Lewis structure cannot show what the atoms do.
func (s *skeleton) warnings() []string {
	if s.surplus == nil {
		return nil
	}
	i, j := s.surplus[0][0], s.surplus[0][1]
	message := fmt.Sprintf("the bond between atoms %d and %d (%v and %v, counting from 1) is left out, "+
		"as one of them has more bonds than it can have", i+1, j+1, s.Elements[i], s.Elements[j])
	if len(s.surplus) > 1 {
		message += fmt.Sprintf("; %d such bonds are left out in all", len(s.surplus))
	}
	return []string{message}
}

// weakness ranks bonds by their listed orders, or else by their lengths.
func (s *skeleton) weakness() func(bond int32) float32 {
	if s.Positions != nil {
		return func(bond int32) float32 { return s.stretch[bond] }
	}
	orders := map[uint64]float32{}
	for k, order := range s.Orders {
		orders[components.Key(s.Bonds[k])] = float32(order)
	}
	return func(bond int32) float32 { return -orders[components.Key(s.pairs[bond])] }
}

// isDiagonal reports whether a pair is much the longest side of a triangle.
func (s *skeleton) isDiagonal(bond int32) bool {
	for _, first := range s.around(s.pairs[bond][0]) {
		for _, second := range s.around(s.pairs[bond][1]) {
			if first.atom == second.atom && max(s.stretch[first.bond], s.stretch[second.bond]) < s.stretch[bond]-0.07 {
				return true
			}
		}
	}
	return false
}

// isBent reports whether an atom is known to have its two bonds at under 155°.
func (s *skeleton) isBent(i int32) bool {
	links := s.around(i)
	if s.Positions == nil || len(links) != 2 {
		return false
	}
	a, b := s.between(i, links[0].atom), s.between(i, links[1].atom)
	return lattice.Dot(&a, &b) > -0.906*lattice.Length(a)*lattice.Length(b)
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
	found := components.Find(s.team, len(s.Elements), pairs)
	g := &groups{labels: found.Labels, atoms: parallel.Make[int32](s.team, len(s.Elements), purpose)}
	g.starts = parallel.Group(s.team, g.labels, found.Count, func(begin int, places []int32) {
		for k, at := range places {
			g.atoms[at] = int32(begin + k)
		}
	})
	return g
}
