package cost

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/trial"
)

const side, sites = 11, side * side * side

// cubic returns the overlap of a periodic cubic lattice, with one value along x and another across.
func cubic(along, across float64) *mat.Dense {
	s := mat.NewDense(sites, sites, nil)
	for i := range sites {
		s.Set(i, i, 1)
		for step, overlap := range map[int]float64{1: along, side: across, side * side: across} {
			j := i + step
			if i/step%side == side-1 {
				j -= step * side
			}
			s.Set(i, j, overlap)
			s.Set(j, i, overlap)
		}
	}
	return s
}

// Both have six neighbours, but within five bonds a site of the network has 231 sites, and one of a chain 11.
func TestANetworkOfBondsIsDearerThanChains(t *testing.T) {
	type answer struct {
		bonded   float64
		favoured bool
	}
	for across, want := range map[float64]answer{0.15: {231, false}, 0.03: {11, true}} {
		s := cubic(0.15, across)
		for _, ranks := range []int{1, 3} {
			answers, err := trial.Run(t.Context(), sites, ranks, 1, func(r trial.Rank) answer {
				m, err := operator.Check(r.Layout, "S", r.Rows(s), 1)
				parallel.Must(err)
				return answer{bondedReach(m), new(History).Favours(Problem{H: m, S: m, Threshold: 1e-5}, 3e9)}
			})
			if err != nil {
				t.Fatal(err)
			}
			for _, got := range answers {
				if got != answers[0] || got.favoured != want.favoured || ranks == 1 && got != want {
					t.Errorf("overlap %v across, on %d ranks: got %v, want %v", across, ranks, answers, want)
				}
			}
		}
	}
}

// In liquids, a tenth of the threshold takes about twice the work, however many more elements of S it lets in.
func TestTheTailOfTheOverlapIsNotCountedTwice(t *testing.T) {
	s := cubic(0.15, 0.03)
	for i := range sites {
		for j := max(i-100, 0); j < i; j++ {
			if s.At(i, j) == 0 {
				s.Set(i, j, 1e-5)
				s.Set(j, i, 1e-5)
			}
		}
	}
	answers, err := trial.Run(t.Context(), sites, 1, 1, func(r trial.Rank) bool {
		m, err := operator.Check(r.Layout, "S", r.Rows(s), 1)
		parallel.Must(err)
		return new(History).Favours(Problem{H: m, S: m, Threshold: 1e-6}, 2*3e9)
	})
	if err != nil || !answers[0] {
		t.Errorf("got %v, %v; want sparse", answers, err)
	}
}

func TestASparseSolveThatWasDearerIsNotTriedAgainAtOnce(t *testing.T) {
	const rival = 3e9
	answers, err := trial.Run(t.Context(), sites, 1, 1, func(r trial.Rank) (favoured [4]bool) {
		m, err := operator.Check(r.Layout, "S", r.Rows(cubic(0.15, 0.03)), 1)
		parallel.Must(err)
		var history History
		for step := range favoured {
			if favoured[step] = history.Favours(Problem{H: m, S: m, Threshold: 1e-5}, rival); favoured[step] {
				history.Succeeded(rival)
			}
		}
		return favoured
	})
	if err != nil || answers[0] != [4]bool{true, false, false, false} {
		t.Errorf("got %v, %v; want sparse in the first step alone", answers, err)
	}
}
