package density_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func rowsOf(m *sparse.Matrix, begin, end int) *sparse.Matrix {
	if m == nil {
		return nil
	}
	return stacked(m.Cols, &sparse.Matrix{Rows: end - begin, Offsets: m.Offsets[begin : end+1], Indices: m.Indices, Values: m.Values})
}

func stacked(cols int, parts ...*sparse.Matrix) *sparse.Matrix {
	m := &sparse.Matrix{Cols: cols, Offsets: []int64{0}}
	for _, part := range parts {
		for i := range part.Rows {
			columns, values := part.Row(i)
			m.Indices, m.Values = append(m.Indices, columns...), append(m.Values, values...)
			m.Rows, m.Offsets = m.Rows+1, append(m.Offsets, int64(len(m.Indices)))
		}
	}
	return m
}

// ranks solves systems in turn, with the rows cut at some places.
type ranks struct {
	cuts    []int
	solvers []density.Solver
}

// newRanks cuts at random, and leaves one of three or more ranks empty.
func newRanks(size, n int) *ranks {
	random, cuts := rand.New(rand.NewPCG(uint64(size), 1)), []int{0, n}
	for len(cuts) <= size {
		if cuts = append(cuts, random.IntN(n)); len(cuts) == 4 {
			cuts[3] = cuts[2]
		}
	}
	slices.Sort(cuts)
	return &ranks{cuts, make([]density.Solver, size)}
}

func (r *ranks) each(t *testing.T, system density.System, options func(rank int) density.Options) ([]*density.Result, []error) {
	results, errs := make([]*density.Result, len(r.solvers)), make([]error, len(r.solvers))
	var running sync.WaitGroup
	for rank, c := range comm.Local(len(r.solvers)) {
		running.Go(func() {
			own, o := system, options(rank)
			own.Hamiltonian, own.Overlap = rowsOf(system.Hamiltonian, r.cuts[rank], r.cuts[rank+1]), rowsOf(system.Overlap, r.cuts[rank], r.cuts[rank+1])
			o.Comm = c
			results[rank], errs[rank] = r.solvers[rank].Solve(t.Context(), own, o)
		})
	}
	running.Wait()
	return results, errs
}

func (r *ranks) solve(t *testing.T, system density.System, options density.Options) *density.Result {
	results, errs := r.each(t, system, func(int) density.Options { return options })
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
	var p, w []*sparse.Matrix
	for _, own := range results {
		if p, w = append(p, own.Matrix), append(w, own.EnergyWeighted); own.BandEnergy != results[0].BandEnergy {
			t.Error("the ranks differ in the band energy")
		}
	}
	whole := *results[0]
	if whole.Matrix = stacked(p[0].Cols, p...); options.EnergyWeighted {
		whole.EnergyWeighted = stacked(p[0].Cols, w...)
	}
	return &whole
}

func TestAcrossRanks(t *testing.T) {
	solid, occupied := crystal(2, 2, 5, 1)
	sizes := []int{3, 1, 2, 4, 7}
	if testing.Short() {
		sizes = sizes[:1]
	}
	for _, size := range sizes {
		for _, method := range []density.Method{density.Sparse, density.Graph} {
			t.Run(fmt.Sprint(size, method), func(t *testing.T) {
				chain, o := newRanks(size, 300), with(method)
				for step, m := range []model{ring(300, 0.3), ring(300, 0.305), ring(300, 0.5).shuffled(1)} {
					r := chain.solve(t, density.System{Hamiltonian: m.matrix(), Occupied: 150}, o)
					if diagonalise(t, m, 150).check(t, r); step == 1 && !r.Warm {
						t.Error("the second step is cold")
					}
				}
				if r := chain.solve(t, density.System{Hamiltonian: ring(300, 0.3).matrix(), Occupied: 300}, o); r.Trace != 300 {
					t.Errorf("with all filled, the trace is %v", r.Trace)
				}
				lattice := newRanks(size, len(solid))
				o.EnergyWeighted = true
				for step, coupling := range []float64{0.02, 0.02, 0.0201, 0.02} {
					overlap := overlapFor(solid, coupling, func(i int) float64 { return 1 + float64(i%3) })
					system := density.System{Hamiltonian: solid.matrix(), Overlap: overlap, Occupied: float64(occupied)}
					o.KT = 0.1 * float64(step/3)
					checkGeneral(t, system, o.KT, lattice.solve(t, system, o))
				}
			})
		}
	}
}

func TestAFaultOnOneRankIsAnErrorOnAll(t *testing.T) {
	h, unsymmetric := ring(300, 0.3), ring(300, 0.3)
	unsymmetric[0][299] *= 2
	for _, c := range []struct {
		m      model
		change func(*density.Options)
		kind   error
		words  string
	}{
		{unsymmetric, func(*density.Options) {}, kernels.ErrInvalidInput, "element (1, 300)"},
		{h, func(o *density.Options) { o.Threshold = -1 }, kernels.ErrInvalidInput, "rank 1: threshold"},
		{h, func(o *density.Options) { o.Threshold = 1e-6 }, kernels.ErrInvalidInput, "the ranks differ"},
		{h, func(o *density.Options) { o.MemoryLimit = 60000 }, kernels.ErrLimit, "rank 1"},
		{ring(300, 1), func(*density.Options) {}, kernels.ErrNotConverged, "no gap"},
	} {
		r := &ranks{[]int{0, 100, 200, 300}, make([]density.Solver, 3)}
		_, errs := r.each(t, density.System{Hamiltonian: c.m.matrix(), Occupied: 150}, func(rank int) density.Options {
			o := density.DefaultOptions()
			if rank == 1 {
				c.change(&o)
			}
			return o
		})
		for rank, err := range errs {
			if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.words) {
				t.Errorf("rank %d: want %q, got %v", rank, c.words, err)
			}
		}
	}
}
