package distributed

import (
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
)

// halo is a rank's vertices of one level, and its ghosts: those of other ranks that it refers to.
// Unlike rows.Ghosts, it sends news of only the vertices that have changed.
type halo struct {
	*rows.Layout
	// Local numbers under own are the rank's vertices, and the others, up to count, its ghosts.
	own   int32
	count int
	// ghosts has their global numbers.
	ghosts []int32
	// watchers lists, vertex after vertex, where an own vertex is a ghost.
	watchers     []watcher
	watcherStart []int32
}

// watcher is a ghost, by its rank and its local number there.
type watcher struct{ rank, local int32 }

// news is about one ghost.
type news[T any] struct {
	ghost int32
	value T
}

// newHalo tells the owners of the foreign vertices of a numbering. It is held in the layout's team.
func newHalo(layout *rows.Layout, numbers *numbering) *halo {
	team := layout.Team
	h := &halo{Layout: layout, own: numbers.own, count: numbers.count(), ghosts: level.Clone(team, numbers.foreign)}
	messages := team.Phase()
	defer messages.Close()
	type request struct{ vertex, ghost int32 }
	out := make([][]request, h.Group.Size())
	for i, global := range h.ghosts {
		owner, vertex := h.locate(global)
		group.Post(messages, &out[owner], request{vertex, h.own + int32(i)})
	}
	in, starts := group.Exchange(h.Group, messages, out), level.Make[int32](team, int(h.own)+2)
	for _, requests := range in {
		for _, r := range requests {
			starts[r.vertex+2]++
		}
	}
	for v := range h.own {
		starts[v+2] += starts[v+1]
	}
	h.watchers, h.watcherStart = level.Make[watcher](team, int(starts[h.own+1])), starts
	for rank, requests := range in {
		for _, r := range requests {
			h.watchers[starts[r.vertex+1]] = watcher{int32(rank), r.ghost}
			starts[r.vertex+1]++
		}
	}
	return h
}

// locate returns the owner of a global vertex, and its local number there.
func (h *halo) locate(global int32) (rank int, local int32) {
	rank = group.Owner(h.RowStarts(), int(global))
	return rank, global - int32(h.RowStarts()[rank])
}

func (h *halo) global(local int32) int32 {
	if local < h.own {
		return int32(h.First) + local
	}
	return h.ghosts[local-h.own]
}

func (h *halo) watchersOf(v int32) []watcher {
	return h.watchers[h.watcherStart[v]:h.watcherStart[v+1]]
}

func (h *halo) isWatched(v int32) bool { return h.watcherStart[v] != h.watcherStart[v+1] }

// mailbox collects news for the ranks that have an own vertex as a ghost.
type mailbox[T any] struct {
	*halo
	team *parallel.Team
	out  [][]news[T]
}

func newMailbox[T any](team *parallel.Team, h *halo) *mailbox[T] {
	return &mailbox[T]{h, team, make([][]news[T], h.Group.Size())}
}

func (m *mailbox[T]) post(v int32, value T) {
	for _, w := range m.watchersOf(v) {
		m.out[w.rank] = level.Append(m.team, m.out[w.rank], news[T]{w.local, value})
	}
}

// deliver is collective. News of one ghost is heard in the order in which it was posted.
func (m *mailbox[T]) deliver(hear func(ghost int32, value T)) {
	messages := m.team.Phase()
	defer messages.Close()
	for _, list := range group.Exchange(m.Group, messages, m.out) {
		for _, n := range list {
			hear(n.ghost, n.value)
		}
	}
	for rank := range m.out {
		m.out[rank] = m.out[rank][:0]
	}
}

// share completes a vector in local numbers with the elements that the ghosts' owners have.
func share[T any](h *halo, vector []T) {
	team := h.Team.Phase()
	defer team.Close()
	mail, lengths := newMailbox[T](team, h), make([]int, h.Group.Size())
	for _, w := range h.watchers {
		lengths[w.rank]++
	}
	for rank, length := range lengths {
		mail.out[rank] = level.Make[news[T]](team, length)[:0]
	}
	for v := range h.own {
		mail.post(v, vector[v])
	}
	mail.deliver(func(ghost int32, value T) { vector[ghost] = value })
}

// AddUp replaces each count, which may be negative, with its exact sum over the ranks. That must fit an int64.
func AddUp(g *group.Group, counts []int64) {
	if g == nil {
		return
	}
	halves := make([]float64, 2*len(counts))
	for i, count := range counts {
		halves[2*i], halves[2*i+1] = float64(count>>32), float64(uint32(count))
	}
	g.SumEach(halves)
	for i := range counts {
		counts[i] = int64(halves[2*i])<<32 + int64(halves[2*i+1])
	}
}
