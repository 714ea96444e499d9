package fragment

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// liquid returns about n atoms of water at its usual density.
func liquid(n int, shuffled bool) *molecule.System {
	random, side := rand.New(rand.NewPCG(1, 2)), int(math.Cbrt(float64(n/3)))
	edge := 3.1 * float64(side)
	s := &molecule.System{Cell: molecule.Cell{Vectors: [3][3]float64{{edge, 0, 0}, {0, edge, 0}, {0, 0, edge}}, Periodic: [3]bool{true, true, true}}}
	for m := range side * side * side {
		x, y, z := 3.1*float64(m%side), 3.1*float64(m/side%side), 3.1*float64(m/side/side)
		x, y, z = x+0.5*random.Float64(), y+0.5*random.Float64(), z+0.5*random.Float64()
		s.Elements = append(s.Elements, 8, 1, 1)
		s.Positions = append(s.Positions, [3]float64{x, y, z}, [3]float64{x + 0.96, y, z}, [3]float64{x - 0.24, y + 0.93, z})
	}
	if shuffled {
		random.Shuffle(len(s.Elements), func(i, j int) {
			s.Elements[i], s.Elements[j], s.Positions[i], s.Positions[j] = s.Elements[j], s.Elements[i], s.Positions[j], s.Positions[i]
		})
	}
	return s
}

func BenchmarkWater(b *testing.B) {
	for _, n := range []int{1e6, 1e7} {
		for _, shuffled := range []bool{false, true} {
			b.Run(fmt.Sprint(n, shuffled), func(b *testing.B) {
				s := liquid(n, shuffled)
				for b.Loop() {
					if _, err := Solve(b.Context(), s, DefaultOptions()); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func BenchmarkListedRings(b *testing.B) {
	const size, n = 21, 21 * 476191
	for _, shuffled := range []bool{false, true} {
		b.Run(fmt.Sprint(shuffled), func(b *testing.B) {
			s, ids := &molecule.System{Elements: make([]molecule.Element, n)}, rand.New(rand.NewPCG(1, 2)).Perm(n)
			if !shuffled {
				slices.Sort(ids)
			}
			for i, id := range ids {
				k := i % size // a ring of six, with the rest hung on it
				other := ids[i-k+max((k+1)%6, k/2-2)]
				s.Elements[id], s.Bonds = molecule.Element(6+k%4), append(s.Bonds, [2]int32{int32(min(id, other)), int32(max(id, other))})
			}
			slices.SortFunc(s.Bonds, func(a, b [2]int32) int { return int(a[0] - b[0]) })
			for b.Loop() {
				if _, err := Solve(b.Context(), s, DefaultOptions()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
