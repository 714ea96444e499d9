package fragment

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
)

// Connected components of a graph whose edges lie on any ranks, by hooking and pointer jumping, as in Shiloach and
// Vishkin's algorithm. In a round, each vertex that is still a root is hooked under its lowest neighbour, the trees
// are flattened, and the edges move to the roots. The roots that have edges halve in every two rounds.
//
// A rank first joins what its own edges allow, and so speaks of a vertex once in a round. However large a
// component is, no rank gets its edges.

// hook is an edge, or a vertex's place in its tree.
type hook struct {
	id, parent int64
	// offset leads from the parent's position to the vertex's.
	offset lattice.Vector
	// spans says that a cycle through the vertex ends in another periodic cell.
	spans bool
}

// forest has the hooks of the vertices that this rank keeps, sorted by id. A root may have none.
type forest []hook

func byID(a, b hook) int { return cmp.Compare(a.id, b.id) }

func (f forest) find(id int64) hook {
	if at, found := slices.BinarySearchFunc(f, hook{id: id}, byID); found {
		return f[at]
	}
	return hook{id: id, parent: id}
}

// roots returns for each vertex its hook to the lowest vertex of its component.
func (k rank) roots(f forest, vertices []int64) []hook { return lookUp(k, vertices, k.keeper, f.find) }

// connect returns this rank's part of the flattened forest of the edges of all. It overwrites the edges.
func (k rank) connect(edges []hook, cell *lattice.Cell) (f forest) {
	for k.Any(len(edges) > 0) {
		round := k.phase()
		stars := round.stars(edges, cell)
		proposals := send(round, stars, func(h hook) int { return k.keeper(h.id) })
		parallel.Grow(k.team, (*[]hook)(&f), len(proposals), purpose)
		f = append(f, proposals...).lowest()
		for k.Any(k.jump(f)) {
			parallel.Must(k.team.Poll())
		}
		edges = edges[:0]
		var ends []int64
		for _, e := range stars {
			group.Post(round.team, &ends, e.id)
			group.Post(round.team, &ends, e.parent)
		}
		roots := round.roots(f, ends)
		for at, e := range stars {
			own, other := roots[2*at], roots[2*at+1]
			offset := lattice.Add(lattice.Add(e.offset, -1, own.offset), 1, other.offset)
			if own.parent != other.parent || lattice.Length(offset) > cell.Thinnest/2 {
				group.Post(k.team, &edges, hook{id: own.parent, parent: other.parent, offset: offset})
			}
		}
		round.team.Close()
	}
	return f
}

// stars replaces some edges by one from each vertex to the lowest that those edges connect it with.
func (k rank) stars(edges []hook, cell *lattice.Cell) (stars []hook) {
	ids := parallel.Make[int64](k.team, 2*len(edges), purpose)[:0]
	for _, e := range edges {
		ids = append(ids, e.id, e.parent)
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)
	u, spans := newUnwrapping(k.team, len(ids)), parallel.Make[bool](k.team, len(ids), purpose)
	for _, e := range edges {
		own, _ := slices.BinarySearch(ids, e.id)
		parent, _ := slices.BinarySearch(ids, e.parent)
		if u.join(int32(parent), int32(own), e.offset, cell) {
			spans[own] = true
		}
	}
	for v, id := range ids {
		if root, offset := u.find(int32(v)); int(root) != v || spans[v] {
			group.Post(k.team, &stars, hook{id, ids[root], offset, spans[v]})
		}
	}
	return stars
}

// lowest keeps for each vertex the hook with the lowest parent.
func (f forest) lowest() forest {
	slices.SortFunc(f, func(a, b hook) int { return cmp.Or(byID(a, b), cmp.Compare(a.parent, b.parent)) })
	kept := f[:0]
	for _, h := range f {
		if last := len(kept) - 1; last >= 0 && kept[last].id == h.id {
			kept[last].spans = kept[last].spans || h.spans
		} else {
			kept = append(kept, h)
		}
	}
	return kept
}

// jump hooks each vertex under its grandparent, and reports whether any has moved.
func (k rank) jump(f forest) (moved bool) {
	k = k.phase()
	defer k.team.Close()
	parents := parallel.Make[int64](k.team, len(f), purpose)
	for at := range f {
		parents[at] = f[at].parent
	}
	for at, above := range lookUp(k, parents, k.keeper, f.find) {
		if h := &f[at]; above.parent != h.parent {
			h.parent, h.offset, moved = above.parent, lattice.Add(h.offset, 1, above.offset), true
		}
	}
	return moved
}
