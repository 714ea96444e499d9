package fragment

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// holdBonds adds to the bonds of a view those of the last frame that are too long or too weak to form,
// but not yet to break. So a bond that vibrates about the one threshold is no reaction.
func (s *step) holdBonds(v *view, bonds *molecule.Bonds) {
	o := s.options
	byLength, byOrder := !bonds.Listed && o.BreakScale != 0, bonds.Listed && v.Orders != nil && o.BreakOrder != 0
	switch {
	case byLength || byOrder:
	case o.BreakScale != 0:
		s.unused = "break_scale does nothing, since the bonds are listed; break_order is for their orders"
	case o.BreakOrder != 0:
		s.unused = "break_order does nothing, since the bonds have no listed orders; break_scale is for their lengths"
	}
	if !byLength && !byOrder || s.places == nil || s.last.instant.bonds == nil {
		return
	}
	longest, least, err := o.Thresholds(bonds.Kinds)
	parallel.Must(err)
	var kindOf [256]int
	for kind, e := range bonds.Kinds {
		kindOf[e] = kind
	}
	kindsOf := func(i, j int32) int { return kindOf[v.Elements[i]]*len(bonds.Kinds) + kindOf[v.Elements[j]] }
	var held [][2]int32
	if byOrder {
		held = s.weakened(v, func(i, j int32) (low, high float64) {
			return least[kindsOf(i, j)] * (o.BreakOrder / o.MinOrder), least[kindsOf(i, j)]
		})
	} else {
		held = s.stretched(v, bonds.Pairs, func(i, j int32) float64 {
			return longest[kindsOf(i, j)] * (o.BreakScale / o.Scale)
		})
	}
	parallel.Grow(s.team, &bonds.Pairs, len(held), purpose)
	bonds.Pairs = append(bonds.Pairs, held...)
}

// origins returns where each atom was in the last frame, or -1.
func (s *step) origins() []int32 {
	return inverted(s.team, s.places, len(s.system.Elements))
}

// inverted returns the place of each number below n in a list, or -1.
func inverted(team *parallel.Team, list []int32, n int) []int32 {
	places := parallel.Make[int32](team, n, purpose)
	for i := range places {
		places[i] = -1
	}
	for place, i := range list {
		if i >= 0 {
			places[i] = int32(place)
		}
	}
	return places
}

// weakened returns the listed bonds that the last frame had, and whose orders are in a range.
func (s *step) weakened(v *view, limits func(i, j int32) (low, high float64)) [][2]int32 {
	const rounding = 1e-12 // of the product that gives low: an order of exactly break_order holds
	origins, before := s.origins(), s.last.instant.bonds
	return parallel.Collect(s.team, len(v.Bonds), grain, purpose, func(begin, end int, held [][2]int32) [][2]int32 {
		for k := begin; k < end; k++ {
			i, j := v.Bonds[k][0], v.Bonds[k][1]
			if low, high := limits(i, j); v.Orders[k] < high && v.Orders[k] >= low-rounding &&
				before.find(origins[v.originalOf(i)], origins[v.originalOf(j)]) >= 0 {
				held = append(held, v.Bonds[k])
			}
		}
		return held
	})
}

// stretched returns the bonds of the last frame that are not among some pairs, but are no longer than a limit.
func (s *step) stretched(v *view, pairs [][2]int32, longest func(i, j int32) float64) [][2]int32 {
	origins, before := s.origins(), s.last.instant.bonds
	found := parallel.Make[bool](s.team, len(before.higher), purpose)
	s.team.Each(len(pairs), grain, func(_, begin, end int) {
		for _, pair := range pairs[begin:end] {
			if at := before.find(origins[v.originalOf(pair[0])], origins[v.originalOf(pair[1])]); at >= 0 {
				found[at] = true
			}
		}
	})
	var places []int32 // of the caller's atoms in the view
	if v.original != nil {
		places = inverted(s.team, v.original, v.total)
	}
	inView := func(old int32) int32 {
		if places == nil || s.places[old] < 0 {
			return s.places[old]
		}
		return places[s.places[old]]
	}
	return parallel.Collect(s.team, len(s.places), grain, purpose, func(begin, end int, held [][2]int32) [][2]int32 {
		for old := int32(begin); old < int32(end); old++ {
			for at := before.starts[old]; at < before.starts[old+1]; at++ {
				if found[at] {
					continue
				}
				i, j := inView(old), inView(before.higher[at])
				if min(i, j) >= 0 && lattice.Length(s.cell.Between(&v.Positions[i], &v.Positions[j])) < longest(i, j) {
					held = append(held, [2]int32{min(i, j), max(i, j)})
				}
			}
		}
		return held
	})
}
