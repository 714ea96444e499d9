package fragment

import (
	"cmp"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Persist across ranks. The rank that remembers an atom also remembers its ends of bonds. The two ends of a bond
// tell each other what they have seen, and so keep the same history.

// bondEnd is an atom's end of a bond.
type bondEnd struct {
	own, other int64
	// against and counts are as in a link.
	against int32
	counts  bool
	// seen says that this frame has the end, and known that the last frame had its atom.
	seen, known bool
}

func byEnds(a, b bondEnd) int {
	return cmp.Or(cmp.Compare(a.own, b.own), cmp.Compare(a.other, b.other))
}

// bondEnds lists both ends of a rank's own bonds, and its ends of those to other ranks.
func (k rank) bondEnds(d *portion) (ends []bondEnd) {
	for _, pair := range d.pairs {
		if a, b := d.system.IDs[pair[0]], d.system.IDs[pair[1]]; a != b {
			group.Post(k.team, &ends, bondEnd{own: a, other: b, seen: true})
			group.Post(k.team, &ends, bondEnd{own: b, other: a, seen: true})
		}
	}
	for _, link := range d.crossing {
		if d.canBond(d.index.Find(link[0])) {
			group.Post(k.team, &ends, bondEnd{own: link[0], other: link[1], seen: true})
		}
	}
	return ends
}

// toKeepers sends ends to the ranks that remember their atoms, and sorts them.
func (k rank) toKeepers(ends []bondEnd) []bondEnd {
	ends = send(k, ends, func(e bondEnd) int { return k.keeper(e.own) })
	slices.SortFunc(ends, byEnds)
	return ends
}

// settle returns a frame with the molecules of the bonds that have lasted. last is nil if the frames are unrelated.
func (k rank) settle(own *molecule.System, r *Result, last, now *scattered, persist int32) *scattered {
	ends := k.withHistory(k.toKeepers(r.ends), last, now)
	theirs := parallel.Clone(k.team, ends, purpose)
	for at, e := range theirs {
		theirs[at].own, theirs[at].other = e.other, e.own
	}
	theirs = k.toKeepers(theirs)
	kept, lasting := ends[:0], make([][][2]int64, k.Size())
	for _, e := range ends {
		at, found := slices.BinarySearchFunc(theirs, e, byEnds)
		if !found {
			continue
		}
		seen := e.seen && theirs[at].seen
		if e.against++; seen == e.counts || e.against >= persist || !e.known || !theirs[at].known {
			e.counts, e.against = seen, 0 // a bond to an atom with no history counts at once
		}
		if e.counts || seen {
			kept = append(kept, e)
		}
		if e.counts {
			group.Post(k.team, &lasting[now.find(e.own).home], [2]int64{e.own, e.other})
		}
	}
	o := DefaultOptions()
	o.Mask = parallel.Make[bool](k.team, len(r.Labels), purpose)
	for i, label := range r.Labels {
		o.Mask[i] = label >= 0
	}
	links := parallel.Join(k.team, group.Route(k.Group, k.team, lasting), purpose)
	molecules := k.fromLinks(&molecule.System{Elements: own.Elements, IDs: own.IDs, Links: links}, &o, nil)
	settled := k.scatter(molecules, own.Elements, own.IDs, now.named)
	settled.ends, settled.persists = kept, true
	return settled
}

// withHistory adds to the ends of this frame those of the last whose atoms remain.
func (k rank) withHistory(ends []bondEnd, last, now *scattered) []bondEnd {
	var old []bondEnd
	isKnown := func(int64) bool { return false }
	if last != nil && last.persists {
		old, isKnown = last.ends, func(id int64) bool { return last.find(id).staysAs(now.find(id)) }
	}
	ends = slices.Compact(ends) // a bond may be listed twice
	var all []bondEnd
	for len(ends) > 0 || len(old) > 0 {
		var e bondEnd
		if len(ends) == 0 || len(old) > 0 && byEnds(old[0], ends[0]) <= 0 {
			e, old = old[0], old[1:]
		} else {
			e = ends[0]
		}
		if e.seen = len(ends) > 0 && byEnds(e, ends[0]) == 0; e.seen {
			ends = ends[1:]
		}
		if e.known = isKnown(e.own); e.known || e.seen {
			group.Post(k.team, &all, e)
		}
	}
	return all
}
