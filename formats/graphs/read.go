// Package graphs reads a graph from a file of any format that holds one.
package graphs

import (
	"context"
	"io"
	"regexp"

	"github.com/qmdgraph/qmdgraph/formats/internal/matrixfile"
	"github.com/qmdgraph/qmdgraph/formats/metis"
	"github.com/qmdgraph/qmdgraph/formats/mtx"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// banner does not match a METIS comment that only names the format.
var banner = regexp.MustCompile(`(?i)%%matrixmarket|%\s*matrixmarket\W+matrix\W+(coordinate|array)`)

// Read reads a METIS graph, or a matrix in any format of package matrices, told by content.
// The edges of a matrix are its elements larger in size than threshold, with no weights.
func Read(ctx context.Context, r io.Reader, threshold float64, resources kernels.Resources) (*sparse.Graph, error) {
	m, other, err := ReadMatrix(ctx, r, threshold, resources)
	if err != nil {
		return nil, err
	}
	if m == nil {
		return metis.Read(ctx, other, resources)
	}
	team, err := parallel.NewTeam(ctx, resources)
	if err != nil {
		return nil, err
	}
	return csr.GraphOf(team, m, threshold)
}

// ReadMatrix reads a matrix, or the pattern of one. If the file holds none, it
// returns the file's text instead, and refuses any threshold but 0.
func ReadMatrix(
	ctx context.Context, r io.Reader, threshold float64, resources kernels.Resources,
) (m *sparse.Matrix, other io.Reader, err error) {
	file := matrixfile.Detect(r)
	switch {
	case file.Known() || banner.Match(file.Head):
		m, err = matrixfile.Only(file.Read(ctx, mtx.ReadPattern, resources))
		return m, nil, err
	case threshold != 0:
		return nil, nil, fault.Invalid("a threshold is for a matrix, and this is not a matrix file")
	}
	return nil, file.Text, nil
}
