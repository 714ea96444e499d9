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
	file := matrixfile.Detect(r)
	if !file.Known() && !banner.Match(file.Head) {
		if threshold != 0 {
			return nil, fault.Invalid("a threshold is for a matrix, and this is not a matrix file")
		}
		return metis.Read(ctx, file.Text, resources)
	}
	m, err := matrixfile.Only(file.Read(ctx, mtx.ReadPattern, resources))
	if err != nil {
		return nil, err
	}
	team, err := parallel.NewTeam(ctx, resources)
	if err != nil {
		return nil, err
	}
	return csr.GraphOf(team, m, threshold)
}
