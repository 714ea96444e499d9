package matching_test

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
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
