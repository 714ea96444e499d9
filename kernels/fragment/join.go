package fragment

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// forest is a union-find on the ids of the fragments that reach another rank.
type forest map[int64]int64

func (f forest) find(id int64) int64 {
	for {
		parent, known := f[id]
		if !known || parent == id {
			return id
		}
		f[id] = f[parent]
		id = f[id]
	}
}

// half is a rank's end of a bond to another.
type half struct {
	own, other, fragment int64
	leftOut              bool
}

func byBond(a, b half) int {
	return cmp.Or(cmp.Compare(min(a.own, a.other), min(b.own, b.other)), cmp.Compare(max(a.own, a.other), max(b.own, b.other)), cmp.Compare(a.own, b.own))
}

// join returns the lowest id of each fragment that reaches another rank, and this rank's count of the bonds between ranks.
// end describes the atom with an id, and says whether it is this rank's.
// crossing gains the bonds to this rank's atoms that only the other side has listed.
func (k rank) join(crossing *[][2]int64, end func(id int64) (half, bool)) (forest, int) {
	for retried := false; ; retried = true {
		halves := parallel.Make[half](k.team, len(*crossing), purpose)
		for at, link := range *crossing {
			halves[at], _ = end(link[0])
			halves[at].own, halves[at].other = link[0], link[1]
		}
		joined, bonds, lonely := k.merge(halves)
		if lonely = slices.Concat(group.Gather(k.Group, k.team, lonely)...); len(lonely) == 0 {
			return joined, bonds
		}
		if retried {
			parallel.Must(fault.Invalid("atom %d is linked to the id %d, which no rank has", lonely[0].own, lonely[0].other))
		}
		// These bonds were listed on one side alone.
		for _, h := range lonely {
			if _, here := end(h.other); here {
				group.Post(k.team, crossing, [2]int64{h.other, h.own})
			}
		}
	}
}

// merge passes halves up a binary tree of ranks. Two that meet join their fragments and go no further; rank 0
// is left with those that meet none. The final ids then come back down.
func (k rank) merge(halves []half) (joined forest, bonds int, lonely []half) {
	joined = forest{}
	var heard [][]int64 // the fragments that each round's partner spoke of
	for stride := 1; ; stride *= 2 {
		var met int
		halves, met = joined.pair(halves)
		if bonds += met; stride >= k.Size() {
			break
		}
		out, fragments := make([][]half, k.Size()), []int64(nil)
		if k.Rank()%(2*stride) == stride {
			out[k.Rank()-stride], halves = halves, nil
		}
		for _, h := range slices.Concat(group.Exchange(k.Group, k.team, out)...) {
			if halves = append(halves, h); !h.leftOut {
				fragments = append(fragments, h.fragment)
			}
		}
		slices.Sort(fragments)
		heard = append(heard, slices.Compact(fragments))
	}
	for round, fragments := range slices.Backward(heard) {
		out := make([][][2]int64, k.Size())
		for _, id := range fragments {
			group.Post(k.team, &out[k.Rank()+1<<round], [2]int64{id, joined.find(id)})
		}
		for _, final := range slices.Concat(group.Exchange(k.Group, k.team, out)...) {
			joined[final[0]], joined[final[1]] = final[1], final[1]
		}
	}
	return joined, bonds, halves
}

// pair joins the fragments of halves that belong together, and returns the rest.
func (f forest) pair(halves []half) (rest []half, bonds int) {
	slices.SortFunc(halves, byBond)
	halves = slices.CompactFunc(halves, func(a, b half) bool { return byBond(a, b) == 0 })
	for ; len(halves) > 0; halves = halves[1:] {
		if len(halves) == 1 || halves[1].own != halves[0].other || halves[1].other != halves[0].own {
			rest = append(rest, halves[0])
			continue
		}
		if !halves[0].leftOut && !halves[1].leftOut {
			a, b := f.find(halves[0].fragment), f.find(halves[1].fragment)
			f[a], f[b], bonds = min(a, b), min(a, b), bonds+1
		}
		halves = halves[1:]
	}
	for at := range rest {
		rest[at].fragment = f.find(rest[at].fragment)
	}
	return rest, bonds
}
