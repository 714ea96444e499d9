package components

import "testing"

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
