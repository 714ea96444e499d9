package bondorder

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/internal/components"
)

// pruning holds the pairs that are close, but are found not to be bonds.
type pruning struct {
	*skeleton
	dropped map[uint64]bool
	lost    map[int32]int
	weak    func(bond int32) float32
}

func (p *pruning) drop(bond int32) {
	pair := p.pairs[bond]
	p.dropped[components.Key(pair)] = true
	p.lost[pair[0]]++
	p.lost[pair[1]]++
}

func (p *pruning) isDropped(bond int32) bool { return p.dropped[components.Key(p.pairs[bond])] }

// excess is how many bonds an atom has beyond the most that it can.
func (s *skeleton) excess(i int32) int { return s.degree(i) - int(covalent[s.Elements[i]].mostBonds) }

// contacts returns the pairs that are close but not bonded: the second bonds of hydrogens, the diagonals
// of small rings, and the weakest bonds of atoms that have too many. It is nil if there are none.
func (s *skeleton) contacts() map[uint64]bool {
	const overlapping, long = 0.45, 1.14
	var suspects []int32
	for k, pair := range s.pairs {
		if s.stretch[k] < overlapping {
			s.refuse(pair[0], "overlaps atom %d; are the lengths in ångströms?", pair[1]+1)
		}
		if s.stretch[k] > long || s.excess(pair[0]) > 0 || s.excess(pair[1]) > 0 {
			suspects = append(suspects, int32(k))
		}
	}
	if suspects == nil {
		return nil
	}
	p := pruning{skeleton: s, dropped: map[uint64]bool{}, lost: map[int32]int{}, weak: s.weakness()}
	for i, e := range s.Elements {
		if links := s.around(int32(i)); e == hydrogen && len(links) == 2 && s.count(int32(i), s.is(hydrogen)) == 0 {
			p.breakBridge(int32(i), links[0], links[1])
		}
	}
	slices.SortStableFunc(suspects, func(a, b int32) int { return cmp.Compare(p.weak(b), p.weak(a)) })
	for _, k := range suspects {
		i, j := s.pairs[k][0], s.pairs[k][1]
		crowded := s.excess(i) > p.lost[i] || s.excess(j) > p.lost[j]
		if p.isDropped(k) || !crowded && (s.stretch[k] <= long || !s.isDiagonal(k)) {
			continue
		}
		if p.drop(k); s.stretch[k] <= long && !s.isDiagonal(k) {
			s.notes = append(s.notes, doubt{surplusBond, []int32{i, j}, fmt.Sprintf(
				"the bond between %s is left out, as one of them has more bonds than it can have", s.names(i, j))})
		}
	}
	return p.dropped
}

// breakBridge gives a hydrogen between two atoms to the nearer; or, if they are as near, to the one with fewer bonds.
func (p *pruning) breakBridge(h int32, kept, other link) {
	const asNear = 0.02
	farther := float64(p.weak(kept.bond) - p.weak(other.bond))
	if math.Abs(farther) < asNear {
		if more := p.degree(kept.atom) - p.lost[kept.atom] - p.degree(other.atom) + p.lost[other.atom]; more != 0 {
			farther = float64(more)
		}
	}
	if farther > 0 {
		kept, other = other, kept
	}
	p.drop(other.bond)
	// The borons of a three-centre bond are close, but have no electrons for a bond of their own.
	across := p.bondBetween(kept.atom, other.atom)
	if across >= 0 && p.Elements[kept.atom] == boron && p.Elements[other.atom] == boron && !p.isDropped(across) {
		p.drop(across)
	}
	p.notes = append(p.notes, doubt{bridge, []int32{h, kept.atom, other.atom}, fmt.Sprintf(
		"the bond between %s is left out, as that hydrogen bridges %s", p.names(h, other.atom),
		p.names(kept.atom, other.atom))})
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
