package density_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func wantError(t *testing.T, system density.System, options density.Options, kind error, words string) {
	t.Helper()
	r, err := density.Solve(t.Context(), system, options)
	if r != nil || !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("%s: got %v, want %v with %q", options.Method, err, kind, words)
	}
}

func TestInvalidInput(t *testing.T) {
	type input struct {
		density.System
		density.Options
	}
	for words, spoil := range map[string]func(*input){
		"NaN in row 2, column 1":  func(in *input) { in.Hamiltonian.Values[1] = math.NaN() },
		"-Inf in row 1, column 2": func(in *input) { in.Hamiltonian.Values[0] = math.Inf(-1) },
		"NaN in row 2, column 2":  func(in *input) { in.Hamiltonian.Values[2] = math.NaN() },
		"(1, 2) is 1.001 but":     func(in *input) { in.Hamiltonian.Values[0] = 1.001 },
		"(2, 1) is 1 but (1, 2) is 0": func(in *input) {
			in.Hamiltonian.Indices[0] = 0
		},
		"column 3, outside 1 to 2": func(in *input) { in.Hamiltonian.Indices[0] = 2 },
		"column 0, outside":        func(in *input) { in.Hamiltonian.Indices[0] = -1 },
		"offsets decrease":         func(in *input) { in.Hamiltonian.Offsets[1] = 9 },
		"needs 3 row offsets":      func(in *input) { in.Hamiltonian.Offsets = nil },
		"and 2 values":             func(in *input) { in.Hamiltonian.Values = in.Hamiltonian.Values[:2] },
		"2 x 3; it must be square": func(in *input) { in.Hamiltonian.Cols = 3 },
		"at least one orbital":     func(in *input) { in.Hamiltonian = newModel(0).matrix() },
		"is nil":                   func(in *input) { in.Hamiltonian = nil },
		"occupied is -1":           func(in *input) { in.Occupied = -1 },
		"occupied is 3":            func(in *input) { in.Occupied = 3 },
		"occupied is NaN":          func(in *input) { in.Occupied = math.NaN() },
		"whole number":             func(in *input) { in.Occupied = 0.5 },
		"dense, sparse or graph":   func(in *input) { in.Method = "qr" },
		"threshold is -1":          func(in *input) { in.Threshold = -1 },
		"threshold is NaN":         func(in *input) { in.Threshold = math.NaN() },
		"threads is -1":            func(in *input) { in.Threads = -1 },
		"memory limit is -1":       func(in *input) { in.MemoryLimit = -1 },
	} {
		h := &sparse.Matrix{Rows: 2, Cols: 2, Offsets: []int64{0, 1, 3}, Indices: []int32{1, 0, 1}, Values: []float64{1, 1, 2}}
		in := input{density.System{Hamiltonian: h, Occupied: 1}, density.DefaultOptions()}
		spoil(&in)
		wantError(t, in.System, in.Options, kernels.ErrInvalidInput, words)
	}
}

func TestNoGap(t *testing.T) {
	// Two like molecules with one level in the gap of a solid, and one pair of
	// electrons for them. Truncation splits those levels; that is not a gap.
	solid, occupied := crystal(2, 2, 6, 1)
	twins := newModel(2 * len(solid))
	for i, row := range solid {
		for j, value := range row {
			twins[i][j], twins[len(solid)+i][len(solid)+j] = value, value
		}
	}
	for name, system := range map[string]density.System{
		"benzene cation": {Hamiltonian: ring(6, 1).matrix(), Occupied: 2},
		"metal":          {Hamiltonian: ring(160, 1).matrix(), Occupied: 80},
		"zero matrix":    {Hamiltonian: newModel(4).matrix(), Occupied: 2},
		"flat band":      {Hamiltonian: ring(150, 0).matrix(), Occupied: 20},
		"twins":          {Hamiltonian: twins.shuffled(2).matrix(), Occupied: float64(2*occupied + 1)},
		"hidden":         {Hamiltonian: withSpectrum([]float64{-2, -1, 0.3, 0.3, 0.3, 1, 2, 3, 4}, 50, 3).matrix(), Occupied: 4},
	} {
		t.Run(name, func(t *testing.T) {
			for _, method := range methods {
				for _, threshold := range []float64{1e-2, 1e-5, 0} {
					options := with(method)
					options.Threshold = threshold
					wantError(t, system, options, kernels.ErrNotConverged, "no gap at the Fermi level")
				}
			}
		})
	}
}

func TestMemoryLimit(t *testing.T) {
	system := density.System{Hamiltonian: ring(4000, 0.97).matrix(), Occupied: 2000}
	for method, words := range map[density.Method]string{
		density.Dense: "dense method would need 324 MB", density.Sparse: "fill-in", density.Auto: "raise the threshold",
	} {
		options := with(method)
		options.MemoryLimit = 3e6
		wantError(t, system, options, kernels.ErrLimit, words)
	}
}

func TestProgressCanCancel(t *testing.T) {
	// A metal this large would take minutes to be refused.
	system := density.System{Hamiltonian: ring(3000, 1).matrix(), Occupied: 1500}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := with(density.Dense)
	options.Progress = func(stage string, fraction float64) {
		if stage == "" || fraction < 0 || fraction > 1 {
			t.Errorf("progress is %q, %v", stage, fraction)
		}
		cancel()
	}
	if _, err := density.Solve(ctx, system, options); !errors.Is(err, kernels.ErrCancelled) || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
