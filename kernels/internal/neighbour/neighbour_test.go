package neighbour

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
)

// scattered returns clusters of atoms in a leaning cell that may be huge, nearly empty, or far from the origin.
// Cutoffs are no sums of radii, and every other atom is just within or just beyond its cutoff from the one before.
func scattered(t *testing.T, random *rand.Rand, n int) Atoms[uint8] {
	oneOf := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	atoms := Atoms[uint8]{KindOf: [256]uint8{0, 1, 2}, Kinds: 3, Cutoffs: make([]float64, 9)}
	for i := range 3 {
		for j := range i + 1 {
			cutoff := oneOf(0, 0.3, 1, 1.5, 1.9, 2.5)
			atoms.Cutoffs[3*i+j], atoms.Cutoffs[3*j+i] = cutoff, cutoff
		}
	}
	var edges [3]lattice.Vector
	var periodic [3]bool
	for axis := range edges {
		edges[axis][axis], periodic[axis] = oneOf(7, 12, 40, 1000, 1e6), random.IntN(3) > 0
	}
	edges[1][0], edges[2][1] = 3*random.Float64(), -3*random.Float64()
	var err error
	if atoms.Cell, err = lattice.New(edges, lattice.Vector{}, periodic); err != nil {
		t.Fatal(err)
	}
	normal := func() lattice.Vector {
		return lattice.Vector{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	}
	var centres [4]lattice.Vector
	for k, far := 0, oneOf(0, 30, 1e4, 1e7); k < len(centres); k++ {
		centres[k] = lattice.Add(centres[k], far, normal())
	}
	for i := range n {
		at := lattice.Add(centres[random.IntN(len(centres))], 0.6*math.Cbrt(float64(n)), normal())
		if atoms.Elements = append(atoms.Elements, uint8(random.IntN(3))); i%2 == 1 {
			length, direction := atoms.Cutoffs[3*atoms.Elements[i]+atoms.Elements[i-1]], normal()
			at = lattice.Add(atoms.Positions[i-1], (length+oneOf(-1e-7, 1e-7))/lattice.Length(direction), direction)
		}
		atoms.Positions = append(atoms.Positions, at)
	}
	return atoms
}

func pairsOn(t *testing.T, path string, threads int, atoms Atoms[uint8]) [][2]int32 {
	t.Setenv("QMDGRAPH_SIMD", path)
	team, err := parallel.NewTeam(t.Context(), kernels.Resources{Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	pairs, _ := Pairs(team, atoms)
	return pairs
}

func seeds(most uint64) uint64 {
	if testing.Short() {
		return most / 5
	}
	return most
}

func TestEachPathFindsWhatTryingAllPairsDoes(t *testing.T) {
	for seed := range seeds(150) {
		random := rand.New(rand.NewPCG(seed, 0))
		atoms := scattered(t, random, 1+random.IntN(300))
		var want [][2]int32
		for i := range atoms.Positions {
			for j := i + 1; j < len(atoms.Positions); j++ {
				cutoff := atoms.Cutoffs[3*atoms.Elements[i]+atoms.Elements[j]]
				if lattice.Length(atoms.Cell.Between(&atoms.Positions[i], &atoms.Positions[j])) < cutoff {
					want = append(want, [2]int32{int32(i), int32(j)})
				}
			}
		}
		for _, path := range []string{"", "none"} {
			got := pairsOn(t, path, 1, atoms)
			slices.SortFunc(got, func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d, path %q: %d pairs, not %d", seed, path, len(got), len(want))
			}
		}
	}
}

func TestThePairsHaveOneOrderOnAnyPathAndThreads(t *testing.T) {
	for seed := range seeds(6) {
		atoms := scattered(t, rand.New(rand.NewPCG(seed, 1)), 10_000)
		if want := pairsOn(t, "", 1, atoms); !slices.Equal(pairsOn(t, "none", 3, atoms), want) {
			t.Errorf("seed %d: the %d pairs differ", seed, len(want))
		}
	}
}
