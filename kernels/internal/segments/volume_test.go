package segments

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

// On a ladder whose legs are the segments, no spin can cross from the first leg
// just when its up spins all face up spins. That is a closed form, and a hard count.
func TestCountsAndProbesOfStatesThatCannotSwap(t *testing.T) {
	const rungs, first, second = 16, 5, 9
	team, err := parallel.NewTeam(context.Background(), kernels.Resources{})
	if err != nil {
		t.Fatal(err)
	}
	p := &Problem{Sites: 2 * rungs, Up: first + second, Parts: 1}
	for site := range rungs {
		p.Bonds = append(p.Bonds, [2]int{site, site + rungs})
	}
	q := newQuotient(team, p, stretches([]int{rungs, rungs}))
	want := choose.Count(rungs, second) * choose.Count(second, first)
	for steps, tolerance := range map[int]float64{1 << 20: 0, 10: 0.2} {
		c := counter{quotient: q, ups: []uint8{first, second}, steps: steps, poll: team.Poll}
		c.random = rand.New(rand.NewPCG(1, 0))
		got := c.without([]*passage{&q.passages[0]}, choose.Count(rungs, first)*choose.Count(rungs, second))
		if math.Abs(float64(got-want)) > tolerance*float64(want) || (c.steps < 0) != (tolerance > 0) {
			t.Errorf("in %d steps, of which %d are left: %d, not %d", steps, c.steps, got, want)
		}
	}
}
