// Package spinfile writes a spin Hamiltonian in the format that a file's name asks for.
package spinfile

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/spins"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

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
