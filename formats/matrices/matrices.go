// Package matrices reads real and complex matrices from the files of Matrix Market, NumPy (.npy
// and .npz), SciPy (.npz), DFTB+, CP2K and ELSI, and writes SciPy's .npz. The format is told by
// content, and any of them may be compressed. docs/formats.md lists the forms that it accepts.
//
// A zero that a sparse format lists is an entry. The zeros of a dense array are not.
package matrices

import (
	"context"
	"io"

	"github.com/qmdgraph/qmdgraph/formats/internal/matrixfile"
	"github.com/qmdgraph/qmdgraph/formats/internal/numpy"
	"github.com/qmdgraph/qmdgraph/formats/mtx"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Read reads a file that holds one matrix. An error names the line, or the byte.
func Read(ctx context.Context, r io.Reader, resources kernels.Resources) (*sparse.Matrix, error) {
	return matrixfile.Only(ReadAll(ctx, r, resources))
}

// ReadPattern is Read, but also takes a Matrix Market pattern, whose entries are 1.
func ReadPattern(ctx context.Context, r io.Reader, resources kernels.Resources) (*sparse.Matrix, error) {
	return matrixfile.Only(matrixfile.Detect(r).Read(ctx, mtx.ReadPattern, resources))
}

// ReadAll reads a file that holds one matrix or several, such as those of k-points or spins, in the file's order.
func ReadAll(ctx context.Context, r io.Reader, resources kernels.Resources) ([]*sparse.Matrix, error) {
	return matrixfile.Detect(r).Read(ctx, mtx.Read, resources)
}

// WriteNPZ writes a matrix that scipy.sparse.load_npz opens as a csr_array, with all of its entries.
func WriteNPZ(ctx context.Context, w io.Writer, m *sparse.Matrix, resources kernels.Resources) (err error) {
	defer parallel.Recover(&err)
	team, m, err := matrixfile.PrepareWrite(ctx, m, resources)
	if err != nil {
		return err
	}
	numpy.WriteSparse(team, w, m)
	return nil
}
