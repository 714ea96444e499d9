package assign

import (
	"math"
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

type rank struct {
	load, speed     float64
	count, capacity int32
}

func (r *rank) time() float64 { return r.load / r.speed }

type schedule struct {
	team       *parallel.Team
	tasks      []bundle // heaviest first
	ranks      []rank
	owners     []int32
	lowerBound float64
	evenSpeeds bool
}

func newSchedule(team *parallel.Team, loads []float64, o *Options) *schedule {
	s := &schedule{
		team:   team,
		ranks:  parallel.Make[rank](team, o.Ranks, purpose),
		owners: parallel.Make[int32](team, len(loads), purpose),
		tasks:  heaviestFirst(team, loads), evenSpeeds: o.Speeds == nil || slices.Min(o.Speeds) == slices.Max(o.Speeds),
	}
	capacity := len(loads)
	if o.Method == Submodular {
		capacity = (len(loads) + o.Ranks - 1) / o.Ranks
	}
	for r := range s.ranks {
		s.ranks[r] = rank{speed: 1, capacity: int32(capacity)}
		if o.Speeds != nil {
			s.ranks[r].speed = o.Speeds[r]
		}
		if o.Capacities != nil {
			s.ranks[r].capacity = o.Capacities[r]
		}
	}
	s.findLowerBound()
	return s
}

// findLowerBound uses that the k heaviest tasks can at best be spread over the
// k fastest ranks, and all tasks over all.
func (s *schedule) findLowerBound() {
	speeds := parallel.Make[float64](s.team, len(s.ranks), purpose)[:0]
	for _, r := range s.ranks {
		if r.capacity > 0 {
			speeds = append(speeds, r.speed)
		}
	}
	slices.Sort(speeds)
	var load, speed float64
	for k, t := range s.tasks {
		if load += t.load; k < len(speeds) {
			speed += speeds[len(speeds)-1-k]
		}
		if k < len(speeds) || k == len(s.tasks)-1 {
			s.lowerBound = max(s.lowerBound, load/speed)
		}
	}
}

// entry is a rank in a tournament. Its key is the bits of a number that is not negative.
type entry struct{ key, rank uint64 }

// placeHeaviestFirst gives each task to the lightest rank that has room or, at
// uneven speeds, to the one that is furthest short of its share. A tournament
// finds it along a fixed path, with no branch to mispredict.
func (s *schedule) placeHeaviestFirst() {
	n, fastest := len(s.ranks), 0.0
	for _, r := range s.ranks {
		fastest = max(fastest, r.speed)
	}
	entryOf := func(i uint64) entry {
		r := &s.ranks[i]
		if r.count == r.capacity {
			return entry{math.MaxUint64, i}
		}
		return entry{math.Float64bits(r.load + float64((fastest-r.speed)*s.lowerBound)), i}
	}
	tree := parallel.Make[entry](s.team, 2*n, purpose)
	for i := range n {
		tree[n+i] = entryOf(uint64(i))
	}
	for node := n - 1; node > 0; node-- {
		tree[node] = winner(tree[2*node], tree[2*node+1])
	}
	for k, t := range s.tasks {
		if k%(1<<16) == 0 {
			parallel.Must(s.team.Poll())
		}
		i := tree[1].rank
		s.owners[t.first] = int32(i)
		s.ranks[i].load += t.load
		s.ranks[i].count++
		e, node := entryOf(i), n+int(i)
		for ; node > 1; node >>= 1 {
			tree[node] = e
			e = winner(e, tree[node^1])
		}
		tree[1] = e
	}
}

func winner(a, b entry) entry {
	_, borrow := bits.Sub64(b.rank, a.rank, 0)
	if _, borrow = bits.Sub64(b.key, a.key, borrow); borrow != 0 {
		a = b
	}
	return a
}
