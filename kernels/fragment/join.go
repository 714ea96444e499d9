package fragment

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
)

// half is a rank's end of a bond to another. A rank does not know who has the other end, so the two halves meet at
// the keeper of the lower id.
type half struct {
	// own and other are the ids of the atoms, and piece is that of the own one's piece.
	own, other, piece int64
	// offset leads from the piece's anchor to the atom.
	position, offset lattice.Vector
	leftOut          bool
}

func byBond(a, b half) int {
	return cmp.Or(cmp.Compare(min(a.own, a.other), min(b.own, b.other)),
		cmp.Compare(max(a.own, a.other), max(b.own, b.other)), cmp.Compare(a.own, b.own))
}

// join connects the pieces of all ranks. It also returns this rank's share of the count of the bonds between ranks.
// The portion's crossing gains the bonds to its atoms that only the other side has listed.
func (k rank) join(d *portion) (forest, int) {
	edges, lonely := k.meet(d)
	if k.Any(len(lonely) > 0) {
		for _, link := range k.toHomes(lonely, d.system.IDs) {
			group.Post(k.team, &d.crossing, link)
		}
		edges, _ = k.meet(d)
	}
	bonds := len(edges)
	return k.connect(edges, d.cell), bonds
}

// meet returns an edge between two pieces for each bond whose halves meet here, and the links, as the other side
// would list them, of the halves that meet none.
func (k rank) meet(d *portion) (edges []hook, lonely [][2]int64) {
	scratch := k.phase()
	defer scratch.team.Close()
	halves := parallel.Make[half](scratch.team, len(d.crossing), purpose)
	for at, link := range d.crossing {
		halves[at] = d.half(link)
	}
	halves = send(scratch, halves, func(h half) int { return k.keeper(min(h.own, h.other)) })
	slices.SortFunc(halves, byBond)
	halves = slices.CompactFunc(halves, func(a, b half) bool { return byBond(a, b) == 0 })
	for ; len(halves) > 0; halves = halves[1:] {
		from := &halves[0]
		if len(halves) == 1 || halves[1].own != from.other || halves[1].other != from.own {
			group.Post(k.team, &lonely, [2]int64{from.other, from.own})
			continue
		}
		if to := &halves[1]; !from.leftOut && !to.leftOut {
			bond := d.cell.Between(&from.position, &to.position)
			offset := lattice.Add(lattice.Add(from.offset, -1, to.offset), 1, bond)
			group.Post(k.team, &edges, hook{id: to.piece, parent: from.piece, offset: offset})
		}
		halves = halves[1:]
	}
	return edges, lonely
}

// toHomes sends each link to the rank that has its first atom, which the keeper of that atom's id is first told.
func (k rank) toHomes(links [][2]int64, ids []int64) [][2]int64 {
	type address struct{ id, home int64 }
	scratch := k.phase()
	defer scratch.team.Close()
	directory := parallel.Make[address](scratch.team, len(ids), purpose)
	for i, id := range ids {
		directory[i] = address{id, int64(k.Rank())}
	}
	directory = send(scratch, directory, func(a address) int { return k.keeper(a.id) })
	byID := func(a, b address) int { return cmp.Compare(a.id, b.id) }
	slices.SortFunc(directory, byID)
	links = send(scratch, links, func(link [2]int64) int { return k.keeper(link[0]) })
	return send(k, links, func(link [2]int64) int {
		at, found := slices.BinarySearchFunc(directory, address{id: link[0]}, byID)
		if !found {
			parallel.Must(fault.Invalid("atom %d is linked to the id %d, which no rank has", link[1], link[0]))
		}
		return int(directory[at].home)
	})
}
