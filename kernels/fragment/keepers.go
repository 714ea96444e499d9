package fragment

import (
	"encoding/json"
	"hash/fnv"
	"maps"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// No rank has a table of all atoms or all fragments. Each entry of such a table has a keeper: a rank that every
// other can work out from the entry's key, and to which they send what they know of it, or their questions.

// rank is one process's part in a call.
type rank struct {
	*group.Group
	team *parallel.Team
}

// phase returns the same rank, with a team whose memory is released when that is closed.
func (k rank) phase() rank { return rank{k.Group, k.team.Phase()} }

// keeper spreads any ids evenly over the ranks.
func (k rank) keeper(id int64) int {
	const run = 64 // ids that stay together, since those of a molecule are often close
	return int(hashOf(uint64(id)/run) % uint64(k.Size()))
}

// send gives each value to the rank that to names, and returns those that came here, in the order of their senders.
func send[T any](k rank, values []T, to func(T) int) []T {
	scratch, out := k.team.Phase(), make([][]T, k.Size())
	defer scratch.Close()
	for _, value := range values {
		group.Post(scratch, &out[to(value)], value)
	}
	in, total := group.Route(k.Group, scratch, out), 0
	for _, list := range in {
		total += len(list)
	}
	all := parallel.Make[T](k.team, total, purpose)[:0]
	for _, list := range in {
		all = append(all, list...)
	}
	return all
}

// ask returns the keeper's answer for each of some keys. A key that repeats is sent once. answerer gets the keys
// that each rank has sent here, and returns the function that answers them.
func ask[A any](k rank, keys []int64, keeper func(int64) int, answerer func(asked [][]int64) func(int64) A) []A {
	scratch, out := k.team.Phase(), make([][]int64, k.Size())
	defer scratch.Close()
	for _, key := range keys {
		group.Post(scratch, &out[keeper(key)], key)
	}
	for peer := range out {
		slices.Sort(out[peer])
		out[peer] = slices.Compact(out[peer])
	}
	asked, replies := group.Route(k.Group, scratch, out), make([][]A, k.Size())
	answer := answerer(asked)
	for peer, list := range asked {
		for _, key := range list {
			group.Post(scratch, &replies[peer], answer(key))
		}
	}
	replies = group.Route(k.Group, scratch, replies)
	answers := parallel.Make[A](k.team, len(keys), purpose)
	for at, key := range keys {
		peer := keeper(key)
		place, _ := slices.BinarySearch(out[peer], key)
		answers[at] = replies[peer][place]
	}
	return answers
}

// lookUp is ask for answers that do not depend on the other questions.
func lookUp[A any](k rank, keys []int64, keeper func(int64) int, answer func(int64) A) []A {
	return ask(k, keys, keeper, func([][]int64) func(int64) A { return answer })
}

// pooled gives every rank the entries of all, one for each name. A keeper merges those of one name first, so that
// no rank gets the whole list of every other. Only the exported fields of T are sent.
func pooled[T any](k rank, own []T, name func(T) string, merge func(a, b T) T) []T {
	encode := func(list []T) []byte {
		if len(list) == 0 {
			return nil
		}
		text, err := json.Marshal(list)
		parallel.Must(err)
		return text
	}
	decode := func(texts [][]byte) (all []T) {
		for _, text := range texts {
			if len(text) > 0 {
				var list []T
				parallel.Must(json.Unmarshal(text, &list))
				all = append(all, list...)
			}
		}
		return all
	}
	merged := func(list []T) []T {
		byName := map[string]T{}
		for _, entry := range list {
			if earlier, known := byName[name(entry)]; known {
				entry = merge(earlier, entry)
			}
			byName[name(entry)] = entry
		}
		list = list[:0]
		for _, key := range slices.Sorted(maps.Keys(byName)) {
			list = append(list, byName[key])
		}
		return list
	}
	lists, out := make([][]T, k.Size()), make([][]byte, k.Size())
	for _, entry := range merged(own) {
		peer := hashOfText(name(entry)) % uint64(k.Size())
		lists[peer] = append(lists[peer], entry)
	}
	for peer, list := range lists {
		out[peer] = encode(list)
	}
	kept := merged(decode(group.Route(k.Group, k.team, out)))
	return decode(group.Gather(k.Group, k.team, encode(kept)))
}

func hashOfText(text string) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(text))
	return hashOf(hash.Sum64())
}

// number returns the place of each id among the distinct ids of all ranks, and how many those are.
func (k rank) number(own []int64) (numbers []int32, count int) {
	bounds := k.splitters(own)
	keeper := func(id int64) int {
		peer, _ := slices.BinarySearch(bounds, float64(id))
		return peer
	}
	numbers = ask(k, own, keeper, func(asked [][]int64) func(int64) int32 {
		distinct := slices.Concat(asked...)
		slices.Sort(distinct)
		distinct = slices.Compact(distinct)
		starts := k.Starts(len(distinct))
		if count = starts[k.Size()]; count > math.MaxInt32 {
			parallel.Must(fault.Limit("there are %d fragments; the limit is %d", count, math.MaxInt32))
		}
		return func(id int64) int32 {
			place, _ := slices.BinarySearch(distinct, id)
			return int32(starts[k.Rank()] + place)
		}
	})
	return numbers, count
}

// splitters cuts the ids of all ranks into a range for each rank, with about as many as the others, whatever gaps
// the ids have. All bounds are found together by bisection, from equal ranges, which are usually good enough.
func (k rank) splitters(own []int64) []float64 {
	const mostRounds = 64
	scratch := k.team.Phase()
	defer scratch.Close()
	ids, minusLeast, most := parallel.Make[float64](scratch, len(own), purpose), math.Inf(-1), math.Inf(-1)
	for at, id := range own {
		ids[at], minusLeast, most = float64(id), max(minusLeast, -float64(id)), max(most, float64(id))
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)
	k.Max(&minusLeast, &most)
	ranks, total := float64(k.Size()), float64(k.Total(len(ids)))
	bounds, below := make([]float64, k.Size()-1), make([]float64, k.Size()-1)
	lows, highs := slices.Repeat([]float64{-minusLeast}, len(bounds)), slices.Repeat([]float64{most}, len(bounds))
	for b := range bounds {
		bounds[b] = (most+minusLeast)*float64(b+1)/ranks - minusLeast
	}
	tolerance := total/ranks/2 + ranks // one id may be on every rank
	for round, moved := 0, total > 0; moved && round < mostRounds; round++ {
		for b, bound := range bounds {
			place, _ := slices.BinarySearch(ids, bound)
			below[b] = float64(place)
		}
		k.SumEach(below)
		moved = false
		for b := range bounds {
			switch excess := below[b] - total*float64(b+1)/ranks; {
			case excess > tolerance:
				highs[b] = bounds[b]
			case excess < -tolerance:
				lows[b] = bounds[b]
			default:
				continue
			}
			bounds[b], moved = (lows[b]+highs[b])/2, true
		}
	}
	slices.Sort(bounds)
	return bounds
}
