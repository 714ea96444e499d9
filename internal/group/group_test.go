package group

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
)

type shortMessages struct{ comm.Comm }

func (s shortMessages) Exchange(sends, receives []comm.Message) error {
	if slices.ContainsFunc(slices.Concat(sends, receives), func(m comm.Message) bool { return len(m.Data) > longestMessage }) {
		panic("a message is too long")
	}
	return s.Comm.Exchange(sends, receives)
}

func TestLongMessagesAreSplitAndAFailureAtAnyStepReachesAll(t *testing.T) {
	longestMessage = 20
	for failAt := range 5 {
		var ranks sync.WaitGroup
		for rank, c := range comm.Local(3) {
			ranks.Go(func() {
				team, _ := parallel.NewTeam(t.Context(), kernels.Resources{})
				err := Run(shortMessages{c}, func(g *Group) error {
					for step := range 4 {
						if step == failAt && rank == 1 {
							return fault.Limit("no room")
						}
						for peer, list := range Gather(g, team, slices.Repeat([]int{rank}, 7*rank)) {
							if !slices.Equal(list, slices.Repeat([]int{peer}, 7*peer)) || g.Total(rank) != 3 {
								t.Errorf("rank %d has %v from %d", rank, list, peer)
							}
						}
					}
					return nil
				})
				if failAt < 4 != errors.Is(err, kernels.ErrLimit) || err != nil && !strings.Contains(err.Error(), "rank 1: no room") {
					t.Errorf("rank %d, after a failure at %d: %v", rank, failAt, err)
				}
			})
		}
		ranks.Wait()
	}
}
