package fragment

import (
	"context"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/ids"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/components"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Solver takes the frames of a trajectory in turn, and adds the reactions since
// the last. It knows an atom by its element and its id or, if there are no ids,
// its place; then a frame with other elements starts afresh.
//
// The zero value is ready to use. A Solver serves one call at a time, and one
// that fails leaves it as it was.
type Solver struct {
	frames int
	last   *snapshot
}

// snapshot is the fragments of a frame, by the bonds that have lasted.
type snapshot struct {
	elements  []molecule.Element
	ids       []int64
	labels    []int32
	species   []Species
	speciesOf []int32
	// links is sorted. It is nil where every change counts at once.
	links []link
}

// link is a pair of atoms that counts as bonded, or may soon.
type link struct {
	key uint64
	// against is the number of frames in a row that have said otherwise than counts.
	against int32
	counts  bool
}

// Solve is the package's Solve, with the frame's number and its reactions.
func (s *Solver) Solve(ctx context.Context, system *molecule.System, options Options) (*Result, error) {
	return solve(ctx, system, &options, s)
}

func (s *Solver) advance(team *parallel.Team, r *Result, pairs [][2]int32, persist int) {
	team.SetStage("finding reactions", 0.9)
	now := &snapshot{
		elements: r.elements, ids: r.ids, labels: parallel.Clone(team, r.Labels, purpose), species: slices.Clone(r.Species), speciesOf: r.speciesOf,
	}
	places := now.follow(team, s.last)
	if persist > 1 {
		now.settle(team, s.last, places, pairs, int32(persist))
	}
	if places != nil {
		r.Reactions = reactions(team, s.last, now, places)
	}
	r.Frame, s.frames, s.last = s.frames, s.frames+1, now
}

// follow returns where each atom of the last frame is now, or -1 if it is missing
// or filtered out in either; nil if the frames are unrelated.
func (now *snapshot) follow(team *parallel.Team, last *snapshot) []int32 {
	if last == nil || (last.ids == nil) != (now.ids == nil) || now.ids == nil && !slices.Equal(last.elements, now.elements) {
		return nil
	}
	var index *ids.Index
	if !slices.Equal(last.ids, now.ids) {
		var err error
		index, err = ids.NewIndex(team, now.ids)
		parallel.Must(err)
	}
	places := parallel.Make[int32](team, len(last.labels), purpose)
	team.Each(len(places), grain, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			place := int32(i)
			if index != nil {
				place = index.Find(last.ids[i])
			}
			if place >= 0 && (now.elements[place] != last.elements[i] || min(now.labels[place], last.labels[i]) < 0) {
				place = -1
			}
			places[i] = place
		}
	})
	return places
}

// settle replaces the fragments with those of the bonds that have lasted.
func (now *snapshot) settle(team *parallel.Team, last *snapshot, places []int32, pairs [][2]int32, persist int32) {
	// A bond to an atom with no history counts at once.
	known := parallel.Make[bool](team, len(now.labels), purpose)
	var old []link
	if places != nil && last.links != nil {
		old = moved(team, last.links, places)
		for _, place := range places {
			if place >= 0 {
				known[place] = true
			}
		}
	}
	keys := parallel.Make[uint64](team, len(pairs), purpose)
	for k, pair := range pairs {
		keys[k] = components.Key(pair)
	}
	keys = slices.Compact(parallel.Sorted(team, keys))
	now.links = parallel.Make[link](team, len(keys), purpose)[:0]
	var lasting [][2]int32
	for len(keys) > 0 || len(old) > 0 {
		var l link
		if len(keys) == 0 || len(old) > 0 && old[0].key <= keys[0] {
			l, old = old[0], old[1:]
		} else {
			l = link{key: keys[0], counts: !known[keys[0]>>32] || !known[uint32(keys[0])]}
		}
		seen := len(keys) > 0 && keys[0] == l.key
		if seen {
			keys = keys[1:]
		}
		if l.against++; seen == l.counts || l.against >= persist {
			l.counts, l.against = seen, 0
		}
		if l.counts || seen {
			parallel.Grow(team, &now.links, 1, purpose)
			now.links = append(now.links, l)
		}
		if l.counts {
			parallel.Grow(team, &lasting, 1, purpose)
			lasting = append(lasting, [2]int32{int32(l.key >> 32), int32(l.key)})
		}
	}
	found := components.Find(team, len(now.labels), lasting)
	var present [256]bool
	for i, label := range now.labels {
		if present[now.elements[i]] = true; label >= 0 {
			now.labels[i] = found.Labels[i]
		}
	}
	var kinds []molecule.Element
	for e := range molecule.LastElement + 1 {
		if present[e] {
			kinds = append(kinds, e)
		}
	}
	now.species, now.speciesOf = classify(team, now.elements, kinds, now.labels, found.Count)
}

// moved returns the links whose atoms remain, under their new numbers.
func moved(team *parallel.Team, links []link, places []int32) []link {
	kept, sorted := parallel.Make[link](team, len(links), purpose)[:0], true
	for _, l := range links {
		if i, j := places[l.key>>32], places[uint32(l.key)]; min(i, j) >= 0 {
			l.key = components.Key([2]int32{i, j})
			kept, sorted = append(kept, l), sorted && (len(kept) == 0 || kept[len(kept)-1].key < l.key)
		}
	}
	if !sorted {
		slices.SortFunc(kept, func(a, b link) int { return int(int64(a.key) - int64(b.key)) })
	}
	return kept
}
