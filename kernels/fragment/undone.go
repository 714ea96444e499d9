package fragment

import "slices"

// atOnce is the most frames after which an event that is reversed counts as undone.
const atOnce = 3

// recentEvents has the events of the last frames that no later one has undone, the latest frame first. An event is
// a hash of its atoms and its equation, and those of a frame are sorted.
type recentEvents [atOnce][]uint64

// after counts in each change the events that reverse a recent one of the same atoms.
// It returns what is recent for the next frame, and leaves r as it was.
func (r recentEvents) after(changes []*change) (next recentEvents) {
	var undone [atOnce][]uint64
	for _, c := range changes {
		if c.Texts[0] == c.Texts[1] { // an exchange of atoms has no direction
			continue
		}
		forward := hashOfText(c.Texts[0]) - hashOfText(c.Texts[1])
		for _, atoms := range c.Events {
			if age := r.find(atoms - forward); age >= 0 {
				undone[age] = append(undone[age], atoms-forward)
				c.undoing++
			} else {
				next[0] = append(next[0], atoms+forward)
			}
		}
	}
	slices.Sort(next[0])
	for age, events := range r[:atOnce-1] {
		gone := undone[age]
		slices.Sort(gone)
		next[age+1] = make([]uint64, 0, len(events))
		for _, event := range events {
			if len(gone) == 0 || event != gone[0] {
				next[age+1] = append(next[age+1], event)
			} else {
				gone = gone[1:]
			}
		}
	}
	return next
}

// find returns how many frames before the last an event was, or -1.
func (r *recentEvents) find(event uint64) int {
	for age, events := range r {
		if _, found := slices.BinarySearch(events, event); found {
			return age
		}
	}
	return -1
}
