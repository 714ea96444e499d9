package fragment

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/counted"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

func across(parts []molecule.System, o Options) ([]*Result, []error) {
	results, errs := make([]*Result, len(parts)), make([]error, len(parts))
	var running sync.WaitGroup
	for rank, c := range comm.Local(len(parts)) {
		own := o
		own.Comm = c
		running.Go(func() { results[rank], errs[rank] = Solve(context.Background(), &parts[rank], own) })
	}
	running.Wait()
	return results, errs
}

func TestRanksGiveWhatOneProcessDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random, o := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), DefaultOptions()
		_, s := drawSystem(t)
		if random.IntN(2) == 0 {
			s, o.Scale = liquid(1100, true), 1.7+0.5*random.Float64()
			s.Cell.Periodic[random.IntN(3)] = random.IntN(2) == 0
		}
		if random.IntN(4) == 0 {
			o.Only = []molecule.Element{1, 6}
		}
		want, parts, homes := must(t, s, o), make([]molecule.System, []int{1, 2, 3, 4, 7}[random.IntN(5)]), make([]int, len(s.Elements))
		for i, e := range s.Elements {
			homes[i] = random.IntN(len(parts)) * min(len(parts)-1, 2) / 2 &^ (len(parts) / 7) // leaves some empty
			p := &parts[homes[i]]
			p.Elements, p.Positions, p.IDs = append(p.Elements, e), append(p.Positions, s.Positions[i]), append(p.IDs, 5*int64(i)-20)
		}
		bonds, _ := molecule.FindBonds(context.Background(), s, o.BondRule, o.Resources)
		for listed := range 2 {
			for _, pair := range bonds.Pairs[:listed*len(bonds.Pairs)] {
				for _, end := range [][]int32{pair[:], pair[:1], pair[1:]}[random.IntN(3)] {
					parts[homes[end]].Links = append(parts[homes[end]].Links, [2]int64{5*int64(pair[0]) - 20, 5*int64(pair[1]) - 20})
				}
			}
			for rank := range parts {
				parts[rank].Cell = s.Cell
			}
			results, errs := across(parts, o)
			if err := errors.Join(errs...); err != nil {
				t.Fatal(err)
			}
			for rank, r := range results {
				labelled := slices.EqualFunc(r.Labels, parts[rank].IDs, func(label int32, id int64) bool { return label == want.Labels[(id+20)/5] })
				if !labelled || !slices.Equal(r.Species, want.Species) || r.Bonds != want.Bonds || r.Atoms != want.Atoms || r.Fragments != want.Fragments {
					t.Fatalf("rank %d, listed %d: %v, not %v", rank, listed, r, want)
				}
			}
		}
	})
}

func TestDomainsBalanceAShockFront(t *testing.T) {
	s, counts := liquid(30000, true), make([]int, 7)
	cell, _ := lattice.New(s.Cell.Vectors, s.Cell.Origin, s.Cell.Periodic)
	kept := make([][]int32, len(counts))
	for i := range s.Positions {
		x := &s.Positions[i][0]
		*x = s.Cell.Vectors[0][0] * math.Pow(*x/s.Cell.Vectors[0][0], 4)
		kept[i%3] = append(kept[i%3], int32(i))
	}
	_, err := counted.New(len(counts)).Run(func(c comm.Comm) error {
		return group.Run(c, func(g *group.Group) error {
			team, err := parallel.NewTeam(t.Context(), kernels.Resources{})
			all := rank{g, team}.domains(s, cell, kept[g.Rank()])
			for _, p := range s.Positions {
				if all.holder(new(fractions(cell, &p))).rank == g.Rank() {
					counts[g.Rank()]++
				}
			}
			return err
		})
	})
	if err != nil || slices.Max(counts) > len(s.Positions)/7*11/10 {
		t.Error(counts, err)
	}
}

func TestFaultsAcrossRanks(t *testing.T) {
	atom := func(id int64, links ...[2]int64) molecule.System {
		return molecule.System{Elements: []molecule.Element{1}, IDs: []int64{id}, Links: links}
	}
	for words, parts := range map[string][]molecule.System{
		"which no rank has": {atom(1, [2]int64{1, 9}), atom(2)},
		"rank 1: a link":    {atom(1), atom(2, [2]int64{1, 9})},
		"the same id":       {atom(1, [2]int64{1, 1}), atom(1)},
	} {
		_, errs := across(parts, DefaultOptions())
		for _, err := range errs {
			if err == nil || !strings.Contains(err.Error(), words) {
				t.Errorf("want %q, got %v", words, err)
			}
		}
	}
}
