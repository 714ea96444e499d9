package density_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/qmdgraph/qmdgraph/internal/counted"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// longRing returns some rows of a ring of n sites with alternating bonds, whose site i has the number order[i].
// With an overlap of 0, they are those of H; and else those of S.
func longRing(order []int, begin, end int, weak, overlap float64) *sparse.Matrix {
	n, siteOf := len(order), make([]int, len(order))
	for site, row := range order {
		siteOf[row] = site
	}
	m := &sparse.Matrix{Rows: end - begin, Cols: n, Offsets: []int64{0}}
	for _, site := range siteOf[begin:end] {
		values := []float64{-weak, 0, -1}
		if site%2 == 1 {
			values = []float64{-1, 0, -weak}
		}
		if overlap != 0 {
			values = []float64{overlap, 2, overlap}
		}
		m.Indices = append(m.Indices, int32(order[(site+n-1)%n]), int32(order[site]), int32(order[(site+1)%n]))
		m.Values, m.Offsets = append(m.Values, values...), append(m.Offsets, int64(len(m.Indices)))
	}
	return m
}

func inOrder(n int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	return order
}

// ringEnergy is the sum of the lower band of that ring.
func ringEnergy(n int, weak float64) (energy float64) {
	for k := range n / 2 {
		energy -= math.Sqrt(1 + weak*weak + 2*weak*math.Cos(4*math.Pi*float64(k)/float64(n)))
	}
	return energy
}

func allocated() float64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.TotalAlloc)
}

func TestARankDoesNotNoticeTheSizeOfTheSystem(t *testing.T) {
	const own = 2000
	for _, method := range []density.Method{density.Sparse, density.Graph} {
		measure := func(size int) (traffic counted.Traffic, bytes float64) {
			systems, order, world := make([]density.System, size), inOrder(size*own), counted.New(size)
			for rank := range systems {
				h, s := longRing(order, rank*own, (rank+1)*own, 0.1, 0), longRing(order, rank*own, (rank+1)*own, 0, 0.02)
				systems[rank] = density.System{Hamiltonian: h, Overlap: s, Occupied: float64(size * own / 2)}
			}
			before := allocated()
			traffic, err := world.Run(func(c comm.Comm) error {
				o := with(method)
				o.Comm, o.Threads, o.EnergyWeighted = c, 1, true
				_, err := density.Solve(t.Context(), systems[c.Rank()], o)
				return err
			})
			if err != nil {
				t.Fatal(err)
			}
			return traffic, (allocated() - before) / float64(size)
		}
		few, fewBytes := measure(8)
		many, manyBytes := measure(32)
		if float64(many.Bytes) > 1.2*float64(few.Bytes) || float64(many.Messages) > 1.2*float64(few.Messages) ||
			manyBytes > 1.1*fewBytes {
			t.Errorf("%s: of 8 ranks, one sends %+v and allocates %.3g bytes; of 32, %+v and %.3g",
				method, few, fewBytes, many, manyBytes)
		}
		if testing.Short() {
			break
		}
	}
}

func TestRowsInAnyOrderAndDistribution(t *testing.T) {
	const n = 4000
	shuffled, even := rand.New(rand.NewPCG(1, 2)).Perm(n), []int{0, 1000, 2000, 3000, n}
	// warmStep returns the bytes that a rank sends, beyond the most that moving H and P could take.
	warmStep := func(order, cuts []int) int {
		world, solvers, moved := counted.New(4), make([]density.Solver, 4), make([]int, 4)
		var traffic counted.Traffic
		for step, weak := range []float64{0.3, 0.32} {
			var err error
			traffic, err = world.Run(func(c comm.Comm) error {
				o, h := with(density.Sparse), longRing(order, cuts[c.Rank()], cuts[c.Rank()+1], weak, 0)
				o.Comm = c
				r, err := solvers[c.Rank()].Solve(t.Context(), density.System{Hamiltonian: h, Occupied: n / 2}, o)
				if err != nil {
					return err
				}
				energy := r.BandEnergy/ringEnergy(n, weak) - 1
				if moved[c.Rank()] = 12 * (h.NNZ() + r.Matrix.NNZ()); math.Abs(energy) > 1e-6 || r.Warm != (step == 1) {
					t.Errorf("step %d is off by %g, and warm is %v", step, energy, r.Warm)
				}
				return nil
			})
			if err != nil {
				t.Fatal(err)
			}
		}
		if order[0] == 0 && cuts[1] < n {
			return traffic.Bytes
		}
		return traffic.Bytes - moved[0]
	}
	ordered := warmStep(inOrder(n), even)
	if scattered := warmStep(shuffled, even); scattered > 3*ordered {
		t.Errorf("shuffled rows send %d bytes beside H and P, and ordered ones %d", scattered, ordered)
	}
	warmStep(inOrder(n), []int{0, n, n, n, n})
}
