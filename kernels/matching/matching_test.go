package matching_test

import (
	"context"
	"errors"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/matching"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func TestMain(m *testing.M) { seeded.Main(m) }

type lists [][]int32

func (l lists) join(u, v int) {
	if u != v && !slices.Contains(l[u], int32(v)) {
		l[u], l[v] = append(l[u], int32(v)), append(l[v], int32(u))
	}
}

func (l lists) match(t rapid.TB, threads int) *matching.Result {
	g, o := &sparse.Graph{Offsets: []int64{0}}, matching.DefaultOptions()
	for _, list := range l {
		g.Indices = append(g.Indices, list...)
		g.Offsets = append(g.Offsets, int64(len(g.Indices)))
	}
	o.Threads = threads
	r, err := matching.Solve(context.Background(), g, o)
	if err != nil {
		t.Fatal(err)
	}
	for v, mate := range r.Mates {
		if mate >= 0 && (int(r.Mates[mate]) != v || !slices.Contains(l[v], mate)) {
			t.Fatalf("%d and %d are no pair", v, mate)
		}
	}
	return r
}

// bruteForce tries every mate for the lowest vertex of every subset.
func (l lists) bruteForce() int {
	most := make([]int, 1<<len(l))
	for set := 1; set < len(most); set++ {
		rest := set & (set - 1)
		most[set] = most[rest]
		for _, w := range l[bits.TrailingZeros(uint(set))] {
			if rest>>w&1 != 0 {
				most[set] = max(most[set], most[rest^1<<w]+1)
			}
		}
	}
	return most[len(most)-1]
}

func TestAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 4000 {
		l := make(lists, 1+random.IntN(13))
		for range random.IntN(3 * len(l)) {
			l.join(random.IntN(len(l)), random.IntN(len(l)))
		}
		if got := l.match(t, 1).Matched; got != l.bruteForce() {
			t.Fatalf("%v: matched %d", l, got)
		}
	}
}

// A perfect matching is planted, and hidden among edges that are near or far, and bipartite or not.
func TestAPlantedMatchingIsFound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := []int{50, 300, 300, 3000, 3000, 3000, 6000, 70000}[random.IntN(8)]
		l, reach, step := make(lists, n), []int{4, 10, 50, n}[random.IntN(4)], 1+random.IntN(2)
		for range n * (2 + random.IntN(4)) / 2 {
			u := random.IntN(n)
			l.join(u, (u+1+step*random.IntN(reach))%n)
		}
		for u := 0; u < n; u += 2 {
			l.join(u, (u+7)%n)
		}
		if r := l.match(t, 1); r.Matched != n/2 || !slices.Equal(r.Mates, l.match(t, 3).Mates) {
			t.Fatalf("matched %d of %d, or the threads change the mates", 2*r.Matched, n)
		}
	})
}

// A path is matched in one greedy pass, unless its ends come last.
func TestLatticesInOrder(t *testing.T) {
	const n = 6000
	l := make(lists, n+2)
	for v := range n - 1 {
		l.join(v, v+1)
	}
	if got := l[:n].match(t, 1).Matched; got != n/2 {
		t.Errorf("matched %d of a path", got)
	}
	l.join(0, n)
	l.join(n-1, n+1)
	if got := l.match(t, 1).Matched; got != n/2+1 {
		t.Errorf("matched %d of a path whose ends come last", got)
	}
}

func TestFaultyGraphsAreRefused(t *testing.T) {
	for _, g := range []*sparse.Graph{
		nil,
		{Offsets: []int64{0, 1, 1}, Indices: []int32{1}},
		{Offsets: []int64{0, 1, 2, 3}, Indices: []int32{1, 2, 0}},
		{Offsets: []int64{0, 2, 4}, Indices: []int32{1, 1, 0, 0}},
		{Offsets: []int64{0, 1, 2}, Indices: []int32{2, 0}},
		{Offsets: []int64{0, 3, 2}, Indices: []int32{1, 0}},
	} {
		if _, err := matching.Solve(t.Context(), g, matching.DefaultOptions()); !errors.Is(err,
			kernels.ErrInvalidInput) {
			t.Errorf("%v: %v", g, err)
		}
	}
}

// Sparse edges between near vertices, as on a sheet with holes, leave long paths that cross the borders of bands.
func TestBandsFindAPlantedMatchingOnAnyThreads(t *testing.T) {
	const width, n = 400, 140_000
	random, l := rand.New(rand.NewPCG(2, 2)), make(lists, n)
	for v := range n - width - 1 {
		for _, step := range [...]int{1, width + 1} {
			if random.IntN(4) > 0 {
				l.join(v, v+step)
			}
		}
	}
	taken := make([]bool, n)
	for v := range n {
		for _, step := range [...]int{1 + width*random.IntN(2), 1, 3, 5, 7} {
			if w := v + step; !taken[v] && w < n && !taken[w] {
				taken[v], taken[w] = true, true
				l.join(v, w)
			}
		}
	}
	planted := len(slices.DeleteFunc(taken, func(is bool) bool { return !is })) / 2
	if r := l.match(t, 1); r.Matched < planted || !slices.Equal(r.Mates, l.match(t, 3).Mates) {
		t.Errorf("matched %d where %d are planted, or the threads change the mates", r.Matched, planted)
	}
}
