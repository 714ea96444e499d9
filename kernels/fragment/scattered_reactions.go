package fragment

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
)

// Reactions across ranks. The keeper of an atom sees from which old fragment to which new one it has gone. These
// flows are added up, and those of the molecules that stay whole are dropped. The rest are the edges of a graph,
// whose components are the events. Each event is summed by species on one rank, and all ranks get only the
// equations and their counts.
//
// In that graph an old fragment is the vertex of its number, and the new ones follow.

// flow is the atoms that went from an old fragment to a new one.
type flow struct {
	fragments, species [2]int32
	atoms              int32
	hash               uint64
}

// contribution is some of what takes part in an event, which goes by its lowest old fragment: molecules of one
// species, and atoms that were followed.
type contribution struct {
	event int32
	term
	followed int
	hash     uint64
}

func (k rank) changesBetween(last, now *scattered) []*change {
	scratch := k.phase()
	defer scratch.team.Close()
	flows := scratch.changedFlows(last, now)
	parts := merged(scratch.contributions(flows, int64(last.fragments)))
	parts = merged(send(scratch, parts, func(c contribution) int { return k.keeper(int64(c.event)) }))
	found := equations{before: last.species, after: now.species}
	var terms []term
	for len(parts) > 0 {
		event, hash, followed := parts[0].event, uint64(0), 0
		for terms = terms[:0]; len(parts) > 0 && parts[0].event == event; parts = parts[1:] {
			terms, hash, followed = append(terms, parts[0].term), hash+parts[0].hash, followed+parts[0].followed
		}
		found.add(event, terms, followed, hash)
	}
	return scratch.poolChanges(found.changes, last.recent, &now.recent)
}

// changedFlows follows the atoms that pass the filter in both frames. Each flow ends up whole on one rank.
func (k rank) changedFlows(last, now *scattered) (flows []flow) {
	later := now.atoms
	for _, old := range last.atoms {
		for len(later) > 0 && later[0].id < old.id {
			later = later[1:]
		}
		if len(later) > 0 && old.staysAs(later[0]) {
			fragments := [2]int32{old.fragment, later[0].fragment}
			group.Post(k.team, &flows, flow{fragments: fragments, atoms: 1, hash: hashOf(uint64(old.id))})
		}
	}
	keeper := func(f flow) int { return k.keeper(int64(f.fragments[0]) + int64(f.fragments[1])) }
	flows = summed(send(k, summed(flows), keeper))
	fragments := parallel.Make[int64](k.team, len(flows), purpose)
	for side, frame := range [...]*scattered{last, now} {
		for at, f := range flows {
			fragments[at] = int64(f.fragments[side])
		}
		keeper := func(f int64) int { return rowKeeper(int32(f), frame.fragments, k.Size()) }
		speciesOf := func(f int64) int32 { return frame.speciesOf[int32(f)-frame.first] }
		for at, species := range lookUp(k, fragments, keeper, speciesOf) {
			flows[at].species[side] = species
		}
	}
	return slices.DeleteFunc(flows, func(f flow) bool {
		return int(f.atoms) == max(last.species[f.species[0]].Atoms, now.species[f.species[1]].Atoms)
	})
}

// summed sorts flows, and adds up those between the same fragments.
func summed(flows []flow) []flow {
	slices.SortFunc(flows, func(a, b flow) int {
		return int(cmp.Or(a.fragments[0]-b.fragments[0], a.fragments[1]-b.fragments[1]))
	})
	sums := flows[:0]
	for _, f := range flows {
		if last := len(sums) - 1; last >= 0 && sums[last].fragments == f.fragments {
			sums[last].atoms, sums[last].hash = sums[last].atoms+f.atoms, sums[last].hash+f.hash
		} else {
			sums = append(sums, f)
		}
	}
	return sums
}

// contributions finds the event of each flow. Every flow and every molecule then contributes on one rank.
func (k rank) contributions(flows []flow, olds int64) (parts []contribution) {
	type molecule struct {
		vertex      int64
		event, kind int32
	}
	edges := parallel.Make[hook](k.team, len(flows), purpose)
	reactants := parallel.Make[int64](k.team, len(flows), purpose)
	for at, f := range flows {
		reactants[at] = int64(f.fragments[0])
		edges[at] = hook{id: olds + int64(f.fragments[1]), parent: reactants[at]}
	}
	var molecules []molecule
	for at, root := range k.roots(k.connect(edges, &lattice.Cell{Thinnest: math.Inf(1)}), reactants) {
		f, event := flows[at], int32(root.parent)
		group.Post(k.team, &parts, contribution{event, term{kind: f.species[1]}, int(f.atoms), f.hash})
		group.Post(k.team, &molecules, molecule{reactants[at], event, ^f.species[0]})
		group.Post(k.team, &molecules, molecule{olds + int64(f.fragments[1]), event, f.species[1]})
	}
	distinct := func(list []molecule) []molecule {
		slices.SortFunc(list, func(a, b molecule) int { return cmp.Compare(a.vertex, b.vertex) })
		return slices.Compact(list)
	}
	for _, m := range distinct(send(k, distinct(molecules), func(m molecule) int { return k.keeper(m.vertex) })) {
		group.Post(k.team, &parts, contribution{event: m.event, term: term{m.kind, 1}})
	}
	return parts
}

// merged sorts contributions, and adds up those of one event and kind.
func merged(parts []contribution) []contribution {
	slices.SortFunc(parts, func(a, b contribution) int {
		return cmp.Or(cmp.Compare(a.event, b.event), cmp.Compare(a.kind, b.kind))
	})
	sums := parts[:0]
	for _, c := range parts {
		if len(sums) == 0 || sums[len(sums)-1].event != c.event || sums[len(sums)-1].kind != c.kind {
			sums = append(sums, c)
			continue
		}
		sum := &sums[len(sums)-1]
		sum.count, sum.followed, sum.hash = sum.count+c.count, sum.followed+c.followed, sum.hash+c.hash
	}
	return sums
}

// poolChanges returns the changes of all ranks, in the order that one process gives them. Each event goes to the keeper
// of its hash, who remembers it in next, and knows from recent whether it undoes another.
func (k rank) poolChanges(own []*change, recent recentEvents, next *recentEvents) []*change {
	type event struct {
		hash   uint64
		change int
	}
	var counts []change
	for _, c := range own {
		counts = append(counts, change{Sides: c.Sides, Texts: c.Texts, First: c.First, Count: c.Count})
	}
	counts = pooled(k, counts, change.equation, func(a, b change) change {
		a.First, a.Count = min(a.First, b.First), a.Count+b.Count
		return a
	})
	slices.SortFunc(counts, func(a, b change) int { return cmp.Compare(a.First, b.First) })
	all, places := make([]*change, len(counts)), map[[2]string]int{}
	for at := range counts {
		all[at], places[counts[at].Texts] = &counts[at], at
	}
	var events []event
	for _, c := range own {
		for _, hash := range c.Events {
			group.Post(k.team, &events, event{hash, places[c.Texts]})
		}
	}
	for _, e := range send(k, events, func(e event) int { return int(hashOf(e.hash) % uint64(k.Size())) }) {
		group.Post(k.team, &all[e.change].Events, e.hash)
	}
	*next = recent.after(all)
	undoing := make([]float64, len(all))
	for at, c := range all {
		undoing[at] = float64(c.undoing)
	}
	k.SumEach(undoing)
	for at, c := range all {
		c.undoing = int(undoing[at])
	}
	return all
}
