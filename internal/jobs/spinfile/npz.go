package spinfile

import (
	"context"
	"io"

	"github.com/qmdgraph/qmdgraph/formats/matrices"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

// writeNPZ makes the whole matrix in memory, as SciPy must to read it.
func writeNPZ(ctx context.Context, w io.Writer, h *spin.Hamiltonian, resources kernels.Resources) (err error) {
	const what = "the Hamiltonian as an .npz file (an .mtx file is streamed)"
	defer parallel.Recover(&err)
	team, err := parallel.NewTeam(ctx, resources)
	parallel.Must(err)
	parallel.Must(csr.CheckSize(h.Size(), h.Size()))
	parallel.Must(team.Budget.Check(12*float64(h.Size())+24*float64(h.Edges()), what))
	nnz, err := h.Count(ctx, 0, h.Size(), resources)
	parallel.Must(err)
	n := int(h.Size())
	m := &sparse.Matrix{
		Rows: n, Cols: n, Offsets: parallel.Make[int64](team, n+1, what),
		Indices: parallel.Make[int32](team, int(nnz), what), Values: parallel.Make[float64](team, int(nnz), what),
	}
	offsets := parallel.Make[int32](team, n+1, what)
	parallel.Must(spin.Rows(ctx, h, 0, offsets, m.Indices, m.Values, resources))
	for i, offset := range offsets {
		m.Offsets[i] = int64(offset)
	}
	return matrices.WriteNPZ(ctx, w, m, resources)
}
