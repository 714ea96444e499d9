package density_test

import (
	"errors"
	"fmt"
	"math"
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

// Eigen checks a complex matrix as it is, unless the option Atoms needs the real embedding, which is then checked.
func TestComplexChecksAgreeWithAndWithoutTheEmbedding(t *testing.T) {
	const n = 12
	corner := func(m *sparse.Matrix) int { return slices.Index(m.Indices[:m.Offsets[1]], n-1) }
	for name, trial := range map[string]struct {
		spoil func(h, s *sparse.Matrix)
		fails bool
	}{
		"sound":              {func(_, _ *sparse.Matrix) {}, false},
		"rounded":            {func(h, _ *sparse.Matrix) { h.Imaginary[corner(h)] += 3e-7 }, false},
		"symmetric":          {func(h, _ *sparse.Matrix) { h.Imaginary[corner(h)] *= -1 }, true},
		"real part":          {func(h, _ *sparse.Matrix) { h.Values[corner(h)] += 1e-4 }, true},
		"imaginary diagonal": {func(_, s *sparse.Matrix) { s.Imaginary[0] = 1e-4 }, true},
		"not a number":       {func(_, s *sparse.Matrix) { s.Imaginary[0] = math.NaN() }, true},
		"infinite":           {func(h, _ *sparse.Matrix) { h.Values[corner(h)] = math.Inf(1) }, true},
		"negative overlap":   {func(_, s *sparse.Matrix) { s.Values[0] = -1 }, true},
		"huge":               {func(_, s *sparse.Matrix) { s.Values[0] = 1e100 }, true},
	} {
		h, s := twistedRing(n, 0.5, 1.1), &sparse.Matrix{Rows: n, Cols: n, Offsets: []int64{0}}
		for i := range int32(n) {
			s.Offsets, s.Indices = append(s.Offsets, int64(i+1)), append(s.Indices, i)
			s.Values, s.Imaginary = append(s.Values, 1), append(s.Imaginary, 0)
		}
		trial.spoil(h, s)
		system, options := density.System{Hamiltonian: h, Overlap: s, Occupied: n / 2}, with(density.Eigen)
		got, err := density.Solve(t.Context(), system, options)
		options.Atoms = make([]int32, n)
		want, wantErr := density.Solve(t.Context(), system, options)
		if (err != nil) != trial.fails || fmt.Sprint(err) != fmt.Sprint(wantErr) {
			t.Errorf("%s: got %v, and with the embedding %v", name, err, wantErr)
		} else if err == nil && (got.BandEnergy != want.BandEnergy || got.HOMO != want.HOMO) {
			t.Errorf("%s: got the energy %v, and with the embedding %v", name, got.BandEnergy, want.BandEnergy)
		}
	}
}
