package bondorder

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/blossom"
)

const (
	// A search that has a move looks no further than so many others.
	patience = 512
	// So many slots are tried as the start of a step.
	starts = 6
	// tie is a difference in cost that counts for nothing, so that the nearest of equal moves wins.
	tie = 0.01

	never = -math.MaxFloat32
)

// best grows the tree of an exposed slot, which is left standing, and returns the move that is worth most, if over a floor.
func (l *lewis) best(root int32, floor float32, worth func(blossom.Move) float32) (move blossom.Move, most float32) {
	most, move.At = floor, -1
	offers := 0
	l.forest.Explore(root, func(m blossom.Move) bool {
		if w := worth(m); w > most+tie {
			move, most = m, w
		}
		if offers++; offers%(1<<16) == 0 {
			parallel.Must(l.team.Poll())
		}
		return move.At < 0 || offers < patience
	})
	return move, most
}

// worth is what a move gains at its far end.
func (l *lewis) worth(m blossom.Move) float32 {
	if m.Mate >= 0 {
		return l.gain(m.Mate)
	}
	return -l.gain(m.At)
}

// improve matches each slot, dearest first, at the expense of a cheaper one or with an optional one.
func (l *lewis) improve(wanting []int32) {
	l.prepare()
	for _, slot := range wanting {
		l.weigh(l.conjugated.labels[l.owners[slot]])
	}
	slices.SortStableFunc(wanting, func(a, b int32) int { return cmp.Compare(l.gain(b), l.gain(a)) })
	// A tree that has nothing for one slot has nothing for a cheaper one, so it stays in their way.
	var barren []int32
	for k, slot := range wanting {
		if k%grain == 0 {
			parallel.Must(l.team.Poll())
		}
		if l.mates[slot] != blossom.Exposed {
			continue
		}
		if move, _ := l.best(slot, -l.gain(slot), l.worth); move.At >= 0 {
			l.forest.Apply(move)
			l.forest.Fell(slot)
		} else {
			barren = append(barren, slot)
		}
	}
	l.fell(barren)
}

func (l *lewis) fell(roots []int32) {
	for _, root := range roots {
		l.forest.Fell(root)
	}
}

// step adds the best bond to a conjugated system, which raises its charge by 2,
// or takes one away. It reports whether it could.
func (l *lewis) step(atoms []int32, up bool) bool {
	if up {
		return l.addBond(atoms)
	}
	return l.removeBond(atoms)
}

func (l *lewis) addBond(atoms []int32) bool {
	var exposed, barren []int32
	for _, i := range atoms {
		if slot := l.freeSlot(i); slot >= 0 {
			exposed = append(exposed, slot)
		}
	}
	slices.SortStableFunc(exposed, func(a, b int32) int { return cmp.Compare(l.gain(b), l.gain(a)) })
	augmenting := func(m blossom.Move) float32 {
		if m.Mate < 0 {
			return never
		}
		return l.gain(m.Mate)
	}
	defer func() { l.fell(barren) }()
	chosen, most, tried := int32(-1), float32(never), 0
	for _, slot := range exposed {
		move, worth := l.best(slot, never, augmenting)
		if move.At < 0 {
			barren = append(barren, slot)
			continue
		}
		if l.forest.Fell(slot); worth+l.gain(slot) > most+tie {
			chosen, most = slot, worth+l.gain(slot)
		}
		if tried++; tried == starts {
			break
		}
	}
	if chosen >= 0 {
		move, _ := l.best(chosen, never, augmenting)
		l.forest.Apply(move)
		l.forest.Fell(chosen)
	}
	return chosen >= 0
}

func (l *lewis) removeBond(atoms []int32) bool {
	var cheap []int32
	for _, i := range atoms {
		for slot := l.firstSlot[i]; slot < l.firstSlot[i+1]; slot++ {
			if l.mates[slot] >= 0 && (len(cheap) < starts || l.gain(slot) < l.gain(cheap[starts-1])) {
				cheap = append(cheap[:min(len(cheap), starts-1)], slot)
				slices.SortStableFunc(cheap, func(a, b int32) int { return cmp.Compare(l.gain(a), l.gain(b)) })
			}
		}
	}
	chosen, most := int32(-1), float32(never)
	for _, slot := range cheap {
		if worth := l.release(slot, false); worth > most+tie {
			chosen, most = slot, worth
		}
	}
	if chosen >= 0 {
		l.release(chosen, true)
	}
	return chosen >= 0
}

// release exposes a slot and the cheapest that its mate can shift to, or only says what that is worth.
func (l *lewis) release(slot int32, apply bool) float32 {
	mate := l.mates[slot]
	l.mates[slot], l.mates[mate] = blossom.Absent, blossom.Exposed
	move, worth := l.best(mate, -l.gain(mate), func(m blossom.Move) float32 {
		if m.Mate >= 0 {
			return never
		}
		return l.worth(m)
	})
	if l.mates[slot] = blossom.Exposed; !apply {
		l.mates[slot], l.mates[mate] = mate, slot
	} else if move.At >= 0 {
		l.forest.Apply(move)
	}
	l.forest.Fell(mate)
	return worth - l.gain(slot)
}

// relocate moves a radical or a sextet from a heteroatom, where the anion sat, to a carbon that suits it better.
func (l *lewis) relocate(i int32) {
	slot, removed, matched := l.freeSlot(i), int(l.atoms[i].removed), l.matched(i)
	if slot < 0 || int(l.atoms[i].charge)+matched != -1 || l.Elements[i] == carbon {
		return
	}
	move, _ := l.best(slot, -l.cost(i, matched, removed), func(m blossom.Move) float32 {
		if j := l.owners[m.At]; m.Mate < 0 && l.Elements[j] == carbon && l.matched(j) == int(l.atoms[j].lonePairs) {
			return -l.cost(j, l.matched(j)-1, removed)
		}
		return never
	})
	if move.At >= 0 {
		l.forest.Apply(move)
		l.atoms[i].removed, l.atoms[l.owners[move.At]].removed = 0, int8(removed)
	}
	l.forest.Fell(slot)
}
