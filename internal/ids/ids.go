// Package ids finds atoms by their ids, which may be unsorted and have gaps.
package ids

import (
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Index is a hash table of places in a list. Ids with few gaps are their own hash.
type Index struct {
	ids   []int64
	slots []int32 // a place plus 1
	least int64
	dense bool
}

// NewIndex indexes a list, which it keeps. A repeated id is an error.
func NewIndex(team *parallel.Team, ids []int64) (*Index, error) {
	x := &Index{ids: ids, dense: true}
	if len(ids) == 0 {
		return x, nil
	}
	x.least = slices.Min(ids)
	size := uint64(slices.Max(ids)-x.least) + 1
	if x.dense = size-1 < 4*uint64(len(ids)); !x.dense {
		size = 2 * uint64(len(ids))
	}
	x.slots = parallel.Make[int32](team, int(size), "indexing the atoms")
	for place, id := range ids {
		slot := x.slot(id)
		if *slot != 0 {
			return nil, fault.Invalid("atoms %d and %d (counting from 1) both have the id %d", *slot, place+1, id)
		}
		*slot = int32(place + 1)
	}
	return x, nil
}

func (x *Index) slot(id int64) *int32 {
	if x.dense {
		return &x.slots[id-x.least]
	}
	high, low := bits.Mul64(uint64(id), 0x9e3779b97f4a7c15)
	at, _ := bits.Mul64((high^low)*0xbf58476d1ce4e5b9, uint64(len(x.slots)))
	for x.slots[at] != 0 && x.ids[x.slots[at]-1] != id {
		if at++; at == uint64(len(x.slots)) {
			at = 0
		}
	}
	return &x.slots[at]
}

// Find returns the place of an id, or -1.
func (x *Index) Find(id int64) int32 {
	if x.dense && uint64(id-x.least) >= uint64(len(x.slots)) {
		return -1
	}
	return *x.slot(id) - 1
}
