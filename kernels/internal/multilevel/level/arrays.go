package level

import "github.com/qmdgraph/qmdgraph/internal/parallel"

// Purpose names the work in an error about memory.
const Purpose = "partitioning the graph"

// None stands for no vertex, no cluster or no block.
const None = -1

// Make returns a zeroed slice within the team's budget.
func Make[T any](team *parallel.Team, n int) []T { return parallel.Make[T](team, n, Purpose) }

// Append is append within the team's budget.
func Append[T any](team *parallel.Team, list []T, value T) []T {
	if len(list) == cap(list) {
		parallel.Grow(team, &list, 1, Purpose)
	}
	return append(list, value)
}

// Filled returns n copies of a value.
func Filled[T any](team *parallel.Team, n int, value T) []T {
	s := Make[T](team, n)
	for i := range s {
		s[i] = value
	}
	return s
}

// Clone copies a slice; nil stays nil.
func Clone[T any](team *parallel.Team, s []T) []T {
	if s == nil {
		return nil
	}
	return parallel.Clone(team, s, Purpose)
}

// Identity returns 0 to n − 1.
func Identity(team *parallel.Team, n int) []int32 {
	s := Make[int32](team, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// Gather returns values[at[i]] for each i; nil stays nil. With the coarse vertex
// of each fine one, it projects values to the finer level.
func Gather[T any](team *parallel.Team, values []T, at []int32) []T {
	if values == nil {
		return nil
	}
	gathered := Make[T](team, len(at))
	team.Each(len(at), 1<<15, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			gathered[i] = values[at[i]]
		}
	})
	return gathered
}

// Restrict carries values that clusters agree on to the coarser level; nil stays nil.
func Restrict(team *parallel.Team, values, coarseOf []int32, count int) []int32 {
	if values == nil {
		return nil
	}
	coarse := Make[int32](team, count)
	for v, c := range coarseOf {
		coarse[c] = values[v]
	}
	return coarse
}

// Buckets lists the indices of each key, in ascending order.
type Buckets struct{ Starts, Members []int32 }

// NewBuckets sorts indices by their keys, which are under count.
func NewBuckets(team *parallel.Team, keys []int32, count int) Buckets {
	starts, members := Make[int32](team, count+2), Make[int32](team, len(keys))
	for _, key := range keys {
		starts[key+2]++
	}
	for key := range count {
		starts[key+2] += starts[key+1]
	}
	for i, key := range keys {
		members[starts[key+1]] = int32(i)
		starts[key+1]++
	}
	return Buckets{starts, members}
}

// Of returns the indices that have a key.
func (b Buckets) Of(key int) []int32 { return b.Members[b.Starts[key]:b.Starts[key+1]] }

// Tally adds up costs by key. Its user sets Sums back to zero.
type Tally struct {
	Sums, Keys []int32
	Warmer
	_ [64]byte // keeps workers off each other's cache lines
}

// Prepare makes room for keys under count, unless that is done.
func (t *Tally) Prepare(team *parallel.Team, count int) *Tally {
	if t.Sums == nil {
		t.Sums, t.Keys = Make[int32](team, count+16), Make[int32](team, count+16)
	}
	return t
}

// Add adds the costs of some edges under the labels of their ends, given the
// number of keys so far, and returns the new number.
//
//go:noinline
func (t *Tally) Add(count int, ends, costs, label []int32) int {
	sums, keys := t.Sums, t.Keys
	costs = costs[:len(ends)]
	for k, u := range ends {
		key := label[u]
		sum := sums[key]
		keys[count] = key
		count += Bit(sum == 0)
		sums[key] = sum + costs[k]
	}
	return count
}

// RowsFor returns how many of some rows hold about wanted entries, and at least 1.
func RowsFor(rows, entries, wanted int) int {
	return max(1, int(float64(wanted)*float64(rows)/float64(entries+rows+1)))
}

// Poll checks for cancellation once in 4,096 turns of a loop.
func Poll(team *parallel.Team, turn int) {
	if turn&4095 == 0 {
		parallel.Must(team.Poll())
	}
}

// Bit is 1 for true, with no branch.
func Bit(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
