// Package spinfile reads a model's couplings, and writes a spin Hamiltonian in the format that a file's name asks for.
package spinfile

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/spins"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

// CouplingsReader reads bonds, of which those with no anisotropy of their own get delta.
func CouplingsReader(delta float64) files.Reader[[]spin.Coupling] {
	return func(ctx context.Context, r io.Reader, resources kernels.Resources) ([]spin.Coupling, error) {
		return spins.ReadCouplings(ctx, r, delta, resources)
	}
}

// Writer writes Matrix Market for a name that ends in .mtx or .mm, SciPy's format for .npz,
// a partition for .part, and else a METIS graph.
func Writer(ctx context.Context, path string, r *spin.Result, resources kernels.Resources) func(io.Writer) error {
	return func(w io.Writer) error {
		switch filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz")) {
		case ".mtx", ".mm":
			return spins.WriteMatrix(ctx, w, r.Hamiltonian, resources)
		case ".npz":
			return writeNPZ(ctx, w, r.Hamiltonian, resources)
		case ".part":
			return spins.WritePartition(ctx, w, r, resources)
		}
		return spins.WriteGraph(ctx, w, r.Hamiltonian, resources)
	}
}
