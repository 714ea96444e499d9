package bondorder

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var valenceElectrons = map[molecule.Element]int{5: 3, 6: 4, 7: 5, 8: 6, 15: 5, 16: 6, 17: 7}

// randomGraph joins atoms at random, within a most of bonds, and fills some of the rest with hydrogens.
func randomGraph(random *rand.Rand, n int, most map[molecule.Element]int, elements ...molecule.Element) *molecule.System {
	s, degrees, joined := &molecule.System{Bonds: [][2]int32{}}, make([]int, n), map[[2]int]bool{}
	for range n {
		s.Elements = append(s.Elements, elements[random.IntN(len(elements))])
	}
	for range 2 * n {
		if i, j := random.IntN(n), random.IntN(n); i < j && !joined[[2]int{i, j}] && degrees[i] < most[s.Elements[i]] && degrees[j] < most[s.Elements[j]] {
			s.Bonds, joined[[2]int{i, j}] = append(s.Bonds, [2]int32{int32(i), int32(j)}), true
			degrees[i]++
			degrees[j]++
		}
	}
	for i, e := range s.Elements {
		s.Hydrogens = append(s.Hydrogens, int32(max(most[e]-degrees[i]-random.IntN(3), 0)))
	}
	return s
}

func valences(s *molecule.System, pairs [][2]int32, orders []int32) []int {
	sums := make([]int, len(s.Elements))
	for i, count := range s.Hydrogens {
		sums[i] = int(count)
	}
	for k, pair := range pairs {
		sums[pair[0]] += int(orders[k])
		sums[pair[1]] += int(orders[k])
	}
	return sums
}

func TestEveryElectronIsAccountedFor(t *testing.T) {
	most := map[molecule.Element]int{5: 4, 6: 4, 7: 4, 8: 3, 15: 5, 16: 6, 17: 2}
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range 20 {
			s := randomGraph(random, 1+random.IntN(60), most, 5, 6, 6, 6, 6, 7, 7, 8, 8, 15, 16, 17)
			s.Charge = random.IntN(7) - 3
			r, err := Solve(context.Background(), s, DefaultOptions())
			if errors.Is(err, kernels.ErrInvalidInput) && len(s.Elements) < 25 {
				continue // a few atoms may have no place for the charge
			}
			if err != nil || r.Charge != s.Charge {
				t.Fatalf("%v: %v, %v", s, r, err)
			}
			for i, valence := range valences(s, r.Pairs, r.Orders) {
				paired := valenceElectrons[s.Elements[i]] - int(r.Charges[i]) - valence - int(r.UnpairedAt[i])
				if paired < 0 || paired%2 != 0 || s.Elements[i] < 10 && valence+paired/2+int(r.UnpairedAt[i]) > 4 {
					t.Fatalf("%v: atom %d in %v", s, i, r)
				}
			}
		}
	})
}

// fewestCharges tries every order for every bond, and returns the least sum of charges with full octets; or -1.
func fewestCharges(s *molecule.System, orders []int32) int {
	if len(orders) < len(s.Bonds) {
		best := -1
		for order := range int32(3) {
			if found := fewestCharges(s, append(orders, order+1)); found >= 0 && (best < 0 || found < best) {
				best = found
			}
		}
		return best
	}
	total, size := 0, 0
	for i, valence := range valences(s, s.Bonds, orders) {
		charge := valenceElectrons[s.Elements[i]] - 8 + valence
		if total, size = total+charge, size+max(charge, -charge); valence > 4 || charge*charge > 1 {
			return -1
		}
	}
	if total != s.Charge {
		return -1
	}
	return size
}

func TestANeutralOrSinglyChargedStructureIsFoundIfThereIsOne(t *testing.T) {
	random, tried := rand.New(rand.NewPCG(1, 1)), 0
	for range 20000 {
		s := randomGraph(random, 2+random.IntN(6), map[molecule.Element]int{6: 4, 7: 3, 8: 2}, 6, 6, 7, 8)
		s.Charge = random.IntN(3) - 1
		if fewest := fewestCharges(s, nil); fewest == 0 || fewest == 1 {
			r, err := Solve(t.Context(), s, DefaultOptions())
			if err != nil {
				t.Fatal(s, err)
			}
			for _, charge := range r.Charges {
				fewest -= int(max(charge, -charge))
			}
			if tried++; fewest != 0 || r.Unpaired != 0 {
				t.Errorf("%v: %v", s, r)
			}
		}
	}
	if tried < 500 {
		t.Errorf("only %d had such a structure", tried)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	s, o := randomGraph(rand.New(rand.NewPCG(1, 1)), 40000, map[molecule.Element]int{6: 4, 7: 3, 8: 2}, 6, 6, 7, 8), DefaultOptions()
	var results [2]*Result
	for k := range results {
		var err error
		o.Threads = 1 + 2*k
		if results[k], err = Solve(t.Context(), s, o); err != nil {
			t.Fatal(err)
		}
	}
	if !reflect.DeepEqual(results[0].Tables(), results[1].Tables()) {
		t.Error("the tables differ")
	}
}
