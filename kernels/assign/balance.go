package assign

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// balancer lowers the makespan by trades between the slowest rank and another,
// after which both end sooner than the slowest did.
type balancer struct {
	*schedule
	held       [][]bundle // each rank's tasks, lightest first, after an empty bundle
	byTime     []int32
	cursor     int // in byTime, where the search for a partner goes on
	give, take []bundle
	work       int // counted, not timed, so that the result is the same everywhere
	nextPoll   int
}

// Ranks with more tasks find a swap of one for one, and pairs would cost too much.
const mostToPair = 32

// nearEnough is the share over the lower bound under which trading goes on only while it is cheap.
const nearEnough = 4e-4

func (s *schedule) balance() {
	goal := s.lowerBound * (1 + 1e-9)
	if s.evenSpeeds && !slices.ContainsFunc(s.tasks, func(t bundle) bool { return t.load != math.Floor(t.load) }) {
		goal = math.Ceil(s.lowerBound*s.ranks[0].speed) / s.ranks[0].speed
	}
	if !slices.ContainsFunc(s.ranks, func(r rank) bool { return r.time() > goal }) {
		return
	}
	s.team.SetStage("balancing", 0.5)
	near := max(goal, s.lowerBound*(1+nearEnough))
	if s.hasFewTasksARank() && s.swapTowards(near) {
		return
	}
	b := newBalancer(s)
	mostWork := 1<<24 + 1000*len(s.tasks)
	if b.lower(near, mostWork) {
		b.lower(goal, max(b.work, 1<<15+5*len(s.tasks)))
	}
}

// lower trades until the makespan meets a goal, and reports whether it did so within some work.
func (b *balancer) lower(goal float64, mostWork int) bool {
	isLate := func() bool { return b.ranks[b.slowest()].time() > goal }
	// A sweep pays while it has many ranks to relieve, and a fair share of them find a trade.
	for many := true; many && isLate() && b.work < mostWork; {
		late, traded := b.sweep(goal)
		many = traded > 16+len(b.ranks)/64 && 8*traded > late
	}
	for isLate() && b.work < mostWork {
		if !b.relieve(false) && !b.relieve(true) {
			break
		}
	}
	return !isLate()
}

func newBalancer(s *schedule) *balancer {
	b := &balancer{
		schedule: s,
		held:     parallel.Make[[]bundle](s.team, len(s.ranks), purpose),
		byTime:   parallel.Make[int32](s.team, len(s.ranks), purpose),
	}
	const spare = 2
	store := parallel.Make[bundle](s.team, len(s.tasks)+(1+spare)*len(s.ranks), purpose)
	for i, r := range s.ranks {
		room := int(r.count) + 1 + spare
		b.held[i], store = append(store[:0:room], bundle{0, noTask, noTask}), store[room:]
	}
	for _, t := range slices.Backward(s.tasks) {
		b.held[s.owners[t.first]] = append(b.held[s.owners[t.first]], t)
	}
	b.sortByTime()
	return b
}

func (b *balancer) compare(p, q int32) int {
	return cmp.Or(cmp.Compare(b.ranks[p].time(), b.ranks[q].time()), cmp.Compare(p, q))
}

func (b *balancer) slowest() int32 { return b.byTime[len(b.byTime)-1] }

// relieve makes one trade for the slowest rank, of single tasks or also of pairs.
// It goes round the ranks that end before the middle, and then tries the rest.
func (b *balancer) relieve(pairs bool) bool {
	h := b.slowest()
	give := b.offers(h, pairs, &b.give)
	early := sort.Search(len(b.byTime)-1, func(i int) bool { return b.ranks[b.byTime[i]].time() >= b.lowerBound })
	for try := range len(b.byTime) - 1 {
		place := try
		if try < early {
			place = (b.cursor + try) % early
		}
		r := b.byTime[place]
		take := b.offers(r, pairs, &b.take)
		if b.work += len(give) + len(take); b.work > b.nextPoll {
			b.nextPoll = b.work + 1<<20
			parallel.Must(b.team.Poll())
		}
		if out, in, found := bestTrade(&b.ranks[h], &b.ranks[r], give, take); found {
			b.move(out, h, r)
			b.move(in, r, h)
			b.resort(b.byTime[:len(b.byTime)-1], place)
			b.resort(b.byTime, len(b.byTime)-1)
			b.cursor, b.work = place, b.work+len(b.byTime)/64
			return true
		}
	}
	return false
}

// resort moves the one rank that is out of place in a sorted list.
func (b *balancer) resort(list []int32, place int) {
	moved := list[place]
	later, _ := slices.BinarySearchFunc(list[place+1:], moved, b.compare)
	at, _ := slices.BinarySearchFunc(list[:place], moved, b.compare)
	copy(list[place:], list[place+1:][:later])
	copy(list[at+1:], list[at:place])
	list[at+later] = moved
}

// offers returns what a rank can part with, lightest first.
func (b *balancer) offers(r int32, pairs bool, scratch *[]bundle) []bundle {
	held := b.held[r]
	if !pairs || len(held) > mostToPair {
		return held
	}
	all := (*scratch)[:0]
	all = append(all, held...)
	for i := 1; i < len(held); i++ {
		for _, other := range held[i+1:] {
			all = append(all, bundle{held[i].load + other.load, held[i].first, other.first})
		}
	}
	slices.SortFunc(all, func(p, q bundle) int {
		return cmp.Or(cmp.Compare(p.load, q.load), cmp.Compare(p.first, q.first), cmp.Compare(p.second, q.second))
	})
	*scratch, b.work = all, b.work+16*len(all)
	return all
}

// bestTrade finds the trade that brings two ranks nearest to one time.
func bestTrade(h, r *rank, give, take []bundle) (out, in bundle, found bool) {
	rounding := float64(1e-14 * h.load)
	most := float64(h.time()*r.speed*(1-1e-14)) - r.load
	ideal := (float64(h.load*r.speed) - float64(r.load*h.speed)) / (h.speed + r.speed)
	least, j := math.Inf(1), 0
	for _, g := range give[1:] {
		for j+1 < len(take) && g.load-take[j+1].load >= ideal {
			j++
		}
		for _, t := range take[j:min(j+2, len(take))] {
			moved := g.load - t.load
			if moved <= rounding || moved >= most || math.Abs(moved-ideal) >= least {
				continue
			}
			if extra := g.size() - t.size(); extra <= r.capacity-r.count && -extra <= h.capacity-h.count {
				out, in, found, least = g, t, true, math.Abs(moved-ideal)
			}
		}
	}
	return out, in, found
}

func (b *balancer) move(moved bundle, from, to int32) {
	for _, task := range [2]int32{moved.first, moved.second} {
		if task == noTask {
			continue
		}
		at := slices.IndexFunc(b.held[from], func(t bundle) bool { return t.first == task })
		t := b.held[from][at]
		b.held[from] = slices.Delete(b.held[from], at, at+1)
		place := sort.Search(len(b.held[to]), func(i int) bool { return b.held[to][i].load > t.load })
		b.held[to] = slices.Insert(b.held[to], place, t)
		b.owners[task] = to
		b.ranks[from].load, b.ranks[to].load = b.ranks[from].load-t.load, b.ranks[to].load+t.load
		b.ranks[from].count--
		b.ranks[to].count++
	}
}
