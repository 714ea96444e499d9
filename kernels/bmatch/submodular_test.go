package bmatch_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/bmatch"
)

// coverage is worth the heaviest edge of each colour: at each vertex if it is local, and else in the whole graph.
type coverage struct {
	local    bool
	heaviest map[[2]int32]float64
}

func newCoverage(local bool) *coverage { return &coverage{local, map[[2]int32]float64{}} }

func (c *coverage) keys(u, v int32) [][2]int32 {
	if c.local {
		return [][2]int32{{u, v % 40}, {v, u % 40}}
	}
	return [][2]int32{{-1, (u + v) % 7}}
}

func (c *coverage) Gain(u, v int32, weight float64) (gain float64) {
	for _, key := range c.keys(u, v) {
		gain += max(weight-c.heaviest[key], 0)
	}
	return gain
}

func (c *coverage) Add(u, v int32, weight float64) {
	for _, key := range c.keys(u, v) {
		c.heaviest[key] = max(c.heaviest[key], weight)
	}
}

func (c *coverage) IsLocal() bool { return c.local }

func (c *coverage) value() (sum float64) {
	for _, weight := range c.heaviest {
		sum += weight
	}
	return sum
}

func coverageAgrees(t rapid.TB, n int, edges []edge, o bmatch.Options, local bool, algorithms ...bmatch.Algorithm) {
	var want *bmatch.Result
	for k, algorithm := range algorithms {
		c := newCoverage(local)
		o.Objective, o.Algorithm, o.Threads = c, algorithm, k+1
		got, err := bmatch.Solve(context.Background(), graphOf(n, edges), o)
		if err != nil {
			t.Fatal(err)
		}
		if k == 0 {
			want = got
		}
		if !sameEdges(got, want) || math.Abs(got.Objective-c.value()) > 1e-12*c.value() {
			t.Fatalf("%s has %v for a set worth %v, beside %v", algorithm, got.Objective, c.value(), want.Objective)
		}
	}
}

func TestAnyObjectiveGetsGreedysMatching(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, edges, o := drawProblem(t, 50, 150)
		coverageAgrees(t, n, edges, o, rapid.Bool().Draw(t, "local"), bmatch.Greedy, bmatch.Lazy, bmatch.Local)
	})
	o := bmatch.DefaultOptions()
	o.B = 100 // so that the hubs get their trees
	coverageAgrees(t, 1000, skewed(4, 1000, 4000, 50), o, true, bmatch.Lazy, bmatch.Local)
}

// byCount has a gain that depends on how many edges the whole set has.
type byCount struct {
	gain  func(count float64) float64
	local bool
	count float64
}

func (b *byCount) Gain(_, _ int32, _ float64) float64 { return b.gain(b.count) }
func (b *byCount) Add(_, _ int32, _ float64)          { b.count++ }
func (b *byCount) IsLocal() bool                      { return b.local }

func TestABadObjectiveIsNamed(t *testing.T) {
	var edges []edge
	for k := range 20 {
		edges = append(edges, edge{k, k + 20, 1})
	}
	for words, o := range map[string]bmatch.Options{
		"is NaN":         {Objective: &byCount{gain: func(float64) float64 { return math.NaN() }}},
		"is -1":          {Objective: &byCount{gain: func(count float64) float64 { return 1 - count }}},
		"not submodular": {Objective: &byCount{gain: math.Exp}},
		"not local":      {Objective: &byCount{gain: func(n float64) float64 { return 1 / (1 + n) }, local: true}},
		"refine":         {Objective: newCoverage(true), Refine: true},
	} {
		o.B, o.Alpha, o.Epsilon, o.Algorithm = 1, 1, 1, bmatch.Local
		_, err := bmatch.Solve(context.Background(), graphOf(40, edges), o)
		if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: %v", words, err)
		}
	}
}

// An edge's colour is the sum of its ends, modulo 7, and only the heaviest edge of a colour counts.
func ExampleSubmodular() {
	options := bmatch.DefaultOptions()
	options.Objective = newCoverage(false)
	r, err := bmatch.Solve(context.Background(), graphOf(5, []edge{{0, 3, 5}, {1, 2, 4}, {2, 4, 3}}), options)
	fmt.Println(r.U, r.V, r.Objective, err)
	// Output: [0 2] [3 4] 8 <nil>
}
