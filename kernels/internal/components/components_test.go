package components

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The two rails of a ladder interleave, so that a climb passes from one to the other at each step.
func TestPathsStayShortOnALadder(t *testing.T) {
	const n = 1 << 14
	f, climbs := make(forest, n), 0
	for v := int32(2); v < n; v++ {
		f.join(v-2, v)
	}
	for v := int32(0); v < n; v += 2 {
		for at := v; f[at] != 0; at -= f[at] {
			climbs++
		}
		if apart := f.join(v, v+1); apart != (v == 0) {
			t.Fatalf("rung %d joins two components: %v", v/2, apart)
		}
	}
	if climbs > 30*n {
		t.Errorf("the paths had %d steps in all", climbs)
	}
}

func TestJoiningAloneGivesTheSameComponents(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := int32(1); n < 300; n++ {
		shared, alone, cycles := make(forest, n), make(forest, n), [][2]int32(nil)
		edges := make([][2]int32, random.Int32N(2*n))
		for k := range edges {
			if edges[k] = [2]int32{random.Int32N(n), random.Int32N(n)}; !shared.join(edges[k][0], edges[k][1]) {
				cycles = append(cycles, edges[k])
			}
		}
		if !slices.Equal(alone.joinAlone(edges, nil), cycles) {
			t.Fatal("other edges close the cycles of", edges)
		}
		for v := range n {
			if alone.root(v) != shared.root(v) {
				t.Fatal("vertex", v, "has another root in", edges)
			}
		}
	}
}
