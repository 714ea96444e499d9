package observe_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/trial"
	"github.com/qmdgraph/qmdgraph/kernels/internal/plain"
)

// channel has a nil overlap in an orthogonal basis.
type channel struct {
	p, s   *mat.Dense
	weight float64
}

// drawChannel gives the orbitals unequal norms, at times.
func drawChannel(t *rapid.T, random *rand.Rand, n int) channel {
	fill := rapid.SampledFrom([]float64{0.02, 1}).Draw(t, "fill")
	c := channel{p: plain.RandomSymmetric(random, n, fill), weight: 2 * random.Float64()}
	if rapid.Bool().Draw(t, "orthogonal") {
		return c
	}
	c.s = plain.RandomSymmetric(random, n, 0.2)
	decades, norms := rapid.SampledFrom([]float64{0, 3}).Draw(t, "decades"), make([]float64, n)
	for i := range n {
		c.s.Set(i, i, 1)
		norms[i] = math.Pow(10, decades*random.Float64())
	}
	c.s.Apply(func(i, j int, x float64) float64 { return x * (norms[i] * norms[j]) }, c.s)
	c.p.Apply(func(i, j int, x float64) float64 { return x / (norms[i] * norms[j]) }, c.p)
	return c
}

// addTo sums the definitions, element by element.
func (c channel) addTo(populations []float64, orders *mat.Dense, atomOf []int32) {
	ps := mat.DenseCopyOf(c.p)
	if c.s != nil {
		ps.Mul(c.p, c.s)
	}
	for i, a := range atomOf {
		populations[a] += c.weight * ps.At(i, i)
		for j, b := range atomOf {
			if a < b {
				orders.Set(int(a), int(b), orders.At(int(a), int(b))+c.weight*ps.At(i, j)*ps.At(j, i))
			}
		}
	}
}

func TestMullikenMatchesTheDefinitions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		atoms, ranks := rapid.IntRange(1, 20).Draw(t, "atoms"), rapid.IntRange(1, 4).Draw(t, "ranks")
		atomOf := make([]int32, rapid.IntRange(1, 50).Draw(t, "n"))
		for i := range atomOf {
			atomOf[i] = random.Int32N(int32(atoms))
		}
		channels := []channel{drawChannel(t, random, len(atomOf)), drawChannel(t, random, len(atomOf))}
		run := func(threads int) observe.Bonds {
			sums, err := trial.Run(t.Context(), len(atomOf), ranks, threads, func(r trial.Rank) (sum observe.Bonds) {
				for _, c := range channels {
					observe.Mulliken(r.Layout, r.Rows(c.p), r.Rows(c.s), atomOf, atoms, c.weight, &sum)
				}
				return sum
			})
			if err != nil || !reflect.DeepEqual(sums[0], sums[ranks-1]) {
				t.Fatalf("the ranks differ, or failed: %v", err)
			}
			return sums[0]
		}
		got := run(1)
		if !reflect.DeepEqual(got, run(3)) {
			t.Error("the sums depend on the threads")
		}

		populations, orders, listed := make([]float64, atoms), mat.NewDense(atoms, atoms, nil), mat.NewDense(atoms, atoms, nil)
		for _, c := range channels {
			c.addTo(populations, orders, atomOf)
		}
		last := -1
		for k, order := range got.Orders {
			place := int(got.First[k])*atoms + int(got.Second[k])
			if place <= last || math.Abs(order) < 1e-6 {
				t.Errorf("pair %d is out of order, or too weak", k)
			}
			listed.RawMatrix().Data[place], last = order, place
		}
		if off := plain.Distance(listed, orders); !(off < 1e-5) || !floats.EqualApprox(got.Populations, populations, 1e-12) {
			t.Errorf("the orders are off by %g; the populations are %v, want %v", off, got.Populations, populations)
		}
	})
}
