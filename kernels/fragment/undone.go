package fragment

import (
	"math/bits"
	"slices"
)

// atOnce is the most frames after which an event that is reversed counts as undone.
const atOnce = 3

// recentEvents has the events of the last frames that no later one has undone, the latest frame first.
type recentEvents [atOnce]eventSet

// eventSet is a hash table with linear probing, of which under half is filled. An event is a hash of its atoms and
// its equation. Unlike a map, it is quick to copy, so that a frame that fails leaves the last one's as it was.
type eventSet []uint64

// What a slot holds in place of an event.
const vacant, erased = 0, 1

// slot returns the place of an event, or the vacant one where it would go.
func (s eventSet) slot(event uint64) int {
	at := int(hashOf(event)) & (len(s) - 1)
	for s[at] != vacant && s[at] != event {
		at = (at + 1) & (len(s) - 1)
	}
	return at
}

// after counts in each change the events that reverse a recent one of the same atoms.
// It returns what is recent for the next frame, and leaves r as it was.
func (r recentEvents) after(changes []*change) (next recentEvents) {
	const isEvent = 2 // a bit that tells any event from vacant and erased
	events := 0
	for _, c := range changes {
		events += len(c.Events)
	}
	for age := range r {
		r[age] = slices.Clone(r[age])
	}
	fresh := make(eventSet, 2<<bits.Len(uint(events)))
	for _, c := range changes {
		if c.Texts[0] == c.Texts[1] { // an exchange of atoms has no direction
			continue
		}
		forward := hashOfText(c.Texts[0]) - hashOfText(c.Texts[1])
		for _, atoms := range c.Events {
			if event := (atoms + forward) | isEvent; r.erase((atoms - forward) | isEvent) {
				c.undoing++
			} else {
				fresh[fresh.slot(event)] = event
			}
		}
	}
	next[0] = fresh
	copy(next[1:], r[:])
	return next
}

// erase reports whether an event was there.
func (r *recentEvents) erase(event uint64) bool {
	for _, events := range r {
		if len(events) == 0 {
			continue
		}
		if at := events.slot(event); events[at] == event {
			events[at] = erased
			return true
		}
	}
	return false
}
