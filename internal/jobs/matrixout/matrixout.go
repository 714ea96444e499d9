// Package matrixout writes a matrix in the format that a file's name asks for.
package matrixout

import (
	"context"
	"io"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/matrices"
	"github.com/qmdgraph/qmdgraph/formats/mtx"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Writer writes SciPy's format for a name that ends in .npz, and else Matrix Market.
func Writer(ctx context.Context, path string, m *sparse.Matrix, resources kernels.Resources) func(io.Writer) error {
	write := mtx.Write
	if strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".npz") {
		write = matrices.WriteNPZ
	}
	return func(w io.Writer) error { return write(ctx, w, m, resources) }
}
