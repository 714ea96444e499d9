package matrixfile

import (
	"context"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// PrepareWrite returns a team for a writer, and the matrix with its rows sorted and without repeats.
// It refuses a NaN or an infinity, which no reader would take back.
func PrepareWrite(
	ctx context.Context, m *sparse.Matrix, resources kernels.Resources,
) (*parallel.Team, *sparse.Matrix, error) {
	team, err := parallel.NewTeam(ctx, resources)
	if err != nil {
		return nil, nil, err
	}
	if m, err = csr.CanonicalComplex(team, m); err != nil {
		return nil, nil, err
	}
	return team, m, csr.CheckFinite(m)
}
