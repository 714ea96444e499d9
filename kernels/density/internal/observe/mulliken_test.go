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

		populations, orders := make([]float64, atoms), mat.NewDense(atoms, atoms, nil)
		for _, c := range channels {
			c.addTo(populations, orders, atomOf)
		}
		listed := listedOrders(t, got, atoms)
		if off := plain.Distance(listed, orders); !(off < 3e-6) {
			t.Errorf("the orders are off by %g", off)
		}
		if !floats.EqualApprox(got.Populations, populations, 1e-12) {
			t.Errorf("the populations are %v, want %v", got.Populations, populations)
		}
	})
}

// A large system is screened, and in single precision.
func TestScreeningKeepsTheBondsOfAChain(t *testing.T) {
	const n = 320
	s := trial.Ring(n, func(int) float64 { return 1 }, func(i int) float64 { return 0.2 + 0.1*math.Sin(float64(i)) })
	c, atomOf := channel{p: mat.NewDense(n, n, nil), s: s, weight: 1}, make([]int32, n)
	c.p.Apply(func(i, j int, _ float64) float64 {
		return math.Cos(float64(i*j)) * math.Exp(-math.Abs(float64(i-j))/4) / 2
	}, c.p)
	for i := range atomOf {
		atomOf[i] = int32(i / 4)
	}
	orders := mat.NewDense(n/4, n/4, nil)
	c.addTo(make([]float64, n/4), orders, atomOf)
	sums, err := trial.Run(t.Context(), n, 3, 2, func(r trial.Rank) (sum observe.Bonds) {
		observe.Mulliken(r.Layout, r.Rows(c.p), r.Rows(c.s), atomOf, n/4, 1, &sum)
		return sum
	})
	if err != nil {
		t.Fatal(err)
	}
	if off := plain.Distance(listedOrders(t, sums[1], n/4), orders); !(off < 3e-6) {
		t.Errorf("the orders are off by %g", off)
	}
}

// listedOrders returns the list as a matrix.
func listedOrders(t rapid.TB, got observe.Bonds, atoms int) *mat.Dense {
	listed, last := mat.NewDense(atoms, atoms, nil), -1
	for k, order := range got.Orders {
		place := int(got.First[k])*atoms + int(got.Second[k])
		if place <= last || math.Abs(order) < 1e-6 {
			t.Errorf("pair %d is out of order, or too weak", k)
		}
		listed.RawMatrix().Data[place], last = order, place
	}
	return listed
}
