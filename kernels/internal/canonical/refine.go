package canonical

import (
	"cmp"
	"slices"
)

// partition is an ordered list of cells of atoms. A cell goes by its first place in atoms.
type partition struct {
	atoms, cellOf, sizes []int32
}

func (p *partition) members(cell int32) []int32 { return p.atoms[cell : cell+p.sizes[cell]] }

func (p *partition) set(from *partition) {
	p.atoms, p.cellOf = append(p.atoms[:0], from.atoms...), append(p.cellOf[:0], from.cellOf...)
	p.sizes = append(p.sizes[:0], from.sizes...)
}

type refiner struct {
	// inCore marks the atoms of rings, and of the chains between rings.
	inCore []bool
	// keys is what a cell is split by. It is all zeros between uses.
	keys           []int32
	queue, touched []int32
	queued         []bool
}

// findCore strips the side chains, leaf by leaf.
func (l *Labeller) findCore() {
	l.inCore, l.ranks = zeros(l.inCore, len(l.elements)), zeros(l.ranks, len(l.elements))
	degrees, leaves := l.ranks, l.queue[:0]
	for i := range int32(len(l.elements)) {
		degrees[i] = int32(len(l.around(i)))
		if l.inCore[i] = degrees[i] > 1; !l.inCore[i] {
			leaves = append(leaves, i)
		}
	}
	for k := 0; k < len(leaves); k++ {
		for _, j := range l.around(leaves[k]) {
			if degrees[j]--; degrees[j] == 1 && l.inCore[j] {
				l.inCore[j], leaves = false, append(leaves, j)
			}
		}
	}
	l.queue = leaves[:0]
}

// colour makes the first equitable partition. The ends of the heavy skeleton come first, and hydrogens last,
// so that a molecule is spelled as a chemist would begin it.
func (l *Labeller) colour(p *partition) {
	const hydrogen = 1
	n := len(l.elements)
	l.findCore()
	p.atoms, p.cellOf, p.sizes = zeros(p.atoms, n), zeros(p.cellOf, n), zeros(p.sizes, n)
	l.keys, l.queued = zeros(l.keys, n), zeros(l.queued, n)
	for i := range int32(n) {
		p.atoms[i], l.keys[i] = i, int32(l.elements[i])
		if l.elements[i] == hydrogen {
			l.keys[i] += 1 << 30
		}
		if l.inCore[i] {
			l.keys[i] += 1 << 8
		}
		for _, j := range l.around(i) {
			if l.elements[j] != hydrogen {
				l.keys[i] += 1 << 9
			}
		}
	}
	p.sizes[0] = int32(n)
	l.enqueue(0)
	l.split(p, 0)
	l.refine(p)
}

// individualise gives an atom a cell of its own, and refines.
func (l *Labeller) individualise(p *partition, atom int32) {
	l.keys[atom] = -1
	l.split(p, p.cellOf[atom])
	l.refine(p)
}

func (l *Labeller) enqueue(cell int32) {
	if !l.queued[cell] {
		l.queue, l.queued[cell] = append(l.queue, cell), true
	}
}

// refine splits all cells by their atoms' numbers of neighbours in each queued cell.
func (l *Labeller) refine(p *partition) {
	for k := 0; k < len(l.queue); k++ {
		l.queued[l.queue[k]], l.touched = false, l.touched[:0]
		for _, i := range p.members(l.queue[k]) {
			for _, j := range l.around(i) {
				if p.sizes[p.cellOf[j]] > 1 {
					l.keys[j]++
					l.touched = append(l.touched, p.cellOf[j])
				}
			}
		}
		slices.Sort(l.touched)
		for _, cell := range slices.Compact(l.touched) {
			l.split(p, cell)
		}
	}
	l.queue = l.queue[:0]
}

// split parts a cell by the keys of its atoms, and clears those. As in Hopcroft's algorithm, the largest part
// need not be queued, since the others tell its counts.
func (l *Labeller) split(p *partition, cell int32) {
	members, wasQueued, largest := p.members(cell), l.queued[cell], cell
	slices.SortFunc(members, func(a, b int32) int { return cmp.Compare(l.keys[a], l.keys[b]) })
	part, key := cell, l.keys[members[0]]
	for k, atom := range members {
		at := cell + int32(k)
		if l.keys[atom] != key {
			part, key = at, l.keys[atom]
		}
		p.cellOf[atom], p.sizes[part], l.keys[atom] = part, at-part+1, 0
		if p.sizes[part] > p.sizes[largest] {
			largest = part
		}
	}
	for part := cell; part < cell+int32(len(members)); part += p.sizes[part] {
		if wasQueued || part != largest {
			l.enqueue(part)
		}
	}
}
