package bondorder

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// meetCharge changes the structure, as cheaply as it can, until it has a total charge.
func (l *lewis) meetCharge(total int) error {
	now := l.natural
	if l.total = total; now == total && l.charged <= 1 && l.AtomCharges == nil {
		return nil
	}
	molecules := l.findMolecules()
	if now == total && molecules.count() == 1 {
		return nil
	}
	ions := l.priceIons()
	var all, open []int32
	for m := range molecules.count() {
		if all = append(all, m); ions.prices[m].isOpen() {
			open = append(open, m)
		}
	}
	if now == total && ions.areSettled() {
		return nil
	}
	l.prepare()
	// In a neutral mixture, the closed-shell molecules seldom have to change.
	if total == 0 && !ions.hasMetal && l.share(open, -now, ions) || l.share(all, total-now, ions) {
		return nil
	}
	return fault.Invalid("no structure of these atoms has the total charge %d", total)
}

func (l *lewis) chargeOf(atoms []int32) (total int) {
	for _, i := range atoms {
		charge, _ := l.state(i)
		total += charge
	}
	return total
}

// share gives the system's charge to some molecules, which now lack so much of it. It reports whether it could.
func (l *lewis) share(molecules []int32, lacking int, ions *ions) bool {
	var parts []part
	firsts := []int{0}
	for _, m := range molecules {
		parallel.Must(l.team.Poll())
		fixed := 0
		for _, i := range l.molecules.members(m) {
			system := l.conjugated.labels[i]
			switch members := l.conjugated.members(system); {
			case l.atoms[i].variable:
				parts = append(parts, part{atoms: members, choices: l.choices(i)})
			case l.atoms[i].lonePairs == 0:
				fixed += int(l.atoms[i].charge)
			case members[0] == i:
				l.weigh(system)
				parts = append(parts, part{atoms: members, choices: l.curve(members, lacking)})
				parallel.Must(l.team.Budget.Reserve(float64(192+32*cap(parts[len(parts)-1].choices)), purpose))
			}
		}
		parts = append(parts, part{choices: []choice{{charge: fixed}}})
		firsts = append(firsts, len(parts))
	}
	partsOf := func(k int) []part { return parts[firsts[k]:firsts[k+1]] }
	if (len(molecules) < 2 || !ions.allot(molecules, partsOf, lacking)) && !allot(parts, l.total) {
		return false
	}
	for _, p := range parts {
		if p.atoms != nil {
			l.realise(p.atoms, p.chosen)
		}
	}
	return true
}

// loss is the removal of one more electron from an atom.
type loss struct {
	atom       int32
	rank, cost float32
}

// losses lists the electrons that a conjugated system can lose, cheapest first, and gives its cost with all of them.
func (l *lewis) losses(atoms []int32) (list []loss, cost float32) {
	const spare = 3
	anionic := 0
	for _, i := range atoms {
		matched, rank := l.matched(i), float32(never)
		charge, lonePairs := int(l.atoms[i].charge)+matched, int(l.atoms[i].lonePairs)-matched
		cost, anionic = cost+l.cost(i, matched, 0), anionic+max(-charge, 0)
		for removed := range min(2*lonePairs, 1-charge) {
			more := l.cost(i, matched, removed+1) - l.cost(i, matched, removed)
			rank = max(rank, more)
			list = append(list, loss{i, rank, more})
		}
	}
	slices.SortStableFunc(list, func(a, b loss) int { return cmp.Compare(a.rank, b.rank) })
	return list[:min(len(list), 2*anionic+spare)], cost
}

// curve returns the cheapest way for a conjugated system to have each charge near the one that it has.
func (l *lewis) curve(atoms []int32, lacking int) (choices []choice) {
	const spare, mostWork = 2, 1 << 24
	note := func(steps int) {
		losses, cost := l.losses(atoms)
		c := choice{charge: l.chargeOf(atoms), cost: cost, steps: steps}
		choices = append(choices, c)
		for _, next := range losses {
			c.charge, c.removed, c.cost = c.charge+1, c.removed+1, c.cost+next.cost
			choices = append(choices, c)
		}
	}
	note(0)
	var before []int32
	for _, i := range atoms {
		before = append(before, l.slotMates(i)...)
	}
	for _, direction := range [...]int{1, -1} {
		most := spare + min(max(direction*lacking, 0)/2, mostWork/len(atoms), 256)
		for steps := 1; steps <= most && l.step(atoms, direction > 0); steps++ {
			parallel.Must(l.team.Poll())
			note(direction * steps)
		}
		rest := before
		for _, i := range atoms {
			rest = rest[copy(l.slotMates(i), rest):]
		}
	}
	slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Or(a.charge-b.charge, cmp.Compare(a.cost, b.cost)) })
	return slices.CompactFunc(choices, func(a, b choice) bool { return a.charge == b.charge })
}

// realise repeats what led to a choice.
func (l *lewis) realise(atoms []int32, c choice) {
	if a := &l.atoms[atoms[0]]; a.variable {
		a.charge, a.removed, a.lonePairs = int8(c.charge-c.removed), int8(c.removed), int8(c.removed)
		return
	}
	for range max(c.steps, -c.steps) {
		l.step(atoms, c.steps > 0)
	}
	if c.removed == 0 {
		return
	}
	losses, _ := l.losses(atoms)
	for _, next := range losses[:c.removed] {
		l.atoms[next.atom].removed++
	}
	for _, next := range losses[:min(c.removed, patience)] {
		if l.atoms[next.atom].removed > 0 {
			l.relocate(next.atom)
		}
	}
}
