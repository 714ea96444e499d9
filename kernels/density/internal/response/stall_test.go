package response

import "testing"

// The changes of H are in units of the threshold times the stiffness.
func TestOnlyWanderingIsAStall(t *testing.T) {
	for name, c := range map[string]struct {
		changes []float64
		want    bool
	}{
		"Pulay":                      {[]float64{170, 11, 3.6, 0.85, 7.2, 15, 7.8}, true},
		"Pulay, creeping down":       {[]float64{210, 8.3, 4.7, 3.2, 3.3, 1.8, 5.1, 2.3, 1.6}, true},
		"Broyden in water":           {[]float64{790, 45, 47, 4, 0.11, 0.25, 0.026, 0.0043}, false},
		"Broyden in a mixture":       {[]float64{190, 74, 6.3, 17, 0.85, 0.67, 0.99, 0.088}, false},
		"Broyden in a carbon ribbon": {[]float64{160, 58, 50, 12, 7.6, 4, 1.6, 0.26, 0.042, 0.11, 0.045}, false},
		"a scan":                     {[]float64{20, 20, 20.1, 20, 20.2, 20, 20}, false},
		"the same again":             {[]float64{5, 0, 0, 0, 0}, false},
	} {
		var p progress
		got := false
		for _, change := range c.changes {
			got = p.isStalled(change) || got
		}
		if got != c.want {
			t.Errorf("%s: stalled is %v", name, got)
		}
	}
}
