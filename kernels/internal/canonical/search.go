package canonical

import (
	"bytes"
	"slices"
)

const (
	// mostLeaves bounds the search. Only graphs that are built to defeat it come near.
	mostLeaves = 20_000
	// mostAutomorphisms bounds those that are kept for pruning.
	mostAutomorphisms = 512
)

// leaf is an end of the search: its spelling, the atoms in that order, and those that were individualised.
type leaf struct {
	text        []byte
	order, path []int32
}

type searcher struct {
	levels        []*partition
	path          []int32
	first, best   leaf
	automorphisms [][]int32
	leaves        int
}

// Form returns the canonical spelling of the graph, and its atoms in that order; or nil if the search is too long.
func (l *Labeller) Form() (form []byte, order []int32) {
	l.path, l.automorphisms, l.leaves = l.path[:0], l.automorphisms[:0], 0
	l.colour(l.level(0))
	if l.search(0); l.leaves > mostLeaves {
		return nil, nil
	}
	return l.best.text, l.best.order
}

func (l *Labeller) level(depth int) *partition {
	if depth == len(l.levels) {
		l.levels = append(l.levels, new(partition))
	}
	return l.levels[depth]
}

// search visits the subtree of a node, and returns the depth at which to go on.
func (l *Labeller) search(depth int) int {
	p := l.levels[depth]
	target := slices.IndexFunc(p.atoms, func(i int32) bool { return l.inCore[i] && p.sizes[p.cellOf[i]] > 1 })
	if target < 0 {
		return l.reach(p)
	}
	var tried []int32
	for _, atom := range p.members(int32(target)) {
		if tried = l.orbits(tried, depth); slices.Contains(tried, atom) {
			continue
		}
		child := l.level(depth + 1)
		child.set(p)
		l.individualise(child, atom)
		l.path, tried = append(l.path[:depth], atom), append(tried, atom)
		if resume := l.search(depth + 1); resume < depth {
			return resume
		}
	}
	return depth
}

// orbits adds to some atoms their images under the known automorphisms that fix the path to a depth.
func (l *Labeller) orbits(atoms []int32, depth int) []int32 {
	for k := 0; k < len(atoms); k++ {
		for _, images := range l.automorphisms {
			image := images[atoms[k]]
			if image != atoms[k] && !slices.Contains(atoms, image) &&
				!slices.ContainsFunc(l.path[:depth], func(i int32) bool { return images[i] != i }) {
				atoms = append(atoms, image)
			}
		}
	}
	return atoms
}

// reach spells a leaf. Every cell is now an orbit, so it does not matter how ties within one are broken.
func (l *Labeller) reach(p *partition) (resume int) {
	if l.leaves++; l.leaves > mostLeaves {
		return -1
	}
	l.spell(p.atoms[0], p.cellOf)
	switch {
	case l.leaves == 1:
		l.keep(&l.first)
		l.keep(&l.best)
	case bytes.Equal(l.text, l.first.text):
		return l.learn(&l.first)
	case bytes.Equal(l.text, l.best.text):
		return l.learn(&l.best)
	case bytes.Compare(l.text, l.best.text) < 0:
		l.keep(&l.best)
	}
	return len(l.path)
}

func (l *Labeller) keep(into *leaf) {
	into.text, into.order = append(into.text[:0], l.text...), append(into.order[:0], l.order...)
	into.path = append(into.path[:0], l.path...)
}

// learn notes the automorphism from an earlier leaf to this one. If it maps the one's branch to the other's
// where their paths part, the rest of this branch holds nothing new, and the search resumes at that fork.
func (l *Labeller) learn(earlier *leaf) (resume int) {
	images := make([]int32, len(l.order))
	for k, atom := range earlier.order {
		images[atom] = l.order[k]
	}
	if len(l.automorphisms) < mostAutomorphisms {
		l.automorphisms = append(l.automorphisms, images)
	}
	for depth := 0; depth < len(earlier.path) && images[earlier.path[depth]] == l.path[depth]; depth++ {
		if earlier.path[depth] != l.path[depth] {
			return depth
		}
	}
	return len(l.path)
}
