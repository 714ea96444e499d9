package fragment

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/internal/canonical"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// lewisStructure gives a graph its bond orders and charges. It looks at the graph alone, so that resonance forms
// and conformers come out the same, and it adds no hydrogen. Every bond is kept, since the structure must tell
// this graph from all others: one that the valences have no room for, or that is to a metal ion, has the order 0.
func lewisStructure(ctx context.Context, g canonical.Graph) *bondorder.Result {
	n := len(g.Elements)
	system := &molecule.System{
		Elements: g.Elements, Bonds: append([][2]int32{}, g.Pairs...), Orders: strengths(g),
		Hydrogens: make([]int32, n), ChargeGiven: true, Reactive: true,
	}
	options := bondorder.DefaultOptions()
	options.MinOrder = 0
	whole := &bondorder.Result{
		Pairs: g.Pairs, Orders: make([]int32, len(g.Pairs)), Charges: make([]int32, n), UnpairedAt: make([]int32, n),
	}
	// A graph does not show its charge. It is neutral unless no sound structure is, as for NH₄, H₃O and BF₄.
	var best *bondorder.Result
	for _, system.Charge = range [...]int{0, 1, -1, 2, -2, 3, -3, 4, -4} {
		found, err := bondorder.Solve(ctx, system, options)
		if errors.Is(err, kernels.ErrInvalidInput) {
			continue
		}
		parallel.Must(err)
		if best = cmp.Or(best, found); !hasFluorineCation(g, found) {
			best = found
			break
		}
	}
	if best == nil {
		return whole
	}
	for k, pair := range g.Pairs {
		if at, kept := slices.BinarySearchFunc(best.Pairs, pair, comparePairs); kept {
			whole.Orders[k] = best.Orders[at]
		}
	}
	whole.Charges, whole.UnpairedAt, whole.Charge = best.Charges, best.UnpairedAt, best.Charge
	relieve(g, whole)
	return whole
}

func hasFluorineCation(g canonical.Graph, s *bondorder.Result) bool {
	const fluorine = 9
	for i, e := range g.Elements {
		if e == fluorine && s.Charges[i] > 0 {
			return true
		}
	}
	return false
}

func comparePairs(a, b [2]int32) int { return slices.Compare(a[:], b[:]) }

// usualBonds has the valences of the elements whose crowding decides which bond is the contact.
var usualBonds = map[molecule.Element]int{1: 1, 6: 4, 7: 3, 8: 2, 9: 1, 16: 2, 17: 1, 35: 1, 53: 1}

func degreesOf(g canonical.Graph) []int {
	degrees := make([]int, len(g.Elements))
	for _, pair := range g.Pairs {
		degrees[pair[0]]++
		degrees[pair[1]]++
	}
	return degrees
}

// strengths ranks the bonds, for an atom that has too many: the weakest is that to the most crowded neighbour.
func strengths(g canonical.Graph) []float64 {
	degrees := degreesOf(g)
	ranks := make([]float64, len(g.Pairs))
	for k, pair := range g.Pairs {
		ranks[k] = 2 * mostNamed
		for _, i := range pair {
			if usual, known := usualBonds[g.Elements[i]]; known {
				ranks[k] -= float64(degrees[i] - usual)
			}
			if g.Elements[i] == carbon {
				ranks[k] += 0.25 // which holds its hydrogens more tightly than oxygen or nitrogen does
			}
		}
	}
	return ranks
}
