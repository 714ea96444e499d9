package density_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density"
)

func stripes(n, width, blocks int) []int32 {
	initial := make([]int32, n)
	for i := range initial {
		initial[i] = int32(i / width % blocks)
	}
	return initial
}

func TestGraphTakesTheCallersPartition(t *testing.T) {
	m, o, solver := ring(300, 0.3), with(density.Graph), new(density.Solver)
	system, exact := density.System{Hamiltonian: m.matrix(), Occupied: 150}, diagonalise(t, m, 150)
	for step, blocks := range []int{5, 5, 3} {
		o.Initial = stripes(300, 60, blocks)
		r, err := solver.Solve(t.Context(), system, o)
		if err != nil {
			t.Fatal(err)
		}
		if exact.check(t, r); r.Parts != blocks || !slices.Equal(r.Blocks, o.Initial) || r.Warm != (step == 1) {
			t.Errorf("step %d has %d parts, and warm is %v", step, r.Parts, r.Warm)
		}
		// These blocks lie across the ranks' rows.
		r = newRanks(3, 300).solve(t, system, o)
		if exact.check(t, r); r.Parts != blocks {
			t.Errorf("step %d has %d parts across ranks", step, r.Parts)
		}
	}
	for words, change := range map[string]func(*density.Options){
		"299 entries":     func(o *density.Options) { o.Initial = o.Initial[1:] },
		"the block -1":    func(o *density.Options) { o.Initial[7] = -1 },
		"from 0 to 1":     func(o *density.Options) { o.Parts = 2 },
		"only method gra": func(o *density.Options) { o.Method = density.Sparse },
	} {
		wrong := o
		wrong.Initial = stripes(300, 60, 5)
		change(&wrong)
		_, err := density.Solve(t.Context(), system, wrong)
		if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("want %q, got %v", words, err)
		}
	}
}

// largestDifference compares μ, the entropy of an orbital, and the elements of P.
func largestDifference(r, want *density.Result) float64 {
	n := want.Matrix.Rows
	worst := max(math.Abs(r.ChemicalPotential-want.ChemicalPotential), math.Abs(r.Entropy-want.Entropy)/float64(n))
	for e := range n * n {
		worst = max(worst, math.Abs(r.Matrix.At(e/n, e%n)-want.Matrix.At(e/n, e%n)))
	}
	return worst
}

func TestGraphDiagonalisesItsBlocksAtATemperature(t *testing.T) {
	const n, kT = 400, 0.25
	for _, size := range []int{1, 3} {
		for _, smearing := range []density.Smearing{density.Fermi, density.Cold} {
			t.Run(fmt.Sprint(size, smearing), func(t *testing.T) {
				if testing.Short() && (size == 1 || smearing == density.Cold) {
					t.Skip("takes long under the race detector")
				}
				chain, o := newRanks(size, n), with(density.Graph)
				o.KT, o.Smearing, o.Parts = kT, smearing, 6
				for step, weak := range []float64{1, 0.97} {
					system := density.System{Hamiltonian: ring(n, weak).matrix(), Occupied: 170.5}
					exactly := o
					exactly.Method, exactly.Parts = density.Eigen, 0
					want, err := density.Solve(t.Context(), system, exactly)
					if err != nil {
						t.Fatal(err)
					}
					r := chain.solve(t, system, o)
					if r.Method != density.Graph || r.Parts < 5 || r.Warm != (step == 1) || r.Warm && r.Iterations != 1 {
						t.Errorf("step %d is by %s, in %d parts and %d rounds", step, r.Method, r.Parts, r.Iterations)
					}
					worst := largestDifference(r, want)
					if worst > 1e-3 || math.Abs(r.BandEnergy/want.BandEnergy-1) > 1e-5 {
						t.Errorf("step %d is off by %g, and has the energy %v for %v", step, worst, r.BandEnergy, want.BandEnergy)
					}
				}
			})
		}
	}
}

// The one electron first sits in a well, and then spreads over a ring, where no block is wide enough to hold it.
func TestAWarmGraphStepDoesNotLoseASpreadState(t *testing.T) {
	const n = 200
	o, solver := with(density.Graph), new(density.Solver)
	o.KT, o.Initial = 0.002, stripes(n, 10, 20)
	for step, depth := range []float64{3, 0.01} {
		m := ring(n, 1)
		m[5][5] = -depth
		system, exactly := density.System{Hamiltonian: m.matrix(), Occupied: 0.7}, with(density.Eigen)
		exactly.KT = o.KT
		want, _ := density.Solve(t.Context(), system, exactly)
		r, err := solver.Solve(t.Context(), system, o)
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(r.Matrix.At(100, 100)-want.Matrix.At(100, 100)) > 1e-4 || math.Abs(r.BandEnergy-want.BandEnergy) > 1e-4 {
			t.Errorf("step %d has the energy %v for %v", step, r.BandEnergy, want.BandEnergy)
		}
	}
}

// The memory limit has no room for a block with all orbitals.
func TestGraphKeepsItsBlocksSmallAtACoarseThreshold(t *testing.T) {
	const n, weak = 6000, 0.5
	for _, threshold := range []float64{1e-2, 1e-3} {
		o := with(density.Graph)
		o.Threshold, o.MemoryLimit = threshold, 100e6
		system := density.System{Hamiltonian: longRing(inOrder(n), 0, n, weak, 0), Occupied: n / 2}
		r, err := density.Solve(t.Context(), system, o)
		if err != nil {
			t.Fatal(err)
		}
		if off := math.Abs(r.BandEnergy/ringEnergy(n, weak) - 1); off > threshold/10 || r.Parts < 100 {
			t.Errorf("at %g, the energy of %d blocks is off by %g", threshold, r.Parts, off)
		}
	}
}
