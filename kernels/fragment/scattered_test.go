package fragment

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/counted"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// dealt gives each atom to a random rank, but none to rank 1 of three or more. Each link is on one side or both.
func dealt(random *rand.Rand, s *molecule.System, ranks int) []molecule.System {
	parts, homes := make([]molecule.System, ranks), map[int64]int{}
	for i, id := range s.IDs {
		if homes[id] = random.IntN(ranks); ranks > 2 && homes[id] == 1 {
			homes[id] = 0
		}
		p := &parts[homes[id]]
		p.Elements, p.Positions = append(p.Elements, s.Elements[i]), append(p.Positions, s.Positions[i])
		p.IDs = append(p.IDs, id)
	}
	for _, link := range s.Links {
		for _, end := range [][]int64{link[:], link[:1], link[1:]}[random.IntN(3)] {
			parts[homes[end]].Links = append(parts[homes[end]].Links, link)
		}
	}
	for rank := range parts {
		if parts[rank].Cell = s.Cell; s.Links != nil && parts[rank].Links == nil {
			parts[rank].Links = [][2]int64{}
		}
	}
	return parts
}

// shaken returns a frame near a system, with ids. A few atoms are missing.
func shaken(random *rand.Rand, start *molecule.System) *molecule.System {
	s := &molecule.System{Cell: start.Cell}
	for i, p := range start.Positions {
		if i == 0 || random.IntN(100) > 0 {
			shift := lattice.Vector{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
			s.Elements, s.IDs = append(s.Elements, start.Elements[i]), append(s.IDs, 7*int64(i)-50)
			s.Positions = append(s.Positions, lattice.Add(p, 0.12, shift))
		}
	}
	return s
}

func printed(tables []*table.Table) (text string) {
	for _, t := range tables {
		text += fmt.Sprintln(*t)
	}
	return text
}

func checkRows(t *rapid.T, results []*Result, want *Result, cell *lattice.Cell) {
	next := int32(0)
	for _, r := range results {
		for row, f := range r.numbers {
			if f != next || r.speciesOf[row] != want.speciesOf[f] || r.spans[row] != want.spans[f] {
				t.Fatalf("row %d: fragment %d, species %d, spans %d", next, f, r.speciesOf[row], r.spans[row])
			}
			got := lattice.Vector{r.centres[0][row], r.centres[1][row], r.centres[2][row]}
			centre := lattice.Vector{want.centres[0][f], want.centres[1][f], want.centres[2][f]}
			if next++; want.spans[f] == 0 && !(lattice.Length(cell.Between(&got, &centre)) < 1e-9) {
				t.Fatalf("fragment %d is at %v, not %v", f, got, centre)
			}
		}
	}
	if int(next) != want.Fragments {
		t.Fatalf("%d rows for %d fragments", next, want.Fragments)
	}
}

func TestRanksFollowARunAsOneProcessDoes(t *testing.T) {
	events := 0
	rapid.Check(t, func(t *rapid.T) {
		random, o := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), DefaultOptions()
		_, start := drawSystem(t)
		if random.IntN(2) == 0 {
			start, o.Scale = liquid(200, true), 1.2+random.Float64()
			if random.IntN(3) == 0 {
				o.Region = []float64{1, 9, 0, 10, 0, 20}
			}
		}
		ranks, listed := []int{1, 2, 3, 4, 7}[random.IntN(5)], random.IntN(2) == 0
		o.Threads, o.Persist = 1, 1+random.IntN(3)
		cell, _ := lattice.New(start.Cell.Vectors, start.Cell.Origin, start.Cell.Periodic)
		alone, solvers, results := new(Solver), make([]Solver, ranks), make([]*Result, ranks)
		for range 7 {
			s := shaken(random, start)
			if listed {
				bonds, _ := molecule.FindBonds(t.Context(), s, o.BondRule, o.Resources)
				s.Links = [][2]int64{}
				for _, pair := range bonds.Pairs {
					s.Links = append(s.Links, [2]int64{s.IDs[pair[0]], s.IDs[pair[1]]})
				}
			}
			want, err := alone.Solve(t.Context(), s, o)
			parts := dealt(random, s, ranks)
			_, theirs := counted.New(ranks).Run(func(c comm.Comm) (err error) {
				own := o
				own.Comm = c
				results[c.Rank()], err = solvers[c.Rank()].Solve(t.Context(), &parts[c.Rank()], own)
				return err
			})
			if err != nil || theirs != nil {
				t.Fatal(err, theirs)
			}
			for _, r := range results {
				if !slices.Equal(r.Reactions, want.Reactions) || r.Frame != want.Frame || r.Bonds != want.Bonds {
					t.Fatalf("frame %d has %d bonds and %v, not %d and %v",
						r.Frame, r.Bonds, r.Reactions, want.Bonds, want.Reactions)
				}
			}
			checkRows(t, results, want, cell)
			events += len(want.Reactions)
		}
		got, want := printed(solvers[ranks-1].Summary(false).Tables()), printed(alone.Summary(false).Tables())
		if got != want {
			t.Fatalf("the summary is %s, not %s", got, want)
		}
	})
	if events == 0 {
		t.Error("nothing reacted")
	}
}

func TestAFailureLeavesEverySolverAsItWas(t *testing.T) {
	solvers := make([]Solver, 2)
	type spoiler = func(rank int, s *molecule.System, o *Options)
	step := func(distance float64, change spoiler) (found []Reaction, errs [2]error) {
		_, _ = counted.New(2).Run(func(c comm.Comm) error {
			s := &molecule.System{Elements: []molecule.Element{1}}
			s.Positions = [][3]float64{{distance * float64(c.Rank())}}
			o := DefaultOptions()
			o.Comm = c
			change(c.Rank(), s, &o)
			r, err := solvers[c.Rank()].Solve(t.Context(), s, o)
			if errs[c.Rank()] = err; err == nil && c.Rank() == 1 {
				found = r.Reactions
			}
			return nil
		})
		return found, errs
	}
	unchanged := func(int, *molecule.System, *Options) {}
	step(0.7, unchanged)
	for words, change := range map[string]spoiler{
		"rank 1: ": func(rank int, s *molecule.System, _ *Options) {
			s.Positions[0][1] = []float64{0, math.NaN()}[rank]
		},
		"formula alone": func(_ int, _ *molecule.System, o *Options) { o.Species = BySMILES },
		"break_order":   func(_ int, _ *molecule.System, o *Options) { o.BreakOrder = 0.1 },
		" id":           func(_ int, s *molecule.System, _ *Options) { s.IDs = []int64{4} },
	} {
		_, errs := step(9, change)
		for _, err := range errs {
			if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
				t.Errorf("want %q, got %v", words, err)
			}
		}
	}
	if found, errs := step(9, unchanged); !slices.Equal(found, []Reaction{{"H2 → 2 H", 1}}) {
		t.Error(found, errs)
	}
	if err := solvers[0].Summary(true).EachProduct(t.Context(), nil); !errors.Is(err, kernels.ErrInvalidInput) {
		t.Error("the products gave", err)
	}
}
