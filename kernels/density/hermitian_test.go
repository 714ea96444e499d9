package density_test

import (
	"errors"
	"slices"
	"sync"
	"testing"

	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// complexRowsOf returns some rows, as real ones if their imaginary part is zero.
func complexRowsOf(m *sparse.Matrix, begin, end int) *sparse.Matrix {
	own, imaginary := rowsOf(m, begin, end), m.Imaginary[m.Offsets[begin]:m.Offsets[end]]
	if slices.ContainsFunc(imaginary, func(x float64) bool { return x != 0 }) {
		own.Imaginary = imaginary
	}
	return own
}

// Only the first and last rows of a twisted ring are complex, and none at a phase of 0.
func TestEigenGathersComplexAndRealRows(t *testing.T) {
	const n = 30
	cuts, options := []int{0, 7, 7, 19, n}, with(density.Eigen)
	options.KT, options.EnergyWeighted = 0.05, true
	solve := func(begin, end int, options density.Options) (*density.Result, error) {
		system := density.System{Occupied: 13}
		for _, phase := range []float64{1.1, 0, 2.5} {
			h := complexRowsOf(twistedRing(n, 0.5, phase), begin, end)
			system.Channels = append(system.Channels, density.Channel{Hamiltonian: h, Weight: 0.25})
		}
		return density.Solve(t.Context(), system, options)
	}
	whole, err := solve(0, n, options)
	if err != nil {
		t.Fatal(err)
	}
	results, errs := make([]*density.Result, len(cuts)-1), make([]error, len(cuts)-1)
	var running sync.WaitGroup
	for rank, c := range comm.Local(len(results)) {
		own := options
		own.Comm = c
		running.Go(func() { results[rank], errs[rank] = solve(cuts[rank], cuts[rank+1], own) })
	}
	running.Wait()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
	for rank, r := range results {
		got := slices.Concat(r.Matrices, r.EnergyWeightedMatrices)
		for k, want := range slices.Concat(whole.Matrices, whole.EnergyWeightedMatrices) {
			begin, end := want.Offsets[cuts[rank]], want.Offsets[cuts[rank+1]]
			var imaginary []float64
			if want.Imaginary != nil {
				imaginary = want.Imaginary[begin:end]
			}
			if !slices.Equal(got[k].Values, want.Values[begin:end]) || !slices.Equal(got[k].Imaginary, imaginary) {
				t.Errorf("rank %d has other rows of matrix %d than one process has", rank, k)
			}
		}
	}
}
