package group

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/counted"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// withoutAllReduce is the communicator of a program that knows nothing of one.
type withoutAllReduce struct{ comm.Comm }

func TestReductionsWithAndWithoutAnAllReduce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		numbers := rapid.SliceOfN(rapid.Float64Range(-1e6, 1e6), 1, 5)
		lists, isOld := rapid.SliceOfN(numbers, 1, 9).Draw(t, "lists"), rapid.Bool().Draw(t, "old")
		all := slices.Sorted(slices.Values(slices.Concat(lists...)))
		place, sums := rapid.IntRange(0, len(all)-1).Draw(t, "place"), make([]float64, len(lists))
		wrong := make([]bool, len(lists))
		_, err := counted.New(len(lists)).Run(func(c comm.Comm) error {
			if isOld {
				c = withoutAllReduce{c}
			}
			return Run(c, func(g *Group) error {
				own := lists[g.Rank()]
				largest, undefined := slices.Max(own), math.Sqrt(float64(g.Rank()-1))
				g.Max(&largest, &undefined)
				sums[g.Rank()] = own[0]
				g.Sum(&sums[g.Rank()])
				// The counts overflow on the way, and must still come out exactly.
				total, selected := g.Total(len(own)+math.MinInt64)-g.Size()*math.MinInt64, g.Select(own, place)
				same, differs := g.Same("all"), !g.Same(g.Rank()/4)
				wrong[g.Rank()] = largest != all[len(all)-1] || !math.IsNaN(undefined) || total != len(all) ||
					selected != all[place] || !same || differs != (g.Size() > 4)
				return nil
			})
		})
		want := 0.0
		for _, list := range lists {
			want += list[0]
		}
		if err != nil || slices.Contains(wrong, true) || slices.Min(sums) != slices.Max(sums) || math.Abs(sums[0]-want) > 1e-8 {
			t.Errorf("%v; wrong on %v; the sums are %v, want %v", err, wrong, sums, want)
		}
	})
}

func TestOnlyNeighboursHearOfAnExchange(t *testing.T) {
	const size, rounds = 24, 10
	traffic, err := counted.New(size).Run(func(c comm.Comm) error {
		team, _ := parallel.NewTeam(t.Context(), kernels.Resources{})
		return Run(c, func(g *Group) error {
			for round := range rounds {
				// In the later rounds, a rank has a new addressee.
				out, distance := make([][]int, size), 1+round/5
				out[(g.Rank()+distance)%size] = []int{round}
				for peer, list := range Exchange(g, team, out) {
					if isSender := (peer+distance)%size == g.Rank(); isSender != slices.Equal(list, []int{round}) {
						t.Errorf("in round %d, rank %d has %v from %d", round, g.Rank(), list, peer)
					}
				}
			}
			return nil
		})
	})
	if err != nil || traffic.AllToAlls != 2 || traffic.Messages > 5*rounds {
		t.Errorf("%v after %+v", err, traffic)
	}
}
