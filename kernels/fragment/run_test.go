package fragment

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// wandering returns frames of atoms that take random steps in a box, each frame in another order.
func wandering(random *rand.Rand, atoms, frames int) (run []*molecule.System) {
	const edge = 9
	positions := make([][3]float64, atoms)
	for frame := range frames {
		s := &molecule.System{Cell: molecule.Cell{
			Vectors: [3][3]float64{{edge, 0, 0}, {0, edge, 0}, {0, 0, edge}}, Periodic: [3]bool{true, true, true},
		}}
		for _, i := range random.Perm(atoms) {
			for axis := range 3 {
				if positions[i][axis] += 0.15 * random.NormFloat64(); frame == 0 {
					positions[i][axis] = edge * random.Float64()
				}
			}
			s.Elements = append(s.Elements, [...]molecule.Element{1, 6, 8}[i%3])
			s.Positions, s.IDs = append(s.Positions, positions[i]), append(s.IDs, int64(i))
		}
		run = append(run, s)
	}
	return run
}

// The solver looks up only the molecules that changed, and tests only the bonds that vanished.
func TestHeldBondsAndIsomersAgainstEveryPairAfresh(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		options, solver, bonded := DefaultOptions(), new(Solver), map[[2]int64]bool{}
		options.Species, options.BreakScale, options.Threads = BySMILES, 1.5, 1
		if rapid.Bool().Draw(t, "filtered") {
			options.Only = []molecule.Element{6, 8}
		}
		atoms := 40
		if testing.Short() {
			atoms = 18
		}
		for _, s := range wandering(rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), atoms, 4) {
			listed := *s
			listed.Bonds = [][2]int32{}
			for j := range s.IDs {
				for i := range j {
					var squared float64
					for axis := range 3 {
						squared += math.Pow(math.Remainder(s.Positions[i][axis]-s.Positions[j][axis], 9), 2)
					}
					pair := [2]int64{min(s.IDs[i], s.IDs[j]), max(s.IDs[i], s.IDs[j])}
					stretch := math.Sqrt(squared) / (s.Elements[i].Radius() + s.Elements[j].Radius())
					if bonded[pair] = stretch <= 1.25 || bonded[pair] && stretch <= 1.5; bonded[pair] {
						listed.Bonds = append(listed.Bonds, [2]int32{int32(i), int32(j)})
					}
				}
			}
			got, err := solver.Solve(t.Context(), s, options)
			want, wantErr := Solve(t.Context(), &listed, options)
			if err != nil || wantErr != nil || got.Bonds != want.Bonds || !slices.Equal(got.Species, want.Species) {
				t.Fatal(got, want, err, wantErr)
			}
		}
	})
}

func TestReactionsAccountForEveryMolecule(t *testing.T) {
	for _, persist := range []int{1, 3} {
		options, solver := DefaultOptions(), new(Solver)
		options.Species, options.Persist, options.Only = BySMILES, persist, []molecule.Element{6, 8}
		initial := map[identity]int{}
		for frame, s := range wandering(rand.New(rand.NewPCG(1, 2)), 60, 60) {
			r, err := solver.Solve(t.Context(), s, options)
			if err != nil {
				t.Fatal(err)
			}
			for k := 0; frame == 0 && k < len(r.Species); k++ {
				initial[r.Species[k].identity()] = r.Species[k].Count
			}
		}
		summary := solver.Summary(false)
		if events, _ := summary.totals(); events < 20 {
			t.Errorf("only %d events", events)
		}
		for _, row := range summary.lifetimes {
			if initial[row.identity]+row.formed-row.consumed != row.count {
				t.Errorf("with persist %d, %d at first and then %+v", persist, initial[row.identity], row)
			}
		}
	}
}

func TestCoarseningBoundsTheHistoryAndKeepsTheRates(t *testing.T) {
	if testing.Short() {
		t.Skip("takes 800 frames")
	}
	var exact, coarse Solver
	for frame, s := range wandering(rand.New(rand.NewPCG(3, 4)), 45, 400) {
		for _, solver := range []*Solver{&exact, &coarse} {
			if _, err := solver.Solve(t.Context(), s, DefaultOptions()); err != nil {
				t.Fatal(err)
			}
		}
		if frame >= 200 && frame%20 == 0 {
			coarse.ledger.coarsen()
		}
	}
	longest := func(s *Solver) (most int) {
		for _, p := range s.ledger.populations {
			most = max(most, len(p.levels))
		}
		return most
	}
	if longest(&coarse) > 40 || longest(&exact) < 100 {
		t.Errorf("the longest history has %d levels, and had %d", longest(&coarse), longest(&exact))
	}
	want, got := exact.Summary(false), coarse.Summary(false)
	for k, row := range want.reactions {
		if row.firstSeen <= 200 && math.Abs(got.reactions[k].rates[0].value/row.rates[0].value-1) > 1e-9 {
			t.Errorf("%+v has become %+v", row, got.reactions[k])
		}
	}
	for k, row := range want.lifetimes {
		if math.Abs(got.lifetimes[k].decay.high/row.decay.high-1) > 1e-9 {
			t.Errorf("%+v has become %+v", row.decay, got.lifetimes[k].decay)
		}
	}
}
