// Package placement decides which rank works on which rows.
//
// What ranks send each other grows with the couplings between them. If the caller's rows are scattered, or
// unevenly shared, the graph of the couplings is partitioned across the ranks, and the rows move to their blocks.
// That costs about as much as a few rounds of SP2, and is kept until atoms have moved enough to spoil it.
package placement

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/channels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/balance"
	"github.com/qmdgraph/qmdgraph/kernels/internal/distributed"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const (
	purpose = "placing the rows on the ranks"
	// Rows stay where they are if at most usualCut of the strong couplings lie between ranks, and no rank has
	// over usualExcess times its share.
	usualCut, usualExcess = 0.2, 1.5
	// leastRows is the share of a rank under which there is too little to gain.
	leastRows = 32
)

// State is the placement of the last step. The zero value has none.
type State struct {
	decided bool
	// move is nil if the rows stay with the caller's ranks.
	move *rows.Move
	// cut is the share of the strong couplings between ranks when it was decided, and cores what was given then.
	cut   float64
	cores []int32
}

// Place returns the sum with its rows where they are best solved, and whether that differs from the last step.
func (s *State) Place(sum *channels.Sum, seed uint64) (placed *channels.Sum, isNew bool) {
	g := sum.H.Group
	if g.Size() == 1 {
		return sum, false
	}
	if s.decided && !g.Any((s.cores == nil) != (sum.Cores == nil) || !slices.Equal(s.cores, sum.Cores)) {
		if placed = s.apply(sum); sum.Cores != nil || cutOf(placed.H) <= max(1.3*s.cut, usualCut) {
			return placed, false
		}
		Free(sum, placed)
	}
	hadMove := s.move != nil
	*s = State{decided: true, cores: sum.Cores}
	if sum.Cores != nil {
		s.move = joinCores(sum.H, sum.Cores)
		placed = s.apply(sum)
	} else {
		placed = s.choose(sum, seed)
	}
	return placed, hadMove || s.move != nil
}

func (s *State) apply(sum *channels.Sum) *channels.Sum {
	if s.move == nil {
		return sum
	}
	return sum.Moved(s.move)
}

// Free returns the memory of what Place has made of a sum.
func Free(sum, placed *channels.Sum) {
	for _, m := range []*operator.Matrix{placed.H, placed.S} {
		if placed != sum && m != nil {
			csr.Free(m.Team.Budget, m.Rows)
		}
	}
}

func (s *State) choose(sum *channels.Sum, seed uint64) *channels.Sum {
	h := sum.H
	share, most := float64(h.N)/float64(h.Group.Size()), float64(h.Rows.Rows)
	h.Group.Max(&most)
	s.cut = cutOf(h)
	isUneven := most > usualExcess*share
	if share < leastRows || s.cut <= usualCut && !isUneven {
		return sum
	}
	h.Team.SetStage("placing the rows", 0)
	move := h.NewMove(partition(h, seed))
	placed := sum.Moved(move)
	cut := cutOf(placed.H)
	if cut > 0.7*s.cut && !isUneven {
		Free(sum, placed)
		return sum
	}
	s.move, s.cut = move, cut
	return placed
}

// cutOf returns the share of the strong couplings, by their number, that lie between ranks.
func cutOf(h *operator.Matrix) float64 {
	least := spectrum.WeakCoupling * spectrum.TypicalCoupling(h)
	var between, all float64
	for i := range h.Rows.Rows {
		columns, values := h.Rows.Row(i)
		for k, j := range columns {
			if own := int(j) - h.First; math.Abs(values[k]) > least && own != i {
				if all++; own < 0 || own >= h.Rows.Rows {
					between++
				}
			}
		}
	}
	h.Group.Sum(&between, &all)
	return between / max(all, 1)
}

// partition returns a rank for each row. Bonds weigh most, so that tiles can hold whole atoms and molecules.
func partition(h *operator.Matrix, seed uint64) []int32 {
	couplings := spectrum.Split(h, purpose)
	strong := couplings.Strong
	defer csr.Free(h.Team.Budget, strong)
	work := *h.Layout
	work.Team = h.Team.Phase()
	defer work.Team.Close()
	graph := &sparse.Graph{Offsets: strong.Offsets, Indices: strong.Indices}
	for _, value := range strong.Values {
		group.Post(work.Team, &graph.EdgeWeights, 1+int64(8*min(math.Abs(value)/couplings.Typical, 2)))
	}
	ranks, n := h.Group.Size(), int64(h.N)
	bounds := level.EvenBounds(work.Team, ranks, n, balance.Limit(n, ranks, 0.03))
	problem := distributed.Problem{Bounds: bounds, Effort: multilevel.Fast, Seed: seed}
	return distributed.Partition(distributed.NewRows(&work, graph), problem)[:strong.Rows]
}

// joinCores returns a move after which each of the caller's blocks lies on one rank, or nil if that is so already.
func joinCores(h *operator.Matrix, cores []int32) *rows.Move {
	messages := h.Team.Phase()
	defer messages.Close()
	own, blocks := slices.Compact(slices.Sorted(slices.Values(cores))), 0.0
	if len(own) > 0 {
		blocks = float64(own[len(own)-1] + 1)
	}
	h.Group.Max(&blocks)
	home := func(block int32) int32 { return int32(int(block) * h.Group.Size() / int(blocks)) }
	out := make([][]int32, h.Group.Size())
	for _, block := range own {
		group.Post(messages, &out[home(block)], block)
	}
	heard := slices.Concat(group.Route(h.Group, messages, out)...)
	slices.Sort(heard)
	if count := len(heard); !h.Group.Any(len(slices.Compact(heard)) < count) {
		return nil
	}
	owners := make([]int32, len(cores))
	for i, block := range cores {
		owners[i] = home(block)
	}
	return h.NewMove(owners)
}
